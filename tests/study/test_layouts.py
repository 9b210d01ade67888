"""However runs are saved, they are read as they are, or refused."""

import json
import re
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import yaml

from dkp.errors import InputError
from dkp.outside.inspection import inspection
from dkp.outside.paths import files_of
from dkp.outside.patterns import climbs
from dkp.outside.runs import first_runs, read_outside
from tests.study.saved_runs import OPTIMA, save

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("ignore::UserWarning")]
FROGS = {"IDKP1": [69900, 69700, 70000, 69650], "UDKP1": [85200, 85000, 85600, 84900]}
BEES = {name: [value - 700 for value in values] for name, values in FROGS.items()}
BOTH = {"Frogs": FROGS, "Bees": BEES}
COUNTS = [1, 30, 200, 900, 4000, 50000]


def runs_of(entry, seeds=4):
    found = read_outside(entry, list(OPTIMA), seeds).runs
    return first_runs(entry["runs"], found, list(OPTIMA), seeds)


def values_of(entry, seeds=4):
    found = runs_of(entry, seeds).items()
    return {
        a: {name: [run.value for run in runs] for name, runs in own.items()} for a, own in found
    }


def offered(refusal):
    return [yaml.safe_load(line) for line in re.findall(r"^  - (.*)$", str(refusal), re.M)]


def test_saved_runs_are_read_as_they_are_or_refused():
    outcomes = Counter()
    for seed in range(120):
        saved = save(seed, Path(f"{seed}/out"))
        try:
            found = values_of({"runs": saved.path}, saved.seeds)
        except InputError:
            outcomes["refused"] += 1
            continue
        values = {algorithm: list(own.values()) for algorithm, own in found.items()}
        if len(saved.values) == 1:  # its name may be in no file
            values = dict(zip(["Frogs", *values], values.values(), strict=False))
        names = {name: re.sub("[ _](results|convergence)", "", name) for name in values}
        assert {names[name]: own for name, own in values.items()} == saved.values, saved.recipe
        outcomes["read"] += 1
    assert outcomes["read"] > 2 * outcomes["refused"]


def history(value):
    return [value - 400 * steps for steps in range(5, -1, -1)]


def write(path, rows):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    lines = (",".join(map(str, row)) if isinstance(row, list | tuple) else row for row in rows)
    Path(path).write_text("".join(f"{line}\n" for line in lines))


def by_instance(rows_of, path="out/{a}_{i}.csv", algorithms=("Frogs",)):
    """Return a function that writes a file an instance, with the rows for its runs' values."""

    def write_all():
        for algorithm in algorithms:
            for name, values in BOTH[algorithm].items():
                write(path.format(a=algorithm, i=name), rows_of(values))

    return write_all


def by_run(rows_of, path="out/{a}_{i}_run{r}.csv", algorithms=("Frogs",)):
    """Return a function that writes a file a run, with the rows for its history."""

    def write_all():
        for algorithm in algorithms:
            for name, values in BOTH[algorithm].items():
                for run, value in enumerate(values, 1):
                    write(path.format(a=algorithm, i=name, r=run), rows_of(history(value)))

    return write_all


def one_table(header, row_of, algorithms=("Frogs",)):
    """Return a function that writes one file, with a row a run."""
    runs = [
        (algorithm, name, run, value)
        for algorithm in algorithms
        for name, values in BOTH[algorithm].items()
        for run, value in enumerate(values, 1)
    ]
    return lambda: write("out/Frogs.csv", [header, *(row_of(*run) for run in runs)])


def logs(values):
    return [row for value in values for row in enumerate(history(value))]


def summary_beside_runs():
    one_table("Instance,Run,Best_Fitness", lambda a, *rest: rest)()
    rows = [[name, max(values), np.mean(values)] for name, values in FROGS.items()]
    write("out/All.csv", ["Instance,Best_Fitness,Mean_Fitness", *rows])


