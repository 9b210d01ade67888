"""The problem instance."""

import hashlib
import reprlib
from collections.abc import Callable
from functools import cached_property
from numbers import Number, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dkp.common.checks import MAX_TOTAL, whole_number
from dkp.errors import InputError

MAX_GROUPS = 5_000_000
BAD_CHOICE = "each choice must be 0 (none), 1, 2 or 3 (the bundle)"
BAD_BIT = "each bit must be 0 or 1"
SEVERAL_ITEMS = "the bits set several items of one group"

# Each is told of every call of `Instance.evaluate`: the instance, choices, value and cost.
WATCHERS: list[Callable[["Instance", NDArray[np.uint8], int, int], None]] = []


class Instance:
    """Groups of three items, of which at most one a group goes into the knapsack.

    A solution has one choice a group: 0 for none, 1 or 2 for that item, and 3 for the bundle.
    The arrays are copied and read-only. The discount rules are not required: see
    `irregular_groups`. Instances with the same numbers are equal, whatever their names.

    Args:
        values: An (n, 3) array of whole numbers, at least 0: item 1, item 2 and their bundle.
        costs: The items' costs, likewise.
        capacity: The most that the chosen items may cost together.
        name: A name for tables and messages.

    Raises:
        InputError: For a wrong shape, a negative or fractional number, or totals of 2**62 or more.

    Example:
        >>> import dkp
        >>> values = [[3, 5, 8], [2, 9, 11]]
        >>> costs = [[4, 6, 7], [3, 8, 10]]
        >>> instance = dkp.Instance(values, costs, capacity=15, name="mine")
        >>> instance
        Instance('mine', groups=2, capacity=15)
        >>> dkp.solve(instance).choices.tolist()
        [3, 2]
    """

    def __init__(
        self, values: ArrayLike, costs: ArrayLike, capacity: int, name: str = "instance"
    ) -> None:
        self._values = _item_table("values", values)
        self._costs = _item_table("costs", costs)
        if self._values.shape != self._costs.shape:
            raise InputError(
                f"values and costs differ in shape: {self._values.shape} and {self._costs.shape}"
            )
        self._capacity = whole_number("capacity", capacity, most=MAX_TOTAL)
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"an instance's name must be some text, not {name!r}")
        self._name = name

    @property
    def values(self) -> NDArray[np.int64]:
        """The items' values: a read-only array with a row a group, of item 1, item 2 and bundle.

        Example:
            >>> import dkp
            >>> dkp.Instance([[3, 5, 8]], [[4, 6, 7]], capacity=6).values.tolist()
            [[3, 5, 8]]
        """
        return self._values

    @property
    def costs(self) -> NDArray[np.int64]:
        """The items' costs: a read-only array with a row a group, of item 1, item 2 and bundle.

        Example:
            >>> import dkp
            >>> dkp.Instance([[3, 5, 8]], [[4, 6, 7]], capacity=6).costs.tolist()
            [[4, 6, 7]]
        """
        return self._costs

    @property
    def capacity(self) -> int:
        """The most that a solution may cost.

        Example:
            >>> import dkp
            >>> dkp.benchmark("IDKP1").capacity
            61500
        """
        return self._capacity

    @property
    def name(self) -> str:
        """The name in tables and messages. It has no bearing on a run.

        Example:
            >>> import dkp
            >>> dkp.benchmark("idkp1").name
            'IDKP1'
        """
        return self._name

    @property
    def groups(self) -> int:
        """The number of groups, n. There are 3n items.

        Example:
            >>> import dkp
            >>> dkp.benchmark("IDKP1").groups
            100
        """
        return len(self._values)

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the text `capacity;values;costs`, each list comma-separated, in hex.

        Example:
            >>> import dkp
            >>> import hashlib
            >>> instance = dkp.Instance([[3, 5, 8]], [[4, 6, 7]], capacity=6)
            >>> instance.digest == hashlib.sha256(b"6;3,5,8;4,6,7").hexdigest()
            True
        """
        digest = hashlib.sha256(str(self.capacity).encode())
        for numbers in (self.values.ravel(), self.costs.ravel()):
            for start in range(0, len(numbers), 30_000):  # in pieces, to save memory
                separator = "," if start else ";"
                text = ",".join(map(str, numbers[start : start + 30_000].tolist()))
                digest.update((separator + text).encode())
        return digest.hexdigest()

    def evaluate(self, choices: ArrayLike) -> tuple[int, int]:
        """Return the total value and the total cost of a solution, whether or not it fits.

        No budget limits these calls, so an algorithm that searches with them is marked. It should
        call `dkp.evaluate`.

        Args:
            choices: One number a group, from 0 to 3; or 3n bits, one an item.

        Raises:
            InputError: For anything that `check_choices` refuses, or for several rows.

        Example:
            >>> import dkp
            >>> instance = dkp.Instance([[3, 5, 8], [2, 9, 11]], [[4, 6, 7], [3, 8, 10]], 15)
            >>> instance.evaluate([3, 1])
            (10, 10)
        """
        chosen = self.check_choices(choices)
        value, cost = _totals(self, chosen)
        for watcher in WATCHERS:
            watcher(self, chosen, value, cost)
        return value, cost

    def check_choices(self, choices: ArrayLike) -> NDArray[np.uint8]:
        """Check the shape and range of choices, and return them as a new array of uint8.

        It does not check that they fit the capacity.

        Args:
            choices: One row, or an array of several. A row has one number a group, from 0 to 3;
                or 3n bits, one an item, which become such a row.

        Raises:
            InputError: For a wrong shape, a number out of range, or two bits set in one group.

        Example:
            >>> import dkp
            >>> instance = dkp.generate("weak", groups=2)
            >>> instance.check_choices([0, 0, 1, 1, 0, 0]).tolist()
            [3, 1]
        """
        array = as_numbers(choices)
        if array.ndim in (1, 2) and array.shape[-1] == 3 * self.groups:
            return _from_bits(array)
        if array.ndim not in (1, 2) or array.shape[-1] != self.groups:
            raise InputError(
                f"choices must have one number, or three bits, for each of {self.groups} groups, "
                f"not shape {array.shape}"
            )
        if array.dtype.kind in "iu":
            valid = array.min(initial=0) >= 0 and array.max(initial=0) <= 3
        else:
            valid = array.dtype.kind == "f" and np.isin(array, (0, 1, 2, 3)).all()
        if not valid:
            raise bad_choice(array)
        return array.astype(np.uint8, order="C")

    def irregular_groups(self) -> NDArray[np.intp]:
        """Return the numbers, from 0, of the groups that break the discount rules.

        By those rules a bundle is worth as much as its two items together, and it costs more than
        either item but less than both. dkp solves other groups too, as they are given.

        Example:
            >>> import dkp
            >>> instance = dkp.Instance([[3, 5, 8], [2, 9, 11]], [[4, 6, 7], [3, 8, 11]], 15)
            >>> instance.irregular_groups().tolist()
            [1]
        """
        v1, v2, v3 = self.values.T
        c1, c2, c3 = self.costs.T
        return np.flatnonzero((v3 != v1 + v2) | (c3 <= np.maximum(c1, c2)) | (c3 >= c1 + c2))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, groups={self.groups}, capacity={self.capacity})"


def _totals(instance: Instance, chosen: NDArray[np.uint8]) -> tuple[int, int]:
    if chosen.ndim != 1:
        raise InputError(f"choices must have shape ({instance.groups},), not {chosen.shape}")
    before_first_item = np.arange(-1, 3 * instance.groups - 1, 3)
    items = (before_first_item + chosen)[chosen > 0]
    return int(instance.values.take(items).sum()), int(instance.costs.take(items).sum())


def totals(instance: Instance, choices: ArrayLike) -> tuple[int, int]:
    """Return what `Instance.evaluate` does, without counting as work of a user's algorithm."""
    return _totals(instance, instance.check_choices(choices))


