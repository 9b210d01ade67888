"""The authors' files in an archive against its runs. They are read, but never run or imported."""

import contextlib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from dkp import __version__
from dkp.archive.checks.findings import Findings
from dkp.archive.checks.settings import items_by_label
from dkp.archive.layout import STUDY, Layout
from dkp.errors import InputError, some_of
from dkp.outside.outside_run import OutsideRun
from dkp.outside.published import Published, read_published
from dkp.study.algorithms import AlgorithmEntry, AlgorithmItem
from dkp.study.config import Section, stored_config
from dkp.study.entries.definitions import definition_from
from dkp.study.entries.imported import ImportedRuns
from dkp.study.entries.runnable import Runnable
from dkp.study.entries.users import UserCode, UserFunction, UserProgram
from dkp.study.identity.code import ID_DIGITS, identifier
from dkp.study.identity.revisions import revision, stated
from dkp.study.identity.user_code import dependencies
from dkp.study.instance_sources import InstanceFiles, InstanceItem
from dkp.study.instances import InstanceEntry, instance_entries
from dkp.study.plan import Plan
from dkp.study.storage.store import Store
from dkp.study.tuning.planning import with_tuning
from dkp.study.tuning.ranges import files_among_choices, ranges_of


class Part(NamedTuple):
    """Something in study/ from which a part of study.json follows.

    Attributes:
        agrees: Recomputes that in study/, and raises `InputError` if it cannot.
        is_code: Whether it is an algorithm's id, which depends on dkp's revisions too.
        is_stable: Whether every release must come to the same.
    """

    name: str
    agrees: Callable[[], bool]
    is_code: bool = False
    is_stable: bool = False


def current_revisions() -> dict[str, str]:
    return {name: revision(name) for name in stated()}


def _refuse_outside(paths: Iterable[str | Path]) -> None:
    """An archive must not make us read this machine's own files."""
    for path in map(Path, paths):
        if path.is_absolute() or ".." in path.parts:
            raise InputError(f"{path} is outside {STUDY}/")


class _MissingFileError(InputError):
    """study/ lacks a file that an entry names, which no release or machine can explain."""


def _require_files(code: UserCode) -> None:
    """Raise `_MissingFileError` unless study/ has the entry's file, program and `depends`."""
    named = list(code.depends or ())
    if isinstance(code, UserFunction):
        named.append(code.file)
    elif isinstance(code, UserProgram):
        program = code.command[0]
        is_installed = "/" not in program or Path(program).is_absolute()
        if not is_installed:
            named.append(program)
    _refuse_outside(named)
    for name in named:
        try:
            dependencies([name])
        except InputError:
            raise _MissingFileError(f"{name} is missing") from None


def _paths(items: Iterable[InstanceItem]) -> list[str]:
    return [item.path for item in items if isinstance(item, InstanceFiles)]


def _are_the_instances(items: Iterable[InstanceItem], entries: Iterable[InstanceEntry]) -> bool:
    _refuse_outside(_paths(items))
    found = [(entry.name, entry.digest) for entry in instance_entries(items)]
    return found == [(entry.name, entry.digest) for entry in entries]


def _as_stated(rows: list[Published]) -> str:
    """Return rows as text, because a blank figure is NaN, which differs from itself."""
    stated = [(row.instance, row.algorithm, row.figures, row.source) for row in rows]
    return json.dumps(stated, sort_keys=True)


def _are_the_published(plan: Plan, keys: Mapping[str, Any]) -> bool:
    _refuse_outside([keys["file"]])
    found = read_published(keys, [instance.name for instance in plan.main.instances])
    return _as_stated(found) == _as_stated(plan.published)


def _figures(runs: Mapping[str, list[OutsideRun]]) -> str:
    figures = {
        name: [(r.values, r.counts, r.choices, r.evaluations, r.seconds) for r in own]
        for name, own in runs.items()
    }
    return json.dumps(figures, sort_keys=True)


def _are_the_imported_runs(plan: Plan, entry: AlgorithmEntry, moved: ImportedRuns) -> bool:
    _refuse_outside([moved.path])
    found = moved.read([instance.name for instance in plan.main.instances], plan.main.seeds)
    figures = {each.definition.name: _figures(each.runs) for each in found}
    return figures.get(moved.name) == _figures(entry.imported)


@dataclass(frozen=True, kw_only=True)
class _MovedProgram(UserProgram):
    """A program with the command that it had, and the files that study/ has."""

    in_study: tuple[Path, ...]

    def files(self) -> list[Path]:
        return list(self.in_study)


def _untuned_digest(entry: AlgorithmEntry, moved: Runnable) -> str:
    definition = entry.runnable
    if isinstance(moved, UserCode):
        _require_files(moved)
    if isinstance(definition, UserFunction) and isinstance(moved, UserFunction):
        definition = replace(definition, file=moved.file, depends=moved.depends)
    elif isinstance(definition, UserProgram) and isinstance(moved, UserProgram):
        files = moved.files()
        _refuse_outside(files)
        definition = _MovedProgram(**vars(definition), in_study=tuple(files))
    return definition.digest()