def variables():
    Path("out").mkdir()
    for name, values in FROGS.items():
        scipy.io.savemat(f"out/Frogs_{name}.mat", {"K": [30_000] * 4, "F": values})


def by_row(cells_of):
    """Return a function that writes one file, with a bare row an instance."""
    rows = [[name, *cells_of(values, OPTIMA[name])] for name, values in FROGS.items()]
    return lambda: write("out/Frogs.csv", rows)


def optimum_of(value):
    return min(optimum for optimum in OPTIMA.values() if optimum >= value)


def mean(values):
    return round(np.mean(values))


def value_and_curve():
    Path("out").mkdir()
    for name, values in FROGS.items():
        for run, value in enumerate(values, 1):
            saved = {"Best_score": value, "cg_curve": history(value)}
            scipy.io.savemat(f"out/Frogs_{name}_run{run}.mat", saved)


READ = {
    "a printed list": by_instance(lambda values: [str(values)]),
    "a small number after the runs": by_instance(lambda values: [*values, 12]),
    "a mean after the runs": by_instance(lambda values: [*values, mean(values)]),
    "a seed that would make another instance": by_run(
        lambda steps: ["iter,best", *enumerate(steps)], "out/{a}/{i}_{r}.csv"
    ),
    "pandas' default": by_instance(lambda values: [",0", *enumerate(values)]),
    "pandas with no index": by_instance(lambda values: [0, *values]),
    "numbered steps": by_instance(
        lambda values: [
            ["gen", *range(6)],
            *([f"run{n}", *history(v)] for n, v in enumerate(values)),
        ]
    ),
    "counts as headings": by_instance(
        lambda values: [["FEs", *COUNTS], *([f"r{n}", *history(v)] for n, v in enumerate(values))]
    ),
    "seeds and no header": by_instance(lambda values: zip([42, 7, 123, 9], values, strict=True)),
    "a preamble": by_instance(lambda values: ["size,50", "run,profit", *enumerate(values)]),
    "iteration as the run": by_instance(lambda values: ["Iteration,Profit", *enumerate(values)]),
    "logs end to end": by_instance(lambda values: ["iter,fitness", *logs(values)]),
    "a seed inside the name": by_run(
        lambda steps: ["iter,best", *enumerate(steps)], "out/{a}_{i}_seed0{r}_curve.csv"
    ),
    "a seed as a folder": by_run(lambda steps: steps, "out/{i}/{a}/run_{r}/log.txt"),
    "best and mean of a population": by_run(
        lambda steps: ["Gen,Best,Mean", *([n, v, v - 99.5] for n, v in enumerate(steps))]
    ),
    "a lone number in the name": by_instance(lambda values: values, "out/{a}_{i}_seed42.txt"),
    "logs that fall again": by_run(lambda steps: [*steps, steps[0]], "out/{a}_{i}_{r}.txt"),
    "folders by family": by_instance(lambda values: values, "out/{i:.4}/{a}_{i}.txt"),
    "a summary beside the runs": summary_beside_runs,
}
REFUSED = {
    "a mean curve above the histories": by_instance(
        lambda values: map(history, [mean(values), *values])
    ),
    "a mean curve beside the histories": by_instance(
        lambda values: zip(range(6), *map(history, [mean(values), *values]), strict=True)
    ),
    "the best curve above the histories": by_instance(lambda own: map(history, [max(own), *own])),
    "the optimum above each history": by_run(lambda steps: [optimum_of(steps[-1]), *steps]),
    "the optimum after each history": by_instance(
        lambda values: [[*history(value), optimum_of(value)] for value in values]
    ),
    "a mean before the runs": by_row(lambda values, _: [mean(values), *values]),
    "a best and a mean around the runs": by_row(lambda own, _: [max(own), *own, mean(own)]),
    "the optimum before the runs": by_row(lambda values, optimum: [optimum, *values]),
    "a best and a worst above the runs": by_instance(lambda own: [max(own), min(own), *own]),
    "a mean under a foreign label": by_instance(
        lambda values: ["run,value", ["Promedio", mean(values)], *enumerate(values)]
    ),
    "a time after the runs": by_instance(lambda values: [*values, 12.5]),
    "a value and its curve": value_and_curve,
    "the best of the runs so far": by_instance(
        lambda own: ["run,this,best", *([n, v, max(own[: n + 1])] for n, v in enumerate(own))]
    ),
    "two algorithms over the instances": lambda: write(
        "out/all.csv",
        [
            "Frogs,,Bees,",
            [*FROGS, *BEES],
            *zip(*FROGS.values(), *BEES.values(), strict=True),
        ],
    ),
    "a count and a value": by_run(lambda steps: zip(COUNTS, steps, strict=True)),
    "a time and a value": by_run(lambda steps: [[n / 8, v] for n, v in enumerate(steps)]),
    "a count above the runs": by_instance(lambda values: [4, *values]),
    "counts above the histories": by_instance(lambda values: [COUNTS, *map(history, values)]),
    "counts beside the histories": by_instance(
        lambda values: zip(COUNTS, *map(history, values), strict=True)
    ),
    "a value and a weight": by_instance(lambda values: [[v, 61_000 + v % 7] for v in values]),
    "a value and two bounds": by_instance(lambda values: [["GA", v, 85740, 85740] for v in values]),
    "logs under unknown headings": by_instance(lambda values: ["t,f", *logs(values)]),
    "the optimum beside the value": one_table(
        "caso,run,logrado,tope", lambda a, name, run, value: [name, run, value, OPTIMA[name]]
    ),
    "the optimum headed best": one_table(
        "instance,run,found,best", lambda a, name, run, value: [name, run, value, OPTIMA[name]]
    ),
    "the current value beside the best": by_run(
        lambda steps: ["iter,fitness,best_fitness", *([n, v - 5, v] for n, v in enumerate(steps))]
    ),
    "variables of other figures": variables,
}


