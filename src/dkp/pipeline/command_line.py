"""The arguments that `dkp reproduce` hands to Snakemake."""

import argparse
import os
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from dkp.common.notices import gathered_warnings
from dkp.common.resources import ROOT
from dkp.study.settings.files import read_settings


def _leaves_cores_open(given: Sequence[str]) -> bool:
    """Whether neither the arguments nor a profile can say how many cores to use, or where."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--workflow-profile", nargs="?", default="default")
    flags = "--cores", "-c", "--jobs", "-j", "--executor", "-e", "--profile"
    parser.add_argument(*flags, dest="chosen", nargs="?", const=True)
    found, _ = parser.parse_known_args(given)
    if found.chosen or "SNAKEMAKE_PROFILE" in os.environ:
        return False
    if found.workflow_profile not in ("default", "quick"):
        return False
    copied = Path("profiles", found.workflow_profile, "config.yaml")
    return not copied.exists() or "cores" not in read_settings(copied)


def snakemake_arguments(given: Sequence[str]) -> list[str]:
    """Return the user's arguments after ours: the Snakefile, the short output, and all cores."""
    for flag, file in pairwise(given):
        if flag in ("--configfile", "--configfiles"):
            with gathered_warnings():  # the plan will have them
                read_settings(Path(file))  # for its errors, since Snakemake's name no file or line
    ours = ["--snakefile", str(ROOT / "Snakefile")]
    if not any(argument.startswith("--logger") for argument in given):
        ours.append("--logger=dkp")  # a profile that was copied here may not name it
    if _leaves_cores_open(given):
        ours.append("--cores=all")
    return [*ours, *given]
