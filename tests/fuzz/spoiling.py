"""Strategies that spoil a sound table, file, text or JSON value a little."""

import csv
import re
from io import BytesIO, StringIO
from zipfile import ZipFile

import xlsxwriter
from hypothesis import strategies as st

# All within the limits of a reported number.
EXTREMES = [
    *["9.99e29", "1e-30", "1e29", "1.5e-29", "1e15", "1e-15", "1", "0", "0e-30", "0e29", "-1"],
    *["-9.99e29", "-1e-30", "9" * 30, "1." + "0" * 28 + "1", "0." + "123456789" * 3 + "123"],
]
TEXTS = [
    *["", " ", "\0", "a\0b", "-", "n/a", "NaN", "inf", "1e30", "1e400", "1e-400", "9" * 60],
    *["0." + "3" * 60, "1,234", "1 000", "<1", ">1e29", "<", "±1", "5 %", "k=2", "²", "١٢", "½"],
    *["#DIV/0!", "=1/0", "2024-02-30", "03/04/2025", "0001-01-01", "2100-12-31", "1950-01-01"],
    *['"', "a\nb", "{0}%s%(x)s", "<b>&", "$x^$", "#[*", "\\", "ß" * 20, "İ" * 100, "😀", "\u202e"],
    *["x" * n for n in (21, 31, 51, 101, 201, 256, 5000)],
    *["U", "u", "k", "U (k=0)", "U (%)", "U (k=1e29)", "Value (mg)", "Date", "Unit", "REF"],
]
extremes = st.sampled_from(EXTREMES)
texts = st.one_of(extremes, st.sampled_from(TEXTS), st.sampled_from(TEXTS), st.text(max_size=8))
_NUMBER = re.compile(r"-?\d+\.\d+")


def rows_of(table):
    return [line.split(";") for line in table.split("|")]


def _index(draw, items):
    return draw(st.sampled_from(range(len(items))))


@st.composite
def spoilt_rows(draw, table):
    rows = rows_of(table)
    for _ in range(draw(st.integers(0, 3))):
        row = rows[_index(draw, rows)]
        column = _index(draw, rows[0])
        how = draw(st.sampled_from(["cell"] * 4 + ["column", "copy", "drop", "repeat", "cut"]))
        if how == "cell":
            row[column] = draw(texts)
        elif how == "column":
            text = draw(texts)
            for each in rows[1:]:
                each[column] = text
        elif how == "copy":
            rows.insert(_index(draw, rows), [*row])
        elif how == "drop" and len(rows) > 1:
            rows.remove(row)
        elif how == "repeat":
            rows = [[*each, each[column]] for each in rows]
        elif len(row) > 1:
            rows = [each[:column] + each[column + 1 :] for each in rows]
    return rows


@st.composite
def extreme_rows(draw, table):
    """Keep a table readable. Only numbers with a decimal point change: the others name things."""
    rows = rows_of(table)
    places = [(row, n) for row in rows for n, text in enumerate(row) if _NUMBER.fullmatch(text)]
    power = draw(st.sampled_from(["", "", "e-27", "e26"]))
    for row, n in places:
        row[n] += power
    for _ in range(draw(st.integers(0, 3))):
        (row, column), number = places[_index(draw, places)], draw(extremes)
        is_for_all = draw(st.booleans())
        for other, n in places:
            if n == column and (is_for_all or other is row):
                other[n] = number
    return rows


def generated_rows(table):
    """Any arrangement of a table's own words and odd ones, under some of its headers."""
    headers, *body = rows_of(table)
    cells = st.sampled_from([text for row in body for text in row]) | texts
    rows = st.lists(st.lists(cells, max_size=len(headers)), max_size=6)
    return st.builds(lambda head, rest: [head, *rest], st.permutations(headers), rows)


def as_csv(rows, separator=";", encoding="utf-8"):
    csv.writer(file := StringIO(), delimiter=separator).writerows(rows)
    return file.getvalue().encode(encoding, "replace")


def as_xlsx(rows):
    with xlsxwriter.Workbook(file := BytesIO(), {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        for r, row in enumerate(rows):
            for c, text in enumerate(row):
                if re.fullmatch(r"-?[0-9.]*[0-9](e-?[0-9]{1,2})?", text) and text.count(".") < 2:
                    sheet.write_number(r, c, float(text))
                else:
                    sheet.write_string(r, c, text)
    return file.getvalue()


WRITERS = {
    "semicolons": as_csv,
    "commas": lambda rows: as_csv(rows, ",", "cp1252"),
    "tabs": lambda rows: as_csv(rows, "\t", "utf-16"),
    "xlsx": as_xlsx,
}


@st.composite
def spoilt_bytes(draw, data):
    data = bytearray(data)
    for _ in range(draw(st.integers(1, 4))):
        start, length = _index(draw, data), draw(st.sampled_from([1, 1, 2, 4, 64]))
        filler = st.sampled_from([b"\0" * length, b"\xff" * length])
        data[start : start + length] = draw(filler | st.binary(min_size=1, max_size=length))
    return bytes(data)


@st.composite
def spoilt_xml(draw, data):
    """Change attributes and text, or drop and repeat elements, and leave the markup well formed."""
    text = data.decode()
    for _ in range(draw(st.integers(1, 3))):
        values = [*re.finditer(r'(?<==")[^"]*(?=")|(?<=>)[^<>]+(?=</)', text)]
        elements = [*re.finditer(r"<([\w:]+)[^<>]*(/>|>[^<>]*</\1>)", text)]
        if elements and draw(st.integers(0, 3)) == 3:
            found = elements[_index(draw, elements)]
            new = found[0] * draw(st.sampled_from([0, 2]))
        else:
            found = values[_index(draw, values)]
            new = draw(texts | st.sampled_from([each[0] for each in values]))
            new = re.sub('[<&"\0]', "", new)
        text = text[: found.start()] + new + text[found.end() :]
    return text.encode()


@st.composite
def spoilt_zip(draw, data, names, spoil):
    """Spoil one part whose name matches. A changed byte alone would only fail the zip's CRC."""
    with ZipFile(BytesIO(data)) as old, ZipFile(file := BytesIO(), "w") as new:
        chosen = draw(st.sampled_from([n for n in old.namelist() if re.search(names, n)]))
        for name in old.namelist():
            new.writestr(name, draw(spoil(old.read(name))) if name == chosen else old.read(name))
    return file.getvalue()


_ODD_JSON = [None, True, 0, -1, 2**70, 1e308, 5e-324, [], [None], [[]], {}, {"": {}}, "\ud800"]
odd_json = texts | st.sampled_from(_ODD_JSON)


@st.composite
def spoilt_json(draw, value, leaves=odd_json):
    keys = list(range(len(value)) if isinstance(value, list) else value) if _holds(value) else []
    if not keys or draw(st.integers(0, 11)) == 11:
        return draw(leaves)
    spoilt, key = value.copy(), draw(st.sampled_from(keys))
    how = draw(st.integers(0, 9))
    if how == 9:
        del spoilt[key]
    elif how == 8 and isinstance(value, dict):
        spoilt[draw(texts)] = spoilt.pop(key)
    elif how == 8:
        spoilt.append(value[key])
    else:
        spoilt[key] = draw(spoilt_json(value[key], leaves))
    return spoilt


def _holds(value):
    return isinstance(value, dict | list)
