from collections.abc import Iterator, Mapping
from typing import Any, cast
from uuid import UUID

from django import forms
from django.utils.translation import gettext_lazy as _
from msgspec import json

from documents.fields import CoverageField, text_area
from ilc.core.given import Given, GivenKind
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.models.proficiency import GivenValue
from ilc.references.given.actions import MAX_CERTIFICATE
from ilc.references.given.entries import Change, Overtaken
from ilc.rounds.grid import PointGridForm

_CELLS = ("value", "U", "k", "certificate", "coverage")


class CorrectionForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason for the change"),
        help_text=_("Needed to change an earlier entry. After a draft, the next report prints it."),
        required=False,
        max_length=2000,
        widget=text_area(2),
    )

    def catch_up(self, refusal: Overtaken, ids: Mapping[str, object]) -> None:
        """Tell of another's entries, and put them in view, so that a second try replaces them."""
        self.data = dict(self.data.items()) | {name: id or "" for name, id in ids.items()}
        again = _("Nothing is saved yet. Save again if yours is to stand, or go back.")
        self.add_error(None, forms.ValidationError([*refusal.messages, again]))


def cells_of(measurand: str, given: Given) -> dict[str, Any]:
    return {f"{column}_{measurand}": getattr(given, column) for column in _CELLS}


class ValuesForm(CorrectionForm, PointGridForm):
    """A row for each measurand. `was_<id>` holds the entry that the row showed."""

    coverage = None  # type: ignore[assignment]  # each row has its own
    certificate = forms.CharField(
        label=_("Certificate, for new rows that name none"),
        required=False,
        max_length=MAX_CERTIFICATE,
    )

    def __init__(self, data: Any, plan: Plan, kind: str, **kwargs: Any) -> None:
        super().__init__(data, plan, **kwargs)
        self.kind, self.names = cast(GivenKind, kind), plan.names()
        for id in self.names:
            self.fields[f"was_{id}"] = forms.UUIDField(required=False, widget=forms.HiddenInput)

    def columns(self, point: PlannedMeasurand) -> dict[str, forms.Field]:
        return super().columns(point) | {
            "certificate": forms.CharField(label=_("Certificate"), max_length=MAX_CERTIFICATE),
            "coverage": CoverageField(label=_("Coverage, %"), help_text=""),
            "withdraw": forms.BooleanField(label=_("Withdraw")),
        }

    def rows(self) -> Iterator[dict[str, Any]]:
        for each in self.plan.measurands:
            yield {
                "name": self.names[each.id],
                "unit": each.result_unit,
                "cells": [self[f"{column}_{each.id}"] for column in _CELLS],
                **{column: self[f"{column}_{each.id}"] for column in ("withdraw", "was")},
            }

    @property
    def corrects(self) -> bool:
        return any(self[f"was_{id}"].value() for id in self.names)

    def _given(self, measurand: PlannedMeasurand, was: UUID | None) -> Given | None:
        self.convert_row(measurand)
        names = {column: f"{column}_{measurand.id}" for column in _CELLS}
        if any(name in self.errors for name in names.values()):
            return None
        row = {column: self.cleaned_data[name] for column, name in names.items()}
        if row["value"] is None and row["U"] is None:
            if was:
                self.add_error(names["value"], _("To take this value away, tick “Withdraw”."))
            return None
        if lacking := [column for column, x in row.items() if x is None and column != "coverage"]:
            for column in lacking:
                self.add_error(names[column], _("This is needed too."))
            return None
        if not (row["certificate"] or was):
            row["certificate"] = self.cleaned_data.get("certificate", "")
        return Given(kind=self.kind, **row)

    def clean(self) -> dict[str, Any]:
        # A row that is as it was shown is no change, whatever another has done to it since.
        own = GivenValue.objects.filter(measurand__in=list(self.names), kind=self.kind)
        shown = {entry.id: json.encode(entry.given()) for entry in own}
        self.changes: list[Change[Given]] = []
        for each in self.plan.measurands:
            was = self.cleaned_data.get(f"was_{each.id}")
            if self.cleaned_data[f"withdraw_{each.id}"]:
                self.changes.append(Change(each.id, self.kind, None, was))
            elif (given := self._given(each, was)) and not (
                was and shown.get(was) == json.encode(given)
            ):
                self.changes.append(Change(each.id, self.kind, given, was))
        return self.cleaned_data
