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
_LEAST_WIDTH = 70  # of a sheet, in characters, so that its caption has room


def _with_decimals(decimals: int) -> str:
    return "0." + "0" * decimals if decimals else "0"


def _number_format(cell: Cell) -> str:
    """Return Excel's format for a number, as near as it gets to the cell's own."""
    fixed = re.fullmatch(r"\+?\.(\d+)f", cell.spec)
    if fixed:
        return _with_decimals(int(fixed[1]))
    if cell.spec in (".3g", "nemenyi", ".4e") and cell.content:
        if abs(cell.content) < 1e-4:
            return "0.00E+00"
        exponent = math.floor(math.log10(abs(cell.content)))
        return _with_decimals(max(0, 2 - exponent))  # three significant digits
    return "General"


def _put(sheet: Worksheet, row: int, column: int, cell: Cell) -> Any:
    """Write a cell, as a number if Excel can hold it exactly, and return Excel's cell."""
    target: Any = sheet.cell(row, column)
    content = cell.content.item() if isinstance(cell.content, np.generic) else cell.content
    if isinstance(content, int | float) and abs(content) < _EXACT:
        target.value = content
        target.number_format = _number_format(cell)
    elif text := printable(str(cell)):
        target.value = text
        target.data_type = "s"  # and so no formula, whatever it starts with
        target.quotePrefix = text[0] in "=+-@"
    if cell.bold:
        target.font = Font(name="Calibri", size=11, bold=True)
    return target


def _paragraph(sheet: Worksheet, row: int, cell: Cell, widths: list[int]) -> None:
    """Write text across all columns, in a row that is tall enough for it."""
    _put(sheet, row, 1, cell).alignment = Alignment(wrap_text=True, vertical="top")
    sheet.merge_cells(start_row=row, end_row=row, start_column=1, end_column=len(widths))
    lines = math.ceil(1.1 * len(str(cell)) / sum(widths) + 0.01)
    sheet.row_dimensions[row].height = 15 * lines


def _column_widths(lines: list[list[Cell]]) -> list[int]:
    """Return each column's width in characters. A narrow table gets an empty column beside it."""
    widths = []
    for column in zip(*lines, strict=True):
        longest = max(len(str(cell)) for cell in column)
        widths.append(min(60, longest + 3))
    if sum(widths) < _LEAST_WIDTH:
        widths.append(_LEAST_WIDTH - sum(widths))
    return widths


def _put_lines(sheet: Worksheet, lines: list[list[Cell]], textual: list[bool]) -> None:
    """Write the header, in bold and underlined, and the rows below it."""
    sides = [Alignment(horizontal="left" if text else "right", indent=1) for text in textual]
    for row, line in enumerate(lines, _HEADER_ROW):
        is_header = row == _HEADER_ROW
        for column, cell in enumerate(line, 1):
            target = _put(sheet, row, column, cell._replace(bold=cell.bold or is_header))
            target.alignment = sides[column - 1]
            if is_header:
                target.border = Border(bottom=Side("thin"))


def _fill(sheet: Worksheet, table: Table, title: str, caption: str) -> None:
    """Write the title, caption, table and notes, to be printed one page wide."""
    rows = table.rows if table.is_printed else []
    lines = [[as_cell(entry) for entry in line] for line in (table.columns, *rows)]
    widths = _column_widths(lines)
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    _paragraph(sheet, 1, Cell(title, bold=True), widths)
    _paragraph(sheet, 2, Cell(caption), widths)
    if rows:
        _put_lines(sheet, lines, table.textual())
    for row, note in enumerate(table.notes, _HEADER_ROW + len(lines) + 1):
        _paragraph(sheet, row, Cell(note), widths)
    sheet.freeze_panes = f"A{_HEADER_ROW + 1}"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True  # type: ignore[union-attr]
    sheet.page_setup.fitToHeight = 0


def render(plan: Plan, page: str) -> bytes:
    """Return the content of the .xlsx file."""
    book = Workbook()
    book.remove(book.worksheets[0])
    loader = Loader(plan)
    for output in exhibits(plan, page):
        sheet = book.create_sheet(output.name)
        _fill(sheet, loader.table(output), output.product.title, output.product.caption_in(plan))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
