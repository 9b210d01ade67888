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

_TEXT_WIDTH = Mm(170)  # on A4
_TEXT_HEIGHT = Mm(215)  # which leaves room for a caption
_CELL_MARGINS = 14  # points


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})


def _rule(row: Any, *edges: str) -> None:
    """Draw a line along a row's "top" or "bottom", or both."""
    for cell in row.cells:
        borders = _element("w:tcBorders")
        borders.extend(_element(f"w:{edge}", val="single", sz="6") for edge in edges)
        cell._tc.get_or_add_tcPr().append(borders)  # python-docx has no borders of its own


def _widths(texts: list[list[str]]) -> tuple[list[float], float]:
    """Return each column's width, and the font size at which the table fits, both in points."""
    widths = []
    for heading, *cells in zip(*texts, strict=True):
        longest_word = max(map(latex.width, heading.split()), default=0)
        widest_cell = max(map(latex.width, cells))
        widths.append(max(longest_word, min(widest_cell, 130)))  # anything longer wraps
    room = _TEXT_WIDTH.pt - _CELL_MARGINS * len(widths)
    scale = max(0.6, min(1.15, room / (1.1 * sum(widths))))
    # Spare room goes to the columns, in case a wider font stands in for ours.
    stretch = max(1.1 * scale, min(1.45 * scale, room / sum(widths)))
    font_size = round(16 * scale) / 2  # 8 points times the scale, to the nearest half
    return [stretch * width + _CELL_MARGINS for width in widths], font_size


def _add_table(document: Any, table: Table) -> None:
    """Add a table that has rows, with lines around its header and below its last row."""
    lines = [[as_cell(entry) for entry in line] for line in (table.columns, *table.rows)]
    texts = [[printable(str(cell)) for cell in line] for line in lines]
    textual = table.textual()
    widths, font_size = _widths(texts)
    added = document.add_table(0, len(textual))
    added.autofit = False
    for column, width in zip(added.columns, widths, strict=True):
        column.width = Pt(width)
    style = document.styles["Cell"]
    for number, (line, shown) in enumerate(zip(lines, texts, strict=True)):
        is_header = number == 0
        row = added.add_row()
        for target, cell, text, is_text in zip(row.cells, line, shown, textual, strict=True):
            paragraph = target.paragraphs[0]
            paragraph.style = style
            if not is_text:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            run = paragraph.add_run(text)
            run.font.size = Pt(font_size)
            if cell.bold or is_header:
                run.bold = True
        if is_header:
            _rule(row, "top", "bottom")
            row._tr.get_or_add_trPr().append(_element("w:tblHeader"))  # repeated on each page
    _rule(row, "bottom")


def _add_caption(document: Any, title: str, caption: str, stays_with_next: bool) -> None:
    paragraph = document.add_paragraph(style="Caption")
    paragraph.paragraph_format.keep_with_next = stays_with_next
    paragraph.add_run(printable(f"{title}. ")).bold = True
    paragraph.add_run(printable(caption))


def _add_figure(document: Any, plan: Plan, output: Output) -> None:
    """Add a figure and its caption from their files, shrunk if it would not fit a page."""
    picture, *_, caption = output.files(plan.results)
    shape = document.add_picture(str(picture), min(Inches(plan.config.style["width"]), _TEXT_WIDTH))
    if shape.height > _TEXT_HEIGHT:
        shape.width = shape.width * _TEXT_HEIGHT // shape.height
        shape.height = _TEXT_HEIGHT
    layout = document.paragraphs[-1].paragraph_format
    layout.keep_with_next = True
    layout.space_before = Pt(18)
    text = caption.read_text(encoding="utf-8").strip().removeprefix(f"{output.product.title}. ")
    _add_caption(document, output.product.title, text, stays_with_next=False)


def _blank() -> Any:
    """Return an empty A4 document with the styles Caption, Cell and Note."""
    document: Any = docx.Document()
    document.core_properties.author = ""
    document.core_properties.comments = ""
    section = document.sections[0]
    section.page_width = Mm(210)
    section.page_height = Mm(297)
    section.left_margin = Mm(20)
    section.right_margin = Mm(20)

    normal = document.styles["Normal"]
    normal.font.name = "Times New Roman"  # the widths are reckoned for it
    caption = document.styles["Caption"]
    caption.font.bold = False
    caption.font.color.rgb = RGBColor(0, 0, 0)
    caption.paragraph_format.space_before = Pt(16)
    caption.paragraph_format.space_after = Pt(6)
    for name, space_before in (("Cell", 1), ("Note", 3)):
        style = document.styles.add_style(name, normal.type)
        style.base_style = normal
        style.font.size = Pt(8)
        style.paragraph_format.space_before = Pt(space_before)
        style.paragraph_format.space_after = Pt(1)
        style.paragraph_format.line_spacing = 1
    return document


def render(plan: Plan, page: str) -> bytes:
    """Return the content of the .docx file. The figures must have been made."""
    document = _blank()
    loader = Loader(plan)
    if plan.config.title:
        document.add_heading(printable(plan.config.title), 1)
    for output in exhibits(plan, page):
        if output.kind == "figure":
            _add_figure(document, plan, output)
            continue
        table = loader.table(output)
        caption = output.product.caption_in(plan)
        _add_caption(document, output.product.title, caption, stays_with_next=True)
        if table.rows:
            _add_table(document, table)
        for note in table.notes:
            document.add_paragraph(printable(note), "Note")
    content = io.BytesIO()
    document.save(content)
    return content.getvalue()
