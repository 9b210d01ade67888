"""An entry such as `bssa2`, or `{algorithm: bssa2, options: {leaders: 2}}`."""

from dataclasses import dataclass, replace
from typing import Any, Self

from dkp.solvers.protocol import LIMITS, RANDOM_NUMBERS_OF, check_limits
from dkp.solvers.registry import SALPS, BuiltIn, built_in
from dkp.solvers.seeds import own_and_seeding
from dkp.study.entries.runnable import Runnable
from dkp.study.identity.code import fingerprint
from dkp.study.identity.revisions import revision


@dataclass(frozen=True, kw_only=True)
class BuiltInAlgorithm(Runnable):
    """One of `dkp.ALGORITHMS`. Once prepared, it has only the options that differ from defaults."""

    name: str

    @property
    def registered(self) -> BuiltIn:
        """Its row of `dkp.ALGORITHMS`."""
        return built_in(self.name)

    @property
    def default_label(self) -> str:
        return self.registered.label

    @property
    def revised_as(self) -> str:
        return self.name

    @property
    def stochastic(self) -> bool:
        return self.registered.stochastic

    @property
    def is_seeded_by_options(self) -> bool:
        return self.stochastic and self.name.lower() != SALPS

    def prepared(self) -> Self:
        # The options get one spelling, such as 2.0 for 2, so that equal runs get one id.
        options = self.registered.changed_options(self.own_options)
        given = self._stored_options()["options"]
        _, seeding = own_and_seeding(self.options)
        if RANDOM_NUMBERS_OF in given and self.is_seeded_by_options:
            seeding = self.registered.changed_options(seeding)
            if seeding != options:
                options[RANDOM_NUMBERS_OF] = seeding
        limits = check_limits(*(given.get(name) for name in LIMITS))
        options |= {name: limit for name, limit in limits._asdict().items() if limit is not None}
        return replace(self, name=self.name.lower(), options={}).with_options(options)

    def default_options(self) -> dict[str, Any]:
        return dict(vars(self.registered.options({})))

    def digest(self) -> str:
        preset = dict(self.registered.preset)
        return fingerprint(self.name, preset, *self._options_in_id(), revision(self.name))

    @property
    def folder_name(self) -> str:
        return self.name

    def _stored_keys(self) -> dict[str, Any]:
        return {"algorithm": self.name}
