"""The names of methods, scores and rules, for forms, pages and reports alike."""

from documents.i18n import gettext as _
from ilc.core.methods import METHODS

SYMBOLS = {"z": "z", "z-prime": "z′", "zeta": "ζ", "En": "En", "percent": "D%"}
SYMBOLS |= {"equivalence": "d/U(d)", "z-or-z-prime": "z or z′"}


def subscripted(text: str) -> str:
    """Set the symbols of our own wording where there can be no markup, as in a table's cell.

    >>> subscripted("above 0.3 σ_pt")
    'above 0.3 σₚₜ'
    """
    return text.replace("σ_pt", "σₚₜ")


def capitalised(clause: str) -> str:
    """Begin a sentence with a clause. A symbol such as ζ keeps its case."""
    return clause[0].upper() + clause[1:] if clause[0].isascii() else clause


def method_names() -> dict[str, str]:
    return {key: method.name() for key, method in METHODS.items()}


def check_names() -> dict[str, str]:
    """Name the methods that can stand beside an independent reference value."""
    methods = (m for m in METHODS.values() if not (m.is_independent or m.tells_specimens_apart))
    return {method.key: method.name() for method in methods}


def drift_names() -> dict[str, str]:
    """Name the ways in which the reference laboratory's calibrations allow for drift."""
    return {
        "mean": _("Mean"),
        "mean-rectangular": _("Mean, rectangular drift"),
        "linear": _("Linear drift"),
    }


def score_names() -> dict[str, str]:
    return {
        "z-or-z-prime": _("z, or z′ where the assigned value’s uncertainty matters"),
        "z": "z",
        "z-prime": "z′",
        "zeta": _("ζ (zeta)"),
        "En": "En",
        "percent": _("Per cent difference"),
        "equivalence": _("Degree of equivalence"),
    }


def sigma_rule_names() -> dict[str, str]:
    return {
        "robust": _("The results’ robust standard deviation s*"),
        "fixed": _("A fixed value"),
        "relative": _("A percentage of the assigned value"),
        "horwitz": _("Horwitz’s function"),
        "none": _("Not set: no z scores"),
    }


def censored_policy_names() -> dict[str, str]:
    return {
        "leave-out": _("Is left out, and gets no score"),
        "half-limit": _("Counts as half the limit"),
        "limit": _("Counts as the limit"),
    }


def given_names() -> dict[str, str]:
    return {
        "certified": _("Certified value"),
        "opening": _("Reference laboratory’s value"),
        "closing": _("Reference laboratory’s closing value"),
    }


def study_names() -> dict[str, str]:
    return {"homogeneity": _("Homogeneity study"), "stability": _("Stability study")}


def grade_names() -> dict[str, str]:
    return {
        "satisfactory": _("satisfactory"),
        "questionable": _("questionable"),
        "unsatisfactory": _("unsatisfactory"),
    }


def power_names() -> dict[str, str]:
    return {"strong": _("strong"), "limited": _("limited"), "weak": _("weak")}


def part_names() -> dict[str, str]:
    """Why a result has no part in the assigned value."""
    return {
        "left-out": _("left out"),
        "censored": _("censored"),
        "no-uncertainty": _("no uncertainty to weight it by"),
        "inconsistent": _("outside the consistent subset"),
    }


def loop_name(name: str) -> str:
    return _("Loop %(name)s") % {"name": name}


def with_loop(name: object, loop: str) -> str:
    """Add a loop's name, which is empty in a round with a single loop."""
    return _("%(name)s, loop %(loop)s") % {"name": name, "loop": loop} if loop else str(name)


def specimen_name(artefact: str, specimen: int, loop: str = "") -> str:
    artefact = with_loop(artefact, loop)
    return (
        _("%(name)s, replacement %(n)d") % {"name": artefact, "n": specimen}
        if specimen
        else artefact
    )
