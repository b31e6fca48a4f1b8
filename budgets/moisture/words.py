"""What the sources of uncertainty and the working ranges are called."""

from decimal import Decimal

from documents.i18n import gettext as _
from documents.notation import written


def source_name(source: str) -> str:
    return {
        "m_wet": _("Wet mass"),
        "m_dry": _("Dry mass"),
        "m_capsule": _("Capsule"),
        "precision": _("Precision"),
    }[source]


def component_name(label: str) -> str:
    return {
        "balance": _("balance"),
        "resolution": _("resolution"),
        "calibration": _("calibration"),
        "constant_mass": _("constant mass"),
        "stated": _("balance and constant mass"),
        "precision": _("reproducibility"),
    }[label]


def distribution_name(distribution: str) -> str:
    names = {"normal": _("normal"), "rectangular": _("rectangular"), "triangular": _("triangular")}
    return names[distribution]


def range_name(lower: Decimal, upper: Decimal) -> str:
    name = _("Above %(lower)s to %(upper)s g/g") if lower else _("Up to %(upper)s g/g")
    return name % {"lower": written(lower), "upper": written(upper)}


def published_title() -> str:
    return _("Published profile")
