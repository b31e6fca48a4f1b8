"""Copy the laboratory's calibrations into a budget, and tell when a copy is out of date."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple
from uuid import UUID

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _
from msgspec.structs import replace

from accounts.curve_copies import SavedCurve
from accounts.models import Organisation, User
from accounts.saved_curves import copy_of, standing_of, usable_curves
from budgets.general.models import SavedBudget
from budgets.general.structs import BudgetFile, Quantity


class Outdated(NamedTuple):
    input: str
    message: str
    successor: UUID | None


def choices(user: User, organisations: Iterable[Organisation]) -> list[tuple[str, str]]:
    listed = (each for owner in organisations for each in usable_curves(user, owner))
    return [(str(each.id), f"{each.label} ({each.y_unit} → {each.x_unit})") for each in listed]


def _with_copy(user: User, organisation: Organisation, name: str, quantity: Quantity) -> Quantity:
    if not (use := quantity.curve):
        return quantity
    try:
        copy = use.copy or copy_of(user, organisation, UUID(use.calibration))
    except ValueError as error:
        raise ValidationError(_("Choose a calibration for %(name)s.") % {"name": name}) from error
    except ValidationError as error:
        raise ValidationError([f"{name}: {message}" for message in error.messages]) from error
    date = use.date or timezone.localdate().isoformat()
    use = replace(use, calibration=str(copy.id), date=date, copy=copy)
    return replace(quantity, unit=quantity.unit or copy.y_unit, curve=use)


def with_copies(user: User, organisation: Organisation, file: BudgetFile) -> BudgetFile:
    """Copy each calibration that is chosen and not yet copied. A copy that is there stays."""
    inputs = {name: _with_copy(user, organisation, name, x) for name, x in file.inputs.items()}
    return replace(file, inputs=inputs)


def _copies(file: BudgetFile) -> dict[str, SavedCurve]:
    return {name: x.curve.copy for name, x in file.inputs.items() if x.curve and x.curve.copy}


def outdated_curves(organisation: Organisation, file: BudgetFile) -> list[Outdated]:
    copies = _copies(file)
    standings = standing_of(organisation, list(copies.values()))
    return [
        Outdated(name, f"{name}: {standing.message}", standing.successor)
        for name, standing in zip(copies, standings, strict=True)
        if standing.state != "current"
    ]


def outdated_among(ids: Sequence[UUID]) -> set[UUID]:
    """Find the budgets of a list that have an outdated copy, asking once for each organisation."""
    held: dict[Organisation, list[tuple[UUID, SavedCurve]]] = {}
    budgets = SavedBudget.objects.filter(id__in=ids, content__icontains="history_fingerprint")
    for budget in budgets.select_related("organisation").defer("simulation"):
        copies = _copies(budget.file()).values()
        held.setdefault(budget.organisation, []).extend((budget.id, copy) for copy in copies)
    return {
        budget_id
        for owner, pairs in held.items()
        for (budget_id, _copy), standing in zip(
            pairs, standing_of(owner, [copy for _id, copy in pairs]), strict=True
        )
        if standing.state != "current"
    }


def renewed(file: BudgetFile, outdated: Sequence[Outdated]) -> BudgetFile:
    """Choose each outdated calibration's successor, to be used from today."""
    inputs = dict(file.inputs)
    for name, _message, successor in outdated:
        if successor and (use := inputs[name].curve):
            date = use.date if str(successor) == use.calibration else ""
            use = replace(use, calibration=str(successor), date=date, copy=None)
            inputs[name] = replace(inputs[name], curve=use)
    return replace(file, inputs=inputs)
