"""The built-in algorithms' options, apart from the kernels so that planning needs no Numba.

A class describes the options that it adds under "Attributes", at the end of its docstring.
"""

import inspect
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from dkp.common.checks import one_of, real_number, whole_number
from dkp.errors import InputError

MOST_ITERATIONS = 10**8
EXACT_SECONDS = 60.0  # without a time limit
KEEPS = ("ratio", "value")
POSITIONS = ("real", "repaired", "fixed")
PART_NAMES = {
    "start": ("uniform", "opposition", "chaotic"),
    "lead": ("paper", "amended", "levy"),
    "follow": ("paper",),
    "transfer": ("s1", "s2", "s3", "s4", "v1", "v2", "v3", "v4"),
    "rule": ("standard", "complement", "static", "elitist"),
    "repair": ("paper", "hull", "exchange"),
    "improve": ("none", "flip"),
}
# The options of `salps` that only one named part takes, with that step and that part.
PART_PARAMETERS = {
    "levy_exponent": ("lead", "levy"),
    "tries": ("improve", "flip"),
    "flips": ("improve", "flip"),
}


def _check_bounds(bounds: object) -> tuple[float, float]:
    if not isinstance(bounds, list | tuple) or len(bounds) != 2:
        raise InputError(f"bounds must be two numbers, such as [1, 10], not {bounds!r}")
    lower, upper = (real_number("a bound", bound, -1e6, 1e6) for bound in bounds)
    if lower >= upper:
        raise InputError(f"the lower bound {lower:g} must be below the upper bound {upper:g}")
    return lower, upper


def _check_encoding(bits: object, keep: object) -> tuple[int, str]:
    bits = whole_number("bits", bits, 2, 3)
    keep = one_of("keep", keep, KEEPS)
    if bits == 2 and keep == "value":
        raise InputError("keep='value' needs bits=3: two bits never set several items of a group")
    return bits, keep


@dataclass
class SwarmOptions:
    """The options of every swarm.

    Attributes:
        population: How many candidates an iteration moves and evaluates.
        iterations: By default as many as the budget allows, or without one, twice the groups.
    """

    population: int = 50
    iterations: int | None = None

    def __init_subclass__(cls) -> None:
        """Add the inherited options to a subclass's docstring, so that `help` explains them all."""
        parent = cls.__mro__[1]
        _, heading, inherited = inspect.cleandoc(parent.__doc__ or "").partition("\n\nAttributes:")
        summary, _, own = inspect.cleandoc(cls.__doc__ or "").partition("\n\nAttributes:")
        cls.__doc__ = summary + heading + inherited + own

    def __post_init__(self) -> None:
        self.population = whole_number("population", self.population, 1, 2**16)
        if self.iterations is not None:
            self.iterations = whole_number("iterations", self.iterations, 1, MOST_ITERATIONS)

    def iterations_for(self, groups: int, evaluations: int | None) -> int:
        """Return how many iterations to make, given a budget of `evaluations` or None."""
        if self.population * groups >= 2**28:  # the random streams' counters end here
            raise InputError("population times groups must stay below 2**28")
        if evaluations is None:
            return self.iterations or 2 * groups
        if evaluations < self.population:
            raise InputError(
                f"{evaluations} evaluations are fewer than one population of {self.population}"
            )
        affordable = evaluations // self.population
        iterations = min(affordable, self.iterations or affordable)
        return whole_number("evaluations / population", iterations, most=MOST_ITERATIONS)


@dataclass
class Bssa(SwarmOptions):
    """The options of BSSA1 to BSSA4, the paper's binary salp swarms.

    Attributes:
        slope: s in Sig(x) = 1 / (1 + exp(-s x)). The variant's name fixes it.
        bounds: The range of every coordinate.
        leaders: How many salps at the head of the chain move around the food.
        positions: "real" keeps them apart from the bits; "repaired" replaces them by the repaired
            bits, 0 or 1, before each move; "fixed" never moves them, as a control.
        bits: 2 a group as in the paper, or 3, one an item.
        keep: With three bits, which of a group's set items stays: "ratio" or "value".
    """

    slope: float = 1.0
    bounds: tuple[float, float] = (1.0, 10.0)
    leaders: int = 1
    positions: str = "real"
    bits: int = 2
    keep: str = "ratio"

    def __post_init__(self) -> None:
        super().__post_init__()
        self.slope = real_number("slope", self.slope, 0, 1000)
        self.bounds = _check_bounds(self.bounds)
        self.leaders = whole_number("leaders", self.leaders, 1, self.population)
        self.positions = one_of("positions", self.positions, POSITIONS)
        self.bits, self.keep = _check_encoding(self.bits, self.keep)


def unknown_part(step: str, name: object, users: Collection[str] = ()) -> InputError:
    """Return the error for a part that is neither named nor among the `users` functions."""
    own = "or give a function of your own, whose file an entry names with the key parts"
    if users:
        own = f"or from your own: {', '.join(users)}"
    return InputError(f"unknown {step} {name!r}; choose from {', '.join(PART_NAMES[step])}, {own}")


