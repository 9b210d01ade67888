"""Any table of runs, written in any layout, reads back the same."""

import csv
import io
import math
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import dkp
from dkp.outside.published import FIGURES, Published, faults, read_published
from dkp.outside.runs import checked, first_runs, read_outside
from dkp.sheets import text
from tests.studies import Study

pytestmark = pytest.mark.usefixtures("here")
NAMES = ["IDKP1", "UDKP1"]


def read(path, seeds=3, **more):
    found = read_outside({"runs": str(path), **more}, NAMES, seeds)
    return first_runs("", found.runs, NAMES, seeds)


def values_in(path, seeds=3, **more):
    found = read(path, seeds, **more)
    return {a: [[run.value for run in own[name]] for name in NAMES] for a, own in found.items()}


def each_run(runs, names):
    for algorithm, table in runs.items():
        for name, values in zip(names, table, strict=True):
            yield from ((algorithm, name, seed, value) for seed, value in enumerate(values))


def long(runs, names):
    yield ["Method", "Problem", "Seed", "Best fitness", "Remark"]
    yield from ([a, name, f"s{n}", value, "x"] for a, name, n, value in each_run(runs, names))


def indicators(runs, names):
    yield ["Algorithm", "Problem", "ExecutionId", "IndicatorName", "IndicatorValue"]
    for *keys, value in each_run(runs, names):
        yield from ([*keys, "Time", 0.5], [*keys, "Fitness", value])


def a_column_a_run(runs, names):
    seeds = len(runs["Frogs"][0])
    yield ["Algorithm", "Instance", *(f"Run {n}" for n in range(seeds)), "Best", "Mean"]
    for a, table in runs.items():
        yield from ([a, name, *row, 1, 0.5] for name, row in zip(names, table, strict=True))


def a_column_an_instance(runs, names):
    yield ["Algorithm", "Run", *names]
    for a, table in runs.items():
        yield from ([a, n, *row] for n, row in enumerate(zip(*table, strict=True), 1))
        yield [a, "Mean", 0.5, 0.5]


def a_column_an_algorithm(runs, names):
    yield ["Instance", "Run", *runs]
    for place, name in enumerate(names):
        rows = zip(*(table[place] for table in runs.values()), strict=True)
        yield from ([name, n, *row] for n, row in enumerate(rows))


def as_text(separator, encoding):
    def write(rows):
        lines, mark = io.StringIO(), "," if separator == ";" else "."
        cells = (
            [str(x).replace(".", mark) if isinstance(x, float) else x for x in row] for row in rows
        )
        csv.writer(lines, delimiter=separator).writerows(cells)
        return lines.getvalue().encode(encoding)

    return write


def as_workbook(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


def as_cell_array(rows):
    cells, content = np.full((len(rows), max(map(len, rows))), "", object), io.BytesIO()
    for place, row in enumerate(rows):
        cells[place, : len(row)] = row
    scipy.io.savemat(content, {"results": cells}, do_compression=True)
    return content.getvalue()


WRITERS = [as_text(",", "utf-8-sig"), as_text(";", "cp1252"), as_text("\t", "utf-16")]


@pytest.mark.filterwarnings("ignore:.*Best, Mean are not used")
@settings(max_examples=100)
@given(
    st.sampled_from(
        [long, indicators, a_column_a_run, a_column_an_instance, a_column_an_algorithm]
    ),
    st.sampled_from([*WRITERS, as_workbook, as_cell_array]),
    st.sampled_from([NAMES, ["idkp1.txt", "data/Udkp1.TXT"]]),
    st.sampled_from([1, 1.0, -1]),
    st.sampled_from([[], [["My results"], []]]),
    st.integers(2, 5),
    st.integers(0, 99),
)
def test_any_layout_reads_back_the_same(layout, writer, names, factor, title, seeds, seed):
    numbers = np.random.default_rng(seed).integers(10_000, 70_000, (2, 2, seeds))
    written = dict(zip(("Frogs", "Bees"), (factor * numbers).tolist(), strict=True))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "f").write_bytes(writer([*title, *layout(written, names)]))
        assert values_in(Path(folder, "f"), seeds) == dict(
            zip(written, numbers.tolist(), strict=True)
        )


RUNS = [[501, 502, 503], [601, 602, 603]]


