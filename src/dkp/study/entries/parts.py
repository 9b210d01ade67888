"""An entry such as `{algorithm: salps, parts: mine.py, options: {lead: spiral}}`."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from dkp.solvers.options import PART_NAMES, PART_PARAMETERS, salps_own
from dkp.solvers.protocol import Algorithm
from dkp.solvers.registry import SALPS, BuiltIn, built_in
from dkp.study.entries.users import UserFunction
from dkp.study.identity.code import fingerprint
from dkp.study.identity.defaults import stated_defaults
from dkp.study.identity.revisions import revision


@dataclass(frozen=True, kw_only=True)
class UserParts(UserFunction):
    """`salps`, with the functions of a user's `file` as further parts."""

    function: str = SALPS

    @property
    def registered(self) -> BuiltIn:
        return built_in(SALPS)

    @property
    def revised_as(self) -> str:
        return SALPS

    @property
    def is_seeded_by_options(self) -> bool:
        return False

    @property
    def own_parts(self) -> list[str]:
        """The names of the user's functions that the options choose."""
        chosen = self.options.keys() - salps_own(self.options)
        return [str(self.options[step]) for step in PART_NAMES if step in chosen]

    def prepared(self) -> Self:
        return replace(super().prepared().spelt_one_way(), defaults=self._defaults())

    def spelt_one_way(self) -> Self:
        """Return it without the loop's options that only state a default, so that its id stays."""
        ours = salps_own(self.own_options)
        changed = self.registered.changed_options(ours)
        # A user's part may share a named part's parameter, with another default.
        dropped = ours.keys() - PART_PARAMETERS.keys()
        others = {name: x for name, x in self.options.items() if name not in dropped}
        return replace(self, options=others | changed)

    def _defaults(self) -> dict[str, str]:
        """Return the default of each option.

        If two parts have different defaults for `rate`, the keys name the part: "rate of spiral".
        """
        of_loop = self._defaults_of_the_loop()
        of_parts = {part: stated_defaults(Path(self.file), part) for part in self.own_parts}
        defaults = dict(of_loop)
        for part, own in of_parts.items():
            for name, text in own.items():
                texts = {each[name] for each in (of_loop, *of_parts.values()) if name in each}
                is_ambiguous = len(texts) > 1 and name not in self.options
                key = f"{name} of {part}" if is_ambiguous else name
                defaults[key] = text
        return defaults

    def _defaults_of_the_loop(self) -> dict[str, str]:
        usual = vars(self.registered.options({}))
        return {name: repr(usual[name]) for name in salps_own(usual | self.own_options)}

    def load(self) -> Algorithm:
        from dkp.salps.loading import load_parts  # late, since planning does without Numba

        return load_parts(self.file)

    def digest(self) -> str:
        return fingerprint(super().digest(), revision(SALPS))

    def _stored_keys(self) -> dict[str, Any]:
        stored = super()._stored_keys()
        del stored["function"]
        return {"algorithm": SALPS, "parts": stored.pop("file"), **stored}
