"""Files of tables, for the tests of their readers."""

import warnings
from pathlib import Path

import openpyxl

import wflo_mdao as wf


def saved(content, options="", encoding="utf-8"):
    Path("table.csv").write_bytes(content.encode(encoding))
    return f"table.csv{options}"


def workbook(formats=(), **sheets):
    """`formats` are number formats by cell, on the last sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cell, style in dict(formats).items():
        sheet[cell].number_format = style
    book.save("book.xlsx")
    return "book.xlsx"


def quietly(read, *arguments, **settings):
    with warnings.catch_warnings(action="ignore", category=wf.InputWarning):
        return read(*arguments, **settings)