@pytest.mark.parametrize("layout", READ)
def test_usual_layouts_need_no_description(layout):
    READ[layout]()
    assert values_of({"runs": "out"}) == {"Frogs": FROGS}


@pytest.mark.parametrize("layout", READ)
def test_the_entry_in_full_reads_the_same(layout):
    READ[layout]()
    report, _ = inspection({"runs": "out"}, seeds=4)
    (entry,) = yaml.safe_load(report.splitlines()[2])
    assert {"columns", "down", "header"} <= entry.keys()
    assert values_of(entry) == {"Frogs": FROGS}


@pytest.mark.parametrize("layout", REFUSED)
def test_a_refusal_offers_an_entry_that_reads_rightly(layout):
    REFUSED[layout]()
    with pytest.raises(InputError, match="starts:\n    ") as refusal:
        values_of({"runs": "out"})
    samples = []
    for entry in offered(refusal.value):
        own = next(iter(read_outside(entry, list(OPTIMA), 4).runs.values()))
        samples.append({name: [run.value for run in runs] for name, runs in own.items()})
    assert FROGS in samples


@pytest.mark.parametrize(
    ("write_files", "cause"),
    [
        (by_instance(lambda values: [v for _, v in logs(values)]), "the values rise"),
        (by_instance(lambda values: [*values, "# Bees", *values]), "splits the rows"),
        (by_instance(lambda values: ["iter,value", ",9", *logs(values)]), "iter has no count"),
        (by_instance(lambda values: ["value", "#DIV/0!", *values]), "'#DIV/0!' is not a number"),
        (by_instance(lambda values: ["Frogs", *values, "Bees", *values]), "splits the rows"),
        (by_row(lambda own, _: [f"f={own[0]}", *own]), "nothing says which"),
        (by_run(lambda steps: [*steps, optimum_of(steps[-1])]), "last step"),
        (by_run(lambda steps: steps[2:], "out/{a}_v{r}_{i}.csv"), "may be runs"),
        (one_table("variant,instance,value", lambda a, i, r, v: [a, i, v], BOTH), "variant splits"),
    ],
)
def test_steps_and_groups_do_not_pass_for_runs(write_files, cause):
    write_files()
    with pytest.raises(InputError, match=cause):
        values_of({"runs": "out"})