@pytest.mark.filterwarnings("ignore:book.xlsx")
def test_names_come_from_files_sheets_and_variables():
    book = openpyxl.Workbook()
    book.active.append(["Only a remark"])
    for algorithm in ("Frogs", "Time"):
        sheet = book.create_sheet(algorithm)
        for row in (
            ["Instance", 1, 2, 3, "Std"],
            *([n, *r, 1] for n, r in zip(NAMES, RUNS, strict=True)),
        ):
            sheet.append(row)
    book.save("book.xlsx")
    scipy.io.savemat("Frogs.mat", dict(zip(NAMES, RUNS, strict=True)))
    scipy.io.savemat("nested.mat", {"Frogs": dict(zip(NAMES, RUNS, strict=True))})
    Path("bare/Frogs").mkdir(parents=True)
    with zipfile.ZipFile("all.zip", "w") as archive:
        for name, values in zip(NAMES, RUNS, strict=True):
            Path(f"bare/Frogs/{name}.txt").write_text("\n".join(map(str, values)))
            for run, value in enumerate(values):
                archive.writestr(f"Frogs_{name.lower()}_run{run}.log", f"1\n7\n{value}\n")
    for path in ("book.xlsx", "Frogs.mat", "nested.mat", "bare", "bare/*/*.txt", "all.zip"):
        assert values_in(path) == {"Frogs": RUNS}, path
    assert read("all.zip")["Frogs"]["UDKP1"][0].values == [1, 7, 601]


def write_each(template):
    Path("mine").mkdir(exist_ok=True)
    for name, values in zip(NAMES, RUNS, strict=True):
        Path("mine", f"{name}.dat").write_text("".join(template.format(v) for v in values))


def test_iohprofilers_run_is_worth_its_best():
    write_each("evaluations raw_y\n1 40.0\n9 {}.0\n20 30.0\n")
    Path("mine/info.json").write_text('{"algorithm": {"name": "Frogs"}}')
    result = checked(read("mine")["Frogs"]["IDKP1"][0], dkp.benchmark("IDKP1"), 999)
    assert (result.improvements.tolist(), result.evaluations) == ([[1, 40], [9, 501]], 20)


def test_a_history_joins_the_curves_once_its_evaluations_are_known():
    write_each("run 100 69{}\n")
    for entry, expected in (({}, ""), ({"evaluations": 50}, "50")):
        study = Study(instances=NAMES[:1], seeds=3, algorithms=[{"runs": "mine"} | entry])
        assert study.rows("attainment")[0]["Expected evaluations"] == expected


def test_two_readings_are_both_named():
    write_each("1{0} 2{0} 3{0}\n")
    with pytest.raises(ValueError, match="each row or each column"):
        read("mine")
    assert values_in("mine", runs_in="rows")["mine"][0] == [3501, 3502, 3503]
    assert values_in("mine", columns={"value": 2})["mine"][0] == [2501, 2502, 2503]
    Path("a.csv").write_text("Instance,A,B,C\nIDKP1,501,502,503\nUDKP1,601,602,603")
    with pytest.raises(ValueError, match="A, B, C could be runs or algorithms"):
        read("a.csv")
    assert values_in("a.csv", runs_in="columns") == {"a": RUNS}
    assert values_in("a.csv", 1, columns={"value": "B"}) == {"a": [[502], [602]]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"MATLAB 7.3 MAT-file", "save.*-v7"),
        (b"MATLAB 5.0 MAT-file", "cut off or damaged"),
        (b"instance,value\nIDKP1,5\nUDKP1,-5", "line 3: a value is negative, but others"),
        (b"instance,best,mean\nIDKP1,5,4", "summaries, not runs"),
        (b"instance,profit,fitness\nIDKP1,5,4", "two columns for value, profit and fitness"),
        (b"instance,value\nIDKP1,5\nUDKP1,5", r"IDKP1 \(it has 1 of 3\)"),
        (b"a,b\n1,2", "found no runs"),
    ],
)
def test_what_cannot_be_read_is_named(content, message):
    Path("f").write_bytes(content)
    with pytest.raises(ValueError, match=message):
        read("f")


@pytest.mark.parametrize("writer", [as_workbook, as_cell_array])
def test_the_limit_is_on_the_unpacked_size(monkeypatch, writer):
    Path("f").write_bytes(writer([["a"] * 100] * 100))
    monkeypatch.setattr(text, "MAX_BYTES", 2 * Path("f").stat().st_size)
    with pytest.raises(ValueError, match="unpacked, larger than the limit"):
        read("f")


