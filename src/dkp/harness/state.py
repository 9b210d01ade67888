"""The fields of a run's meter, in one block of memory.

Python, the user's compiled code and a supervisor in another process all use that block. Python
sees it as a `State`. Compiled code gets it as an array of one record with the same fields.
"""

from ctypes import Structure, c_bool, c_int64
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dkp.kernel.clock import WATCH_CELLS

# The kinds of evaluation, each of which has a tally.
SPENT = 0  # those to which the budget applies
NESTED = 1  # those of runs within this one
UNCOUNTED = 2  # calls of Instance.evaluate

SLOTS = 3  # for the best packing, the one being written, and the best before overtime
RECENT_ROWS = 2**16
MOST_IMPROVEMENTS = 2**18  # later ones replace the last
NO_LIMIT = -1


class Progress(Structure):
    """What a run has to show."""

    _fields_ = (
        ("tallies", c_int64 * 3),
        ("best_value", c_int64),  # -1 until a packing fits
        ("best_slot", c_int64),  # where that packing is, so that a kill cannot tear it
        ("improvements", c_int64),  # how many the log holds
    )


class Timer(Structure):
    """The wall-clock or CPU time of a run, in nanoseconds."""

    _fields_ = (
        ("watch", c_int64 * WATCH_CELLS),
        ("limit", c_int64),
        ("at_overtime", c_int64),
    )


class Log(Structure):
    """Each rise of the best value."""

    _fields_ = (
        ("evaluations", c_int64 * MOST_IMPROVEMENTS),
        ("microseconds", c_int64 * MOST_IMPROVEMENTS),
        ("values", c_int64 * MOST_IMPROVEMENTS),
    )


class State(Structure):
    """All that is known of a run's work."""

    _fields_ = (
        ("progress", Progress),
        ("on_time", Progress),  # a copy, made when overtime starts
        ("budget", c_int64),  # of evaluations
        ("rows", c_int64),  # how many it has shown
        ("wall", Timer),
        ("cpu", Timer),
        ("children", c_int64),  # nanoseconds of CPU time in other processes
        ("overtime", c_int64),  # nanoseconds for which calls still count after the time is up
        ("in_overtime", c_int64),
        ("lock", c_int64),
        ("running", c_bool),
        ("refused", c_bool),  # it has asked for more evaluations than its budget
        ("late", c_bool),  # its time is up, and any overtime too
        ("elsewhere", c_bool),  # the last counted row was another instance's
        ("submitted", c_bool),
        ("unseen", c_bool),  # it has done work that has no count
        ("faulty", c_bool),  # a row was invalid where no error can be raised
        ("held_back", c_bool),  # a program had output in its buffer when its time was up
        ("keeps_time", c_bool),  # it was told its time, and so may be about to end by itself
        ("watched_within", c_bool),  # its own process has a lookout, so the supervisor needs none
        # These two are large, and are written before they are read. So a new run leaves them alone.
        ("recent_values", c_int64 * RECENT_ROWS),  # of the latest rows, in a ring
        ("log", Log),
    )


STATE = np.dtype(State)
States: TypeAlias = NDArray[Any]  # one record of `STATE`, or none outside a run