@pytest.mark.parametrize("header", ["t,fitness", ",0", "k,Frogs"])
def test_a_log_that_rises_with_setbacks_does_not_pass_for_runs(header):
    current = [80_000 + 150 * step + 400 * (step % 2) for step in range(30)]
    write("UDKP1.csv", [header, *enumerate(current)])
    with pytest.raises(InputError, match=r"the values rise|count steps"):
        inspection({"runs": "UDKP1.csv"}, seeds=10)
    _, said = inspection({"runs": "UDKP1.csv"}, seeds=30)
    assert any("rise as steps do" in text for text in said), said


@pytest.mark.parametrize("runs", [30, 100])
def test_independent_runs_are_seldom_taken_for_a_log(runs):
    samples = np.random.default_rng(0).integers(85_000, 85_500, (2000, runs)).tolist()
    assert sum(map(climbs, samples)) <= 2


def test_a_weight_and_a_value_are_first_offered_as_that():
    by_instance(lambda values: [[61_000 + value % 7, value] for value in values])()
    with pytest.raises(InputError) as refusal:
        values_of({"runs": "out"})
    first = offered(refusal.value)[0]
    assert (first["columns"], first["down"]) == ({"value": 2}, "runs")
    assert values_of(first) == {"Frogs": FROGS}


def test_each_block_of_a_file_is_offered():
    write("UDKP1.txt", ["Frogs", *FROGS["UDKP1"], "Bees", *BEES["UDKP1"]])
    with pytest.raises(InputError) as refusal:
        inspection({"runs": "UDKP1.txt"}, seeds=4)
    found = []
    for entry in offered(refusal.value)[:2]:
        (own,) = read_outside(entry, ["UDKP1"], 4).runs.values()
        found.append([run.value for run in own["UDKP1"]])
    assert found == [FROGS["UDKP1"], BEES["UDKP1"]]


@pytest.mark.parametrize(
    ("write_files", "seeds", "warning"),
    [
        (by_row(lambda own, _: [*own, max(own)]), None, "the last run, 70000, is the best of 4"),
        (by_row(lambda own, _: [mean(own), *own]), 2, "the first run, 69812, is the mean of 4"),
        (by_row(lambda own, top: [top, max(own), mean(own), min(own)]), 4, "from best to worst"),
        (by_instance(lambda values: [f"{v:.2e}" for v in values]), 4, "6.99e+04 may have lost"),
        (by_instance(lambda _: ["f: 69,670", "f: 69,422"]), 2, "under a tenth"),
        (by_instance(lambda values: sorted([*values, 69000])), None, "but may be runs"),
    ],
)
def test_what_may_be_no_run_is_warned_of(write_files, seeds, warning):
    write_files()
    _, said = inspection({"runs": "out"}, seeds=seeds)
    assert any(warning in text for text in said), said


def closing_with(line):
    return by_run(lambda steps: ["gen,best", *enumerate(steps), line.format(steps[-1] + 80)])


def flagged(name, good, bad):
    def row_of(algorithm, instance, run, value):
        return [instance, run, value, bad if value == 85600 else good]

    return one_table(f"instance,run,best,{name}", row_of)


def one_cut_off(steps):
    return ["gen,best", *enumerate(steps[:3] if steps[-1] == 85000 else steps)]


def one_left_with_zeros(steps):
    return ["gen,best", *enumerate([*steps[:3], 0, 0, 0] if steps[-1] == 85000 else steps)]


