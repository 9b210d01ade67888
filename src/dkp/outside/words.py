"""What the words in a file of results stand for."""

import re
from collections.abc import Iterable
from functools import lru_cache
from pathlib import PureWindowsPath

from dkp.instances.benchmark import by_digest
from dkp.sheets.columns import plain_word
from dkp.sheets.formulas import from_text

# For each role, groups of headings. One counts only where all of the earlier groups are absent.
ROLES = {
    "instance": (
        "instance",
        "problem dataset",
        "instancename problemname objfname function file",
        "filename",
    ),
    "algorithm": ("algorithm", "method solver", "algorithmname optimizer optimiser algo alg"),
    "seed": (
        "seed",
        "run trial",
        "runid runno executionid repetition rep replicate",
        "runnumber runindex trialid",
    ),
    "value": (
        "value",
        "profit fitness objective",
        "bestvalue bestprofit bestfitness bestobjective totalprofit best result obj rawy",
        "currentfx bestsofar bestfit bestscore finalfitness fitnessvalue objectivevalue totalvalue",
    ),
    "choices": ("choices",),
    "evaluations": (
        "evaluations",
        "evals fes nfe nfes nfev functionevaluations",
        "evaluation functionevaluation",
    ),
    "seconds": ("seconds", "time", "times timesec runtime runtimes executiontime cputime elapsed"),
    "iteration": ("iteration iter generation gen epoch", "step"),
    "deterministic": ("deterministic",),
}
_ROLE_OF = {word: role for role, groups in ROLES.items() for word in " ".join(groups).split()}

# The figures of a summary, and the words for each.
FIGURE_WORDS = {
    "best": "best max maximum 最优",
    "average": "average mean avg ave 平均",
    "worst": "worst min minimum 最差",
    "stdev": "stdev std sd stddev standarddeviation 标准差",
    "gap": "gap",
    "optimum": "optimum opt optimal",
}
_SUMMARIES = " ".join([*FIGURE_WORDS.values(), "median var variance sum total rank"])
_SUMMARY = re.compile(f"({'|'.join(_SUMMARIES.split())})(value|profit|fitness|值)?")
_OF_VALUES = "(?:value|profit|fitness|objective|obj|result|score|值)?"
_FIGURES = {
    **{
        figure: re.compile(f"{_OF_VALUES}({'|'.join(words.split())}){_OF_VALUES}")
        for figure, words in FIGURE_WORDS.items()
    },
    "seconds": re.compile(r"(avg|average|mean)?(seconds|time|cputime|runtime)(s|sec|avg|mean)?"),
    "runs": re.compile("runs"),
    "source": re.compile("source|reference|doi|citation"),
}
_RUN = re.compile(r"(run|seed|trial|rep|exp|r|第)(no)?\d+次?|no\d+|\d+次")
_STEP = re.compile(r"(iter|iteration|gen|generation|epoch|step)\d+")
_NUMBERED = re.compile(r"(var|v|unnamed|column)?\d*")  # as MATLAB, R, pandas and Excel name columns

# Words that say what a file holds, and so are no part of an algorithm's name.
_FILLERS = """result results data output out runs convergence curve curves history log logs trace
    final values value fitness profit objective"""
_OTHER_QUANTITIES = """time times seconds runtime cputime elapsed evaluations evals fes nfe cost
    costs weight weights capacity error gap dim dims dimension size items population iterations
    generations diversity solution solutions choices summary stats statistics mean average avg
    median worst std stdev sd optimum opt optimal known bks bound ub"""
_CIRCUMSTANCES = """host hostname node machine cpu thread worker job batch date timestamp time
    seconds status feasible success optimal hit gap error cost note remark comment"""
# Words that speak of a run's value or weight, also in a few other languages.
_VALUES = """value profit fitness objective obj score initial final current weight valor valeur wert
    mejor melhor beneficio gewinn peso poids gewicht"""

# "Error: 0.3" is a gap, and "failed: 12" a count of moves.
_FAILURE = re.compile(
    r"(infeasible|not feasible|invalid|exception|traceback|segmentation fault|out of memory|killed"
    r"|aborted|crash(ed)?|fail(ed|ure)?|error)\b(?!\W*\d)",
    re.IGNORECASE,
)


@lru_cache(maxsize=4096)
def heading(cell: str) -> str:
    """Return a cell as a plain word, less a unit of seconds or percent."""
    return plain_word(re.sub(r"[(\[]\s*(s|sec|seconds|%)\s*[)\]]", "", cell))


