"""Read a table that is written on one line, with | between its rows. All figures are made up."""

from pathlib import Path

from documents.tables import read_pasted
from ilc.results.input_tables import read_results
from ilc.results.reading import read_form
from tests.forms import HUMIDITY, book_at


def book(text):
    return read_pasted(text.replace("|", "\n"))


def field(name):
    return book_at(Path(__file__).parents[2] / "data/field" / name)


def form(text, plan=HUMIDITY, choices=None):
    return read_form(book(text) if isinstance(text, str) else text, plan, choices)


def figures(reading):
    assert (reading.problems, reading.questions) == ([], [])
    return [(" ".join(map(str, r.values)), r.U and str(r.U)) for r in reading.entry.results]


def long_rows(text):
    rows = read_results(book(text) if isinstance(text, str) else text).rows
    return [(r.lab, r.point, str(r.value), r.U and str(r.U)) for r in rows]
