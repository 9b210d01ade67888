import time

import numpy as np
import pytest

import dkp
from dkp.harness.journal import MOST_POINTS
from dkp.study.storage.records import Record, read_record, write_record

INSTANCE = dkp.generate("uncorrelated", 20)


def counting(instance, rng, logs=True):
    for step in range(10**9):
        dkp.repair(instance, rng.integers(4, size=instance.groups))
        if logs:
            dkp.record(step=step, half=np.float32(step / 2))


@pytest.mark.parametrize("calls", [1, 2, 255, 256, 257, 258, 511, 512, 513, 3000])
def test_a_quantity_is_thinned_evenly_and_keeps_its_ends(calls):
    recorded = dkp.solve(INSTANCE, counting, evaluations=calls).recorded
    evaluations, steps = recorded["step"].T
    assert (evaluations == steps + 1).all()
    assert (recorded["half"][:, 1] == steps / 2).all()
    assert (steps[0], steps[-1]) == (0, calls - 1)
    assert min(calls, MOST_POINTS // 2) <= len(steps) <= MOST_POINTS
    assert len(set(np.diff(steps)[:-1])) <= 1


def test_recording_changes_nothing_in_the_run():
    logged, silent = (
        dkp.solve(INSTANCE, counting, evaluations=300, logs=logs, random_numbers_of={})
        for logs in (True, False)
    )
    assert logged.improvements.tolist() == silent.improvements.tolist()
    assert silent.recorded == {}


def test_it_outlasts_a_run_that_is_killed_and_not_the_run():
    def search(instance, rng, name):
        dkp.repair(instance, [3] * instance.groups)
        dkp.record(**{name: 1.5})
        if name == "Lévy":
            time.sleep(3600)

    with dkp.Supervised(search) as supervised:
        runs = [
            dkp.solve(INSTANCE, supervised, time_limit=0.05, name=n) for n in ("a", "b", "Lévy")
        ]
    assert [list(run.recorded) for run in runs] == [["a"], ["b"], ["Lévy"]]
    assert runs[-1].recorded["Lévy"].tolist() == [[1, 1.5]]


@pytest.mark.parametrize(
    ("quantities", "message"),
    [
        ({"spread": [1, 2]}, "spread is a list"),
        ({"spread": "1"}, "spread is a str"),
        ({"x" * 81: 1}, "1 to 80 bytes"),
        ({f"q{k}": 1 for k in range(33)}, "32 quantities"),
    ],
)
def test_what_is_no_number_is_refused(quantities, message):
    with pytest.raises(dkp.InputError, match=message):
        dkp.solve(INSTANCE, lambda instance, rng: dkp.record(**quantities))


def test_a_record_keeps_what_its_runs_recorded_and_warned_of(tmp_path):
    with pytest.warns(UserWarning, match="tries"):
        results = {1: dkp.solve(INSTANCE, "salps", record=True, tries=2)}
    results |= {2: dkp.solve(INSTANCE, "bssa2"), 3: dkp.solve(INSTANCE, counting, evaluations=9)}
    write_record(tmp_path / "1-3.npz", Record({}, results))
    for seed, result in read_record(tmp_path / "1-3.npz").results.items():
        assert result.warnings == results[seed].warnings
        np.testing.assert_equal(result.recorded, results[seed].recorded)


def test_salps_records_the_diversity_of_its_formula_with_its_clocks_stopped(monkeypatch):
    seen = []
    options = {"iterations": 3, "population": 6, "positions": "fixed", "record": True}
    result = dkp.solve(
        INSTANCE,
        "salps",
        improve=lambda swarm: seen.append((swarm.positions, swarm.bits, swarm.best)),
        **options,
    )

    def spread(rows):
        columns = [sorted(column) for column in rows.astype(float).T]
        return np.mean([abs(x - (c[2] + c[3]) / 2) for c in columns for x in c])

    expected = {
        "diversity": [spread(positions) for positions, _, _ in seen],
        "packing_diversity": [spread(bits) for _, bits, _ in seen],
        "differing_bits": [np.mean([sum(row != best) for row in bits]) for _, bits, best in seen],
    }
    for name, values in expected.items():
        assert result.recorded[name] == pytest.approx(np.column_stack([[6, 12, 18], values]))

    skipped = [0]  # the clocks jump by an hour whenever a diversity is worked out
    monkeypatch.setattr(time, "clock_gettime_ns", lambda _: skipped[0])
    monkeypatch.setattr(
        "dkp.salps.watching.diversity", lambda _: skipped.append(skipped.pop() + 3600 * 10**9) or 0
    )
    result = dkp.solve(INSTANCE, "salps", **options)
    assert skipped[0] > 0
    assert (result.seconds, result.cpu_seconds) == (0, 0)