def curves_in_structs():
    rows = np.array([(v, history(v)) for v in FROGS["UDKP1"]], [("best", "O"), ("curve", "O")])
    Path("out").mkdir()
    scipy.io.savemat("out/Frogs_UDKP1.mat", {"results": rows})


@pytest.mark.parametrize(
    ("write_files", "warning"),
    [
        (closing_with("Final best after local search: {}"), "above the best run, 69900"),
        (closing_with("# result={}"), "'# result=69980' is not used"),
        (by_run(lambda steps: [f"Best: {steps[-1] + 80}", "best", *steps]), "'Best: 69980' is not"),
        (closing_with("java.lang.OutOfMemoryError: Java heap space"), "tells of a failure"),
        (by_run(one_cut_off), "has only 3 of the usual 6 steps"),
        (by_run(one_left_with_zeros), "has only 3 of the usual 6 steps"),
        (curves_in_structs, "the figures in column curve are not used"),
        (flagged("feasible", True, False), "line 8: column feasible says 'False'"),
        (flagged("status", "ok", "INFEASIBLE"), "line 8: column status says 'INFEASIBLE'"),
        (flagged("overweight", False, True), "column overweight differs between runs"),
        (closing_with("# optimum: {}"), None),
        (closing_with("# error: 0.3%, evaluations={}"), None),
        (flagged("optimal", False, True), None),
    ],
)
def test_a_value_that_is_not_its_runs_result_is_warned_of(write_files, warning):
    write_files()
    _, said = inspection({"runs": "out"}, seeds=4)
    assert any(warning in text for text in said) if warning else not said, said


def in_two_folders():
    for run, value in enumerate(FROGS["UDKP1"]):
        write(f"out/pop{20 + 30 * (run // 2)}/Frogs_UDKP1_run{run}.txt", [value])


@pytest.mark.parametrize(
    ("write_files", "warning"),
    [
        (one_table("transfer,instance,best", lambda a, i, r, v: ["SV"[r > 2], i, v]), "(S, V)"),
        (by_instance(lambda values: ["# GA", *values[:2], "# PSO", *values[2:]]), "a title"),
        (in_two_folders, "pop50 are all taken for Frogs"),
        (by_instance(lambda values: ["generation,best", *enumerate(values)]), "counts as steps do"),
        (by_instance(lambda values: values[:3]), "fewer than 4 runs on IDKP1, UDKP1"),
    ],
)
def test_the_right_number_of_runs_does_not_vouch_for_them(write_files, warning):
    write_files()
    _, said = inspection({"runs": "out"}, seeds=4)
    assert any(warning in text for text in said), said


def test_a_mean_that_makes_up_the_number_of_runs_is_warned_of():
    by_instance(lambda values: [*values, mean(values)])()
    _, said = inspection({"runs": "out"}, seeds=5)
    assert any("is the mean of 4 others" in text for text in said), said


@pytest.mark.parametrize("header", ["run,1,2,3,4", ",run1,run2,run3,run4"])
def test_the_row_best_under_a_header_of_runs_is_not_passed_over_for_another(header):
    by_instance(lambda own: [header, ["best", *own], ["initial", *(v - 9 for v in own)]])()
    with pytest.raises(InputError) as refusal:
        values_of({"runs": "out"})
    assert values_of(offered(refusal.value)[0]) == {"Frogs": FROGS}


def test_a_closing_row_best_is_the_value_of_its_run():
    by_run(lambda steps: ["gen,best", *enumerate(steps[:-1]), ["best", steps[-1]]])()
    assert values_of({"runs": "out"}) == {"Frogs": FROGS}


def test_a_resumed_job_may_repeat_its_last_rows():
    rows = [
        [name, run, step, value]
        for name, values in FROGS.items()
        for run, best in enumerate(values)
        for step, value in enumerate(history(best))
    ]
    write("Frogs.csv", ["instance,run,gen,best", *rows[:10], *rows[7:]])
    assert values_of({"runs": "Frogs.csv"}) == {"Frogs": FROGS}


