"""Every table for Excel, a sheet each."""

import io
import math
import re
from typing import Any

import numpy as np
from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from dkp.publish.contents import Loader
from dkp.publish.products import exhibits
from dkp.render.table import Cell, Table, as_cell, printable
from dkp.study.plan import Plan

_HEADER_ROW = 4
_EXACT = 10**15  # Excel keeps 15 digits


def _number_format(cell: Cell) -> str:
    if fixed := re.fullmatch(r"\+?\.(\d+)f", cell.spec):
        return f"{0:.{fixed[1]}f}"
    if cell.spec in (".3g", "nemenyi", ".4e") and cell.content:
        if abs(cell.content) < 1e-4:
            return "0.00E+00"
        return f"{0:.{max(0, 2 - math.floor(math.log10(abs(cell.content))))}f}"
    return "General"


def _put(sheet: Worksheet, row: int, column: int, cell: Cell) -> Any:
    target: Any = sheet.cell(row, column)
    content = cell.content.item() if isinstance(cell.content, np.generic) else cell.content
    if isinstance(content, int | float) and abs(content) < _EXACT:
        target.value, target.number_format = content, _number_format(cell)
    elif text := printable(str(cell)):
        target.value = text
        target.data_type = "s"  # and so no formula, whatever it starts with
        target.quotePrefix = text[0] in "=+-@"
    if cell.bold:
        target.font = Font(name="Calibri", size=11, bold=True)
    return target


def _paragraph(sheet: Worksheet, row: int, cell: Cell, widths: list[int]) -> None:
    _put(sheet, row, 1, cell).alignment = Alignment(wrap_text=True, vertical="top")
    sheet.merge_cells(start_row=row, end_row=row, start_column=1, end_column=len(widths))
    sheet.row_dimensions[row].height = 15 * math.ceil(1.1 * len(str(cell)) / sum(widths) + 0.01)


def _fill(sheet: Worksheet, table: Table, title: str, caption: str) -> None:
    lines = [[as_cell(entry) for entry in line] for line in (table.columns, *table.rows)]
    widths = [
        min(60, 3 + max(len(str(cell)) for cell in column)) for column in zip(*lines, strict=True)
    ]
    widths += [max(0, 70 - sum(widths))] if sum(widths) < 70 else []
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    _paragraph(sheet, 1, Cell(title, bold=True), widths)
    _paragraph(sheet, 2, Cell(caption), widths)
    sides = [
        Alignment(horizontal="left" if text else "right", indent=1) for text in table.textual()
    ]
    for row, line in enumerate(lines if table.rows else (), _HEADER_ROW):
        for column, cell in enumerate(line, 1):
            target = _put(sheet, row, column, cell._replace(bold=cell.bold or row == _HEADER_ROW))
            target.alignment = sides[column - 1]
            if row == _HEADER_ROW:
                target.border = Border(bottom=Side("thin"))
    for row, note in enumerate(table.notes, _HEADER_ROW + len(lines) + 1):
        _paragraph(sheet, row, Cell(note), widths)
    sheet.freeze_panes = f"A{_HEADER_ROW + 1}"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True  # type: ignore[union-attr]
    sheet.page_setup.fitToHeight = 0


def render(plan: Plan, page: str) -> bytes:
    book, loader, content = Workbook(), Loader(plan), io.BytesIO()
    book.remove(book.worksheets[0])
    for output in exhibits(plan, page):
        heading = output.product.title, output.product.caption_in(plan)
        _fill(book.create_sheet(output.name), loader.table(output), *heading)
    book.save(content)
    return content.getvalue()
