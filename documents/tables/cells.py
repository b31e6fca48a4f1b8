"""Turn cells into values, collecting every problem and question on the way."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal

from documents import values
from documents.i18n import gettext as _
from documents.notation import shifted
from documents.problems import Problem, Question
from documents.tables.book import Cell, Sheet
from documents.values import AmbiguousDate, AmbiguousNumber, BadValue, quoted

# How errors appear once a sheet has been saved as text. In every language they end in ! or ?,
# but for #N/A and its translations. A column that is too narrow gives ####.
_NOT_AVAILABLE = (
    "N/[ABDV]|NV|I/T|Н/Д|Δ/Υ|YOK|SAKNAS|PUUTTUU|HIÁNYZIK|NEDOSTUPNÝ|NENÍ_K_DISPOZICI|GETTING_DATA"
)
_ERROR_TEXT = re.compile(rf"#[^\d\s]\S+[!?]|#(?i:{_NOT_AVAILABLE})(?: .*)?|##+|Err:\d+")


class CellReader:
    """Reads one sheet's cells. Each method gives None for a cell that it had to report."""

    def __init__(self, sheet: Sheet, answers: Mapping[str, str] | None = None) -> None:
        self.sheet = sheet
        self.answers = answers or sheet.answers
        self.problems: list[Problem] = []
        self.questions: list[Question] = []
        self.decimal_mark: str | None = None
        self._date_order: str | None = None
        self._order_is_asked = False

    def learn_from(self, numbers: Iterable[Cell] = (), dates: Iterable[Cell] = ()) -> None:
        """Let cells that can be read in only one way settle those that cannot, if they agree."""
        if texts := {cell.text for cell in numbers if cell.kind == "text"}:
            marks = set(map(values.decimal_mark_of, texts)) - {None}
            self.decimal_mark = marks.pop() if len(marks) == 1 else None
        if texts := {cell.text for cell in dates if cell.kind == "text"}:
            orders = set(map(values.date_order_of, texts)) - {None}
            self._date_order = orders.pop() if len(orders) == 1 else None

    def settle_date_order(self, dates: Iterable[Cell]) -> None:
        """Ask once for a whole column of dates such as 03/04/2025."""
        firsts: dict[str, Cell] = {}
        for cell in dates:
            firsts.setdefault(cell.text, cell)
        for cell in firsts.values():
            readings = values.date_readings(cell.text)
            if self._date_order not in readings and len(set(readings.values())) > 1:
                message = str(AmbiguousDate(cell.text, list(dict.fromkeys(readings.values()))))
                label = _("%(date)s, and the other dates likewise")
                choices = [(o, label % {"date": values.spelt_date(d)}) for o, d in readings.items()]
                self._date_order = self.ask("dates", cell, message, choices)
                self._order_is_asked = self._date_order is None
                return

    def refuse(self, cell: Cell, message: str, key: str = "") -> None:
        self.problems.append(Problem(message, self.sheet.name, cell.address, key))

    def ask(
        self,
        topic: str,
        cell: Cell,
        message: str,
        choices: list[tuple[str, str]],
        optional: bool = False,
    ) -> str | None:
        """Give the user's answer, or put the question."""
        key = f"{topic}:{cell.address}"
        if self.answers.get(key) in dict(choices):
            return self.answers[key]
        self.questions.append(
            Question(key, message, self.sheet.name, cell.address, choices, optional)
        )
        return None

    def is_faulty(self, cell: Cell, key: str = "") -> bool:
        """Report a cell that holds a spreadsheet's failure in place of a value."""
        if cell.kind == "uncalculated":
            message = _(
                "The formula %(text)s has no stored result. Open the file in a spreadsheet "
                "program and save it again, or type the value."
            )
        elif cell.kind == "error" or _ERROR_TEXT.fullmatch(cell.text):
            message = _("The cell holds the spreadsheet error %(text)s in place of a value.")
        else:
            return False
        self.refuse(cell, message % {"text": quoted(cell.text)}, key)
        return True

    def number(self, cell: Cell, unit: str = "", key: str = "") -> Decimal | None:
        if self.is_faulty(cell, key):
            return None
        if cell.kind == "date":
            message = _("The spreadsheet turned this number into the date %(date)s. Type it again.")
            self.refuse(cell, message % {"date": cell.text}, key)
            return None
        if cell.text.startswith("=") and not values.starts_with_number(cell.text[1:]):
            message = _("%(text)s is a formula in a cell for text. Type its result instead.")
            self.refuse(cell, message % {"text": quoted(cell.text)}, key)
            return None
        try:
            if cell.kind in ("masked", "scaled"):
                return self._unmasked(cell, values.parse_typed_number(cell.text, unit))
            if cell.kind != "text":
                return values.parse_typed_number(cell.text, unit)
            return values.parse_number(cell.text, unit=unit, decimal_mark=self.decimal_mark)
        except AmbiguousNumber as error:
            choices = [(str(reading), str(reading)) for reading in error.readings]
            answer = self.ask("number", cell, str(error), choices)
            return Decimal(answer) if answer else None
        except BadValue as error:
            self.refuse(cell, str(error), key)
            return None

    def _unmasked(self, cell: Cell, stored: Decimal) -> Decimal | None:
        """Ask which is meant where a cell's format shows another number than the cell holds."""
        shown = shifted(stored, self.sheet.scales.get((cell.row, cell.column), 0))
        if cell.kind == "masked":
            shown = shown.copy_negate()
            message = _("The cell holds %(number)s, but its format adds a minus. Which is meant?")
        else:
            message = _(
                "The cell holds %(number)s, but its format shows %(shown)s. Which is meant?"
            )
        choices = [(str(each), str(each)) for each in (shown, stored)]
        topic = "number" if cell.kind == "masked" else "format"
        answer = self.ask(topic, cell, message % {"number": stored, "shown": shown}, choices)
        return values.parse_typed_number(answer) if answer else None

    def positive(self, cell: Cell, unit: str = "", key: str = "") -> Decimal | None:
        """Read an uncertainty."""
        number = self.number(cell, unit, key)
        if number is not None and number <= 0:
            self.refuse(cell, _("An uncertainty must be above zero."), key)
            return None
        return number

    def coverage_factor(self, cell: Cell, key: str = "k") -> Decimal | None:
        bare = re.sub(r"^k\s*=\s*", "", cell.text, flags=re.IGNORECASE)
        # No coverage factor is in the thousands.
        kind = "mended" if cell.kind == "text" else cell.kind
        k = self.number(Cell(cell.row, cell.column, bare, kind), key=key)
        if k is not None and not 1 <= k <= 20:
            self.refuse(
                cell, _("A coverage factor must be between 1 and 20. It is usually 2."), key
            )
            return None
        return k

    def day(self, cell: Cell, key: str = "") -> date | None:
        if values.is_left_out(cell.text) or self.is_faulty(cell, key):
            return None
        try:
            return values.parse_date(cell.text, order=self._date_order)
        except AmbiguousDate as error:
            if self._order_is_asked:
                return None
            choices = [(day.isoformat(), values.spelt_date(day)) for day in error.readings]
            answer = self.ask("date", cell, str(error), choices, optional=True)
            return date.fromisoformat(answer) if answer else None
        except BadValue as error:
            self.refuse(cell, str(error), key)
            return None
