"""What every algorithm owes its caller."""

import io
import os
import signal
import sys
import threading

import pytest
from hypothesis import given, settings

import dkp
from tests import oracles

SWARMS = [name for name, entry in dkp.ALGORITHMS.items() if entry.stochastic]
SMALL = dkp.generate("uncorrelated", 60)


@pytest.mark.parametrize("algorithm", SWARMS)
@settings(max_examples=30)
@given(instance=oracles.instances(most_groups=4))
def test_any_instance_gets_a_feasible_answer(algorithm, instance):
    result = dkp.solve(instance, algorithm, iterations=6, population=70)
    assert instance.evaluate(result.choices) == (result.value, result.cost)
    assert result.cost <= instance.capacity
    assert result.value <= oracles.brute_force(instance)
    assert len(result.history) == 6


@pytest.mark.parametrize("algorithm", dkp.ALGORITHMS)
def test_no_room_and_all_room(algorithm):
    values, costs = [[10**9, 10**9, 2 * 10**9]] * 3, [[3, 3, 4]] * 3
    assert dkp.solve(dkp.Instance(values, costs, 0), algorithm).value == 0
    assert dkp.solve(dkp.Instance(values, costs, 10**18), algorithm).value == 6 * 10**9


def test_a_run_depends_on_content_options_and_seed_alone():
    def history(instance=SMALL, seed=1, **options):
        return dkp.solve(instance, "bssa4", seed, **options).history.tolist()

    renamed = dkp.Instance(SMALL.values, SMALL.costs, SMALL.capacity, "another")
    assert history() == history(renamed) == history(bounds=[1, 10], population=50.0)
    assert history() != history(seed=2)


@pytest.mark.parametrize("algorithm", SWARMS)
def test_a_time_limit_returns_the_best_so_far(algorithm):
    result = dkp.solve(SMALL, algorithm, time_limit=0)
    assert (result.stopped, len(result.history), result.optimal) == ("time limit", 1, False)


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_run_that_shows_its_progress(threads, monkeypatch):
    shown = threading.Event()

    class Console(io.StringIO):
        def write(self, text):
            if "bssa2 on uncorrelated" in text:
                shown.set()
            return super().write(text)

    def press_ctrl_c():
        shown.wait(60)
        os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setenv("FORCE_COLOR", "1")  # the bar is then drawn as on a terminal
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", Console())
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press_ctrl_c).start()
    with pytest.raises(KeyboardInterrupt):
        dkp.solve(SMALL, "bssa2", iterations=10**8, threads=threads, progress=True)
    signal.signal(signal.SIGINT, previous)
    assert shown.is_set()


@pytest.mark.parametrize(
    ("algorithm", "options", "cause"),
    [
        ("bsa2", {}, "did you mean bssa2"),
        ("bssa1", {"iteration": 3}, "did you mean iterations"),
        ("bssa1", {"iterations": 0}, "at least 1"),
        ("bssa1", {"leaders": 51}, "at most 50"),
        ("bssa1", {"bounds": (3, 1)}, "must be below"),
        ("bssa1", {"slope": 3}, "is fixed"),
        ("bssa1", {"seed": -1}, "seed must be at least 0"),
        ("mmbo", {"population": 3}, "at least 8"),
        ("firega", {"mutation": 2}, "between 0 and 1"),
    ],
)
def test_bad_arguments_are_refused(algorithm, options, cause):
    with pytest.raises(ValueError, match=cause):
        dkp.solve(SMALL, algorithm, **options)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ([3] * 60, "exceeds the capacity"),
        ([0] * 59, "shape"),
        ([4] * 60, "each choice"),
        (None, "None"),
        (dkp.Solution([0] * 60, history=[5]), "history"),
    ],
)
def test_a_users_answer_is_checked(answer, cause):
    with pytest.raises(ValueError, match=f"gave a wrong answer.*{cause}"):
        dkp.solve(SMALL, lambda instance, rng: answer)


@pytest.mark.parametrize("entry", dkp.ALGORITHMS.values(), ids=dkp.ALGORITHMS)
def test_the_options_that_are_checked_are_those_that_the_revision_covers(entry):
    assert entry.option_class is entry.load().Options


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (None, "returned None, and had shown no packing"),
        (85300, "returned the number 85300"),
        ((choice for choice in [0]), "returned a generator.*no yield"),
    ],
)
def test_an_answer_that_is_no_packing_is_named(answer, message):
    with pytest.raises(dkp.InputError, match=message):
        dkp.solve(dkp.benchmark("UDKP1"), lambda instance, rng: answer)
