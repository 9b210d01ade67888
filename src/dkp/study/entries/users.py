"""Entries with a user's own code: `{file: mine.py}` and `{command: [./mine, "{instance}"]}`."""

import ast
import contextlib
import json
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from dkp.harness.command import check_command, filled_in
from dkp.harness.loading import load_function
from dkp.solvers.protocol import Algorithm, Limits
from dkp.study.entries.runnable import Runnable
from dkp.study.identity.code import fingerprint
from dkp.study.identity.defaults import stated_defaults
from dkp.study.identity.revisions import FUNCTION, revision, swarms_among
from dkp.study.identity.user_code import (
    command_files,
    dependencies,
    file_digest,
    files_named,
    folders_named,
    foreign_program,
    read_code,
    texts_in,
)


@dataclass(frozen=True, kw_only=True)
class UserCode(Runnable):
    """A user's function or program. Its runs are supervised from another process.

    Attributes:
        depends: Further files, folders or patterns that it reads; None if the entry does not say.
    """

    depends: tuple[str, ...] | None = None

    @property
    def revised_as(self) -> str:
        return FUNCTION

    def listed_files(self) -> list[Path]:
        """Return the files that `depends` stands for."""
        return dependencies(self.depends or ())

    def _stored_keys(self) -> dict[str, Any]:
        return {} if self.depends is None else {"depends": list(self.depends)}


@dataclass(frozen=True, kw_only=True)
class UserFunction(UserCode):
    """A function in a Python file.

    Attributes:
        defaults: Once prepared, the defaults of its parameters, as they are written in the file.
    """

    file: str
    function: str = "search"
    defaults: Mapping[str, str] = field(default_factory=dict)

    @property
    def default_label(self) -> str:
        return Path(self.file).stem

    def prepared(self) -> Self:
        named = files_named(texts_in(list(self.options.values())))
        if named and self.depends is None:
            warnings.warn(
                f"An option of {self.file} names the file {named[0]}, and an edit to that would "
                "leave old runs in use. If the function reads it, list it in depends; if not, "
                "write depends: [].",
                stacklevel=1,
            )
        return replace(self, defaults=stated_defaults(Path(self.file), self.function))

    def load(self) -> Algorithm:
        """Import the user's file, and return what `solve` is to run."""
        return load_function(self.file, self.function)

    def files(self) -> list[Path]:
        return [*read_code(Path(self.file)).files, *self.listed_files()]

    def default_options(self) -> dict[str, Any]:
        values = {}
        for name, text in self.defaults.items():
            with contextlib.suppress(ValueError):  # it is no plain value
                values[name] = ast.literal_eval(text)
        return values

    def digest(self) -> str:
        code = read_code(Path(self.file))
        listed = [file_digest(file) for file in self.listed_files()]
        words = code.words | set(re.findall(r"[\w-]+", json.dumps(self.options)))
        revisions = [revision(name) for name in (FUNCTION, *swarms_among(words))]
        return fingerprint([code.digest, self.function], listed, *self._options_in_id(), revisions)

    def _stored_keys(self) -> dict[str, Any]:
        own = {"file": self.file, "function": self.function, "defaults": dict(self.defaults)}
        return own | super()._stored_keys()


@dataclass(frozen=True, kw_only=True)
class UserProgram(UserCode):
    """A command, in any language, that prints its packings."""

    command: tuple[str, ...]

    @property
    def default_label(self) -> str:
        files = command_files(self.command)  # a script says more than its interpreter
        return (files[0] if files else Path(self.command[0])).stem

    @property
    def is_seeded_by_options(self) -> bool:
        return False  # it gets the seed itself

    def prepared(self) -> Self:
        check_command(self.command, self.options_on(groups=1))
        if self.depends is None and (unseen := self._what_we_cannot_see()):
            warnings.warn(
                f"dkp cannot see {unseen}, so an edit to one of them would leave old runs in use. "
                "List them in the entry's depends, or write depends: [] if there are no more than "
                "the command names.",
                stacklevel=1,
            )
        return self

    def _what_we_cannot_see(self) -> str | None:
        if program := foreign_program(self.command[0]):
            return f"which files {program} reads"
        if folders := folders_named(self._arguments()):
            return f"which files {self.command[0]} reads in the folder {folders[0]}"
        return None

    def _arguments(self) -> list[str]:
        """Return its arguments with the options filled in, and the options' own texts."""
        arguments = filled_in(self.command, self.own_options, Limits())[1:]
        # Java and Python's argparse read further arguments from @FILE.
        from_files = [argument[1:] for argument in arguments if argument.startswith("@")]
        return [*arguments, *from_files, *texts_in(list(self.own_options.values()))]

    def files(self) -> list[Path]:
        files = [*self.listed_files(), *command_files(self.command)]
        further = dict.fromkeys(files_named(self._arguments()))  # such as "settings/{name}.cfg"
        return files + [file for file in further if file not in files]

    def digest(self) -> str:
        files = [file_digest(file) for file in self.files()]
        return fingerprint(self.command, files, *self._options_in_id(), [revision(FUNCTION)])

    def digest_without_names(self) -> str:
        """Return a digest that stays the same when one of its files is renamed in its folder."""

        def nameless(value: Any) -> Any:
            if isinstance(value, list | tuple):
                return [nameless(item) for item in value]
            named = files_named(texts_in(value))
            return [value.removesuffix(named[0].name), file_digest(named[0])] if named else value

        options, by_size = self._options_in_id()
        options = {name: nameless(value) for name, value in options.items()}
        files = sorted(str(file_digest(file)) for file in self.files())
        return fingerprint(nameless(self.command), files, options, by_size, revision(FUNCTION))

    def _stored_keys(self) -> dict[str, Any]:
        return {"command": list(self.command)} | super()._stored_keys()
