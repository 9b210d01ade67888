import numpy as np
import pytest

import dkp
from dkp.study.algorithms import AlgorithmItem, algorithm_entries

INSTANCE = dkp.generate("uncorrelated", 30)
CHANGES = {"Lévy": {"leaders": 2}, "wide": {"bounds": [0, 10]}, "few": {"population": 9}}


def entries(**item):
    return algorithm_entries(AlgorithmItem.from_config(item), None, [INSTANCE.name], 2)


def test_three_changes_make_eight_arms_with_short_labels():
    arms = entries(algorithm="bssa2", label="ISSA", ablate=CHANGES)
    assert {arm.label: set(arm.runnable.own_options) for arm in arms} == {
        "ISSA": set(),
        "ISSA + Lévy": {"leaders"},
        "ISSA + wide": {"bounds"},
        "ISSA + few": {"population"},
        "ISSA, all but Lévy": {"bounds", "population"},
        "ISSA, all but wide": {"leaders", "population"},
        "ISSA, all but few": {"leaders", "bounds"},
        "ISSA, all changes": {"leaders", "bounds", "population"},
    }


@pytest.mark.parametrize(("changes", "arms"), [(1, 2), (2, 4), (3, 8), (4, 10), (7, 16)])
def test_arms_that_coincide_are_there_once(tmp_path, changes, arms):
    (tmp_path / "mine.py").write_text("def search(instance, rng, **options): ...")
    item = {
        "file": str(tmp_path / "mine.py"),
        "ablate": {f"c{k}": {f"o{k}": 1} for k in range(changes)},
    }
    assert len({entry.id for entry in entries(**item)}) == arms
    assert AlgorithmItem.from_config(item).count == arms


def test_the_baseline_is_the_entry_without_ablate():
    plain = {"algorithm": "firega", "options": {"mutation": 0.1}}
    baseline, _ = entries(**plain, ablate={"more": {"mutation": 0.2}})
    assert baseline.id == entries(**plain)[0].id


def test_a_built_in_arm_starts_as_its_baseline_does():
    item = {"algorithm": "bssa2", "options": {"iterations": 9}, "ablate": {"two": {"leaders": 2}}}
    baseline, arm = (dkp.solve(INSTANCE, "bssa2", **e.runnable.options) for e in entries(**item))
    alone = dkp.solve(INSTANCE, "bssa2", iterations=9, leaders=2)

    def first_iteration(run):
        return run.improvements[run.improvements[:, 0] <= 50].tolist()

    assert first_iteration(arm) == first_iteration(baseline) != first_iteration(alone)


def test_a_functions_arms_draw_the_baselines_numbers(tmp_path):
    drawn = []

    def search(instance, rng, evaluations, rate=1, kick=False):
        drawn.append((rng.random(), np.random.random()))
        return [0] * instance.groups

    (tmp_path / "mine.py").write_text("def search(instance, rng, rate=1, kick=False): ...")
    changes = {"kick": {"kick": True}, "fast": {"rate": 3}}
    for arm in entries(file=str(tmp_path / "mine.py"), options={"rate": 2}, ablate=changes):
        dkp.solve(INSTANCE, search, evaluations=5, **arm.runnable.options)
    dkp.solve(INSTANCE, search, evaluations=5, rate=2)
    dkp.solve(INSTANCE, search, evaluations=5, rate=3)
    assert drawn[:5] == [drawn[0]] * 5
    assert drawn[5] != drawn[0]


@pytest.mark.parametrize(
    ("item", "message"),
    [
        (
            {"ablate": {"a": {"leaders": 2}, "b": {"leaders": 3}}},
            "a and b of BSSA2 both set leaders",
        ),
        ({"ablate": {"a": {"evaluations": 200}}}, "same budget"),
        ({"ablate": {"a": {"leader": 2}}}, "did you mean leaders"),
        ({"ablate": CHANGES, "tune": True}, "both ablate and tune"),
        ({"ablate": CHANGES, "grid": {"bits": [2, 3]}}, "both grid and ablate"),
    ],
)
def test_a_bad_ablation_is_refused(item, message):
    with pytest.raises(dkp.InputError, match=message):
        entries(algorithm="bssa2", **item)