def described(given: object) -> str:
    """Name a thing for a message: by its value if it is a plain one, and else by its kind."""
    if isinstance(given, np.ndarray | np.generic) and given.ndim == 0:
        given = given.item()
    if given is None or isinstance(given, str | bytes):
        return reprlib.repr(given)
    if isinstance(given, Number):
        return reprlib.repr(given) if isinstance(given, bool) else f"the number {given}"
    kind = type(given).__name__
    return f"an {kind}" if kind[0].lower() in "aeio" else f"a {kind}"


def as_numbers(rows: ArrayLike) -> NDArray[Any]:
    """Return rows of choices or bits as an array of numbers or of truth values.

    An array of Python's objects, such as pymoo makes, is converted. No range is checked.
    """
    try:
        array = np.asarray(rows)
    except ValueError:
        raise InputError("the rows of choices or bits differ in length") from None
    if array.ndim == 0:
        raise InputError(f"expected a row of choices or bits, not {described(rows)}")
    if array.dtype.kind in "biuf":
        return array
    objects = np.asarray(rows, object)  # in a list with one text, NumPy turns all into text
    for each in objects.flat:
        if not isinstance(each, Real | np.bool_):
            raise InputError(f"each choice or bit must be a number, not {described(each)}")
    numbers = np.array(objects.tolist())
    return numbers.astype(np.float64) if numbers.dtype.kind == "O" else numbers


