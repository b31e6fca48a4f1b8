"""Read an import's tables with the organiser's mends and answers, and show what is still open."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from django.utils.translation import gettext as _
from msgspec import Struct, structs

from documents.problems import Refused
from documents.tables import Book, address_of, position_of
from documents.tables.picture import MAX_COLUMNS, Picture, choices_in, picture_of
from ilc.history.past_round import Defaults, PastRound
from ilc.history.table import ReferenceRefused, read_past_round
from ilc.results.reading import FormReading

# With the faulty ones, this keeps the page under the limit for a request's fields.
_MENDABLE_ROWS = 120


class Decided(Struct):
    """What the organiser has decided about one file."""

    mends: dict[str, dict[str, str]] = {}  # by sheet, then by address
    answers: dict[str, str] = {}


@dataclass
class Attempt:
    file: str  # the one that is shown: "results" or "reference"
    reading: FormReading
    picture: Picture
    past: PastRound | None = None
    refusals: list[str] = field(default_factory=list)

    def decide(self, posted: Mapping[str, object], decided: Decided) -> None:
        made = choices_in(posted, self.reading, self.picture)
        decided.mends.setdefault(self.reading.sheet.name, {}).update(made["mends"])
        decided.answers.update(made["answers"])


def _mended(book: Book, decided: Decided) -> Book:
    sheets = [sheet.mended(decided.mends.get(sheet.name, {})) for sheet in book.sheets]
    return structs.replace(book, sheets=sheets)


def _in_words(book: Book, decided: Decided) -> list[str]:
    message = _("Cell %(cell)s was changed from “%(before)s” to “%(after)s”.")
    return [
        message % {"cell": cell, "before": before, "after": text}
        for sheet in book.sheets
        for cell, text in decided.mends.get(sheet.name, {}).items()
        if (before := sheet.at(*position_of(cell)).text) != text
    ]


def in_file(file: str, text: object) -> str:
    message = _("In the reference table: %(problem)s") if file == "reference" else "%(problem)s"
    return message % {"problem": text}


def _picture(reading: FormReading, decided: Decided, doubted: list[str]) -> Picture:
    sheet = reading.sheet
    faulty = [each.cell for each in reading.problems if each.cell]
    rows = [position_of(cell)[0] for cell in [*faulty, *doubted]] + list(sheet.rows)
    columns = sorted({column for line in sheet.rows.values() for column in line})[:MAX_COLUMNS]
    reading.used = {
        address_of(row, column): ""
        for row in list(dict.fromkeys(rows))[:_MENDABLE_ROWS]
        for column in columns
    }
    return picture_of(reading, decided.mends.get(sheet.name, {}))


def attempt(books: dict[str, Book], defaults: Defaults, decided: dict[str, Decided]) -> Attempt:
    mended = {file: _mended(book, decided[file]) for file, book in books.items()}
    answers = {file: each.answers for file, each in decided.items()}
    try:
        past = read_past_round(mended["results"], defaults, mended.get("reference"), answers)
    except Refused as refusal:
        file = "reference" if isinstance(refusal, ReferenceRefused) else "results"
        return _refused(file, mended[file], refusal, decided[file])
    past.mends = [
        in_file(file, mend) for file in books for mend in _in_words(books[file], decided[file])
    ]
    reading = FormReading(sheet=next(s for s in mended["results"].sheets if s.name == past.sheet))
    return Attempt("results", reading, _picture(reading, decided["results"], past.doubted), past)


def _refused(file: str, book: Book, refusal: Refused, decided: Decided) -> Attempt:
    named = (sheet for sheet in book.sheets if sheet.name == refusal.problems[0].sheet)
    largest = max(book.sheets, key=lambda sheet: len(sheet.rows))
    asked = {question.key for question in refusal.questions}
    reading = FormReading(
        sheet=next(named, largest),
        problems=[each for each in refusal.problems if each.key not in asked][:100],
        questions=refusal.questions[:100],
    )
    refusals = [in_file(file, each) for each in refusal.problems[:100]]
    return Attempt(file, reading, _picture(reading, decided, []), refusals=refusals)
