"""What the readers of digital and PDF certificates share: the choice of table, and the sheet."""

import re
from collections.abc import Iterable, Mapping, Sequence

from msgspec.structs import replace

from documents.i18n import gettext as _
from documents.problems import Problem, Question
from documents.tables import Cell, Sheet, position_of
from documents.tables.book import Kind
from documents.values import quoted
from ilc.results.reading import Choices, FormReading

TABLE, ALL = "table", "all"  # the key of the question, and the answer that reads every table


def choose_tables(
    titles: Mapping[int, str], competing: Iterable[int], choices: Choices, for_all: str
) -> tuple[list[int], FormReading | None]:
    """Give the numbers of the tables to read, or else a reading that asks or refuses.

    `competing` tables have results for the same measurand. `for_all` words the choice of all.
    """
    label = _("Table %(number)d: %(title)s")
    options = {str(n): label % {"number": n, "title": title} for n, title in titles.items()}
    answer = choices.answers.get(TABLE, "")
    if answer in options:
        return [int(answer)], None
    if answer not in ("", ALL):
        message = _("The certificate has no table %(number)s for this round. It has: %(tables)s.")
        message %= {"number": quoted(answer), "tables": "; ".join([*options.values()][:20])}
        return [], FormReading(sheet=Sheet(), problems=[Problem(message)])
    if answer == ALL or len(set(competing)) < 2:
        return list(titles), None
    message = _("Which of the certificate's results are to be read? It has several tables.")
    question = Question(TABLE, message, choices=[*options.items(), (ALL, for_all)])
    return [], FormReading(sheet=Sheet(), questions=[question])


def note_on_tables(titles: Mapping[int, str], read: Sequence[int]) -> list[str]:
    if len(read) == len(titles):
        return []
    message = _("Only table %(number)d of the certificate was read: %(title)s.")
    return [message % {"number": read[0], "title": titles[read[0]]}]


def sheet_of(lines: Iterable[Sequence[str]], kind: Kind) -> Sheet:
    rows = {
        row: {
            at: Cell(row, at, text.strip(), kind) for at, text in enumerate(line, 1) if text.strip()
        }
        for row, line in enumerate(lines, start=1)
    }
    return Sheet(rows={row: cells for row, cells in rows.items() if cells})


def name_places(reading: FormReading, subjects: Mapping[int, str], otherwise: str) -> None:
    """Let messages name what a row of the sheet stands for, since a certificate has no cells."""

    def subject(cell: str) -> str:
        return subjects.get(position_of(cell)[0], otherwise) if cell else ""

    reading.problems = [replace(each, subject=subject(each.cell)) for each in reading.problems]
    reading.questions = [replace(each, subject=subject(each.cell)) for each in reading.questions]
    placed = re.escape(str(Problem("", cell="A1"))).replace("A1", "([A-Z]{1,3}[1-9][0-9]{0,6})")
    reading.warnings = [
        re.sub(f"^{placed}", lambda cell: str(Problem("", subject=subject(cell[1]))), each)
        for each in reading.warnings
    ]
