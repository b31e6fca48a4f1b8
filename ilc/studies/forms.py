import math
import re
from collections.abc import Iterator
from functools import partial
from typing import Any, cast

import msgspec
from django import forms
from django.core import signing
from django.utils.translation import gettext_lazy as _

from accounts.table_uploads import TableForm
from documents.fields import NumberField, PasteField, TableField, text_area
from ilc.core.inputs import StudiedItem, Study, StudyKind
from ilc.core.plan import Plan
from ilc.core.wording import study_names
from ilc.references.given.entries import Change
from ilc.references.given.forms import CorrectionForm
from ilc.rounds.access import Access
from ilc.rounds.prefill import organisation_in
from ilc.studies.actions import MAX_ITEMS, MAX_NAME, MAX_NOTE, MAX_PORTIONS
from ilc.studies.outcome import ITEMS_ASKED_FOR
from ilc.studies.reading import read_studies, studies_kind

_MOST_ROWS = 2 * MAX_ITEMS  # a page may have empty ones


class _NoteForm(forms.Form):
    note = forms.CharField(
        label=_("Note on method and storage"),
        help_text=_("How and when the items were chosen, kept and measured. Reports print this."),
        required=False,
        max_length=MAX_NOTE,
        widget=text_area(),
    )


def cells_of(study: Study) -> dict[str, Any]:
    cells: dict[str, Any] = {"note": study.note, "rows": len(study.items)}
    cells["portions"] = max(len(item.values) for item in study.items)
    for row, item in enumerate(study.items):
        cells[f"item_{row}"] = item.name
        cells |= {f"value_{row}_{n}": x for n, x in enumerate(item.values)}
    return cells


class StudyForm(_NoteForm, CorrectionForm):
    """A row for each item. `was` holds the entry that the page showed."""

    was = forms.UUIDField(required=False, widget=forms.HiddenInput)
    rows = forms.IntegerField(widget=forms.HiddenInput)
    portions = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Any, kind: str, unit: str, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self.kind, self.unit = cast(StudyKind, kind), unit
        self.height = self._size(
            "rows", ITEMS_ASKED_FOR if kind == "homogeneity" else 3, _MOST_ROWS
        )
        self.width = self._size("portions", 2, MAX_PORTIONS)
        self.initial.update(rows=self.height, portions=self.width)
        for row in range(self.height):
            self._add_row(str(row), str(row + 1))
        self._add_row("__prefix__", "__row__")

    def _size(self, name: str, least: int, most: int) -> int:
        stated = str((self.data if self.is_bound else self.initial).get(name, ""))
        return min(max(int(stated[:9]) if stated.isdecimal() else 0, least), most)

    def _add_row(self, row: str, number: str) -> None:
        fields: dict[str, forms.Field] = {
            f"item_{row}": forms.CharField(label=_("Item"), max_length=MAX_NAME)
        }
        fields[f"item_{row}"].widget.attrs["placeholder"] = number
        for n in range(self.width):
            label = _("Portion %(n)d") % {"n": n + 1}
            fields[f"value_{row}_{n}"] = NumberField(label=label, unit=self.unit)
        for field in fields.values():
            field.required = False
            field.widget.attrs["aria-label"] = f"{field.label}, {number}"
        self.fields |= fields

    def _names(self, row: object) -> list[str]:
        return [f"item_{row}", *(f"value_{row}_{n}" for n in range(self.width))]

    def grid(self) -> Iterator[list[forms.BoundField]]:
        return ([self[name] for name in self._names(row)] for row in range(self.height))

    def empty_row(self) -> list[forms.BoundField]:
        return [self[name] for name in self._names("__prefix__")]

    @property
    def can_widen(self) -> bool:
        return self.width < MAX_PORTIONS

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("rows", 0) > _MOST_ROWS:
            text = _("A study can have at most %(limit)d items.")
            raise forms.ValidationError(text % {"limit": MAX_ITEMS})
        items = []
        for row in range(self.height):
            name, *cells = map(self.cleaned_data.get, self._names(row))
            if values := [x for x in cells if x is not None]:
                items.append(StudiedItem(name=name or str(row + 1), values=values))
            elif name and not self.errors.keys() & set(self._names(row)):
                self.add_error(f"item_{row}", _("Give this item’s results, or empty its row."))
        if _are_named_by_results(items):
            text = _("The items’ names look like results. Paste results under “Portion 1”.")
            self.add_error(None, text)
        self.study = Study(kind=self.kind, items=items, note=_note(self.cleaned_data))
        return self.cleaned_data


def _are_named_by_results(items: list[StudiedItem]) -> bool:
    """Tell whether a block of results was pasted one column too far to the left."""
    return bool(items) and all(
        re.fullmatch(r"-?[0-9]+[.,][0-9]+", item.name)
        and math.isclose(float(item.name.replace(",", ".")), item.values[0], rel_tol=0.2)
        for item in items
    )


def _note(cleaned: dict[str, Any]) -> str:
    return cleaned.get("note", "").replace("\r\n", "\n")


class UploadForm(_NoteForm, TableForm):
    file = TableField(label=_("File"), required=False)
    pasted = PasteField()
    measurand = forms.ChoiceField(label=_("Measurand"), required=False)
    kind = forms.ChoiceField(
        label=_("Study"),
        required=False,
        choices=lambda: [("", "–"), *study_names().items()],
    )

    def __init__(self, data: Any, files: Any, access: Access, plan: Plan, **kwargs: Any) -> None:
        super().__init__(data, files, **kwargs)
        self.access, self.plan = access, plan
        self.upload = self.take_table(access.user, studies_kind(plan))
        choice = cast(forms.ChoiceField, self.fields["measurand"])
        choice.choices = [("", "–"), *plan.measurand_names().items()]

    def clean(self) -> dict[str, Any]:
        cleaned, upload = self.cleaned_data, self.upload
        is_twice = cleaned.get("file") and cleaned.get("pasted")
        owner = organisation_in(self.access)
        if is_twice or not self.receive_table(upload, owner, "file", "pasted"):
            if self.errors:
                return cleaned
            raise forms.ValidationError(_("Choose a file or paste a table, but not both."))
        measurand, kind = cleaned.get("measurand", ""), cleaned.get("kind", "")
        read = partial(read_studies, plan=self.plan, measurand=measurand, kind=kind)
        if found := self.read_table(upload, read, must_wait=bool(self.errors)):
            self.studies, self.warnings = found[0], upload.notes + found[1]
        self.common_note = _note(cleaned)
        return cleaned


class ConfirmForm(CorrectionForm):
    """Carries what was read from a file until the user has looked at it."""

    changes = forms.CharField(widget=forms.HiddenInput)
    mends = forms.CharField(widget=forms.HiddenInput, required=False)

    @staticmethod
    def packed(changes: list[Change[Study]]) -> str:
        return signing.dumps(msgspec.to_builtins(changes), salt=__name__, compress=True)

    @staticmethod
    def packed_mends(mends: list[str]) -> str:
        return signing.dumps(mends, salt=f"{__name__} mends", compress=True) if mends else ""

    def clean_mends(self) -> list[str]:
        try:
            packed = self.cleaned_data["mends"]
            return list(signing.loads(packed, salt=f"{__name__} mends")) if packed else []
        except signing.BadSignature as error:
            raise forms.ValidationError(_("Upload the file again.")) from error

    def clean_changes(self) -> list[Change[Study]]:
        try:
            plain = signing.loads(self.cleaned_data["changes"], salt=__name__)
        except signing.BadSignature as error:
            raise forms.ValidationError(_("Upload the file again.")) from error
        return msgspec.convert(plain, list[Change[Study]])
