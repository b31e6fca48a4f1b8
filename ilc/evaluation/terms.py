"""The field's vocabularies: those of calibration, of ISO 13528, and of key comparisons."""

from typing import NamedTuple

from documents.i18n import cached_by_language
from documents.i18n import gettext as _
from ilc.core.plan import Plan


class Terms(NamedTuple):
    """Nouns are in lower case. Symbols are in the markup of `rich`."""

    measurand: str
    measurands: str
    artefact: str
    artefacts: str
    result: str
    reference: str
    references: str
    x: str  # the symbol of the reference value
    U: str  # and of its expanded uncertainty
    deviation: str  # as a column's heading
    no_result: str


def terms_of(plan: Plan) -> Terms:
    return (
        _of_key_comparisons(plan.reports_errors)
        if plan.is_key_comparison
        else _terms(plan.reports_errors)
    )


def terms_of_values() -> Terms:
    """Give the words of ISO 13528, for results that come without a plan."""
    return _terms(False)


@cached_by_language
def _of_key_comparisons(of_errors: bool) -> Terms:
    shared = {name: getattr(_terms(True), name) for name in ("reference", "references", "x", "U")}
    return _terms(of_errors)._replace(**shared, deviation="$d$")


@cached_by_language
def _terms(of_errors: bool) -> Terms:
    if of_errors:
        return Terms(
            measurand=_("point"),
            measurands=_("points"),
            artefact=_("artefact"),
            artefacts=_("artefacts"),
            result=_("error"),
            reference=_("reference value"),
            references=_("reference values"),
            x="$x_ref$",
            U="$U_ref$",
            deviation=_("Deviation"),
            no_result=_("point not reported"),
        )
    return Terms(
        measurand=_("measurand"),
        measurands=_("measurands"),
        artefact=_("item"),
        artefacts=_("items"),
        result=_("result"),
        reference=_("assigned value"),
        references=_("assigned values"),
        x="$x_pt$",
        U="$U$($x_pt$)",
        deviation="$d$",
        no_result=_("not reported"),
    )
