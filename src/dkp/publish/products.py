"""Everything that the workflow makes from run records, and the targets that name it."""

from pathlib import Path
from typing import NamedTuple

from dkp.comparison import products as comparison
from dkp.errors import some_of
from dkp.paper import products as paper
from dkp.paper.studies import variants
from dkp.render.product import Product
from dkp.study import snapshot
from dkp.study.plan import Plan, Selection

PRODUCTS = {kind: paper.BY_KIND[kind] | comparison.BY_KIND[kind] for kind in comparison.BY_KIND}
_SIDE_STUDIES_OF_THE_VERDICTS = ("sensitivity", "encodings", "parts", "tuned")
# What gathers products, by its file: the sections that it draws on.
PAGES = {
    "report.html": ("paper", "rivals", "control", "comparison", "provenance"),
    "replication.html": (
        "paper",
        "rivals",
        "control",
        *_SIDE_STUDIES_OF_THE_VERDICTS,
        "provenance",
    ),
    "compare.html": ("comparison",),
    "tables.xlsx": ("paper", "comparison"),
    "tables.docx": ("paper", "comparison"),
    "archive.zip": ("paper", "comparison"),
}
REPORTS = ("report.html", "replication.html")  # the pages that have the verdicts
_LEADING = (
    *("ranking", "totals", "critical_difference", "effects", "arms"),
    *("boxes", "grid", "summary", "tests"),
)
_LAYOUT = {
    "figure": ("figures", ("png", "pdf", "tex", "txt")),
    "table": ("tables", ("csv", "md", "tex", "html")),
    "list": ("", ("csv",)),
}


class Output(NamedTuple):
    """What one job makes: a "figure", "table", "list" or "page"."""

    kind: str
    name: str

    @property
    def product(self) -> Product:
        return PRODUCTS[self.kind][self.name]

    def files(self, results: Path) -> list[Path]:
        if self.kind == "page":
            return [results / self.name]
        if self == RUNS:
            return [results / "runs.csv", results / snapshot.FILE]
        folder, suffixes = _LAYOUT[self.kind]
        return [results / folder / f"{self.name}.{suffix}" for suffix in suffixes]


RUNS = Output("list", "runs")


def every_product() -> list[Output]:
    return [Output(kind, name) for kind, products in PRODUCTS.items() for name in products]


def _in_sections(plan: Plan, page: str) -> list[Output]:
    kinds = ("table",) if page in ("tables.xlsx", "archive.zip") else ("figure", "table")
    return [
        output
        for output in every_product()
        if output.kind in kinds
        and output.product.section in PAGES[page]
        and output.product.wanted(plan)
    ]


def _applies(plan: Plan, output: Output) -> bool:
    """Leave out what is about the paper, where the study has none of the algorithms for it."""
    if output.product.section != "paper":
        return True
    selection = output.product.select(plan)
    if output.name in ("fig1", "fig2", "table1", "table2"):
        selection = variants(plan)
    return bool(selection.instances and selection.where(lambda a: a.origin != "user").algorithms)


def exhibits(plan: Plan, page: str) -> list[Output]:
    """Return the figures and tables that a page shows, in order."""
    shown = [output for output in _in_sections(plan, page) if _applies(plan, output)]
    leading = "paper" if paper.is_reproduction(plan) else "comparison"

    def place(output: Output) -> tuple[bool, int]:
        within = _LEADING.index(output.name) if output.name in _LEADING else len(_LEADING)
        return output.product.section != leading, within

    return sorted(shown, key=place)


def on_page(plan: Plan, page: str) -> list[Output]:
    """Return what must be made for a page."""
    if page in REPORTS:
        return [*_in_sections(plan, page), Output("list", "claims")]
    return [*exhibits(plan, page), RUNS] if page == "archive.zip" else exhibits(plan, page)


def every_output() -> list[Output]:
    """Return the products, then the pages that are made of them."""
    return [*every_product(), *(Output("page", name) for name in PAGES)]


def names_of(outputs: list[Output]) -> str:
    """Return the files of a few outputs, for a message. Pages come first."""
    pages_first = sorted(outputs, key=lambda output: output.kind != "page")
    return some_of([str(output.files(Path())[0]) for output in pages_first], 4)


def selections(plan: Plan) -> list[Selection]:
    """Return every selection that some product needs."""
    return list(dict.fromkeys(output.product.select(plan) for output in every_product()))


def _named(*names: str) -> list[Output]:
    return [output for output in every_product() if output.name in names]


def targets() -> dict[str, list[Output]]:
    """Return what each target of the workflow makes."""
    of_variants = [f"{kind}{number}" for kind in ("fig", "table") for number in (1, 2, 3, 4)]
    return {
        "all": [*_named("runs", "digests", "claims"), Output("page", "report.html")],
        **{
            output.name: _named(output.name) for output in every_product() if "-" not in output.name
        },
        "summary": _named("summary", "totals"),
        "effects": _named("effects", "arms"),
        "recorded": _named("recorded", "exploration"),
        "compare": [*_named("runs", "traces"), Output("page", "compare.html")],
        "replication": [*_named("claims"), Output("page", "replication.html")],
        "workbook": [Output("page", "tables.xlsx")],
        "document": [Output("page", "tables.docx")],
        "archive": [Output("page", "archive.zip")],
        "variants": _named(*of_variants, "friedman", "runs-variants"),
    }


def page_maker(page: str) -> str:
    """Return the module whose `render` makes a page."""
    return {
        ".html": "dkp.publish.page",
        ".xlsx": "dkp.publish.workbook",
        ".docx": "dkp.publish.document",
        ".zip": "dkp.archive.writing",
    }[Path(page).suffix]
