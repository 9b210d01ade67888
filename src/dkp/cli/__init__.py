"""The `dkp` command."""

import io
import sys
import warnings
from typing import Annotated

import typer

import dkp
from dkp.cli import inspecting, making, solving, studies
from dkp.cli.arguments import show_warning
from dkp.errors import AlgorithmError, InputError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command()(solving.solve)
app.command()(making.generate)
app.command()(making.convert)
app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(
    studies.reproduce
)
app.command()(inspecting.inspect)
app.command()(studies.prune)
app.command()(studies.verify)
app.command()(studies.init)


@app.callback(invoke_without_command=True)
def _top(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Solve discounted {0-1} knapsack problems, and reproduce Dang and Truong (2022)."""
    if version or context.invoked_subcommand is None:
        print(f"dkp {dkp.__version__}" if version else context.get_help())
        raise typer.Exit


def main() -> None:
    """Run the command. Bad input gives one line on standard error, and exit status 2."""
    warnings.showwarning = show_warning
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names in an ASCII locale
    try:
        sys.exit(app(prog_name="dkp", standalone_mode=False))
    except typer.Abort:
        sys.exit(130)
    except AlgorithmError as error:
        sys.exit(f"dkp: error: the algorithm failed:\n{error}")
    except (InputError, OSError, MemoryError, typer.TyperException) as error:
        message = error.format_message() if isinstance(error, typer.TyperException) else str(error)
        print("dkp: error:", *(message or "out of memory").splitlines(), file=sys.stderr)
        sys.exit(2)
