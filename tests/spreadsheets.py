"""One table in each format that spreadsheet programs save. A cell is a value, or a value and its format."""

import io
import re
import zipfile
from datetime import date, datetime, timedelta
from xml.sax.saxutils import escape

import pytest

import fjssp_sa as fj

ODS = "urn:oasis:names:tc:opendocument:xmlns:{}:1.0"


def split(cell):
    return cell if isinstance(cell, tuple) else (cell, "General")


def serial(value, is_1904=False):
    if isinstance(value, date):
        zero = datetime(1904, 1, 1) if is_1904 else datetime(1899, 12, 30)
        value = datetime.fromisoformat(value.isoformat()) - zero
    return value / timedelta(1) if isinstance(value, timedelta) else value


def xlsx(rows, is_1904=False):
    openpyxl = pytest.importorskip("openpyxl")
    book, data = openpyxl.Workbook(), io.BytesIO()
    if is_1904:
        book.epoch = datetime(1904, 1, 1)
    for number, row in enumerate(rows, 1):
        for column, (value, code) in enumerate(map(split, row), 1):
            book.active.cell(number, column, serial(value, is_1904)).number_format = code
    book.save(data)
    return data.getvalue()


def xls(rows, is_1904=False):
    xlwt = pytest.importorskip("xlwt")
    book, data = xlwt.Workbook(), io.BytesIO()
    book.dates_1904, sheet = is_1904, book.add_sheet("Sheet")
    for number, row in enumerate(rows):
        for column, (value, code) in enumerate(map(split, row)):
            sheet.write(number, column, serial(value, is_1904), xlwt.easyxf(num_format_str=code))
    book.save(data)
    return data.getvalue()


def _ods_cell(value, code):
    """With the text that it shows, as LibreOffice writes it."""
    if isinstance(value, date):
        kind, shown = (
            f'"date" office:date-value="{value.isoformat()}"',
            f"{value:%d.%m.%Y}" + f" {value:%H:%M}" * ("h" in code),
        )
    elif isinstance(value, timedelta):
        hours, minutes = divmod(value // timedelta(minutes=1), 60)
        kind, shown = f'"time" office:time-value="PT{hours}H{minutes}M0S"', f"{hours}:{minutes:02}"
    elif isinstance(value, bool):
        kind, shown = f'"boolean" office:boolean-value="{str(value).lower()}"', str(value).upper()
    elif isinstance(value, str):
        kind, shown = '"string"', value
    else:
        kind, shown = (
            f'"float" office:value="{value}"',
            str(value).zfill(4 * (code == "0000")) + "".join(code.split('"')[1:]),
        )
    lines = "".join(f"<text:p>{escape(line)}</text:p>" for line in shown.split("\n"))
    return f"<table:table-cell office:value-type={kind}>{lines}</table:table-cell>"


def flat_ods(rows, columns=""):
    spaces = " ".join(f'xmlns:{name}="{ODS.format(name)}"' for name in ("office", "table", "text"))
    body = "".join(f"<table:table-row>{''.join(_ods_cell(*split(c)) for c in row)}</table:table-row>" for row in rows)
    table = f'<table:table table:name="Sheet">{columns}{body}</table:table>'
    return f'<?xml version="1.0"?><office:document {spaces}>{table}</office:document>'


def ods(rows, columns=""):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("content.xml", flat_ods(rows, columns))
    return data.getvalue()


def excel_xml(rows):
    codes = list(dict.fromkeys(split(cell)[1] for row in rows for cell in row))

    def written(value, code):
        if isinstance(value, date | timedelta):
            value = datetime(1899, 12, 31) + value if isinstance(value, timedelta) else value
            kind, text = "DateTime", datetime.fromisoformat(value.isoformat()).isoformat(timespec="milliseconds")
        else:
            kind = "String" if isinstance(value, str) else "Boolean" if isinstance(value, bool) else "Number"
            text = escape(value) if kind == "String" else value * 1
        return f'<Cell ss:StyleID="s{codes.index(code)}"><Data ss:Type="{kind}">{text}</Data></Cell>'

    styles = "".join(f"<Style ss:ID='s{i}'><NumberFormat ss:Format='{code}'/></Style>" for i, code in enumerate(codes))
    body = "".join(f"<Row>{''.join(written(*split(cell)) for cell in row)}</Row>" for row in rows)
    space = '"urn:schemas-microsoft-com:office:spreadsheet"'
    sheet = f'<Worksheet ss:Name="Sheet"><Table>{body}</Table></Worksheet>'
    return f'<?xml version="1.0"?><Workbook xmlns={space} xmlns:ss={space}><Styles>{styles}</Styles>{sheet}</Workbook>'


def questions(source, **options):
    """Those that reading it leaves open."""
    try:
        fj.read(source, **options)
    except fj.OpenQuestions as error:
        return error.questions
    return ()


def confirmed(source, *, about="", **options):
    """Read it as the reader would by itself. With `about`, there must be a question that matches that pattern."""
    answers, texts = [], []
    while asked := questions(source, answers=answers, **options):
        plain = [one for question in asked for one in [*filter(is_plain, question.answers)][:1] if one not in answers]
        if not plain:
            break
        answers, texts = answers + plain, texts + list(map(str, asked))
    assert re.search(about, "\n".join(texts))
    return fj.read(source, answers=answers, **options)


def is_plain(answer):
    return answer.key[0] == "confirmed" or answer.value in ("ignore", "leave out", "replace", "plan", "duration")
