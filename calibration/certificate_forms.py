"""What a calibration's record states besides its points: for whom, a tolerance, or coefficients."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from msgspec import structs

from accounts.owned_forms import SavedForm
from calibration.certificate import NAMES
from calibration.record import MAX_TEXT, SENSOR_EQUATIONS, Certificate, Figures, Record, Tolerance
from documents.fields import DayField, NumberField, above_zero, not_negative, plausible_k

_DETAILS = ("customer", "number", "adjusted")
_TOLERANCE = ("limit", "percent", "rule", "guard", "nominal_R0")
_POWERS_SHOWN = 6
EQUATIONS = {
    "callendar-van-dusen": ("Callendar-Van Dusen", "R = R0·(1 + A·t + B·t² + C·(t − 100)·t³)"),
    "steinhart-hart": ("Steinhart-Hart", "1/(t + 273.15) = a + b·ln R + c·(ln R)³"),
    "polynomial": (_("Polynomial for the reading"), _("reading = c0 + c1·value + c2·value² + …")),
    "polynomial-inverse": (
        _("Polynomial for the value"),
        _("value = c0 + c1·reading + c2·reading² + …"),
    ),
}


def typed_equations(figures: Figures) -> list[str]:
    return [
        key for key in NAMES if figures.is_resistance_thermometer or key not in SENSOR_EQUATIONS
    ]


def _in_unit(field: Any, unit: str) -> None:
    field.unit = unit
    if unit:
        field.label = f"{field.label} ({unit})"


class DetailsForm(forms.Form):
    """The fields that a fitted calibration and a typed one share."""

    date = DayField(label=_("Date of calibration"))
    customer = forms.CharField(label=_("Customer"), max_length=MAX_TEXT, required=False)
    number = forms.CharField(label=_("Certificate number"), max_length=60, required=False)
    adjusted = forms.BooleanField(
        label=_("The instrument was adjusted before this calibration, so its drift starts anew"),
        required=False,
    )
    limit = NumberField(label=_("Tolerance ±"), required=False, validators=[not_negative])
    percent = NumberField(
        label=_("Plus this share of the value (%)"),
        unit="%",
        required=False,
        validators=[not_negative],
    )
    nominal_R0 = NumberField(
        label=_("Nominal R0 (Ω)"),
        help_text=_("100 for a Pt100. Errors are taken from the curve of IEC 60751 with this R0."),
        unit="Ω",
        required=False,
        validators=[above_zero],
    )
    rule = forms.ChoiceField(
        label=_("Decision rule"),
        required=False,
        widget=forms.RadioSelect,
        choices=[
            ("", _("State no conformity")),
            ("simple", _("Simple acceptance: an error passes within the tolerance")),
            ("guard-band", _("Guard band: it passes within the tolerance less the band")),
        ],
    )
    guard = NumberField(
        label=_("Guard band, as a multiple of U"), required=False, validators=[above_zero]
    )
    renew_figures = forms.BooleanField(
        label=_("Take the instrument's present name and figures in place of the earlier ones"),
        required=False,
    )

    def show_details(self, record: Record) -> None:
        self.initial = {name: getattr(record, name) for name in _DETAILS} | dict(self.initial)
        self.initial |= {"guard": "1", "rule": ""}
        if given := record.tolerance:
            self.initial |= {name: getattr(given, name) or None for name in _TOLERANCE[:-1]}
            self.initial["nominal_R0"] = given.R0
        figures = record.figures
        _in_unit(self.fields["limit"], figures.x_unit)
        self.can_conform = figures.has_one_unit or figures.is_resistance_thermometer
        if not figures.is_resistance_thermometer:
            del self.fields["nominal_R0"]

    @property
    def has_tolerance(self) -> bool:
        names = [name for name in _TOLERANCE if name in self.fields]
        return any(self[name].errors or (name != "guard" and self[name].value()) for name in names)

    def check_details(self) -> None:
        given = self.cleaned_data
        if (given.get("limit") or given.get("percent")) and not given.get("rule"):
            self.add_error(
                "rule", gettext("Choose a rule for the tolerance, or empty the tolerance.")
            )
        if given.get("rule") == "guard-band" and given.get("guard", 1) is None:
            self.add_error("guard", gettext("Say how wide the guard band is. It is usually 1."))

    def details(self) -> dict[str, Any]:
        given, tolerance = self.cleaned_data, None
        if given["rule"]:
            sizes = {name: given[name] for name in ("limit", "percent", "guard") if given[name]}
            tolerance = Tolerance(rule=given["rule"], R0=given.get("nominal_R0"), **sizes)
        return {name: given[name] for name in ("title", "date", *_DETAILS)} | {
            "tolerance": tolerance
        }


class CertificateForm(DetailsForm, SavedForm):
    issuer = forms.CharField(label=_("Issued by"), max_length=MAX_TEXT, required=False)
    low = NumberField(label=_("Valid from the value"))
    high = NumberField(label=_("To the value"))
    U = NumberField(
        label=_("Expanded uncertainty U"),
        help_text=_("If it varies over the range, the largest."),
        validators=[above_zero],
    )
    k = NumberField(label=_("Coverage factor k"), validators=[plausible_k])

    def __init__(self, data: Any, record: Record, equation: str, **shown: Any) -> None:
        kept, figures = record.certificate, record.figures
        initial: dict[str, Any] = {"k": "2"}
        if kept:
            initial = structs.asdict(kept) | kept.coefficients
        super().__init__(data, initial=initial | shown)
        del self.fields["organisation"]
        self.show_details(record)
        self.equation, (self.equation_name, self.formula) = equation, EQUATIONS[equation]
        self.names = NAMES[equation][: max(_POWERS_SHOWN, len(kept.coefficients) if kept else 0)]
        needed = 3 if equation in SENSOR_EQUATIONS else 2
        for n, name in enumerate(self.names):
            self.fields[name] = NumberField(label=name, required=n < needed)
        self.can_conform &= equation != "steinhart-hart"
        if "C" in self.names:
            _in_unit(self.fields["R0"], "Ω")
            self.fields["C"].help_text = _("It holds below 0 °C only.")
        if is_of_readings := equation == "polynomial-inverse":
            self.fields["low"].label = _("Valid from the reading")
            self.fields["high"].label = _("To the reading")
        for name in ("low", "high"):
            _in_unit(self.fields[name], figures.y_unit if is_of_readings else figures.x_unit)
        _in_unit(self.fields["U"], figures.x_unit)

    def coefficients(self) -> list[forms.BoundField]:
        return [self[name] for name in self.names]

    def clean(self) -> None:
        self.check_details()

    def given(self) -> dict[str, Any]:
        typed = self.cleaned_data
        certificate = Certificate(
            equation=self.equation,
            coefficients={name: typed[name] for name in self.names if typed[name] is not None},
            **{name: typed[name] for name in ("low", "high", "U", "k", "issuer")},
        )
        return self.details() | {"certificate": certificate}