@dataclass
class Salps(SwarmOptions):
    """The options of `salps`, the swarm whose parts can be replaced. The defaults make BSSA2.

    Attributes:
        bounds: The range of every coordinate.
        leaders: How many salps at the head of the chain move around the food.
        positions: "real" keeps them apart from the bits; "repaired" replaces them by the repaired
            bits, 0 or 1, before each move; "fixed" never moves them, as a control.
        start: Where the salps begin: "uniform", "opposition" or "chaotic". This and the next six
            may also be a function of yours.
        lead: Where the leaders go: "paper", "amended" or "levy".
        follow: How the others follow: "paper".
        transfer: From coordinates to chances: "s1" to "s4", or "v1" to "v4".
        rule: From chances to bits: "standard", "complement", "static" or "elitist".
        repair: From bits to packings: "paper", "hull" or "exchange".
        improve: A local search in each iteration: "none" or "flip".
        levy_exponent: That of the leader "levy". A smaller one gives longer flights.
        tries: How many neighbours of the best packing "flip" tries in an iteration.
        flips: How many bits it flips for each.
        record: Whether to log the swarm's diversity, as `dkp.record` does.
    """

    bounds: tuple[float, float] = Bssa.bounds
    leaders: int = 1
    positions: str = "real"
    start: str = "uniform"
    lead: str = "paper"
    follow: str = "paper"
    transfer: str = "s2"
    rule: str = "standard"
    repair: str = "paper"
    improve: str = "none"
    levy_exponent: float = 1.5
    tries: int = 10
    flips: int = 2
    record: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self.bounds = _check_bounds(self.bounds)
        self.leaders = whole_number("leaders", self.leaders, 1, self.population)
        self.positions = one_of("positions", self.positions, POSITIONS)
        for step, names in PART_NAMES.items():
            if getattr(self, step) not in names:
                raise unknown_part(step, getattr(self, step))
        self.levy_exponent = real_number("levy_exponent", self.levy_exponent, 0.3, 1.99)
        self.tries = whole_number("tries", self.tries, 1, 2**16)
        self.flips = whole_number("flips", self.flips, 1, 2**16)
        if not isinstance(self.record, bool):
            raise InputError(f"record must be true or false, not {self.record!r}")


