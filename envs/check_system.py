"""Says at once if the pinned packages have no wheels for this system. Old Pythons can run it."""

import platform
import shutil
import sys
import sysconfig
from pathlib import Path


def fault(python: "tuple[int, ...]", system: str, machine: str, libc: str, builds: bool) -> str:
    """Return why the installation would fail, or an empty string."""
    if system == "Windows":
        return "on Windows, dkp needs WSL, in which we have not tested it"
    if not (3, 11) <= python <= (3, 15):
        return "Python 3.11 to 3.15 is needed; name one with make PYTHON=python3.13"
    if system == "Darwin" and machine != "arm64":
        return "Numba has no wheels for Intel Macs; on Apple silicon, use a Python for arm64"
    if system == "Linux" and machine not in ("x86_64", "aarch64"):
        return "Numba has no wheels for Linux on " + machine
    if system == "Linux" and [int(part) for part in libc.split(".")[:2] if part] < [2, 28]:
        return "Numba's wheels need glibc 2.28 or later; use a container or a newer node"
    if python >= (3, 14) and not builds:
        return (
            "Snakemake needs immutables, which has no wheels after Python 3.13; install a C "
            "compiler and Python's headers, or use make PYTHON=python3.13"
        )
    return ""


if __name__ == "__main__":
    can_build = (
        bool(shutil.which("cc")) and Path(sysconfig.get_path("include"), "Python.h").exists()
    )
    found = sys.version_info[:2], platform.system(), platform.machine(), platform.libc_ver()[1]
    cause = fault(*found, can_build)
    if cause:
        sys.exit("unsupported system: " + cause)
