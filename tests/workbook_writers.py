"""Sheets of rows as each kind of workbook. A sheet whose name begins with "_" is hidden."""

import io
import zipfile
from datetime import datetime, timedelta
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import xlwt


def archive(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, text in members.items():
            zipped.writestr(name, text, zipfile.ZIP_STORED if name == "mimetype" else None)
    return content.getvalue()


def xlsx(sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        page.sheet_state = "hidden" if name[0] == "_" else "visible"
        for row in rows:
            page.append(row)
    book.save(content)
    return content.getvalue()


def xlsx_with(change, sheets):
    """A workbook whose first sheet's XML has gone through `change`."""
    with zipfile.ZipFile(io.BytesIO(xlsx(sheets))) as zipped:
        members = {name: zipped.read(name).decode() for name in zipped.namelist()}
    return archive(members | {(name := "xl/worksheets/sheet1.xml"): change(members[name])})


def xls(sheets):
    book, content = xlwt.Workbook(), io.BytesIO()
    dated, timed = (xlwt.easyxf(num_format_str=shown) for shown in ("dd/mm/yy", "[h]:mm"))
    for name, rows in sheets.items():
        page = book.add_sheet(name)
        page.visibility = int(name[0] == "_")
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                if isinstance(cell, timedelta):
                    page.write(at, column, cell / timedelta(days=1), timed)
                else:
                    page.write(at, column, cell, *[dated] * isinstance(cell, datetime))
    book.save(content)
    return content.getvalue()


def _ods_cell(cell):
    if isinstance(cell, str):
        return f"<t:table-cell><o:annotation><p>remark</p></o:annotation><p>{escape(cell)}</p></t:table-cell>"
    if isinstance(cell, datetime):
        return f'<t:table-cell o:value-type="date" o:date-value="{cell.isoformat()}"><p>rounded</p></t:table-cell>'
    if isinstance(cell, timedelta):
        return f'<t:table-cell o:value-type="time" o:time-value="PT{cell.total_seconds():.0f}S"/>'
    return "<t:table-cell/>" if cell is None else f'<t:table-cell o:value-type="float" o:value="{cell}"/>'


def ods_of(tables, doctype=""):
    hiding = '<style t:name="hidden"><table-properties t:display="false"/></style>'
    content = (
        f'{doctype}<o:document-content xmlns:o="urn:office" xmlns:t="urn:table">{hiding}{tables}</o:document-content>'
    )
    return archive({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def ods(sheets):
    """With the empty runs out to the sheet's edges that LibreOffice writes."""
    rest = '<t:table-cell t:number-columns-repeated="16000"/></t:table-row>'
    tables = ""
    for name, rows in sheets.items():
        body = "".join(f"<t:table-row>{''.join(map(_ods_cell, row))}{rest}" for row in rows)
        style = "hidden" if name[0] == "_" else "shown"
        tables += f'<t:table t:name={quoteattr(name)} t:style-name="{style}">{body}'
        tables += f'<t:table-row t:number-rows-repeated="1048000">{rest}</t:table>'
    return ods_of(tables)


def excel_xml(sheets):
    def cell(column, value):
        kind = "Number" if isinstance(value, int | float) else "DateTime" if isinstance(value, datetime) else "String"
        return f'<Cell s:Index="{column}"><Data s:Type="{kind}">{escape(str(value))}</Data></Cell>'

    text = '<?xml version="1.0"?><Workbook xmlns:s="urn:spreadsheet">'
    for name, rows in sheets.items():
        cells = ("".join(cell(*pair) for pair in enumerate(row, 1) if pair[1] is not None) for row in rows)
        options = "<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions>" * (name[0] == "_")
        text += f"<Worksheet s:Name={quoteattr(name)}><Table>{''.join(f'<Row>{row}</Row>' for row in cells)}</Table>"
        text += f"{options}</Worksheet>"
    return f"{text}</Workbook>".encode()


WORKBOOKS = (xlsx, xls, ods, excel_xml)
