"""Known runs, saved in one of thousands of layouts by the tools that researchers use."""

import random
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import scipy.io

OPTIMA = {"IDKP1": 70106, "UDKP1": 85740}
HEADINGS = {
    "algorithm": ["algorithm", "Method", "alg", "variante"],
    "instance": ["instance", "Problem", "Dataset", "instancia"],
    "run": ["run", "Seed", "trial", "ejecucion"],
    "step": ["iteration", "Gen", "iter", "evaluations", "t"],
    "value": ["value", "best_fitness", "Best", "Profit", "score", "mejor"],
}
EXTRAS = ["time", "optimum", "mean", "weight", "dimension", "note", "tiempo", "cota"]


@dataclass
class Saved:
    """`values` has each algorithm's runs on each instance of `OPTIMA`; a study needs `seeds`."""

    path: str
    values: dict[str, list[list[int]]]
    seeds: int
    recipe: str


def made_up(rng, algorithms, runs, steps):
    """Return a row for each step of each run. Its values never fall, and may stall."""
    rows = []
    first_run = rng.choice([0, 1])
    first_step = rng.choice([0, 1])
    stride = rng.choice([1, 1, 50])
    for algorithm in algorithms:
        for instance, optimum in OPTIMA.items():
            for run in range(first_run, first_run + runs):
                gains = [rng.choice([0, 1, 1]) * rng.randrange(1, 900) for _ in range(steps - 1)]
                start = optimum - rng.randrange(1, 800) - sum(gains)
                for step, value in enumerate(np.cumsum([start, *gains]), first_step):
                    rows.append([algorithm, instance, run, step * stride, value])
    return pd.DataFrame(rows, columns=["algorithm", "instance", "run", "step", "value"])


def with_extra(rng, frame, name):
    optima = frame["instance"].map(OPTIMA)
    noise = np.array([rng.random() for _ in range(len(frame))])
    cells = {
        "time": noise.round(3),
        "tiempo": noise.round(3),
        "optimum": optima,
        "cota": optima,
        "mean": frame["value"].abs() - 500.5,
        "weight": 60_000 + (900 * noise).astype(int),
        "dimension": 300,
        "note": "ok",
    }
    return frame.assign(**{name: cells[name]})


def widened(frame, keys, across, prefix):
    """Return a table with a column for each algorithm, instance, run or step."""
    others = [key for key in keys if key != across]
    rows = frame.assign(row=0).pivot_table("value", others or "row", across, "max", sort=False)
    if prefix and across in ("run", "step"):
        rows.columns = [f"{'Run ' if across == 'run' else 'Iter'}{n}" for n in rows.columns]
    return rows.reset_index(drop=not others)


def write(table, path, tool, header, index):
    """Save a table; `path` has no suffix."""
    rows = [list(table.columns)] * header + table.to_numpy(object).tolist()
    is_numeric = all(pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes)
    if tool == "savetxt" and is_numeric:
        names = " ".join(str(name).replace(" ", "") for name in table.columns)
        np.savetxt(f"{path}.txt", table.to_numpy(), header=names * header)
    elif tool == "savemat" and is_numeric and not header:
        scipy.io.savemat(f"{path}.mat", {"results": table.to_numpy(float)})
    elif tool == "openpyxl":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(f"{path}.xlsx")
    elif tool == "loop":
        Path(f"{path}.dat").write_text("".join("\t".join(map(str, r)) + "\t\n" for r in rows))
    else:
        semicolons = {"sep": ";", "decimal": ","} if tool == "semicolons" else {}
        table.to_csv(f"{path}.csv", header=header, index=index, **semicolons)


def save(seed, folder):
    """Save runs in the layout that the seed picks, in a new folder."""
    rng = random.Random(seed)
    algorithms = rng.choice([["Frogs"], ["Frogs", "Bees"]])
    seeds = rng.choice([4, 5, 6])
    runs = seeds + rng.choice([0, 0, 0, 2])
    steps = rng.choice([1, 1, 1, 5, 6, 12])
    frame = made_up(rng, algorithms, runs, steps)
    bests = frame.groupby(["algorithm", "instance", "run"])["value"].max()
    values = {a: [bests[a, name].tolist()[:seeds] for name in OPTIMA] for a in algorithms}
    frame["value"] *= rng.choice([1, 1, 1.0, -1])

    chances = {"algorithm": 0.6, "instance": 0.6, "run": 0.25}
    in_path = [key for key, chance in chances.items() if rng.random() < chance]
    keys = [key for key in chances if key not in in_path] + ["step"] * (steps > 1)
    across = rng.choice([None, None, *keys])
    header = rng.random() < 0.7 or across in ("algorithm", "instance")
    unsaid = [key for key in ("run", "step") if key != across and rng.random() < 0.35]
    extras = [] if across else rng.sample(EXTRAS, rng.choice([0, 0, 1, 2]))
    headings = {key: rng.choice(names) for key, names in HEADINGS.items()}
    tool = rng.choice(["pandas", "pandas", "semicolons", "savetxt", "savemat", "loop", "openpyxl"])
    if tool == "openpyxl" and "run" in in_path:
        tool = "pandas"  # many workbooks are slow
    index = rng.random() < 0.4
    prefix = rng.random() < 0.5
    joint = rng.choice(["_", "/"])
    run_name = rng.choice(["run{}", "seed_{:03}", "{}"])
    ending = rng.choice(["", "", "_convergence", "_results"])

    for extra in extras:
        frame = with_extra(rng, frame, extra)
    for key, own in frame.groupby(in_path, sort=False) if in_path else [((), frame)]:
        table = widened(own, keys, across, prefix) if across else own[[*keys, "value", *extras]]
        table = table.drop(columns=unsaid, errors="ignore").rename(columns=headings)
        parts = [part if isinstance(part, str) else run_name.format(part) for part in key]
        path = Path(folder, (joint.join(parts) or "all") + ending)
        path.parent.mkdir(parents=True, exist_ok=True)
        write(table.reset_index(drop=True), path, tool, header, index)
    recipe = f"{in_path=} {across=} {unsaid=} {header=} {extras=} {tool=} {steps=} {runs=} {seeds=}"
    return Saved(str(folder), values, seeds, recipe)
