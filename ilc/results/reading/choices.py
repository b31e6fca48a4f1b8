"""What the user decides about a form, and what is read from it."""

from msgspec import Struct

from documents.i18n import gettext as _
from documents.problems import Problem, Question
from documents.tables import Cell, header_key, place_key, refusal_of_unseen
from documents.tables.picture import Preview
from ilc.core.entry import Entry


class Choices(Struct, frozen=True, kw_only=True):
    """What the user decided on the preview."""

    mends: dict[str, str] = {}  # cell address → text; empty text clears the cell
    answers: dict[str, str] = {}  # Question.key → answer
    columns: dict[str, str] = {}  # HeaderColumn.key → role
    remembered: dict[str, str] = {}  # likewise, but as other laboratories chose
    recalled: dict[str, str] = {}  # likewise, but as this laboratory chose for an earlier file

    @property
    def roles(self) -> dict[str, str]:
        return self.remembered | self.recalled | self.columns

    @property
    def from_earlier_files(self) -> set[str]:
        return (self.remembered.keys() | self.recalled.keys()) - self.columns.keys()

    def is_remembered(self, header: Cell) -> bool:
        key = header_key(header.text)
        return key in self.from_earlier_files and place_key(header.address) not in self.columns


class FormReading(Preview, kw_only=True):
    entry: Entry = Entry()  # whatever could be read
    warnings: list[str] = []
    assumptions: list[str] = []  # usual ones, which are stated but call for no warning
    unpadded: set[str] = set()  # measurands whose value or U may have lost its last zeros
    needs_columns: bool = False  # the user must say what the columns in `header` hold

    @property
    def complete(self) -> bool:
        """Tell whether every result is read. Optional questions may still be open."""
        return not self.problems and all(question.optional for question in self.questions)


def unanswered(question: Question) -> Problem:
    """Say how to settle a question in the file, where it cannot be asked."""
    if question.key.startswith(("hidden-", "struck:")):
        return refusal_of_unseen(question)
    advice = {
        "date": _("Write it as year-month-day."),
        "dates": _("Write the dates as year-month-day."),
        "number": _("Write it plainly, without a thousands separator or with one more decimal."),
        "format": _("Give the cell a plain format, and type the number as it is meant."),
        "sign": _("Head it “error” or “correction”, and remove what says otherwise."),
        "column": _("Remove the other."),
        "condition": _("Correct the cell, or clear the row."),
        "minus": _("Write each sign with its number."),
        "uncertainty": _("Head it “U” with its k, or “u” with none."),
        "k": _("State k in every row of a column “k”, and nowhere else."),
    }.get(question.key.partition(":")[0], "")
    message = f"{question.message} {advice}".strip()
    return Problem(message, question.sheet, question.cell, question.key)
