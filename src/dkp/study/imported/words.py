"""What the words in a file of results stand for."""

import re
from collections.abc import Iterable
from pathlib import PureWindowsPath

from dkp.instances.benchmark import by_digest
from dkp.sheets.columns import plain_word
from dkp.sheets.formulas import from_text

# For each role, groups of words. One counts only where all of the earlier groups are absent.
ROLES = {
    "instance": ("instance", "problem dataset", "instancename problemname objfname function file"),
    "algorithm": ("algorithm", "method solver", "algorithmname optimizer optimiser algo alg"),
    "seed": ("seed", "run trial", "runid runno executionid repetition rep replicate"),
    "value": (
        "value",
        "profit fitness objective",
        "bestvalue bestprofit bestfitness bestobjective totalprofit best result obj rawy",
    ),
    "choices": ("choices",),
    "evaluations": ("evaluations", "evals fes nfe nfes nfev functionevaluations"),
    "seconds": ("seconds", "time", "times timesec runtime runtimes executiontime cputime elapsed"),
    "iteration": ("iteration iter generation gen epoch",),
    "deterministic": ("deterministic",),
}
_SUMMARY = re.compile(
    r"(mean|average|avg|ave|median|best|worst|max|min|maximum|minimum|std|stdev|stddev|sd|var"
    r"|variance|standarddeviation|sum|total|gap|opt|optimum|optimal|rank|平均|最优|最差|标准差)"
    r"(value|profit|fitness|值)?"
)
_RUN = re.compile(r"(run|seed|trial|rep|exp|r|var|第)?(no)?\d+次?")
_STEP = re.compile(r"(iter|iteration|gen|generation|epoch)\d+")


def heading(cell: str) -> str:
    """Return a cell as a plain word, less a unit of seconds or percent."""
    return plain_word(re.sub(r"[(\[]\s*(s|sec|seconds|%)\s*[)\]]", "", cell))


def role_of(cell: str) -> str | None:
    word = heading(cell)
    return next((role for role, groups in ROLES.items() if word in " ".join(groups).split()), None)


def is_summary(cell: str) -> bool:
    return bool(_SUMMARY.fullmatch(heading(cell)))


def is_run(cell: str) -> bool:
    return bool(_RUN.fullmatch(heading(cell.removesuffix(".0"))))


def is_step(cell: str) -> bool:
    return bool(_STEP.fullmatch(heading(cell)))


class Names:
    """A study's instances and the known ones, however a file spells them."""

    def __init__(self, study: Iterable[str]) -> None:
        self.study = list(study)
        names = [*(entry.name for entry in by_digest().values()), *self.study]
        self._folded = {name.casefold(): name for name in names}
        self._plain = {plain_word(name): name for name in names if plain_word(name)}
        longest_first = sorted(self._folded, key=lambda name: (-len(name), name))
        self._within = re.compile(
            rf"(?<![^\W_])({'|'.join(map(re.escape, longest_first))})(?![^\W_])"
        )

    def of(self, cell: str) -> str | None:
        """Return the instance that a cell names."""
        text = from_text(cell)
        if text in self.study:
            return text
        stem = re.sub(r"\.[A-Za-z]{1,4}$", "", PureWindowsPath(text).name)
        found = self._folded.get(text.casefold()) or self._folded.get(stem.casefold())
        return found or (self._plain.get(plain_word(stem)) if re.search(r"[^\W\d]", stem) else None)

    def split(self, title: str) -> tuple[str | None, str]:
        """Return the instance in the name of a file or sheet, and the rest of that name."""
        if name := self.of(title):
            return name, ""
        if found := self._within.search(title.lower()):
            rest = title[: found.start()].rstrip("_-. ") + " " + title[found.end() :].lstrip("_-. ")
            return self._folded[found[1]], rest.strip()
        return None, title
