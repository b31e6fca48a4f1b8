"""What each item is declared as."""

from typing import Any

from django.core.exceptions import ValidationError
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _

from ilc.models.audit import Action
from ilc.models.customs import CustomsDeclaration
from ilc.models.rounds import Artefact, Round
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.trail import differences, record, values_of

FIELDS = [
    *["description", "quantity", "value", "currency"],
    *["weight", "tariff_code", "origin", "reason"],
]


def declaration_of(artefact: Artefact) -> CustomsDeclaration:
    """Give an empty and unsaved one where nothing has been declared."""
    return getattr(artefact, "customs", None) or CustomsDeclaration(artefact_id=artefact.id)


def items_of(round: Round) -> list[Artefact]:
    return list(round.artefacts.select_related("customs").prefetch_related("replacements"))


def is_complete(declaration: CustomsDeclaration) -> bool:
    return all(getattr(declaration, name) not in (None, "") for name in FIELDS)


def declare(access: Access, artefact: Artefact, **values: Any) -> CustomsDeclaration:
    """Set any of FIELDS. A parcel may still be on its way home after the final report."""
    with access.changing(RUN):
        declaration = declaration_of(Artefact.objects.get(id=artefact.id))
        before = values_of(declaration, FIELDS)
        for name, value in values.items():
            setattr(declaration, name, value)
        if declaration.value is not None and not declaration.currency:
            raise ValidationError({"currency": _("Say which currency the value is in.")})
        if differences(before, after := values_of(declaration, FIELDS)):
            declaration.save()
            record(access, Action.CUSTOMS_DECLARED, artefact, before, after)
    return declaration


def copy_declarations(access: Access, source: Round) -> None:
    """Declare a copied round's items as their originals, which are in the same order."""
    for original, copy in zip(items_of(source), access.round.artefacts.all(), strict=True):
        if hasattr(original, "customs"):
            declare(access, copy, **model_to_dict(original.customs, FIELDS))
