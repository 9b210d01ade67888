"""Every table and figure for Word."""

import io
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Mm, Pt, RGBColor

from dkp.paper.products import is_reproduction
from dkp.publish.contents import Loader
from dkp.publish.products import Output, exhibits
from dkp.render import fitting, grid
from dkp.render.fitting import Fitted, Wrapped
from dkp.render.table import Table, printable
from dkp.study.plan import Plan

_TEXT_WIDTH = Mm(170)  # on A4
_LANDSCAPE_WIDTH = Mm(257)
_TEXT_HEIGHT = Mm(215)  # which leaves room for a caption
_CELL_MARGINS = 13  # points: Word's own on both sides, and some to spare
_MOST_ROWS_TOGETHER = 20  # on one page; a longer group of rows names its instance again
_HEADINGS = {"comparison": "The comparison", "paper": "The paper's figures and tables"}
_OF_THE_PAPER = (
    "This part repeats the analysis of Dang and Truong (2022), with the paper's numbering. Its "
    "tests follow the paper, and may cover other algorithms than those of the comparison. So its "
    "Friedman test is not the one under Ranking."
)


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})


def _rule(row: Any, *edges: str) -> None:
    """Draw a line along a row's "top" or "bottom", or both."""
    for cell in row.cells:
        borders = _element("w:tcBorders")
        borders.extend(_element(f"w:{edge}", val="single", sz="6") for edge in edges)
        cell._tc.get_or_add_tcPr().append(borders)  # python-docx has no borders of its own


def _turn_page(document: Any, is_landscape: bool) -> None:
    """Go on in a new section, unless the page already lies this way."""
    orientation = WD_ORIENT.LANDSCAPE if is_landscape else WD_ORIENT.PORTRAIT
    if document.sections[-1].orientation == orientation:
        return
    section = document.add_section()
    section.orientation = orientation
    former_width = section.page_width
    section.page_width = section.page_height
    section.page_height = former_width


def _add_row(table: Any, cells: Sequence[Wrapped], panel: Sequence[Fitted], style: Any) -> Any:
    """Add a row that no page break divides, and return it."""
    row = table.add_row()
    row._tr.get_or_add_trPr().append(_element("w:cantSplit"))
    for target, cell, column in zip(row.cells, cells, panel, strict=True):
        paragraph = target.paragraphs[0]
        paragraph._p.style = style.style_id  # `paragraph.style` would search all styles each time
        if not column.textual:
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        # Word wraps text by itself, so that a name can still be searched for and edited.
        text = cell.text if column.textual else "\n".join(cell.lines)
        run = paragraph.add_run("\n".join(map(printable, text.split("\n"))))
        if cell.bold:
            run.bold = True
    return row


def _add_panel(
    document: Any, panel: Sequence[Fitted], groups: Sequence[list[int]], most_together: int
) -> None:
    """Add a table with lines around its header and below its last row.

    The rows of a group stay on one page, and only the first of them names their instance. A short
    table stays on one page too, and the last row stays with the first note.
    """
    table = document.add_table(0, len(panel))
    table.autofit = False
    for column, fitted in zip(table.columns, panel, strict=True):
        column.width = Pt(fitted.width + _CELL_MARGINS)
    plain_style = document.styles["Cell"]
    kept_style = document.styles["Cell kept with next"]
    row = _add_row(table, [column.heading for column in panel], panel, kept_style)
    _rule(row, "top", "bottom")
    row._tr.get_or_add_trPr().append(_element("w:tblHeader"))  # repeated on each page

    once = len(grid.PRINTED_ONCE)
    rows = len(panel[0].cells)
    for group in groups:
        for start in range(0, len(group), most_together):
            together = group[start : start + most_together]
            for number in together:
                cells = [column.cells[number] for column in panel]
                if number != together[0]:
                    cells[:once] = [fitting.BLANK] * once
                is_inside = rows > most_together and number < rows - 1
                may_end_page = is_inside and number == together[-1]
                row = _add_row(table, cells, panel, plain_style if may_end_page else kept_style)
    _rule(row, "bottom")


def _add_caption(document: Any, title: str, text: str, stays_with_next: bool) -> None:
    paragraph = document.add_paragraph(style="Caption")
    paragraph.paragraph_format.keep_with_next = stays_with_next
    paragraph.add_run(printable(f"{title}. ")).bold = True
    paragraph.add_run(printable(text))


def _add_table(document: Any, table: Table, title: str, method: str) -> None:
    """Add a title, a table, and below it the method and the notes.

    A table that is too wide gets a landscape page. If it is still too wide, it is split.
    """
    columns, of_signs = grid.with_signs(table.for_reading())
    columns = [each._replace(heading=each.heading._replace(bold=True)) for each in columns]
    needed = fitting.least_total_width(columns, _CELL_MARGINS) + _CELL_MARGINS
    is_landscape = needed > _TEXT_WIDTH.pt
    _turn_page(document, is_landscape)
    room = (_LANDSCAPE_WIDTH if is_landscape else _TEXT_WIDTH).pt - _CELL_MARGINS
    # A landscape page is lower, and the rows of a wide table often take several lines.
    most_together = _MOST_ROWS_TOGETHER // 3 if is_landscape else _MOST_ROWS_TOGETHER
    _add_caption(document, title, "", stays_with_next=True)
    for number, panel in enumerate(fitting.panels(columns, room, _CELL_MARGINS)):
        if number > 0:
            _add_caption(document, title, "Continued.", stays_with_next=True)
        fitted = fitting.narrowed(panel, room, _CELL_MARGINS)
        _add_panel(document, fitted, grid.row_groups(columns), most_together)
    for note in (method, *table.notes, *of_signs):
        document.add_paragraph(printable(note), "Note")


def _add_figure(document: Any, plan: Plan, output: Output) -> None:
    """Add a figure and its caption from their files, shrunk if it would not fit a page."""
    _turn_page(document, is_landscape=False)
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
    """Return an empty A4 document with the styles of captions, cells and notes."""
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
    for name, space_before in (("Cell", 1), ("Cell kept with next", 1), ("Note", 3)):
        style = document.styles.add_style(name, normal.type)
        style.base_style = normal
        style.font.size = Pt(8)
        style.paragraph_format.space_before = Pt(space_before)
        style.paragraph_format.space_after = Pt(1)
        style.paragraph_format.line_spacing = 1
    document.styles["Cell kept with next"].paragraph_format.keep_with_next = True
    return document


def render(plan: Plan, page: str) -> bytes:
    """Return the content of the .docx file. The figures must have been made."""
    document = _blank()
    loader = Loader(plan)
    if plan.config.title:
        document.add_heading(printable(plan.config.title), 1)
    for section, outputs in groupby(exhibits(plan, page), lambda output: output.product.section):
        document.add_heading(_HEADINGS[section], 2)
        if section == "paper" and not is_reproduction(plan):
            document.add_paragraph(_OF_THE_PAPER)
        for output in outputs:
            product = output.product
            if output.kind == "figure":
                _add_figure(document, plan, output)
            else:
                _add_table(document, loader.table(output), product.title, product.caption_in(plan))
    content = io.BytesIO()
    document.save(content)
    return content.getvalue()
