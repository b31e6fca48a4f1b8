from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.forms.models import model_to_dict
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation
from documents.fields import DayField, text_area
from ilc.core import plan
from ilc.core.wording import method_names
from ilc.enrolment.disclosure.forms import disclosure_field
from ilc.enrolment.disclosure.wording import AUTOMATIC, stored
from ilc.models.rounds import Kind, Round, Stage
from ilc.planning import actions
from ilc.planning.kinds import kind_of
from ilc.planning.presets import Preset, presets, scoring_with
from ilc.planning.rules import offered_methods

_CHOICES = ("logistics", "reported", "asks_certificates")
_TICKED = (
    "asks_certificates",
    "lettered_drafts",
    "own_pilot",
    "is_by_invitation",
    "gives_preliminary",
)


def choices_of(kind: str, asks_certificates: bool, stays_put: bool) -> dict[str, Any]:
    in_turn = "visits" if stays_put else "travels"
    return {
        "logistics": in_turn if plan.has_schedule(kind) else "samples",
        "reported": "errors" if plan.reports_errors(kind) else "values",
        "asks_certificates": asks_certificates,
    }


class PlanForm(forms.ModelForm):
    """The plan's texts and dates, fitted to the choices at its top while those are open."""

    logistics = forms.ChoiceField(
        label=_("How do the items reach the laboratories?"),
        choices=[
            ("travels", _("The same items travel from one to the next")),
            ("samples", _("Each gets its own sample, all at once")),
            ("visits", _("The items stay put, and each laboratory visits them")),
        ],
        widget=forms.RadioSelect,
    )
    reported = forms.ChoiceField(
        label=_("What does a laboratory report?"),
        choices=[
            ("errors", _("An error at each nominal value, such as +0.3 mg at 1 kg")),
            ("values", _("A value, such as 8.52 % moisture")),
        ],
        widget=forms.RadioSelect,
    )

    class Meta:
        model = Round
        # The rules are on the Scoring page.
        fields = [
            n for n in actions.PLAN_FIELDS if n not in ("kind", "stays_put", *actions.RULE_FIELDS)
        ]
        field_classes = dict.fromkeys(actions.DATE_FIELDS, DayField)
        widgets = {
            **{name: text_area(4) for name in actions.TEXT_FIELDS},
            "data_note": text_area(2),
            "terms": text_area(3),
        }

    def __init__(
        self, data: Any, instance: Round, is_refit: bool = False, initial: Any = None
    ) -> None:
        """With `is_refit`, show `data` again without judging it."""
        super().__init__(None, instance=instance, initial=initial)
        self.initial.update(
            choices_of(instance.kind, instance.asks_certificates, instance.stays_put)
        )
        is_open = self.has_choices()
        if data is not None:
            # A field that the page did not have yet keeps its value.
            values = {**self.initial, **{name: data[name] for name in data}}
            values |= {name: bool(data.get(name)) for name in _TICKED}
            if is_refit:
                self.initial = values
            else:
                self.data, self.is_bound = values, True
        self.chosen = dict(self.data if self.is_bound else self.initial)
        if not is_open:
            self.chosen = choices_of(instance.kind, instance.asks_certificates, instance.stays_put)
            for name in _CHOICES:
                del self.fields[name]
        self._fit(self.chosen["logistics"], self.chosen["asks_certificates"])
        for name, why in actions.fixed_fields(instance).items():
            if name in self.fields:
                self.fields[name].disabled, self.fields[name].help_text = True, why

    def has_choices(self) -> bool:
        return self.instance.stage == Stage.PLANNED

    def _fit(self, logistics: str, asks_certificates: bool) -> None:
        fields = self.fields
        fields["conditions"].help_text = _("Such as the temperature at which to measure.")
        fields["instructions"].help_text = _("How to handle, measure and send the items.")
        if not asks_certificates:
            del fields["certificate_days"]
            fields["draft_days"].label = _("Days from last results to draft")
        if logistics == "visits":
            del fields["days_per_laboratory"], fields["gives_preliminary"]
            fields["instructions"].help_text = _("What to bring, and how to measure the items.")
            fields["circulation_start"].label = _("Visits start")
            fields["circulation_end"].label = _("Results due")
        elif logistics == "samples":
            del fields["days_per_laboratory"]
            fields["instructions"].help_text = _("How to store, prepare and measure the items.")
            fields["circulation_start"].label = _("Items sent out")
            fields["circulation_end"].label = _("Results due")

    def conflict(self) -> str:
        """Say why the choices do not go together, as soon as they are made."""
        try:
            self.chosen_kind()
        except ValidationError as refusal:
            return refusal.messages[0]
        return ""

    def chosen_kind(self) -> Kind:
        return kind_of(self.chosen["logistics"] != "samples", self.chosen["reported"] == "errors")

    def clean(self) -> None:
        self.chosen_kind()

    def plan(self) -> dict[str, Any]:
        given = {n: x for n, x in self.cleaned_data.items() if n in actions.PLAN_FIELDS}
        return given | {
            "kind": self.chosen_kind(),
            "stays_put": self.chosen["logistics"] == "visits",
        }


