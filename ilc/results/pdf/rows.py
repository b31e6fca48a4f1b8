"""Write a PDF's table as the lines of a form, and tell whose each row is."""

from itertools import pairwise
from typing import NamedTuple

from documents import units
from documents.notation import typed
from documents.pdf_text.tables import is_subheading
from documents.tables import CellReader, position_of
from ilc.core.conditions import direction_of
from ilc.core.plan import PlannedMeasurand
from ilc.results import asked
from ilc.results.certificate_tables import sheet_of
from ilc.results.pdf.layout import UNCERTAINTIES, Figure, RoundTable, Tables, split_remark
from ilc.results.reading.finding import tables_of
from ilc.results.reading.name_matching import NameMatcher
from ilc.results.reading.nominal_matching import NominalMatcher


class Lines(NamedTuple):
    header: list[str]
    rows: dict[int, list[str]]  # by the table's row, without those at points that the round lacks
    moved: dict[int, str]  # the rows that were measured beside their point, with their own value
    left_out: list[str]  # the nominal values of the other rows


def lines_of(own: RoundTable, tables: Tables) -> Lines:
    """Give the table's texts. A reference value near a point gets that point's nominal value."""
    header = list(own.table.headers)
    rows = {n: [c.text if c else "" for c in row] for n, row in enumerate(own.table.rows)}
    if not own.fit or not tables.plan.reports_errors:
        if own.fit and not own.roles[own.key]:
            header[own.key] = tables.header_of_key()
        return Lines(header, rows, {}, [])
    keys = {n: key for n in rows if (key := tables.key_in(own, n))}
    stated = {n: f"{typed(key.number)} {key.unit}".strip() for n, key in keys.items()}
    left_out = [stated[n] for n in keys if n not in own.points]
    moved = {n: stated[n] for n, point in own.points.items() if tables.distance(keys[n], point)}
    rows = {n: row for n, row in rows.items() if n in own.points or n not in keys}
    if own.roles[own.key] == "nominal" and not moved:
        return Lines(header, rows, moved, left_out)
    # The column stays beside the nominal values if it is read in its own right.
    is_kept = own.roles[own.key] not in ("", "nominal")
    place = slice(own.key, own.key + (not is_kept))
    header[place] = [tables.header_of_key()]
    for n, row in rows.items():
        text = row[own.key]
        if point := own.points.get(n):
            text = f"{typed(point.nominal)} {point.unit} {split_remark(text)[1]}"
        if not is_subheading(own.table.rows[n]):
            row[place] = [text]
    return Lines(header, rows, moved, left_out)


def _directions(own: RoundTable, tables: Tables) -> dict[int, str]:
    """Tell rising from falling by the order of the rows, in a table that goes both ways."""
    unit, places = next((point.unit for point in own.points.values()), ""), {}
    for row in range(len(own.table.rows)):
        point, key = own.points.get(row), tables.key_in(own, row)
        figure = Figure(point.nominal, point.unit) if point else key
        if figure and (step := units.conversion(figure.unit or unit, unit)):
            places[row] = step(figure.number)
    values = list(places.values())
    steps = [(b > a) - (b < a) for a, b in pairwise(values)]
    if not {1, -1} <= {*steps}:
        return {}
    # A turning point that is measured twice begins the way back.
    steps = [step or -before for before, step in zip([0, *steps], steps, strict=False)]
    ways = [["", "rising", "falling"][step] for step in [*steps[:1], *steps]]
    return dict(zip(places, ways, strict=True))


def owners_of(own: RoundTable, tables: Tables) -> dict[int, list[PlannedMeasurand]]:
    """Give each row's measurand, or the several between which the row does not decide."""
    plan, layout, lines = tables.plan, tables.layout, lines_of(own, tables)
    # Every table gets the same known results, so that it is found whatever its own are called.
    figures = tables.results | UNCERTAINTIES
    kept = [n for n, h in enumerate(lines.header) if tables.vocabulary.role_of(h)[0] not in figures]
    known = [asked.headers(plan)[role] for role in (layout.results[0], "U")]
    texts = [[own.table.title], [lines.header[n] for n in kept] + known]
    for n, row in lines.rows.items():
        is_row = not is_subheading(own.table.rows[n])
        texts.append([row[n] for n in kept] + ["0.5", "0.5"] if is_row else row[:1])
    sheet, places = sheet_of(texts, "mended"), dict(enumerate(lines.rows, start=3))
    reader = CellReader(sheet)
    matcher = (NominalMatcher if plan.reports_errors else NameMatcher)(plan, layout, reader)
    owners, planned = {}, {each.id: each for each in plan.measurands}
    for table in tables_of(sheet, layout, {}, needs_key=len(plan.measurands) > 1):
        for line, subheadings in matcher.rows_of(table).items():
            if line in places and (found := matcher.match(table, line, subheadings)):
                owners[places[line]] = [found]
    directions = _directions(own, tables)
    for question in reader.questions:
        at = places.get(position_of(question.cell)[0]) if question.cell else None
        if at is not None and at not in owners and question.key.startswith("point:"):
            several = [planned[id] for id, _name in question.choices if id in planned]
            way = [each for each in several if direction_of(each.label) == directions.get(at)]
            owners[at] = way or several
    return dict(sorted(owners.items()))
