"""The jobs of a plan: the records behind each product, and each job's arguments."""

import json
import os
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

from dkp.common.sources import source_digest
from dkp.errors import InputError
from dkp.pipeline import estimates, launch
from dkp.pipeline.job_arguments import PlannedAlgorithm, SolveJob, TuneJob
from dkp.pipeline.samples import spot_checks
from dkp.publish.products import Output, every_output, every_product, on_page
from dkp.solvers.registry import ALGORITHMS
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.config import SIDE_STUDIES, Config
from dkp.study.entries.built_in import BuiltInAlgorithm
from dkp.study.entries.imported import ImportedRuns
from dkp.study.entries.users import UserFunction
from dkp.study.identity.code import ID_DIGITS
from dkp.study.identity.revisions import FUNCTION, is_edited
from dkp.study.instance_sources import InstanceFiles
from dkp.study.plan import Block, Plan, Selection
from dkp.study.storage.replays import Run
from dkp.study.tuning.trials import ROUND, Tuning

EARLY = 10**7  # a priority above that of any usual solver job


def _refuse_overwriting(config: Config) -> None:
    """Refuse a config that reads a file which the workflow would write."""
    inputs = [config.published.path] if config.published else []
    inputs += [Path(item.path) for item in config.main.instances if isinstance(item, InstanceFiles)]
    for definition in (item.definition for item in config.main.algorithms):
        if isinstance(definition, ImportedRuns):
            inputs += definition.files()
    outputs = {file.resolve() for each in every_output() for file in each.files(config.results)}
    for path in inputs:
        if path.resolve() in outputs:
            raise InputError(f"{path} is both an input and an output; move it, or change results")


@cache
def _marker_name(revised_as: str) -> str:
    """Return ALGORITHM.DIGEST for a set of kernels. Algorithms of one module share it."""
    if revised_as == FUNCTION:
        return f"{FUNCTION}.{source_digest('dkp.harness.function')[:12]}"
    module = ALGORITHMS[revised_as].module
    first = next(name for name, entry in ALGORITHMS.items() if entry.module == module)
    return f"{first}.{source_digest(module)[:12]}"


