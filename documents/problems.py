"""What a reader has to say about a file: what is wrong, and what only the user can tell."""

from collections.abc import Iterable

from msgspec import Struct

from documents.i18n import gettext as _


def _place(sheet: str, cell: str) -> str:
    if sheet and cell:
        return _("sheet “%(sheet)s”, cell %(cell)s") % {"sheet": sheet, "cell": cell}
    if cell:
        return _("cell %(cell)s") % {"cell": cell}
    return _("sheet “%(sheet)s”") % {"sheet": sheet} if sheet else ""


def _sentence(place: str, message: str) -> str:
    return f"{place[0].upper()}{place[1:]}: {message}" if place else message


class Problem(Struct, frozen=True):
    """A fault and where it is. `key` names the field or column that it concerns.

    >>> print(Problem("This is not a number.", "Results", "D14"))
    Sheet “Results”, cell D14: This is not a number.
    """

    message: str
    sheet: str = ""
    cell: str = ""
    key: str = ""
    subject: str = ""  # names the place, where the user's file has no cells

    @property
    def place(self) -> str:
        return self.subject or _place(self.sheet, self.cell)

    def __str__(self) -> str:
        return _sentence(self.place, self.message)


class Question(Struct, frozen=True):
    """Something that can be read in several ways, with its choices as (answer, label) pairs."""

    key: str
    message: str
    sheet: str = ""
    cell: str = ""
    choices: list[tuple[str, str]] = []
    optional: bool = False  # no result depends on the answer
    subject: str = ""  # as in a Problem

    @property
    def place(self) -> str:
        return self.subject or _place(self.sheet, self.cell)

    def __str__(self) -> str:
        return _sentence(self.place, self.message)


class Refused(ValueError):
    """The input cannot be used, for all the reasons in `problems`.

    A page that can ask puts `questions` in place of the problems that have their keys.
    """

    def __init__(
        self, problems: str | Problem | Iterable[Problem], questions: Iterable[Question] = ()
    ) -> None:
        self.questions = list(questions)
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = [problems] if isinstance(problems, Problem) else list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
