"""Why there is no reference value or score. A snapshot holds the code, and a page the words."""

from msgspec import Struct

from documents.i18n import gettext as _


class Problem(Struct, frozen=True, omit_defaults=True):
    code: str
    arguments: dict[str, str] = {}

    def __str__(self) -> str:
        """Put it in words, as a clause that any reader may see."""
        return _clauses().get(self.code, self.code) % self.arguments

    def in_full(self) -> str:
        """Name the laboratory too, which would tell a reader who measured more than once."""
        whose = self.arguments.get("laboratory")
        return f"{self} ({whose})" if whose else str(self)


def stated(text: object) -> Problem:
    """Pass on a cause that the mathematics, or an earlier format, has put in words."""
    return Problem("stated", {"text": str(text)})


def _clauses() -> dict[str, str]:
    return {
        "stated": "%(text)s",
        "no-certified-value": _("the certified value has not been entered"),
        "no-reference-value": _("the reference laboratory’s value has not been entered"),
        "no-calibration": _("there is no reference calibration"),
        "no-history": _("the artefact has no history of calibrations here"),
        "no-drift-limit": _("fewer than four calibrations need a limit for the drift in a year"),
        "one-history": _("a history is of one specimen, and cannot serve a replacement or loops"),
        "undated": _("the artefact’s history needs the date of the result"),
        "past-due": _("the result is dated after %(due)s, when the next calibration was due"),
        "specimen-unknown": _("the artefact was replaced, so the result needs a date"),
        "several-specimens": _(
            "the artefact was replaced, so the results are not all of one specimen"
        ),
        "several-loops": _(
            "the results are of several specimens, which only least squares or a reference "
            "laboratory can link"
        ),
        "one-value": _(
            "a certified or undated value is of one specimen, and cannot serve several loops"
        ),
        "correlation": _("the correlation r must be at least 0 and below 1, and is %(r)s"),
        "shared-part": _("a laboratory states a shared part of u that is larger than u itself"),
        "covariance": _(
            "the uncertainties of one laboratory’s results make no covariance matrix, as they "
            "leave no part of u that is not shared"
        ),
        "no-result": _("%(specimen)s has no result in the fit, so its value is not known"),
        "no-pilot-result": _("the pilot has not measured %(specimen)s, so nothing links it"),
        "one-date": _("the drift of %(specimen)s needs results in the fit from two dates"),
        "no-date": _("the drift needs the date of every result, and one has none"),
        "no-pilot": _("no laboratory is the pilot"),
        "too-few-with-U": _("this method needs at least 2 results with an uncertainty"),
        "withdrawn": _("it is withdrawn from scoring"),
        "left-out": _("the evaluator has left the result out"),
    }