def _out_of_range(rule: str, rows: NDArray[Any], most: int) -> InputError:
    faulty = np.argwhere(~np.isin(rows, range(most + 1)))
    if not len(faulty):
        return InputError(f"{rule}, not True or False")
    *row, position = first = faulty[0]
    place = f"position {position} of row {row[0]}" if row else f"position {position}"
    return InputError(f"{rule}, not {rows[tuple(first)]} (at {place}, counting from 0)")


def bad_choice(rows: NDArray[Any]) -> InputError:
    """Return the error for rows of choices, which names the first value that is none."""
    return _out_of_range(BAD_CHOICE, rows, 3)


def bad_bit(rows: NDArray[Any]) -> InputError:
    """Return the error for rows of bits, which names the first value that is none."""
    return _out_of_range(BAD_BIT, rows, 1)


def _from_bits(bits: NDArray[Any]) -> NDArray[np.uint8]:
    """Turn rows of 3n bits, one an item, into rows of n choices."""
    if not ((bits == 0) | (bits == 1)).all():
        raise bad_bit(bits)
    triples = bits.astype(np.uint8).reshape(*bits.shape[:-1], -1, 3)
    crowded = np.argwhere(triples.sum(axis=-1) > 1)
    if len(crowded):
        raise InputError(f"{SEVERAL_ITEMS}: group {crowded[0, -1]}, counting from 0")
    return triples @ np.array([1, 2, 3], np.uint8)


def _item_table(name: str, numbers: ArrayLike) -> NDArray[np.int64]:
    """Check the values or costs called `name`, and return a read-only (n, 3) copy."""
    try:
        array = np.asarray(numbers)
    except ValueError:
        raise InputError(f"{name} must have shape (n, 3), but its rows differ in length") from None
    if array.ndim != 2 or array.shape[1] != 3 or len(array) == 0:
        raise InputError(f"{name} must have shape (n, 3) with n at least 1, not {array.shape}")
    if len(array) > MAX_GROUPS:
        raise InputError(f"{len(array):,} groups are more than the limit of {MAX_GROUPS:,}")

    def refuse(faulty: NDArray[np.bool_], fault: str) -> None:
        if faulty.any():
            group, item = np.argwhere(faulty)[0]
            raise InputError(f"{name}[{group}, {item}] is {array[group, item]}, which {fault}")

    if array.dtype.kind == "O":
        array = np.array([[whole_number(name, x, most=MAX_TOTAL) for x in row] for row in array])
    if array.dtype.kind not in "iuf":
        raise InputError(f"{name} must be whole numbers, not of type {array.dtype}")
    if array.dtype.kind == "f":
        refuse(~np.isfinite(array) | (array != np.floor(array)), "is not a whole number")
        largest_exact = 2.0 ** (np.finfo(array.dtype).nmant + 1)
        refuse(array > largest_exact, "is too large to be exact")
    refuse(array < 0, "is negative")
    if sum(map(int, array.max(axis=1).tolist())) > MAX_TOTAL:
        raise InputError(f"{name} could add up to 2**62 or more, which would overflow")
    table = array.astype(np.int64, order="C")
    table.flags.writeable = False
    return table


def by_choice(table: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return values or costs with a first column of zeros, so that a choice is an index."""
    return np.concatenate([np.zeros_like(table[:, :1]), table], axis=1)