def words_in(name: str) -> list[str]:
    """Split a name such as `Best_Fitness` or `bestFitness` into lower-case words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W_]+", spaced.lower())


def role_of(cell: str) -> str | None:
    """Return the role of a column with this heading, if it is a usual one."""
    return _ROLE_OF.get(heading(cell))


def figure_of(cell: str) -> str | None:
    """Return the figure of a summary that a heading names, such as "best" for `Best Value`."""
    return next((name for name, words in _FIGURES.items() if words.fullmatch(heading(cell))), None)


def is_summary(cell: str) -> bool:
    """Whether it is a word such as `Mean` or `Best value`."""
    return bool(_SUMMARY.fullmatch(heading(cell)))


def is_run(cell: str) -> bool:
    """Whether it names a run, as `Run 3` does."""
    return bool(_RUN.fullmatch(heading(cell)))


def is_step(cell: str) -> bool:
    """Whether it names a step of a run, as `Iter3` does."""
    return bool(_STEP.fullmatch(heading(cell)))


def is_nameless(cell: str) -> bool:
    """Whether a heading is blank or only numbers its column, as `3` and `Var3` do."""
    word = heading(cell)
    return bool(_NUMBERED.fullmatch(word)) and not word.isalpha()


def is_filler(word: str) -> bool:
    """Whether it is a word such as `results` or `convergence`."""
    return word.lower() in _FILLERS.split()


def is_other_quantity(name: str) -> bool:
    """Whether a name is that of a quantity which is no run's value, such as `Mean time`."""
    own = [word for word in words_in(name) if not is_filler(word) and word not in ("best", "max")]
    return bool(own) and set(own) <= set(_OTHER_QUANTITIES.split())


def is_circumstance(cell: str) -> bool:
    """Whether a heading is of where a run was made or how it ended, and so of no setting."""
    return heading(cell) in _CIRCUMSTANCES.split()


def tells_of_failure(text: str) -> bool:
    """Whether a text has a word such as `infeasible` or `OutOfMemoryError`."""
    return bool(_FAILURE.search(text))


def denies_validity(name: str, cell: str) -> bool:
    """Whether a cell says no, under a heading such as `feasible`."""
    asks_validity = not {"feasible", "feasibility", "valid", "fits"}.isdisjoint(words_in(name))
    return asks_validity and cell.lower() in ("false", "f", "no", "n")


def value_words(name: str) -> frozenset[str]:
    """Return the words of a name that speak of a value, such as `score`."""
    return frozenset(words_in(name)) & frozenset(_VALUES.split())


def is_quantity(name: str) -> bool:
    """Whether a name is that of something measured, and so of no algorithm."""
    is_other = any(map(is_other_quantity, words_in(name)))
    return bool(role_of(name) or figure_of(name) or is_other or value_words(name))


def _spelling(name: str) -> tuple[str, ...]:
    """Return a name without its marks. Numbers stay apart, since IDKP1_0 is not IDKP10."""
    return tuple(map(plain_word, re.split(r"(?<=\d)[\W_]+(?=\d)", name)))


class Names:
    """A study's instances and the known ones, however a file spells them."""

    def __init__(self, study: Iterable[str]) -> None:
        self.study = list(study)
        self._optima = {entry.name: entry.optimum for entry in by_digest().values()}
        self.known = list(self._optima)
        names = [*self.known, *self.study]
        self._folded = {name.casefold(): name for name in names}
        self._plain = {_spelling(name): name for name in names if plain_word(name)}
        longest_first = sorted(self._folded, key=lambda name: (-len(name), name))
        self.pattern = "|".join(map(re.escape, longest_first))
        self._within = re.compile(rf"(?<![^\W_])({self.pattern})(?![^\W_])")
        self._of_cell: dict[str, str | None] = {}

    def of(self, cell: str) -> str | None:
        """Return the instance that a cell names, perhaps with a folder or an extension."""
        if cell not in self._of_cell:
            self._of_cell[cell] = self._look_up(from_text(cell))
        return self._of_cell[cell]

    def _look_up(self, text: str) -> str | None:
        if text in self.study:
            return text
        stem = re.sub(r"\.[A-Za-z]{1,4}$", "", PureWindowsPath(text).name)
        if found := self._folded.get(text.casefold()) or self._folded.get(stem.casefold()):
            return found
        has_letter = re.search(r"[^\W\d]", stem)
        return self._plain.get(_spelling(stem)) if has_letter else None

    def optimum(self, name: str) -> int | None:
        """Return the optimum of the known instance of this name."""
        return self._optima.get(name)

    def split(self, title: str) -> tuple[str | None, str]:
        """Return the instance in the name of a file or sheet, and the rest of that name."""
        if name := self.of(title):
            return name, ""
        if found := self._within.search(title.lower()):
            before = title[: found.start()].rstrip("_-. ")
            after = title[found.end() :].lstrip("_-. ")
            return self._folded[found[1]], f"{before} {after}".strip()
        return None, title
