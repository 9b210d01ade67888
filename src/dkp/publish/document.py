"""Every table and figure for Word."""

import io
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Mm, Pt, RGBColor

from dkp.publish.contents import Loader
from dkp.publish.products import Output, exhibits
from dkp.render import latex
from dkp.render.table import Table, as_cell, printable
from dkp.study.plan import Plan

_TEXT_WIDTH, _TEXT_HEIGHT = Mm(170), Mm(215)  # on A4; the height leaves room for a caption
_CELL_MARGINS = 14  # points


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})


def _rule(row: Any, *edges: str) -> None:
    for cell in row.cells:
        borders = _element("w:tcBorders")
        borders.extend(_element(f"w:{edge}", val="single", sz="6") for edge in edges)
        cell._tc.get_or_add_tcPr().append(borders)  # python-docx has no borders of its own


def _widths(texts: list[list[str]]) -> tuple[list[float], float]:
    """Return the columns' points, and the size of type at which they fit. Text may wrap."""
    head, *body = texts
    widths = [
        max(
            *map(latex.width, [*name.split(), ""]),
            *(min(latex.width(row[at]), 130) for row in body),
        )
        for at, name in enumerate(head)
    ]
    room = _TEXT_WIDTH.pt - _CELL_MARGINS * len(widths)
    scale = max(0.6, min(1.15, room / (1.1 * sum(widths))))
    # Spare room goes to the columns, in case a wider font stands in for ours.
    stretch = max(1.1 * scale, min(1.45 * scale, room / sum(widths)))
    return [stretch * width + _CELL_MARGINS for width in widths], round(16 * scale) / 2


def _add_table(document: Any, table: Table) -> None:
    lines = [[as_cell(entry) for entry in line] for line in (table.columns, *table.rows)]
    texts, textual = [[printable(str(cell)) for cell in line] for line in lines], table.textual()
    (widths, size), made = _widths(texts), document.add_table(0, len(textual))
    made.autofit = False
    for column, width in zip(made.columns, widths, strict=True):
        column.width = Pt(width)
    style = document.styles["Cell"]
    for number, (line, shown) in enumerate(zip(lines, texts, strict=True)):
        row = made.add_row()
        for target, cell, text, is_text in zip(row.cells, line, shown, textual, strict=True):
            paragraph = target.paragraphs[0]
            paragraph.style = style
            if not is_text:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            run = paragraph.add_run(text)
            run.font.size, run.bold = Pt(size), bool(cell.bold or not number) or None
        if not number:
            _rule(row, "top", "bottom")
            row._tr.get_or_add_trPr().append(_element("w:tblHeader"))  # repeated on each page
    _rule(row, "bottom")


def _add_caption(document: Any, title: str, caption: str, stays_with_next: bool) -> None:
    paragraph = document.add_paragraph(style="Caption")
    paragraph.paragraph_format.keep_with_next = stays_with_next
    paragraph.add_run(printable(f"{title}. ")).bold = True
    paragraph.add_run(printable(caption))


def _add_figure(document: Any, plan: Plan, output: Output) -> None:
    picture, *_, caption = output.files(plan.results)
    shape = document.add_picture(str(picture), min(Inches(plan.config.style["width"]), _TEXT_WIDTH))
    if shape.height > _TEXT_HEIGHT:
        shape.width, shape.height = shape.width * _TEXT_HEIGHT // shape.height, _TEXT_HEIGHT
    layout = document.paragraphs[-1].paragraph_format
    layout.keep_with_next, layout.space_before = True, Pt(18)
    text = caption.read_text(encoding="utf-8").strip().removeprefix(f"{output.product.title}. ")
    _add_caption(document, output.product.title, text, stays_with_next=False)


def _blank() -> Any:
    document: Any = docx.Document()
    section, styles = document.sections[0], document.styles
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = Mm(20)
    document.core_properties.author = document.core_properties.comments = ""
    styles["Normal"].font.name = "Times New Roman"  # the widths are reckoned for it
    caption = styles["Caption"]
    caption.font.bold, caption.font.color.rgb = False, RGBColor(0, 0, 0)
    caption.paragraph_format.space_before, caption.paragraph_format.space_after = Pt(16), Pt(6)
    for name, space in (("Cell", 1), ("Note", 3)):
        style = styles.add_style(name, styles["Normal"].type)
        style.base_style, style.font.size = styles["Normal"], Pt(8)
        style.paragraph_format.space_before, style.paragraph_format.space_after = Pt(space), Pt(1)
        style.paragraph_format.line_spacing = 1
    return document


def render(plan: Plan, page: str) -> bytes:
    document, loader, content = _blank(), Loader(plan), io.BytesIO()
    if plan.config.title:
        document.add_heading(printable(plan.config.title), 1)
    for output in exhibits(plan, page):
        if output.kind == "figure":
            _add_figure(document, plan, output)
            continue
        table = loader.table(output)
        _add_caption(document, output.product.title, output.product.caption_in(plan), True)
        if table.rows:
            _add_table(document, table)
        for note in table.notes:
            document.add_paragraph(printable(note), "Note")
    document.save(content)
    return content.getvalue()
