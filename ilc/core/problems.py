"""Why there is no reference value or score. A snapshot holds the code, and a page the words."""

from msgspec import Struct

from documents.i18n import gettext as _


class Problem(Struct, frozen=True, omit_defaults=True):
    code: str
    arguments: dict[str, str] = {}

    def __str__(self) -> str:
        """Put it in words, as a clause."""
        return _clauses().get(self.code, self.code) % self.arguments


def stated(text: object) -> Problem:
    """Pass on a cause that the mathematics, or an earlier format, has put in words."""
    return Problem("stated", {"text": str(text)})


def _clauses() -> dict[str, str]:
    return {
        "stated": "%(text)s",
        "no-certified-value": _("the certified value has not been entered"),
        "no-reference-value": _("the reference laboratory’s value has not been entered"),
        "no-calibration": _("there is no reference calibration"),
        "specimen-unknown": _("the artefact was replaced, so the result needs a date"),
        "several-specimens": _(
            "the artefact was replaced, so the results are not all of one specimen"
        ),
        "too-few-with-U": _("this method needs at least 2 results with an uncertainty"),
        "withdrawn": _("it is withdrawn from scoring"),
        "left-out": _("the evaluator has left the result out"),
    }
