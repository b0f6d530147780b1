"""Excel workbooks, as bytes."""

import io
import zipfile

import openpyxl


def workbook(rows, merged=(), **other_sheets):
    """A cell may be a pair of a value and its number format."""
    book, content = openpyxl.Workbook(), io.BytesIO()
    for sheet, lines in [(book.active, rows), *((book.create_sheet(name), own) for name, own in other_sheets.items())]:
        for line in lines:
            sheet.append([formatted(sheet, *cell) if isinstance(cell, tuple) else cell for cell in line])
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(content)
    return content.getvalue()


def formatted(sheet, value, number_format):
    cell = openpyxl.cell.Cell(sheet, value=value)
    cell.number_format = number_format
    return cell


def rewritten(book, old, new, part="sheet1"):
    """In the parts whose names hold `part`."""
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(book)) as source,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy,
    ):
        assert old in b"".join(source.read(name) for name in source.namelist() if part in name)
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new) if part in name else source.read(name))
    return content.getvalue()
