from typing import Any
from uuid import UUID

from django import forms
from django.utils.translation import gettext_lazy as _

from documents.fields import DayField, text_area
from ilc.circulation.access import is_own
from ilc.circulation.actions import LENGTHS, SETTINGS
from ilc.circulation.photos import PhotoField
from ilc.circulation.route import Route
from ilc.models.circulation import MAX_DAYS, BlockedPeriod, Schedule, Stop
from ilc.models.enrolment import Participation
from ilc.models.loops import laboratories_in
from ilc.models.rounds import Round
from ilc.rounds.access import Access
from ilc.rounds.pages import ReasonForm


class ObjectChoice(forms.ChoiceField):
    """A choice among objects that are at hand, each under its id."""

    def __init__(self, objects: dict[Any, object], **kwargs: Any) -> None:
        self.objects = {str(each.id) if each else "reference": each for each in objects}
        choices = list(zip(self.objects, map(str, objects.values()), strict=True))
        super().__init__(choices=choices, **kwargs)

    def clean(self, value: Any) -> Any:
        return self.objects[super().clean(value)]


class SettingsForm(forms.ModelForm):
    class Meta:
        model = Schedule
        fields = SETTINGS
        field_classes = {"start": DayField}
        widgets = {"padlock_code": forms.TextInput(attrs={"autocomplete": "off"})}

    def __init__(self, data: Any, round: Round, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        if round.starts_at_provider:
            self.fields["start"].label = _("First day at the provider")
            self.fields["reference_days"].label = _("Working days at the provider")


class OrderForm(SettingsForm):
    """The rows post their stops' ids in the order in which they stand on the page."""

    close_gaps = forms.BooleanField(
        label=_("Also close gaps, by moving slots earlier where they can be"), required=False
    )

    def __init__(self, data: Any, route: Route) -> None:
        initial = {name: getattr(route.schedule, name) for name in SETTINGS}
        super().__init__(data, route.schedule.round, initial)
        self.route = route
        self.fields["start"].disabled = bool(route.stops[0].received_on)
        self.open_stops = [stop for stop in route.stops if not stop.dispatched_on]
        schedule = route.schedule
        for stop in self.open_stops:
            days = schedule.round.days_per_laboratory
            usual = [days if stop.participation else schedule.reference_days, schedule.transit_days]
            labels = [_("Days here, at %(stop)s"), _("Days on the way to %(stop)s")]
            for name, default, label in zip(LENGTHS, usual, labels, strict=True):
                attrs = {"placeholder": default, "aria-label": label % {"stop": stop}}
                self.fields[f"{name}_{stop.id}"] = forms.IntegerField(
                    min_value=1,
                    max_value=MAX_DAYS,
                    required=False,
                    initial=getattr(stop, name),
                    widget=forms.NumberInput(attrs),
                )

    def _order(self) -> list[UUID]:
        known = {str(stop.id): stop.id for stop in self.route.stops}
        posted = self.data.getlist("order") if self.is_bound else known  # type: ignore[attr-defined]
        return [known[each] for each in posted if each in known]

    def rows(self) -> list[dict[str, Any]]:
        places = {stop_id: place for place, stop_id in enumerate(self._order())}
        movable = self.route.movable
        moved = iter(sorted(movable, key=lambda stop: places.get(stop.id, len(places))))
        stops = [next(moved) if stop in movable else stop for stop in self.route.stops]
        return [
            {
                "stop": stop,
                "is_movable": stop in movable,
                "fields": [
                    self[f"{name}_{stop.id}"] for name in LENGTHS if stop in self.open_stops
                ],
            }
            for stop in stops
        ]

    def changes(self) -> dict[str, Any]:
        values = self.cleaned_data
        lengths = {
            stop: {name: values[f"{name}_{stop.id}"] for name in LENGTHS}
            for stop in self.open_stops
        }
        settings = {name: values[name] for name in [*SETTINGS, "close_gaps"]}
        return {"order": self._order(), "lengths": lengths, **settings}


class BlockForm(forms.Form):
    first = DayField(label=_("First day"))
    last = DayField(label=_("Last day"), required=False)

    def __init__(self, data: Any, access: Access) -> None:
        super().__init__(data)
        laboratories = access.participations() if access.runs else access.own
        whose: dict[Participation | None, object] = {p: p for p in laboratories if p.is_active}
        if access.runs or is_own(access, None):
            name = BlockedPeriod(round=access.round).whose
            is_pilot_too = name in map(str, whose)
            whose[None] = (
                _("%(name)s (start and return)") % {"name": name} if is_pilot_too else name
            )
        field = self.fields["participation"] = ObjectChoice(whose, label=_("Laboratory"))
        self.is_usable = bool(whose)
        if len(whose) == 1:
            field.widget, field.initial = forms.HiddenInput(), next(iter(field.objects))
        self.order_fields(["participation"])


class ReceiptForm(forms.Form):
    date = DayField(label=_("Received on"))
    condition = forms.ChoiceField(
        label=_("Condition"), choices=Stop.Condition.choices, widget=forms.RadioSelect
    )
    note = forms.CharField(
        label=_("Note"),
        help_text=_("Needed if anything is damaged or missing. The organiser is told at once."),
        max_length=2000,
        required=False,
        widget=text_area(2),
    )
    photo = PhotoField(
        label=_("Photo"),
        help_text=_("Optional. A JPEG or PNG of up to 20 MB and 65 megapixels."),
        required=False,
    )


class DispatchForm(forms.Form):
    date = DayField(label=_("Sent on"))
    carrier = forms.CharField(
        label=_("Carrier"), help_text=_("Or “by hand”, if you take it there."), max_length=100
    )
    tracking_number = forms.CharField(
        label=_("Tracking number"),
        help_text=_("The next laboratory is told the carrier and this number."),
        max_length=100,
        required=False,
    )


class DelayForm(ReasonForm):
    not_before = DayField(label=_("Starts no earlier than"), required=False)
    until = DayField(label=_("Ends no earlier than"), required=False)
    field_order = ["not_before", "until"]

    def __init__(self, data: Any, stop: Stop) -> None:
        super().__init__(data, initial={"not_before": stop.not_before, "until": stop.until})
        if stop.received_on:
            del self.fields["not_before"]


def _after(route: Route, initial: Stop) -> ObjectChoice:
    stops = {stop: f"{stop.name}, {stop.slot}" for stop in [route.current, *route.movable]}
    return ObjectChoice(dict(stops), label=_("After the stop at"), initial=str(initial.id))


class AddStopForm(forms.Form):
    """`further` is the id of a laboratory that is to make a further measurement, if any."""

    is_further = forms.ChoiceField(
        label=_("If it has a stop already"),
        choices=[
            ("no", _("It repeats its measurement: the new results replace the earlier ones")),
            ("yes", _("It makes a further measurement: both count")),
        ],
        required=False,
        widget=forms.RadioSelect,
    )

    def __init__(self, data: Any, route: Route, further: str = "") -> None:
        super().__init__(data, initial={"is_further": "yes" if further else "no"})
        everyone = laboratories_in(route.schedule.round, route.loop).select_related("laboratory")
        active: dict[Any, object] = {each: each for each in everyone if each.is_active}
        self.fields["participation"] = ObjectChoice(active, label=_("Laboratory"), initial=further)
        self.fields["after"] = _after(route, route.stops[-2])
        self.order_fields(["participation", "after"])

    def clean_is_further(self) -> bool:
        return self.cleaned_data["is_further"] == "yes"


class RecallForm(ReasonForm):
    def __init__(self, data: Any, route: Route | None) -> None:
        super().__init__(data)
        self.fields["reason"].help_text = _("Only the organisers and evaluators read it.")
        if route:
            self.fields["after"] = _after(route, route.current)
