"""The comparison from Python. What is slow to import is imported on use."""

import inspect
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dkp.common.notices import distinct
from dkp.errors import InputError

if TYPE_CHECKING:
    from dkp.publish.study import Study
    from snakemake_logger_plugin_dkp import Message


def _file_entry(function: Any) -> dict[str, str]:
    """Return the config's entry for a function, if a job can import it."""
    plain = getattr(function, "py_func", function)  # of a Numba function
    module = inspect.getmodule(plain)
    name = getattr(plain, "__name__", repr(plain))
    file = getattr(module, "__file__", None)
    is_importable = module and module.__name__ != "__main__" and vars(module).get(name) is function
    if not (file and is_importable):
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
    """Return what JSON can hold in place of a path, an array or a range."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, range):
        return list(value)
    hint = "; save it with dkp.write, and give {'file': PATH}" if hasattr(value, "digest") else ""
    raise InputError(f"the config may hold only text, numbers and lists, not {value!r}{hint}")


def _read_messages(lines: Iterable[str], progress: bool) -> "list[Message]":
    """Collect the workflow's messages, showing its progress on one line if that is wanted."""
    from snakemake_logger_plugin_dkp import Message

    messages = []
    for line in lines:
        try:
            message = Message(**json.loads(line))
        except (ValueError, TypeError):  # not from the logger: a traceback, say
            message = Message("detail", line.rstrip())
        messages.append(message)
        if progress and message.kind == "progress":
            print(f"\r{message.text:<24}", end="", flush=True)
    if progress and any(message.kind == "progress" for message in messages):
        print()
    return messages


def _run_workflow(arguments: list[str], progress: bool) -> list[str]:
    """Run `dkp reproduce`, and return its warnings. A failure is raised with its message."""
    from snakemake_logger_plugin_dkp import AS_JSON

    process = subprocess.Popen(
        [sys.executable, "-Pm", "dkp", "reproduce", *arguments],
        stdout=subprocess.PIPE,  # what the algorithms print
        stderr=subprocess.PIPE,  # the workflow's messages
        text=True,
        errors="replace",
        env=os.environ | {AS_JSON: "1", "MPLBACKEND": "agg"},
        start_new_session=True,  # so that an interrupt reaches it once, from us
    )
    printed: list[str] = []
    reader = threading.Thread(target=printed.extend, args=[process.stdout], daemon=True)
    with process:
        reader.start()
        try:
            messages = _read_messages(process.stderr or (), progress)
        except KeyboardInterrupt:
            os.killpg(process.pid, signal.SIGINT)
            _read_messages(process.stderr or (), progress=False)
            raise
        finally:
            reader.join()

    def texts(*kinds: str) -> list[str]:
        return [message.text for message in messages if message.kind in kinds]

    if progress:
        print(*(f"{note}\n" for note in texts("note")), *printed, sep="", end="")
    if process.returncode:
        raise InputError("\n".join([*texts("error"), *texts("detail")[-40:]]))
    return texts("warning")


def _opened(results: Path, earlier_warnings: Iterable[str] = ()) -> "Study":
    """Open a study, and raise its warnings from the line that called `compare` or `load`."""
    from dkp.publish.study import Study
    from dkp.study.snapshot import StoredPlan

    study = Study(StoredPlan(results.resolve()))
    study.warnings = distinct([*earlier_warnings, *study.warnings])
    for text in study.warnings:
        warnings.warn(text, stacklevel=3)
    return study


def compare(*, cores: int | str = "all", progress: bool = True, **config: Any) -> "Study":
    """Compare algorithms: run the workflow's target `compare` in the current folder.

    Stored runs are used, and new ones are stored, as for `dkp reproduce`. Each warning that the
    console would show is raised as a `UserWarning`, and is kept in the study's `warnings`.

    Args:
        cores: How many cores to use.
        progress: Whether to print how many jobs are done, and what the algorithms print.
        **config: Keys of the config, which replace those of any config.yaml here. An entry of
            `algorithms` may also be a function from a file.

    Returns:
        The finished `Study`, with its runs, tables and figures.

    Raises:
        ValueError: For a bad config or a failed run, with the workflow's message.

    Example:
        >>> import dkp
        >>> dkp.compare(algorithms=["greedy"], instances=["UDKP1"], progress=False)
        <Study of greedy on 1 instance, 30 seeds>
    """
    from dkp.study.config import load_config

    if "algorithms" in config and not isinstance(config["algorithms"], str | Mapping):
        config["algorithms"] = [_entry(item) for item in config["algorithms"]]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "config.json")
        file.write_text(json.dumps(config, default=_plain))
        results = load_config([file]).results
        warned = _run_workflow(["compare", f"--cores={cores}", "--configfile", str(file)], progress)
    return _opened(results, warned)


def load(results: str | os.PathLike[str] = "results") -> "Study":
    """Open a finished study, as of the last time that its runs.csv was made.

    It needs neither the config nor anyone's code. The study's warnings are raised again.

    Args:
        results: The study's results folder.

    Returns:
        The `Study`, with its runs, tables and figures.

    Raises:
        ValueError: If the folder has no finished study, or a record is damaged.

    Example:
        >>> import dkp
        >>> _ = dkp.compare(algorithms=["greedy"], instances=["UDKP1"], progress=False)
        >>> dkp.load("results").runs["optimum"].tolist()
        [85740]
    """
    return _opened(Path(results))
