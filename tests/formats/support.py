import io

import openpyxl

from netmodel.network.input.source_location import origin_of

WRITABLE = ("dot", "graphml", "gexf", "gml", "json", "csv", "tsv", "xlsx")


def contents(layout):
    """Everything that a layout holds, in a form that compares."""
    return dict(layout.nodes), dict(layout.edges), layout.graph


def said(layout):
    """The reader's warnings, as one text."""
    return "\n".join(origin_of(layout).warnings)


def workbook(change=None, **sheets):
    """An XLSX file made by openpyxl. `change` may alter its first sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book.worksheets[0])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
