"""Which code made a report."""

import contextlib
import json
import platform
import subprocess
from importlib import metadata

from dkp import __version__
from dkp.common.resources import PACKAGE, ROOT

_PACKAGES = (
    "snakemake",
    "numpy",
    "numba",
    "pandas",
    "scipy",
    "scikit-posthocs",
    "matplotlib",
    "seaborn",
)


def versions() -> dict[str, str]:
    """dkp's own comes from its code, since a conda environment is only lent that."""
    found = {"Python": platform.python_version(), "dkp": __version__}
    for name in _PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def commit() -> str:
    if (ROOT / ".git").exists():
        command = ["git", "-C", str(ROOT), "describe", "--always", "--abbrev=40"]
        try:
            described = subprocess.run(
                [*command, "--dirty= with uncommitted changes"], capture_output=True, text=True
            )
        except OSError:
            return "unknown: git is not installed"
        return described.stdout.strip() or "unknown"
    beside = metadata.distributions(name="dkp", path=[str(PACKAGE.parent)])
    origin = json.loads(next((d.read_text("direct_url.json") for d in beside), None) or "{}")
    return str(origin.get("vcs_info", {}).get("commit_id", "unknown: not installed from git"))
