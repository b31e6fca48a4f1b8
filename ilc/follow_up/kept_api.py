"""The CMCs that a laboratory keeps for its later rounds."""

from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from accounts.models import Organisation, User
from accounts.organisations import own_organisation
from ilc.follow_up.kept import KeptCmcForm, add_cmc, change_cmc
from ilc.models.saved_work import KeptCmc
from ilc.results.saved.cmc import kept_by
from web.api.fields import Choice, Input, Number, Output, text_like
from web.api.operations import Arguments, operation


class NewKeptCmcSerializer(Input):
    title = text_like(KeptCmcForm, "title")
    form = Choice(KeptCmc.Form.values, help_text="a, b·|x|, a + b·|x| or √(a² + (b·x)²).")
    a = Number(required=False, help_text="In `unit`.")
    b = Number(required=False, help_text="In `unit` per `unit_of_x`.")
    unit = text_like(KeptCmcForm, "unit")
    unit_of_x = text_like(KeptCmcForm, "unit_of_x")
    low = Number(help_text="The lowest x.")
    high = Number(help_text="The highest x.")


class KeptCmcSerializer(Output):
    id = serializers.UUIDField()
    title = serializers.CharField()
    form = Choice(KeptCmc.Form.values)
    a = Number()
    b = Number()
    unit = serializers.CharField()
    unit_of_x = serializers.CharField()
    low = Number()
    high = Number()
    origin = serializers.CharField(help_text="The budget's edition; empty if it was typed.")
    saved_at = serializers.DateTimeField()


def _member(request: Any, organisation_id: UUID) -> Arguments:
    return {"user": request.user, "laboratory": own_organisation(request.user, organisation_id)}


def _kept(request: Any, organisation_id: UUID, cmc_id: UUID) -> Arguments:
    kept = kept_by(own_organisation(request.user, organisation_id))
    return {"user": request.user, "kept": get_object_or_404(kept, id=cmc_id)}


def _checked(body: Any) -> dict[str, Any]:
    form = KeptCmcForm({name: str(value) for name, value in body.items()})
    if not form.is_valid():
        raise ValidationError(form.errors.as_data())
    return form.cleaned_data


@operation(_member, gives=KeptCmcSerializer, paged=True)
def list_kept_cmcs(user: User, laboratory: Organisation) -> QuerySet[KeptCmc]:
    """List the CMCs that your laboratory keeps for its later rounds."""
    return kept_by(laboratory)


@operation(_member, takes=NewKeptCmcSerializer, gives=KeptCmcSerializer, status=201)
def keep_cmc(user: User, laboratory: Organisation, body: Any) -> KeptCmc:
    """Keep a CMC. Sending the same one again gives the first."""
    return add_cmc(user, laboratory, **_checked(body))


@operation(_kept, takes=NewKeptCmcSerializer, gives=KeptCmcSerializer)
def replace_kept_cmc(user: User, kept: KeptCmc, body: Any) -> KeptCmc:
    """Replace a kept CMC. Figures stated in rounds do not change."""
    change_cmc(user, kept, **_checked(body))
    return kept


@operation(_kept)
def remove_kept_cmc(user: User, kept: KeptCmc) -> None:
    """Remove a kept CMC. Figures stated in rounds do not change."""
    kept.delete()