class SendingOutForm(forms.Form):
    circulation_start = DayField(label=_("Items sent out"))
    circulation_end = DayField(label=_("Results due"))

    def __init__(self, data: Any, round: Round) -> None:
        initial = {"circulation_start": round.today, "circulation_end": round.circulation_end}
        super().__init__(data, initial=initial)
        self.today = round.today

    def clean_circulation_start(self) -> date:
        if (day := self.cleaned_data["circulation_start"]) > self.today:
            raise ValidationError(_("This date is in the future. Come back when they are sent."))
        return day

    def clean_circulation_end(self) -> date:
        if (day := self.cleaned_data["circulation_end"]) < self.today:
            raise ValidationError(_("This date has passed."))
        return day


def provider_field(providers: QuerySet[Organisation]) -> forms.Field:
    """A choice of provider, which stays out of sight where there is only one."""
    field = forms.ModelChoiceField(providers, label=_("Provider"), empty_label=None)
    if len(providers) == 1:
        field.initial, field.widget = providers[0], forms.HiddenInput()
    return field


class NewRoundForm(PlanForm):
    kind = forms.ChoiceField(choices=Kind.choices, required=False, widget=forms.RadioSelect)
    fitted_to = forms.CharField(required=False, widget=forms.HiddenInput)
    reference = forms.ChoiceField(
        label=_("What are the results compared with?"), choices=method_names
    )
    own_pilot = forms.BooleanField(
        label=_("Our own laboratory takes part, as the pilot"),
        help_text=_("The announcement then says so, since you see the others’ results."),
        required=False,
    )
    disclosure = disclosure_field(required=False)

    def __init__(
        self, data: Any, providers: QuerySet[Organisation], source: Round | None, is_refit: bool
    ) -> None:
        """`kind` names the preset. Choosing another one sets the choices behind it anew."""
        self.source, kind = source, (data or {}).get("kind")
        kind = source.kind if source else kind if kind in presets() else Kind.CALIBRATION
        self.preset = presets()[kind]
        usual = choices_of(kind, self.preset.asks_certificates, bool(source and source.stays_put))
        usual |= {"kind": kind, "fitted_to": kind, "reference": self.preset.scoring["method"]}
        usual |= {"disclosure": AUTOMATIC}
        usual["lettered_drafts"] = (
            source.lettered_drafts if source else self.preset.is_key_comparison
        )
        if data is not None and data.get("fitted_to") != kind:
            kept = {name: data[name] for name in ("disclosure",) if name in data}
            earlier = presets().get(data.get("fitted_to"))
            # A method chosen before the page had caught up with the preset is meant.
            if earlier and data.get("reference", "") not in ("", earlier.scoring["method"]):
                kept |= {"reference": data["reference"]} if data.get("refit") != "preset" else {}
            kept |= {"lettered_drafts": data.get("lettered_drafts")} if source else {}
            data = {name: data[name] for name in data} | usual | kept
        start = model_to_dict(source, ["title", *actions.COPIED_FIELDS]) if source else {}
        asks = (source or self.preset).asks_certificates
        super().__init__(
            data, Round(**start | {"kind": kind, "asks_certificates": asks}), is_refit, usual
        )
        self.fields["organiser"] = provider_field(providers)
        if source:
            for name in ("kind", "fitted_to", "reference", "own_pilot", "disclosure"):
                del self.fields[name]
        else:
            if not self.preset.is_key_comparison:
                del self.fields["own_pilot"]
            offered = offered_methods(self.chosen["logistics"] != "samples")
            self.fields["reference"].choices = {m.key: m.name() for m in offered}  # type: ignore[attr-defined]
            self.fields["time_zone"].widget.attrs["data-guess-zone"] = data is None

    def has_choices(self) -> bool:
        return not self.source

    def offered(self) -> list[tuple[Any, Preset]]:
        return list(zip(self["kind"], presets().values(), strict=True))

    def plan(self) -> dict[str, Any]:
        chosen = {} if self.source else {"disclosure": stored(self.cleaned_data["disclosure"])}
        return super().plan() | chosen | {"shows_deviations": False}

    def scoring(self) -> dict[str, Any] | None:
        return None if self.source else scoring_with(self.preset, self.cleaned_data["reference"])

    def has_folded_errors(self) -> bool:
        """Tell whether a fault lies in a part of the page that is folded away at first."""
        return bool(self.errors.keys() - {"title", "identifier", "kind", "organiser"})
