"""Excel workbooks, as bytes."""

import io
import zipfile

import openpyxl


def workbook(rows, **other_sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for sheet, lines in [(book.active, rows), *((book.create_sheet(name), own) for name, own in other_sheets.items())]:
        for line in lines:
            sheet.append(line)
    book.save(content)
    return content.getvalue()


def rewritten(book, old, new):
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(book)) as source,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy,
    ):
        assert old in source.read("xl/worksheets/sheet1.xml")
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new) if "sheet1" in name else source.read(name))
    return content.getvalue()
