"""How items reach the laboratories and what is reported: the pair that `Round.kind` stores."""

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext as _

from documents.notation import typed
from documents.values import BadValue, parse_number
from ilc.core import plan
from ilc.models.audit import Action
from ilc.models.measurands import Measurand
from ilc.models.rounds import Kind, Round
from ilc.planning.items import described_item, repeated
from ilc.planning.scoring import FOR_ERRORS, change_scoring
from ilc.planning.wording import places
from ilc.rounds.access import Access
from ilc.rounds.audit.trail import record


def kind_of(travels: bool, reports_errors: bool) -> Kind:
    for kind in Kind:
        if (plan.has_schedule(kind), plan.reports_errors(kind)) == (travels, reports_errors):
            return kind
    raise ValidationError(
        _(
            "An error belongs to one instrument, so errors can only be compared where the same "
            "item travels. With samples, let each laboratory report a value."
        )
    )


def _to_value(each: Measurand) -> bool:
    """Turn a point into a measurand that is named after it, unless something would be lost."""
    assert each.nominal is not None
    if each.U_ceiling is not None or each.U_transport is not None:
        return False
    nominal = f"{typed(each.nominal)} {each.unit}".strip()
    each.name = ", ".join(filter(None, [each.quantity, nominal, each.label]))
    each.unit, each.nominal = each.unit_of_error, None
    each.quantity = each.label = each.error_unit = ""
    return True


def _to_point(each: Measurand) -> bool:
    """Turn a measurand into a point, if its name is such as “Mass, 1 kg” or “Mass, 1 kg, left”."""
    quantity, _comma, rest = each.name.partition(", ")
    stated, _comma, label = rest.partition(", ")
    number, _space, unit = stated.partition(" ")
    try:
        nominal = parse_number(number)
    except BadValue:
        return False
    # Digits that follow would be part of the number, as in 1 000 g.
    if not (unit and each.unit) or unit[0].isdigit() or "," in number:
        return False
    if len(quantity) > 100 or len(unit) > 30 or len(label) > 50:
        return False
    each.error_unit = "" if each.unit == unit else each.unit
    each.quantity, each.nominal, each.unit, each.label = quantity, nominal, unit, label
    return True


def _entries_in_the_way(round: Round, kind: str) -> list[str]:
    entered = Q(reference_results__calibration__superseded=False)
    if plan.reports_errors(kind) != round.reports_errors:
        entered |= Q(given__superseded=False) | Q(studies__superseded=False)
    is_unfit = plan.reports_errors(kind) != round.reports_errors or not plan.has_schedule(kind)
    if is_unfit and (stocked := list(round.measurands.exclude(history=None))):
        text = _("%(names)s: first remove the artefact that was taken from your stock.")
        return [text % {"names": places(stocked)}]
    if not (found := list(round.measurands.filter(entered).distinct())):
        return []
    text = _("%(names)s: first take back the calibrations, values or studies that were entered.")
    return [text % {"names": places(found)}]


def _scoring_in_the_way(round: Round) -> list[str]:
    scoring, faults = round.scoring, []
    if scoring.replicates > 1:
        faults.append(_("Errors have no replicates. First ask for one result, under Scoring."))
    if scoring.methods.strip():
        faults.append(_("Errors name no method. First empty the list of methods, under Scoring."))
    return faults


def _convert_measurands(access: Access, to_errors: bool) -> list[str]:
    """Convert those of each item that can be, and say what stands in the way of the others."""
    stuck, faults = [], []
    convert = _to_point if to_errors else _to_value
    for item in access.round.artefacts.all():
        before, measurands = described_item(item), list(item.measurands.all())
        stuck += [each for each in measurands if not convert(each)]
        faults += repeated(measurands)
        for each in measurands:
            each.save()
        record(access, Action.ARTEFACT_SAVED, item, before, described_item(item))
    if not stuck:
        return faults
    text = _("%(names)s: only a point has a ceiling or a transport U. First remove those figures.")
    if to_errors:
        text = _(
            "%(names)s: an error needs a nominal value and a unit. First name each measurand in "
            "the manner of “Mass, 1 kg”, or remove its item."
        )
    return [text % {"names": places(stuck)}, *faults]


def convert_to(access: Access, kind: str) -> None:
    """Fit a planned round's contents to another kind, within the change that then stores it."""
    round, to_errors = access.round, plan.reports_errors(kind)
    faults = _entries_in_the_way(round, kind)
    if round.loops.exists() and not plan.has_schedule(kind):
        faults.append(_("Samples do not travel in loops. First remove all loops but one."))
    if to_errors != round.reports_errors:
        faults += _scoring_in_the_way(round) if to_errors else []
        faults += _convert_measurands(access, to_errors)
    if faults:
        raise ValidationError({"kind": faults})
    if to_errors:
        change_scoring(access, **FOR_ERRORS)
