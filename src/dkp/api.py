"""The comparison from Python. What is slow to import is imported on use."""

import inspect
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dkp.errors import InputError

if TYPE_CHECKING:
    from dkp.publish.study import Study

_PROGRESS = re.compile(r"Running \d+ jobs|\d+ of \d+ jobs done")
_CHATTER = ("Using ", "Assuming ", "Full log", "Ready", "Nothing to be done", "warning: ")


def _file_entry(function: Any) -> dict[str, str]:
    plain = getattr(function, "py_func", function)  # of a Numba function
    module, name = inspect.getmodule(plain), getattr(plain, "__name__", repr(plain))
    file = getattr(module, "__file__", None)
    if (
        not (module and file)
        or module.__name__ == "__main__"
        or vars(module).get(name) is not function
    ):
        raise InputError(
            f"jobs run in other processes, so {name} must be at the top level of its own file. "
            "In a notebook, start its cell with %%writefile mine.py, with its imports, and pass "
            f'{{"file": "mine.py", "function": "{name}"}}'
        )
    return {"file": os.path.relpath(file), "function": name, "label": name}


def _entry(item: Any) -> Any:
    if callable(item):
        return _file_entry(item)
    if isinstance(item, Mapping) and callable(item.get("function")):
        return _file_entry(item["function"]) | {k: x for k, x in item.items() if k != "function"}
    return item


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, range):
        return list(value)
    hint = "; save it with dkp.write, and give {'file': PATH}" if hasattr(value, "digest") else ""
    raise InputError(f"the config may hold only text, numbers and lists, not {value!r}{hint}")


def _run(arguments: list[str], progress: bool) -> None:
    from snakemake_logger_plugin_dkp import EVERY_JOB

    command, said, bar = [sys.executable, "-Pm", "dkp", "reproduce", *arguments], [], ""
    process = subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        env=os.environ | {EVERY_JOB: "1", "MPLBACKEND": "agg"},
        start_new_session=True,  # so that an interrupt reaches it once, from us
    )
    with process:
        try:
            for line in process.stdout or ():
                if _PROGRESS.fullmatch(line.strip()):
                    bar = line.strip() if progress else ""
                    print(f"\r{bar:<24}" if bar else "", end="", flush=True)
                elif not line.startswith(_CHATTER):
                    said.append(line)
        except KeyboardInterrupt:
            os.killpg(process.pid, signal.SIGINT)
            process.communicate()
            raise
    if bar:
        print()
    if process.returncode:
        raise InputError("".join(said[-40:]).strip().removeprefix("error: "))
    print(*said if progress else (), sep="", end="")


def compare(*, cores: int | str = "all", progress: bool = True, **config: Any) -> "Study":
    """Run the workflow's target `compare` in the current folder, and open the study.

    Stored runs are used, and new ones stored, as for `dkp reproduce`.

    Args:
        cores: How many to use.
        progress: Whether to print how many jobs are done, and what the algorithms print.
        **config: Keys of the config, which replace those of any config.yaml here. An entry of
            `algorithms` may also be a function from a file.

    Raises:
        ValueError: For a bad config or a failed run, with the workflow's message.
    """
    from dkp.study.config import load_config

    if "algorithms" in config:
        config["algorithms"] = list(map(_entry, config["algorithms"]))
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "config.json")
        file.write_text(json.dumps(config, default=_plain))
        results = load_config([file])["results"]
        _run(["compare", f"--cores={cores}", "--configfile", str(file)], progress)
    return load(results)


def load(results: str | os.PathLike[str] = "results") -> "Study":
    """Open the study in a results folder, as of the last time that its runs.csv was made.

    It needs neither the config nor anyone's code.

    Raises:
        ValueError: If the folder has no finished study, or a record is damaged.
    """
    from dkp.publish.study import Study
    from dkp.study.snapshot import StoredPlan

    with warnings.catch_warnings(record=True) as caught:
        study = Study(StoredPlan(Path(results).resolve()))
    for warning in caught:  # from the caller's line, not ours
        warnings.warn(warning.message, stacklevel=2)
    return study