def test_an_algorithm_may_find_the_optimum_in_every_run():
    for name, optimum in OPTIMA.items():
        write(f"out/{name}.csv", ["DE,Frogs", *([optimum, value] for value in FROGS[name])])
    always = {name: [optimum] * 4 for name, optimum in OPTIMA.items()}
    assert values_of({"runs": "out"}) == {"DE": always, "Frogs": FROGS}


@pytest.mark.parametrize("declared", [{}, {"across": "algorithms"}])
@pytest.mark.parametrize("second", ["instance,run,Bees,Frogs", "Instance,Run,Newts,Efts"])
def test_runs_under_a_second_header_are_not_read_by_the_first(second, declared):
    def block(name):
        return [[name, run, FROGS[name][run], BEES[name][run]] for run in range(4)]

    write("out.csv", ["instance,run,Frogs,Bees", *block("IDKP1"), second, *block("UDKP1")])
    with pytest.raises(InputError, match="line 6: a second header"):
        values_of({"runs": "out.csv", **declared})


def test_a_declared_layout_is_read_but_its_mean_is_still_named():
    by_row(lambda values, _: [mean(values), *values])()
    entry = {"runs": "out", "columns": {"value": "2.."}, "down": "runs", "across": "runs"}
    with pytest.warns(UserWarning, match="the first run, 69812, is the mean of 4 others"):
        assert values_of(entry)["Frogs"]["IDKP1"][0] == 69812


def test_a_first_run_may_be_the_best_on_some_instances():
    write("out/Frogs.csv", [["IDKP1", 70000, *FROGS["IDKP1"]], ["UDKP1", 85111, *FROGS["UDKP1"]]])
    assert values_of({"runs": "out"})["Frogs"]["IDKP1"] == [70000, *FROGS["IDKP1"][:3]]


def test_where_a_run_was_made_does_not_split_the_runs():
    one_table("instance,seed,value,host", lambda a, i, r, v: [i, r, v, f"node{r % 2}"])()
    assert values_of({"runs": "out/Frogs.csv"}, 2)["Frogs"]["UDKP1"] == FROGS["UDKP1"][:2]


def test_titles_are_not_taken_for_algorithms_without_a_word():
    Path("out").mkdir()
    for name in OPTIMA:
        scipy.io.savemat(f"out/swarms_{name}.mat", {a: own[name] for a, own in BOTH.items()})
        write(f"out/{name}.csv", ["Frogs,Bees", *zip(FROGS[name], BEES[name], strict=True)])
    declared = {"out/*.mat": {"sheet": "{algorithm}"}, "out/*.csv": {"across": "algorithms"}}
    for path, keys in declared.items():
        with pytest.warns(UserWarning, match="Frogs, Bees are taken for algorithms"):
            assert values_of({"runs": path}) == BOTH
        with warnings.catch_warnings(action="error"):
            assert values_of({"runs": path, **keys}) == BOTH


def test_two_files_do_not_feed_one_sample_without_run_numbers():
    one_table("algorithm,instance,value", lambda a, i, r, v: [a, i, v])()
    write("out/Best.csv", ["algorithm,instance,value", "Frogs,IDKP1,70000"])
    with pytest.raises(InputError, match=r"Best.csv and out/Frogs.csv both have runs"):
        values_of({"runs": "out"})


@pytest.mark.parametrize("path", ["out/{a}/{i}_convergence.csv", "out/{a}/raw/{i}/xyz.csv"])
def test_folders_tell_algorithms_apart(path):
    by_instance(lambda values: values, path, BOTH)()
    assert values_of({"runs": "out"}) == BOTH