def _gives_its_id(
    plan: Plan, section: Section, entry: AlgorithmEntry, moved: Runnable, item: AlgorithmItem
) -> bool:
    """An id stands for the code, the options, the budget and the tuning."""
    found = identifier(entry.key, _untuned_digest(entry, moved))
    if item.tune and isinstance(item.definition, Runnable):
        _refuse_outside(_paths([*section.instances, *section.tuning.instances]))
        ranges = ranges_of(moved, item.tune, fixed=item.definition.options)
        _refuse_outside(files_among_choices(moved, ranges))
        untuned = replace(entry, id=found, definition=moved, tune=ranges, tuning=None)
        instances = instance_entries(section.instances)
        (tuned,) = with_tuning([untuned], section, instances, Store(plan.results))
        found = tuned.id
    return entry.id[-ID_DIGITS:] == found[-ID_DIGITS:]


def _parts(plan: Plan, layout: Layout) -> Iterator[Part]:
    config = stored_config(layout.moved_settings(plan.config.settings), plan.results, ())
    agrees = partial(_are_the_instances, config.main.instances, plan.main.instances)
    yield Part("the instances", agrees, is_stable=True)
    if config.published:
        keys = config.published.keys
        yield Part("the published figures", partial(_are_the_published, plan, keys))
    items = items_by_label(plan)
    for entry in plan.main.algorithms:
        moved = definition_from(layout.moved(entry.definition.stored()))
        if isinstance(moved, ImportedRuns):
            agrees = partial(_are_the_imported_runs, plan, entry, moved)
            yield Part(f"the runs of {entry.label}", agrees)
        elif item := items.get(entry.label):  # or else the config's check has failed
            agrees = partial(_gives_its_id, plan, config.main, entry, moved, item)
            yield Part(f"the id of {entry.label}", agrees, is_code=True)
        if entry.tuning and (training := config.main.tuning.instances):
            agrees = partial(_are_the_instances, training, entry.tuning.instances)
            yield Part(f"the training instances of {entry.label}", agrees, is_stable=True)


class Outcome(NamedTuple):
    """Whether a part agrees with the runs. `obstacle` says why that could not be told."""

    part: Part
    agrees: bool
    obstacle: str = ""
    lacks_file: bool = False


def recompute(plan: Plan, layout: Layout) -> list[Outcome]:
    """Try each part of an archive that lies, without its `copies`, in the folder of its plan."""
    outcomes = []
    with contextlib.chdir(plan.results / STUDY):
        for file in Path().rglob("*"):
            file.chmod(0o700)  # none is run, but a command's program is not found otherwise
        for part in _parts(plan, layout):
            try:
                outcomes.append(Outcome(part, part.agrees()))
            except (InputError, OSError) as error:
                obstacle = str(error).splitlines()[0]
                lacks_file = isinstance(error, _MissingFileError)
                outcomes.append(Outcome(part, False, obstacle, lacks_file))
    return outcomes


def _is_fault(outcome: Outcome, layout: Layout, release: str) -> bool:
    """Whether a part that does not agree was changed, and is not merely read otherwise here."""
    part = outcome.part
    if part.is_stable and not outcome.obstacle:
        return True
    if outcome.lacks_file:
        return part.name in layout.confirmed
    # A later release may have further algorithms.
    has_same_code = layout.revisions and layout.revisions.items() <= current_revisions().items()
    if part.is_code and (outcome.obstacle or not has_same_code):
        return False  # this machine may lack an interpreter
    return part.name in layout.confirmed and release == __version__


def copy_faults(files: Mapping[str, bytes], layout: Layout) -> Iterator[str]:
    """Compare the second copies, which a new run reads, with the files that the ids stand for."""
    originals = {
        content
        for name, content in files.items()
        if name.startswith(f"{STUDY}/") and name not in layout.copies
    }
    for name in layout.copies:
        if name not in files:
            yield f"{name} is missing"
        elif files[name] not in originals:
            yield f"{name} differs from the file in {STUDY}/ of which it is a copy"


def check_authors_files(plan: Plan, layout: Layout, findings: Findings) -> None:
    """Compare the code, the instances and the results from elsewhere with study.json."""
    agreeing = []
    for outcome in recompute(plan, layout):
        name = outcome.part.name
        cause = f" ({outcome.obstacle})" if outcome.obstacle else ""
        if outcome.agrees:
            agreeing.append(name)
        elif _is_fault(outcome, layout, findings.release):
            findings.faults.append(f"{STUDY}/ does not give {name}{cause}")
        else:
            findings.unchecked.append(
                f"{name}, which we do not get from {STUDY}/{cause}. Either its files were "
                "changed, or this release or machine reads them otherwise"
            )
    if agreeing:
        findings.checked.append(f"that {STUDY}/ gives {some_of(agreeing, 20)}")
    if any(entry.supervised for entry in plan.main.algorithms):
        findings.unchecked.append("any file that the authors' code finds only as it runs")