class Jobs:
    """The jobs of a plan.

    Attributes:
        known: The blocks that have been planned so far, by the paths of their records.
    """

    def __init__(self, config: Config) -> None:
        _refuse_overwriting(config)
        self.plan = Plan(config)
        for output in every_product():
            if output.kind == "figure" and output.product.section not in SIDE_STUDIES:
                self.plan.solve_apart(output.product.select(self.plan))
        self.known: dict[str, Block] = {}
        self._planned: list[Selection] = []
        self._checked: set[AlgorithmEntry] = set()
        self._blocks = cache(self._list_blocks)
        self._unsolved = cache(self._list_unsolved)
        self._as_planned = cache(PlannedAlgorithm.of)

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
        """Return the blocks behind a figure, table or list, whether they are stored or not."""
        return self._blocks(output.product.select(self.plan))

    def unsolved(self, output: Output) -> list[AlgorithmEntry]:
        """Return the algorithms of which an output lacks runs."""
        if output.kind == "page":
            return [a for part in on_page(self.plan, output.name) for a in self.unsolved(part)]
        return self._unsolved(output.product.select(self.plan))

    @cached_property
    def _spot_checks(self) -> dict[str, Run]:
        """By an algorithm's id, the run that is made again before a table shows it."""
        return {algorithm.id: run for algorithm, run in spot_checks(self.plan).items()}

    def replay_notes(self, output: Output) -> list[str]:
        """Return the notes of the replays for which an output waits. A list shows no marks."""
        if output.kind == "list":
            return []
        selection = self.plan.main if output.kind == "page" else output.product.select(self.plan)
        if not selection.instances:  # it shows no runs
            return []
        runs = (self._spot_checks.get(algorithm.id) for algorithm in selection.algorithms)
        return list(dict.fromkeys(str(run.note) for run in runs if run))

    def priority(self, block: Block) -> int:
        """Start long jobs first, but before them one that a replay waits for."""
        checked = self._spot_checks.get(block.algorithm.id)
        if checked and checked.block.path == block.path:
            return EARLY
        return 1 + int(10 * estimates.seconds(block))

    def check_functions(self, output: Output, server: Callable[[], str]) -> None:
        """Refuse a misspelt function or option among those that are to run.

        Each file is checked in a process of its own, since that imports the user's code. `server`
        returns the address of the fork server.
        """
        by_file = defaultdict(list)
        for algorithm in self.unsolved(output):
            function = algorithm.definition
            if isinstance(function, UserFunction) and algorithm not in self._checked:
                self._checked.add(algorithm)
                tuned = dict.fromkeys(algorithm.tuning.ranges if algorithm.tuning else ())
                by_file[function.file].append(function.with_options(tuned).stored())
        for functions in by_file.values():
            with TemporaryDirectory() as folder:
                job = f"{folder}/log", "dkp.pipeline.solve_job", "check", json.dumps(functions)
                command = [sys.executable, "-P", launch.__file__, *job]
                environment = os.environ | {launch.SERVER: server()}
                subprocess.run(command, capture_output=True, env=environment)
                if (failure := Path(folder, "log.failure")).exists():
                    raise InputError(failure.read_text(encoding="utf-8").rstrip())

    def warnings_of_edits(self) -> list[str]:
        """Return a warning if our own code of some algorithm is not that of its revision."""
        algorithms = (*self.plan.main.algorithms, self.plan.optimum)
        names = {algorithm.runnable.revised_as for algorithm in algorithms if not algorithm.outside}
        edited = sorted(filter(is_edited, names))
        if not edited:
            return []
        return [
            f"the code of {', '.join(edited)} has been edited, so its stored runs are not "
            "used. If the runs are unchanged, make revisions brings them back."
        ]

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

    def solve_job(self, block: Block) -> SolveJob:
        """Return what the job that makes a block's record is told."""
        tuning = block.algorithm.tuning
        return SolveJob(
            algorithm=self._as_planned(block.algorithm),
            instance=block.instance.source,
            instance_digest=block.instance.digest,
            first=block.first,
            last=block.last,
            trials=tuning.outcome if tuning else None,
        )

    def tuned(self, folder: str) -> tuple[AlgorithmEntry, Tuning]:
        """Return the entry whose trials are in a folder of this name."""
        for selection in self._selections():
            for algorithm in selection.algorithms:
                if algorithm.tuning and algorithm.tuning.folder.name == folder:
                    return algorithm, algorithm.tuning
        raise InputError(f"the config tunes no algorithm {folder}")

    def tune_job(self, folder: str, last: int) -> TuneJob:
        """Return what the job is told that makes a folder's trials up to number `last`."""
        algorithm, tuning = self.tuned(folder)
        return TuneJob(
            algorithm=self._as_planned(algorithm),
            ranges=tuning.ranges,
            instances=tuple(instance.source for instance in tuning.instances),
            seeds=tuning.seeds,
            untuned=tuning.untuned,
            exact=self.plan.config.exact,
            last=last,
            is_final=last == tuning.trials,
            record_folders=tuple(self.plan.store.folders(algorithm)),
        )

    def trial_blocks(self, folder: str) -> list[Block]:
        """Return blocks that are as much work as a round of trials."""
        algorithm, tuning = self.tuned(folder)
        return [self.plan.block(algorithm, i, 1, ROUND * tuning.seeds) for i in tuning.instances]

    def replay_blocks(self) -> list[Block]:
        """Return blocks that are at least as much work as `replay`."""
        study = self.plan.main
        largest = max(study.instances, key=lambda instance: instance.groups)
        ours = study.where(lambda algorithm: not algorithm.outside).algorithms
        return [self.plan.block(each, largest, 1, 3) for each in (*ours, self.plan.optimum)]

    def threads(self, block: Block) -> int:
        definition = block.algorithm.definition
        is_threaded = isinstance(definition, BuiltInAlgorithm) and definition.registered.threaded
        return self.plan.config.threads if is_threaded else 1

    def kernel_marks(self, outputs: Iterable[Output]) -> list[str]:
        """Return the files that say that the kernels for the missing runs have been compiled."""
        algorithms = (algorithm for output in outputs for algorithm in self.unsolved(output))
        names = {_marker_name(algorithm.runnable.revised_as) for algorithm in algorithms}
        return [str(self.plan.results / ".workflow/compiled" / name) for name in sorted(names)]