def test_what_is_suspicious_is_said():
    rows = (f"{name},{seed},{seed % 99},9999" for name in NAMES for seed in (19933, 20244, 31))
    Path("e.csv").write_text("\n".join(["instance,seed,value,evals", *rows]))
    study = Study(
        instances=NAMES,
        seeds=3,
        algorithms=[{"runs": "e.csv"}, "bssa2"],
        budget={"evaluations": 50},
    )
    note = study.rows("totals")[0]["Note"]
    assert "look like distances from the optimum" in note and "9999 evaluations of 50" in note


def test_an_instance_can_be_a_workbook():
    instance = dkp.generate("weak", 5, name="w")
    dkp.write("w.csv", instance)
    Path("w.xlsx").write_bytes(as_workbook(csv.reader(Path("w.csv").read_text().splitlines())))
    assert dkp.read("w.xlsx") == [instance]


@pytest.mark.parametrize("writer", [*WRITERS, as_workbook])
@pytest.mark.parametrize(
    "rows",
    [
        [["Instance", "Algorithm", "Best", "Mean", "Std", ""], ["idkp1", "Frogs", 70, 60.5, 3, ""]],
        [["Dataset", "Frogs", "", ""], ["", "Best", "Avg", "SD"], ["IDKP1", 70, 60.5, 3]],
        [["Instance", "", "Frogs"], ["IDKP1", "Best", 70], ["", "Mean", 60.5], ["", "Std", 3]],
        [["Table 3"], [], ["Instance", "Max", "Mean"], ["IDKP1", 70, "60.5 +/- 3"], ["Mean", 1, 1]],
    ],
)
def test_published_figures_in_any_layout(writer, rows):
    Path("Frogs.x").write_bytes(writer(rows))
    (row,) = read_published("Frogs.x", NAMES)
    assert (row.instance, row.algorithm, row.source) == ("IDKP1", "Frogs", "Frogs.x")
    assert [row.figures[name] for name in ("best", "average", "stdev")] == [70, 60.5, 3]
    assert (faults(row, 70), faults(row, 69)) == ([], ["the best is above the optimum"])


def test_a_title_or_comment_may_part_the_two_headers_of_published_figures():
    Path("p.csv").write_text("Instance,Frogs,\nTable 3,,\n# a,b\n,Best,Mean\nIDKP1,70050,70030\n")
    (row,) = read_published("p.csv", NAMES)
    assert (row.algorithm, row.figures["best"], row.figures["average"]) == ("Frogs", 70050, 70030)
    Path("p.csv").write_text("instance,algorithm,best\n")
    with pytest.warns(UserWarning, match="found no figures"):
        assert read_published("p.csv", NAMES) == []


@pytest.mark.parametrize(
    ("name", "content", "warning"),
    [
        ("a.csv", "IDKP1,UDKP1\n9,11\n8,\n7,13\n6,14\n", "line 3: a run without a value"),
        ("a.csv", "IDKP1,9,8,7,6\nUDKP1,11,NaN,13,14\n", "line 2: a run without a value"),
        ("UDKP1.txt", "11\nNaN\n13\n14\n", "line 2: a run without a value"),
        ("a.csv", "instance,seed,value\nUDKP1,1,11\nUDKP1,3,13\nUDKP1,4,14\nUDKP1,5,9\n", "seed 2"),
    ],
)
def test_a_later_run_does_not_silently_stand_in_for_a_missing_one(name, content, warning):
    Path(name).write_text(content)
    with pytest.warns(UserWarning, match=warning):
        found = read_outside({"runs": name}, NAMES, 3)
        (runs,) = first_runs(name, found.runs, ["UDKP1"], 3).values()
    assert [run.value for run in runs["UDKP1"]] == [11, 13, 14]


@pytest.mark.parametrize(
    ("extra", "warning"),
    [
        (
            {"a.csv": "w1,5,9000,\n"},
            "out has 5 runs of a on w1, but the study takes only the first 4",
        ),
        ({"a.csv": "w1,5,,\n"}, "out/a.csv, line 10: a run without a value is passed over"),
        ({"a.csv": "w9,1,9000,77\n"}, "out: the figures in column weight are not used"),
        ({"b.csv": "instance,best,mean\nw1,9,8\n"}, "out: no runs are taken from out/b.csv"),
    ],
)
def test_what_is_passed_over_is_said_every_time_and_under_the_tables(extra, warning):
    rows = "".join(f"w{n},{seed},{9000 + seed},\n" for n in (1, 2) for seed in (1, 2, 3, 4))
    files = {"a.csv": "instance,seed,value,weight\n" + rows}
    Path("out").mkdir()
    for name in files | extra:
        Path("out", name).write_text(files.get(name, "") + extra.get(name, ""))
    for _ in range(2):
        with pytest.warns(UserWarning) as caught:
            found = read_outside({"runs": "out"}, ["w1", "w2"], 4)
            first_runs("out", found.runs, ["w1", "w2"], 4)
        assert [str(each.message) for each in caught] == [f"{warning}."]
    assert warning in Study(algorithms=[{"runs": "out"}, "greedy"]).text("summary")


