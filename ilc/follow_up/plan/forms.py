from collections.abc import Sequence
from typing import Any
from uuid import UUID, uuid4

from django import forms
from django.utils.translation import gettext_lazy as _
from msgspec import structs

from accounts.owned_forms import SavedForm
from documents.fields import DayField, text_area
from ilc.follow_up.plan.actions import MAX_MONTHS
from ilc.follow_up.plan.status import PastRound, quantities_in
from ilc.follow_up.record import quantity_key
from ilc.models.record import Area


def _ticks(label: Any, coerce: Any = UUID, help_text: Any = "") -> forms.Field:
    widget = forms.CheckboxSelectMultiple
    return forms.TypedMultipleChoiceField(
        label=label, coerce=coerce, required=False, widget=widget, help_text=help_text
    )


class AreaForm(SavedForm):
    title = forms.CharField(
        label=_("Area"),
        max_length=200,
        help_text=_("Work that one round can stand for, such as “Humidity, hygrometers”."),
    )
    months = forms.IntegerField(
        label=_("Months between rounds, at most"),
        min_value=1,
        max_value=MAX_MONTHS,
        help_text=_("12 for every year, or 48 for every four years."),
    )
    quantities = _ticks(_("Count every round with a score for"), str)
    new_quantity = forms.CharField(
        label=_("A quantity that is not in your record yet"), max_length=100, required=False
    )
    also_counted = _ticks(_("Count these rounds too"))
    not_counted = _ticks(
        _("Do not count these rounds"), help_text=_("For another material or range, say.")
    )
    first_due = DayField(
        label=_("First round due"),
        required=False,
        help_text=_("Used while no round counts. Without it, such an area is overdue at once."),
    )
    remark = forms.CharField(
        label=_("Remark"),
        max_length=1000,
        required=False,
        widget=text_area(2),
        help_text=_("Why this interval is enough, or which round you mean to join next."),
    )

    def __init__(
        self, data: Any, rounds: Sequence[PastRound], area: Area | None, edition: int | None
    ) -> None:
        initial: Any = (
            structs.asdict(area) | {"title": area.name, "edition": edition} if area else {}
        )
        super().__init__(data, initial=initial)
        self.saved, fields = area, dict[str, Any](self.fields)
        del self.fields["organisation"]
        if not area:
            del self.fields["reason"]
        names = quantities_in(rounds, *(area.quantities if area else []))
        fields["quantities"].choices = [(name, name) for name in names]
        for name in ("also_counted", "not_counted"):
            # A deleted round can be restored, so the choice that was made for it is kept.
            gone = {
                id: _("A round that is no longer in the record") for id in initial.get(name, [])
            }
            listed = {each.id: str(each) for each in reversed(rounds)}
            fields[name].choices = [*(listed | gone | listed).items()]

    def area(self) -> Area:
        given = self.cleaned_data
        named = filter(None, [*given["quantities"], given["new_quantity"]])
        same = ("months", "also_counted", "not_counted", "first_due", "remark")
        return Area(
            id=self.saved.id if self.saved else uuid4(),
            name=given["title"],
            quantities=[*{quantity_key(each): each for each in named}.values()],
            **{name: given[name] for name in same},
        )