def test_wildcards_say_what_a_path_holds():
    by_run(lambda steps: ["fitness", *steps], "out/my_{a}{i}-{r}-50.csv", BOTH)()
    write("out/notes.txt", ["1 2 3"])
    with zipfile.ZipFile("all.zip", "w") as archive:
        for file in Path("out").iterdir():
            archive.write(file)
    pattern = "out/my_{algorithm}{instance}-{seed}-*.csv"
    assert values_of({"runs": pattern}) == values_of({"runs": f"all.zip/{pattern}"}) == BOTH
    assert set(files_of(pattern)) == set(Path("out").glob("*.csv"))
    assert files_of(f"all.zip/{pattern}") == [Path("all.zip")]
    with pytest.raises(InputError, match=r"unknown wildcard \{run\}; choose from .*seed"):
        values_of({"runs": "out/{run}.csv"})


def test_any_layout_can_be_described():
    rows = [[p, "GA", name, *v] for p, own in BOTH.items() for name, v in own.items()]
    write("a.csv", [[9, 9, 9, 1, 3, 5, 7], *rows, ["", "", "", 1, 2, 3, 4]])
    columns = {"algorithm": [2, 1], "instance": 3, "value": "4..7"}
    entry = {"runs": "a.csv", "lines": "1..5", "header": 1, "columns": columns, "across": "runs"}
    assert values_of(entry) == {"GA Frogs": FROGS, "GA Bees": BEES}


def timed_log(seconds):
    rows = zip(range(6), COUNTS, [500, 700, 900, 800, 850, 600], seconds, strict=True)
    write("UDKP1_run1.csv", ["iter,evals,fitness,time", *rows])


def the_run(**keys):
    (own,) = read_outside({"runs": "UDKP1_run1.csv", **keys}, ["UDKP1"], 1).runs.values()
    return own["UDKP1"][0]


def test_a_log_is_worth_its_best_and_has_the_totals_of_its_last_row():
    timed_log([0.5, 1, 1.5, 2, 2.5, 3])
    run = the_run()
    assert (run.value, run.evaluations, run.seconds, run.counts) == (900, 50000, 3, COUNTS)


@pytest.mark.parametrize("seconds", [[0.5] * 6, [0.45, 0.47, 0.49, 0.51, 0.53, 0.55]])
def test_the_time_of_a_step_is_not_that_of_the_run(seconds):
    timed_log(seconds)
    with pytest.warns(UserWarning, match="column time are not used"):
        assert np.isnan(the_run().seconds)
    assert the_run(columns={"step_seconds": "time"}).seconds == pytest.approx(3)


def write_ioh(folder, runs, info="", last=0, stated=0):
    """`last` is added to each run's last row, and `stated` to the best in the JSON."""
    for number, (name, values) in enumerate(runs.items(), 1):
        data = f"data_f{number}_{name}/IOHprofiler_f{number}_DIM100.dat"
        blocks = [f"evaluations raw_y\n1 60000\n70 {v}\n99 {v + last}" for v in values]
        write(f"{folder}/{data}", blocks)
        bests = [{"best": {"evals": 70, "y": value + stated}} for value in values]
        said = {"function_name": name, "algorithm": {"name": "Frogs", "info": info}}
        said["scenarios"] = [{"path": data, "runs": bests}]
        write(f"{folder}/IOHprofiler_f{number}_{name}.json", [json.dumps(said)])


@pytest.mark.parametrize("path", ["out", "out/*/*/*.dat"])
def test_iohprofilers_runs_agree_with_its_json(path):
    write_ioh("out/a", FROGS, last=40)
    with pytest.warns(UserWarning, match="the last row of a run is above the best"):
        assert values_of({"runs": path}) == {"Frogs": FROGS}
    write_ioh("out/a", FROGS, stated=-1)
    with pytest.raises(InputError, match=r"best is 69900, but .*json says 69899"):
        values_of({"runs": path})


def test_two_experiments_of_one_name_are_two_algorithms():
    write_ioh("out/Frogs", FROGS, "small steps")
    write_ioh("out/Frogs-1", BEES, "large steps")
    assert values_of({"runs": "out"}) == {"Frogs": FROGS, "Frogs-1": BEES}
