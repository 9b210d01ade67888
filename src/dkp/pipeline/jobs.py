"""The jobs of a plan: the records behind each product, and each job's arguments."""

import json
import os
import subprocess
import sys
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from dkp.errors import InputError
from dkp.pipeline import launch
from dkp.publish.products import SIDE_STUDIES, Output, every_output, every_product, on_page
from dkp.solvers.registry import ALGORITHMS, built_in
from dkp.sources import source_digest
from dkp.study.algorithms import AlgorithmEntry, algorithm_entry, exact_text
from dkp.study.identity.revisions import FUNCTION, is_edited
from dkp.study.instances import ID_DIGITS
from dkp.study.plan import Block, Plan, Selection
from dkp.study.tuning.trials import ROUND, Tuning


def _refuse_overwriting(plan: Plan) -> None:
    config = plan.config
    entries = [
        item
        for key in ("instances", "algorithms")
        for item in config[key]
        if isinstance(item, dict)
    ]
    given = [plan.published_file, *(item.get("runs") or item.get("file") for item in entries)]
    made = {file.resolve() for output in every_output() for file in output.files(plan.results)}
    for path in filter(None, given):
        if Path(path).resolve() in made:
            raise InputError(f"{path} is both an input and an output; move it, or change results")


class Jobs:
    """The jobs of a plan."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        self.plan = Plan(config)
        _ = self.plan.published  # for its errors
        _refuse_overwriting(self.plan)
        for output in every_product():
            if output.kind == "figure" and output.product.section not in SIDE_STUDIES:
                self.plan.solve_apart(output.product.select(self.plan))
        self.known: dict[str, Block] = {}  # by their files
        self._planned: list[Selection] = []
        self._blocks, self._unsolved = cache(self._list_blocks), cache(self._list_unsolved)
        self._stated_id = cache(lambda algorithm: algorithm_entry(algorithm.source).id)
        self._checked: set[AlgorithmEntry] = set()

    def files(self, outputs: Iterable[Output]) -> list[str]:
        return [str(file) for output in outputs for file in output.files(self.plan.results)]

    def _list_blocks(self, selection: Selection) -> list[Block]:
        blocks = {block.file: block for block in self.plan.needed(selection)}
        self.known |= blocks
        self._planned.append(selection)
        return list(blocks.values())

    def _list_unsolved(self, selection: Selection) -> list[AlgorithmEntry]:
        return list(dict.fromkeys(b.algorithm for b in self._blocks(selection) if not b.stored))

    def blocks(self, output: Output) -> list[Block]:
        return self._blocks(output.product.select(self.plan))

    def unsolved(self, output: Output) -> list[AlgorithmEntry]:
        """Return the algorithms of which an output lacks runs."""
        if output.kind == "page":
            return [a for part in on_page(self.plan, output.name) for a in self.unsolved(part)]
        return self._unsolved(output.product.select(self.plan))

    def check_functions(self, output: Output, server: Callable[[], str]) -> None:
        """Refuse a misspelt function or option among those that are to run."""
        by_file = defaultdict(list)
        for algorithm in self.unsolved(output):
            if "file" in algorithm.source and algorithm not in self._checked:
                self._checked.add(algorithm)
                tuned = dict.fromkeys(algorithm.tuning.ranges if algorithm.tuning else ())
                options = {"options": tuned | algorithm.source["options"]}
                by_file[algorithm.source["file"]].append({**algorithm.source, **options})
        for sources in by_file.values():
            with TemporaryDirectory() as folder:  # in a process apart, since it imports their code
                job = f"{folder}/log", "dkp.pipeline.solve_job", "check", json.dumps(sources)
                command = [sys.executable, "-P", launch.__file__, *job]
                environment = os.environ | {launch.SERVER: server()}
                subprocess.run(command, capture_output=True, env=environment)
                if (failure := Path(folder, "log.failure")).exists():
                    raise InputError(failure.read_text(encoding="utf-8").rstrip())

    def warn_of_edits(self) -> None:
        ours = (a for a in (*self.plan.main.algorithms, self.plan.optimum) if not a.outside)
        if edited := sorted(filter(is_edited, {algorithm.revised_as for algorithm in ours})):
            warnings.warn(
                f"the code of {', '.join(edited)} has been edited, so its stored runs are not "
                "used. If the runs are unchanged, make revisions brings them back.",
                stacklevel=1,
            )

    def _selections(self) -> Iterator[Selection]:
        """Yield what has been planned, and only then the side studies that have not."""
        yield self.plan.main
        yield from list(self._planned)
        for output in every_product():
            if output.product.section in SIDE_STUDIES:
                yield output.product.select(self.plan)

    def find(self, path: Path) -> Block:
        """Return the job behind a record that was asked for by its path, as on a cluster."""
        algorithm_id, instance_id = path.parts[-3:-1]
        first, last = map(int, path.stem.split("-"))
        for selection in self._selections():
            for algorithm in (*selection.algorithms, self.plan.optimum):
                folders = [folder.name for folder in self.plan.store.folders(algorithm)]
                if algorithm_id not in (algorithm.id, *folders):
                    continue
                for instance in selection.instances:
                    if instance.id[-ID_DIGITS:] == instance_id[-ID_DIGITS:]:
                        block = Block(algorithm, instance, first, last, path)
                        return self.known.setdefault(block.file, block)
        raise InputError(f"the config has no algorithm {algorithm_id} on instance {instance_id}")

    def _of_algorithm(self, algorithm: AlgorithmEntry) -> dict[str, Any]:
        return {
            "label": algorithm.label,
            "algorithm": algorithm.source,
            "stated_id": self._stated_id(algorithm),
            "text": exact_text(algorithm.source),
        }

    def describe(self, block: Block) -> str:
        """Return the argument of a `solve_job`."""
        job = {
            "tuning": block.algorithm.tuning and str(block.algorithm.tuning.outcome),
            "instance": block.instance.source,
            "instance_digest": block.instance.digest,
            "first": block.first,
            "last": block.last,
        }
        return json.dumps(self._of_algorithm(block.algorithm) | job)

    def tuned(self, folder: str) -> tuple[AlgorithmEntry, Tuning]:
        """Return the entry whose trials are in a folder of this name."""
        for selection in self._selections():
            for algorithm in selection.algorithms:
                if algorithm.tuning and algorithm.tuning.folder.name == folder:
                    return algorithm, algorithm.tuning
        raise InputError(f"the config tunes no algorithm {folder}")

    def describe_round(self, folder: str, last: int) -> str:
        """Return the argument of a `tune_job`."""
        algorithm, tuning = self.tuned(folder)
        job = {
            "ranges": tuning.ranges,
            "instances": [instance.source for instance in tuning.instances],
            "seeds": tuning.seeds,
            "untuned": str(tuning.untuned),
            "exact": self.plan.config["exact"],
            "last": last,
            "is_final": last == tuning.trials,
        }
        return json.dumps(self._of_algorithm(algorithm) | job)

    def trial_blocks(self, folder: str) -> list[Block]:
        """Return blocks that are as much work as a round of trials."""
        algorithm, tuning = self.tuned(folder)
        return [self.plan.block(algorithm, i, 1, ROUND * tuning.seeds) for i in tuning.instances]

    def threads(self, block: Block) -> int:
        name = block.algorithm.source.get("algorithm")
        return int(self.plan.config["threads"]) if name and built_in(name).threaded else 1

    @cached_property
    def _markers(self) -> dict[str, str]:
        firsts = {entry.module: name for name, entry in reversed(ALGORITHMS.items())}
        folder = self.plan.results / ".workflow/compiled"
        modules = {name: entry.module for name, entry in ALGORITHMS.items()}
        modules[FUNCTION] = "dkp.solvers.harness.function"
        return {
            name: str(folder / f"{firsts.get(module, name)}.{source_digest(module)[:12]}")
            for name, module in modules.items()
        }

    def kernel_marks(self, outputs: Iterable[Output]) -> list[str]:
        """Return the files that say that the kernels for the missing runs have been compiled."""
        algorithms = (algorithm for output in outputs for algorithm in self.unsolved(output))
        return sorted({self._markers[a.revised_as] for a in algorithms})
