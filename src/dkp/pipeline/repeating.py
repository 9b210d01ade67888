"""The shell command with which a user can repeat one run of a study."""

import json
import shlex
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dkp.pipeline.launch import SAME_HASHES
from dkp.study.entries.built_in import BuiltInAlgorithm
from dkp.study.entries.parts import UserParts
from dkp.study.entries.runnable import Runnable
from dkp.study.entries.users import UserFunction, UserProgram
from dkp.study.instance_sources import GeneratedInstance, InstanceInFile, InstanceSource


def _dkp(*arguments: str) -> str:
    is_on_path = shutil.which("dkp") == str(Path(sys.executable).with_name("dkp"))
    program = ["dkp"] if is_on_path else [sys.executable, "-Pm", "dkp"]
    environment = [f"{name}={value}" for name, value in SAME_HASHES.items()]
    return " ".join([*environment, shlex.join([*program, *arguments])])


def _flags(given: Mapping[str, Any]) -> list[str]:
    return [f"--{name.replace('_', '-')}={value}" for name, value in given.items()]


def _algorithm_flags(definition: Runnable) -> list[str]:
    if isinstance(definition, UserProgram):
        return [f"--command={shlex.join(definition.command)}"]
    if isinstance(definition, BuiltInAlgorithm):
        return [f"--algorithm={definition.name}"]
    if isinstance(definition, UserParts):
        return [f"--algorithm={definition.function}", f"--parts={definition.file}"]
    assert isinstance(definition, UserFunction)
    flags = [f"--algorithm={definition.file}"]
    if definition.function != UserFunction.function:
        flags.append(f"--function={definition.function}")
    return flags


def repeat_command(definition: Runnable, instance: InstanceSource, groups: int, seed: int) -> str:
    """Return a `dkp solve` for one seed, on an instance of so many groups."""
    options = definition.options_on(groups).items()
    flags = [f"--seed={seed}", *_algorithm_flags(definition)]
    flags += [f"--option={name}={json.dumps(value)}" for name, value in options]
    if isinstance(instance, GeneratedInstance):
        generating = _dkp("generate", instance.family, *_flags(instance.arguments))
        return f"{generating} | {_dkp('solve', '/dev/stdin', *flags)}"
    if isinstance(instance, InstanceInFile):
        reading = _flags({"name": instance.name, **instance.options.arguments})
        return _dkp("solve", instance.file, *reading, *flags)
    return _dkp("solve", instance.name, *flags)