def salps_own(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of a run's options that `Salps` is to check. The rest are the user's."""

    def is_ours(name: str) -> bool:
        if name in PART_NAMES:
            return isinstance(options[name], str) and options[name] in PART_NAMES[name]
        if name in PART_PARAMETERS:
            step, part = PART_PARAMETERS[name]
            return options.get(step) == part
        return name in Salps.__dataclass_fields__

    return {name: value for name, value in options.items() if is_ours(name)}


@dataclass
class BssaHull(SwarmOptions):
    """The options of BSSA-hull. The last four can take its parts away, one at a time.

    Attributes:
        bounds: The range of every coordinate.
        leaders: How many salps move around the food. By default, half the chain.
        core: How many groups are searched: those whose choice in the linear relaxation is the
            least clear. None searches all.
        repair: "hull" steps groups down and up by efficiency; "exchange" first makes the one most
            valuable change that fits; "paper" is the paper's repair.
        food: The best "repaired" solution, or the best salp's "position" as in the paper.
        positions: "real", or "fixed" to keep the salps where they start, as a control.
    """

    bounds: tuple[float, float] = (-8.0, 8.0)
    leaders: int | None = None
    core: int | None = 32
    repair: str = "exchange"
    food: str = "repaired"
    positions: str = "real"

    def __post_init__(self) -> None:
        super().__post_init__()
        self.bounds = _check_bounds(self.bounds)
        if self.leaders is not None:
            self.leaders = whole_number("leaders", self.leaders, 1, self.population)
        if self.core is not None:
            self.core = whole_number("core", self.core, 1)
        self.repair = one_of("repair", self.repair, ("exchange", "hull", "paper"))
        self.food = one_of("food", self.food, ("repaired", "position"))
        self.positions = one_of("positions", self.positions, ("real", "fixed"))


@dataclass
class Bpso8(SwarmOptions):
    """The options of BPSO8, a binary particle swarm.

    Attributes:
        first_inertia: The inertia weight at the start. It moves linearly to `last_inertia`.
        last_inertia: The inertia weight at the end.
        pull: Both the personal and the social coefficient.
        max_speed: The limit on a velocity, in either direction.
    """

    first_inertia: float = 0.9
    last_inertia: float = 0.4
    pull: float = 2.0
    max_speed: float = 6.0

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("first_inertia", "last_inertia", "pull", "max_speed"):
            setattr(self, name, real_number(name, getattr(self, name), 0, 1000))


@dataclass
class PsoGrdkp(SwarmOptions):
    """The options of PSO-GRDKP, a binary particle swarm on one bit an item.

    Attributes:
        pull: Both the personal and the social coefficient.
        keep: Which of a group's set items stays: "ratio", or "value" for PSO-NGROADKP.
    """

    pull: float = 2.0
    keep: str = "ratio"

    def __post_init__(self) -> None:
        super().__post_init__()
        self.pull = real_number("pull", self.pull, 0, 1000)
        self.keep = one_of("keep", self.keep, KEEPS)


@dataclass
class Firega(SwarmOptions):
    """The options of FirEGA, a genetic algorithm.

    Attributes:
        crossover: The chance that a pair of parents is crossed.
        mutation: The chance that a bit is flipped.
        keep: Which of a group's set items stays: "ratio" or "value".
    """

    crossover: float = 0.8
    mutation: float = 0.01
    keep: str = "ratio"

    def __post_init__(self) -> None:
        super().__post_init__()
        self.crossover = real_number("crossover", self.crossover, 0, 1)
        self.mutation = real_number("mutation", self.mutation, 0, 1)
        self.keep = one_of("keep", self.keep, KEEPS)


@dataclass
class RealCoded(SwarmOptions):
    """The options that MS1, MMBO and IHHO share: how their real coordinates stand for bits.

    Attributes:
        encoding: With "sign", a bit is 1 if its coordinate is above 0; with "sigmoid", with the
            chance 1 / (1 + exp(-x)).
        write_back: After the repair, "none" leaves a coordinate alone, "sign" gives it the sign of
            its bit, and "bound" moves it to that bound.
        bits: 3 a group, one an item, or the 2 of BSSA.
        keep: With three bits, which of a group's set items stays: "ratio" or "value".
    """

    encoding: str = "sign"
    write_back: str = "none"
    bits: int = 3
    keep: str = "ratio"

    def __post_init__(self) -> None:
        super().__post_init__()
        self.encoding = one_of("encoding", self.encoding, ("sign", "sigmoid"))
        self.write_back = one_of("write_back", self.write_back, ("none", "sign", "bound"))
        self.bits, self.keep = _check_encoding(self.bits, self.keep)
        if self.population < 8:
            raise InputError(f"population must be at least 8, not {self.population}")


@dataclass
class Ms1(RealCoded):
    """The options of MS1, a moth search.

    Attributes:
        memory_rate: The chance that a coordinate comes from a moth and is not drawn anew.
        best_rate: The chance that this moth is the best one and not a random one.
    """

    memory_rate: float = 0.99
    best_rate: float = 0.9

    def __post_init__(self) -> None:
        super().__post_init__()
        self.memory_rate = real_number("memory_rate", self.memory_rate, 0, 1)
        self.best_rate = real_number("best_rate", self.best_rate, 0, 1)


@dataclass
class Mmbo(RealCoded):
    """The options of MMBO, a monarch butterfly optimisation.

    Attributes:
        neighbours: How many of the nearest butterflies a mutation draws on, at most.
        perturbation: The chance that a coordinate gets Gaussian noise.
        spread: That noise's standard deviation.
    """

    neighbours: int = 5
    perturbation: float = 0.01
    spread: float = 5.0

    def __post_init__(self) -> None:
        super().__post_init__()
        self.neighbours = whole_number("neighbours", self.neighbours, 3, 2**16)
        self.perturbation = real_number("perturbation", self.perturbation, 0, 1)
        self.spread = real_number("spread", self.spread, 0, 1000)


@dataclass
class Ihho(RealCoded):
    """The options of IHHO, a Harris hawks optimisation.

    Attributes:
        opposition: The chance that an attacking hawk also tries a quasi-opposite or, as likely, a
            quasi-reflected point.
        sigma_pairs: The number of symmetric pairs of points tried around the rabbit.
        sigma_rate: The share of the coordinates in which a pair differs from the rabbit.
        spread: The standard deviation of those differences.
    """

    opposition: float = 0.2
    sigma_pairs: int = 5
    sigma_rate: float = 0.002
    spread: float = 5.0

    def __post_init__(self) -> None:
        super().__post_init__()
        self.opposition = real_number("opposition", self.opposition, 0, 1)
        self.sigma_pairs = whole_number("sigma_pairs", self.sigma_pairs, 0, self.population)
        self.sigma_rate = real_number("sigma_rate", self.sigma_rate, 0, 1)
        self.spread = real_number("spread", self.spread, 0, 1000)


@dataclass
class NoisyGreedy(SwarmOptions):
    """The options of the control that has no swarm. Its candidates merely come in batches.

    Attributes:
        cleared: The mean of the Poisson number of bits that a candidate has cleared.
    """

    cleared: float = 3.0

    def __post_init__(self) -> None:
        super().__post_init__()
        self.cleared = real_number("cleared", self.cleared, 0, 10_000)


@dataclass
class Greedy:
    """The greedy solver has no options."""


@dataclass
class Exact:
    """The options of the exact solver.

    Attributes:
        memory_mb: The most memory for its tables of states, beyond what the instance itself takes.
    """

    memory_mb: int = 512

    def __post_init__(self) -> None:
        self.memory_mb = whole_number("memory_mb", self.memory_mb, 1, 32_768)