def published(text, **keys):
    Path("p.csv").write_text(text)
    rows = read_published({"file": "p.csv", **keys}, NAMES)
    return {
        row.algorithm: {name: x for name, x in row.figures.items() if not math.isnan(x)}
        for row in rows
    }


@pytest.mark.parametrize(
    "header", ["Best Value,Mean Value,Avg time (s)", "best_fitness,Profit_avg,Time", "Max,Ave,time"]
)
def test_published_figures_under_usual_headings(header):
    found = published(f"Problem,Method,{header}\nIDKP1,Frogs,70,60,2\n")
    assert found == {"Frogs": {"best": 70, "average": 60, "seconds": 2}}


@pytest.mark.parametrize("heading", ["Value", "Result", "Evaluations", "Median", "Best known", ""])
def test_no_published_column_vanishes_without_a_word(heading):
    text = f"instance,algorithm,{heading},mean\nIDKP1,Frogs,70,60\n"
    with pytest.warns(UserWarning, match=f"the figures in {heading or 'column 3'} are not"):
        assert published(text) == {"Frogs": {"average": 60}}
    if heading:
        assert published(text, columns={"best": heading}) == {"Frogs": {"best": 70, "average": 60}}


@pytest.mark.parametrize(("mean", "rounding"), [("1.62E+05", 500), ("1.6213e5", 5), ("6.9e+1", 0)])
def test_a_published_mean_without_its_last_digits_is_warned_of(mean, rounding, recwarn):
    Path("p.csv").write_text(f"instance,mean,std\nIDKP1,{mean},6.98E+01\n")
    (row,) = read_published("p.csv", NAMES)
    assert row.rounding == rounding
    assert ["lost digits" in str(each.message) for each in recwarn] == [True] * bool(rounding)


def test_a_published_point_beside_a_decimal_comma_is_refused():
    assert published("instance;mean;std\nIDKP1;69.5;1.072\n")["p"]["stdev"] == 1.072
    with pytest.raises(ValueError, match="may have a thousands separator"):
        published("instance;mean;std\nIDKP1;69,5;1.072\n")


def test_published_headings_may_join_an_algorithm_and_a_figure():
    found = published("Instance,Opt.,GA_max,GA_sd,Bees max,Bees sd\nIDKP1,80,70,3,60,4\n")
    assert found == {
        "GA": {"best": 70, "stdev": 3, "optimum": 80},
        "Bees": {"best": 60, "stdev": 4, "optimum": 80},
    }


@pytest.mark.parametrize(
    "text",
    [
        "Instance,Frogs,Bees\nIDKP1,70,60\n",
        "Instance,Opt,Frogs,Bees\nIDKP1,80,70,60\n",
        "Instance,Time_best,Gap_best\nIDKP1,70,60\n",
        "Method,IDKP1,\n,best,mean\nFrogs,70,60\n",
    ],
)
def test_other_published_layouts_are_refused_with_a_sample(text):
    with pytest.raises(ValueError, match="\n    instance,algorithm,best,mean"):
        published(text)


@pytest.mark.parametrize(
    ("figures", "fault"),
    [
        ({"best": 90, "average": 95}, "the mean is above the best"),
        ({"average": 101}, "the mean is above the optimum"),
        ({"best": 80, "worst": 90}, "the best is below the worst"),
        ({"average": 80, "worst": 90}, "the mean is below the worst"),
        ({"best": 90, "worst": 80, "stdev": 8}, "the deviation is too large for the range"),
        ({"optimum": 99}, "its optimum is not ours, 100"),
        ({"best": 9}, "its values look like distances from the optimum"),
    ],
)
def test_each_impossible_figure_is_named(figures, fault):
    row = Published("IDKP1", "Frogs", dict.fromkeys(FIGURES, math.nan) | figures, "")
    assert faults(row, 100) == [fault]
