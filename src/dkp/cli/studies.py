"""The commands that start, run, tidy and check a study."""

import runpy
import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from dkp.common.atomic import write_atomically
from dkp.common.collecting import collect_rarely
from dkp.common.resources import EXAMPLES
from dkp.errors import InputError


def reproduce() -> None:
    """Run the workflow in this folder.

    Targets and options go to Snakemake, as in: dkp reproduce --cores 2 fig3. A config.yaml here
    replaces the defaults key by key. Without --cores, all cores are used.
    --verbose shows Snakemake's full log.
    """
    from dkp.archive.permissions import restore_permissions
    from dkp.pipeline import server
    from dkp.pipeline.command_line import snakemake_arguments
    from dkp.pipeline.interrupting import treat_kill_as_interrupt

    given = sys.argv[sys.argv.index("reproduce") + 1 :]  # as typed: the parser drops a --
    arguments = snakemake_arguments(given)
    restore_permissions(Path())
    if not sys.flags.safe_path:
        del sys.path[0]  # so that a user's queue.py cannot stand in for the standard library's
    collect_rarely()
    treat_kill_as_interrupt()
    server.start_early()
    sys.argv[1:] = arguments
    runpy.run_module("snakemake", run_name="__main__", alter_sys=True)


def prune(
    configs: Annotated[
        list[Path] | None, typer.Argument(help="Configs to respect besides those in this folder.")
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Remove them without asking.")] = False,
) -> None:
    """List the run records that no config uses, and offer to remove them."""
    from dkp.publish.products import selections
    from dkp.study.storage import prune as pruning

    files = [*pruning.configs_here(), *(configs or ())]
    unused = pruning.unused_records(pruning.plans(files), selections)
    print("Configs:", ", ".join(map(str, files)) or "the defaults")
    for folder, records in unused.items():
        megabytes = sum(record.stat().st_size for record in records) / 1e6
        stored = len(list(folder.glob("*/*.npz")))
        print(f"{folder}: {len(records)} unused of {stored}, {megabytes:.2f} MB")
    if not unused:
        print("Every record is in use.")
    elif yes or (sys.stdin.isatty() and typer.confirm("Remove these records?")):
        pruning.remove(unused)
        print(f"Removed {sum(map(len, unused.values()))} records.")
    else:
        print("Nothing was removed; --yes removes these.")


def verify(archive: Annotated[Path, typer.Argument(help="The archive.zip of a study.")]) -> None:
    """Check an archive's packings, optima and tables, without running any of its code."""
    from dkp.archive.verify import verify

    findings = verify(archive)
    print(*findings.report(archive), sep="\n")
    raise typer.Exit(1 if findings.faults else 0)


def init(folder: Annotated[Path, typer.Argument(help="Where to start the study.")]) -> None:
    """Start a study folder: a config, example algorithms and a manuscript."""
    examples = sorted(file for file in EXAMPLES.iterdir() if file.is_file())
    examples.remove(EXAMPLES / "large.yaml")  # without its instances, it would stop dkp prune
    if taken := [file.name for file in examples if (folder / file.name).exists()]:
        raise InputError(f"{folder} already has {', '.join(taken)}; nothing was written")
    for file in examples:
        write_atomically(folder / file.name, file.read_bytes())
    print(f"Next: cd {shlex.quote(str(folder))} && dkp reproduce --cores 2 compare")
