"""Everything that the workflow makes from run records, and the targets that name it."""

from pathlib import Path
from typing import NamedTuple

from dkp.comparison import products as comparison
from dkp.paper import products as paper
from dkp.render.product import Product
from dkp.study.plan import Plan, Selection

PRODUCTS = {kind: paper.BY_KIND[kind] | comparison.BY_KIND[kind] for kind in comparison.BY_KIND}
SIDE_STUDIES = ("sensitivity", "encodings", "dai2022", "ablation", "scaling", "tuned")
PAGES = {"report": ("paper", "comparison", "provenance"), "compare": ("comparison",)}  # sections
_LAYOUT = {
    "figure": ("figures", ("png", "pdf", "tex", "txt")),
    "table": ("tables", ("csv", "md", "tex", "html")),
    "list": ("", ("csv",)),
    "page": ("", ("html",)),
}


class Output(NamedTuple):
    """What one job makes: a "figure", "table", "list" or "page"."""

    kind: str
    name: str

    @property
    def product(self) -> Product:
        return PRODUCTS[self.kind][self.name]

    def files(self, results: Path) -> list[Path]:
        folder, suffixes = _LAYOUT[self.kind]
        return [results / folder / f"{self.name}.{suffix}" for suffix in suffixes]


def every_product() -> list[Output]:
    return [Output(kind, name) for kind, products in PRODUCTS.items() for name in products]


def on_page(plan: Plan, page: str) -> list[Output]:
    """Return what a page is made of."""
    exhibits = [
        output
        for output in every_product()
        if output.kind != "list"
        and output.product.section in PAGES[page]
        and output.product.wanted(plan)
    ]
    if page == "report":
        exhibits.append(Output("list", "claims"))
    return exhibits


def every_output() -> list[Output]:
    """Return the products, then the pages that are made of them."""
    return [*every_product(), *(Output("page", name) for name in PAGES)]


def selections(plan: Plan) -> list[Selection]:
    return list(dict.fromkeys(output.product.select(plan) for output in every_product()))


def _named(*names: str) -> list[Output]:
    return [output for output in every_product() if output.name in names]


def targets() -> dict[str, list[Output]]:
    variants = (
        "runs-variants",
        "fig1",
        "fig2",
        "fig3",
        "fig4",
        "table1",
        "table2",
        "table3",
        "table4",
    )
    return {
        "all": [*_named("runs", "digests", "claims"), Output("page", "report")],
        **{
            output.name: _named(output.name) for output in every_product() if "-" not in output.name
        },
        "summary": _named("summary", "totals"),
        "compare": [*_named("runs", "traces"), Output("page", "compare")],
        "variants": _named(*variants, "friedman"),
    }
