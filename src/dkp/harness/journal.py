"""The quantities that a run records, in memory that outlasts a run that is killed."""

import threading
from numbers import Real
from typing import Any

import numpy as np

from dkp.errors import InputError
from dkp.kernel.types import Reals

MOST_POINTS = 256  # of one quantity in one run
MOST_QUANTITIES = 32
_LONGEST_NAME = 80  # in bytes
_POINT = np.dtype([("call", "i8"), ("evaluations", "i8"), ("value", "f8")])
_QUANTITY = np.dtype(
    [("name", f"S{_LONGEST_NAME}"), ("kept", "i8"), ("points", _POINT, MOST_POINTS)]
)
_TABLE_BYTES = MOST_QUANTITIES * _QUANTITY.itemsize
BYTES = _TABLE_BYTES + 8  # with the count of quantities


class _Series:
    """Keeps the first of a quantity's points, every `stride`-th after it, and the last."""

    def __init__(self, stored: Any) -> None:
        self._stored = stored
        self._points = stored["points"]
        self._calls = 0
        self._stride = 1

    def add(self, evaluations: int, value: float) -> None:
        place = -(-self._calls // self._stride)  # a point off the stride stays until the next
        if place == MOST_POINTS:
            self._points[: place // 2] = self._points[::2]
            self._stride *= 2
            place //= 2
        self._points[place] = self._calls, evaluations, value
        self._stored["kept"] = place + 1
        self._calls += 1


class Journal:
    """What one run has recorded, in `BYTES` of memory."""

    def __init__(self, memory: Any, offset: int) -> None:
        self._quantities = np.frombuffer(memory, _QUANTITY, MOST_QUANTITIES, offset)
        self._used = np.frombuffer(memory, np.int64, 1, offset + _TABLE_BYTES)
        self._used[0] = 0
        self._series: dict[str, _Series] = {}
        self._lock = threading.Lock()  # a user's threads may share the run

    def add(self, name: str, evaluations: int, value: object) -> None:
        """Note the value that a quantity has after so many evaluations."""
        if isinstance(value, np.ndarray | np.bool_) and np.ndim(value) == 0:
            value = value.item()
        if not isinstance(value, Real):
            kind = type(value).__name__
            raise InputError(f"dkp.record takes one number for each name, but {name} is a {kind}")
        with self._lock:
            if name not in self._series:
                self._open(name)
            self._series[name].add(evaluations, float(value))

    def _open(self, name: str) -> None:
        if len(self._series) == MOST_QUANTITIES:
            raise InputError(
                f"a run can record {MOST_QUANTITIES} quantities, and {name} is one more"
            )
        if not 0 < len(name.encode()) <= _LONGEST_NAME:
            raise InputError(
                f"a recorded name must have 1 to {_LONGEST_NAME} bytes, unlike {name!r}"
            )
        stored = self._quantities[len(self._series)]
        stored["name"] = name.encode()
        stored["kept"] = 0
        self._series[name] = _Series(stored)
        self._used[0] = len(self._series)

    def quantities(self) -> dict[str, Reals]:
        """Return, for each name, rows of the evaluations so far and the value then."""
        found = {}
        for stored in self._quantities[: self._used[0]]:
            points = stored["points"][: stored["kept"]]
            _, in_order = np.unique(points["call"], return_index=True)  # if killed while thinning
            rows = np.column_stack([points["evaluations"], points["value"]])[in_order]
            found[stored["name"].decode()] = rows
        return found
