import re
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import countries
from documents.models import ReportedNumberField
from ilc.models.money import currency_field, plausible_amount
from ilc.models.rounds import Artefact


def plausible_weight(kilograms: Decimal) -> None:
    if not Decimal("0.000001") <= kilograms <= 100_000:
        raise ValidationError(_("Give a weight in kilograms, from 0.000001 to 100000."))


def plausible_tariff_code(code: str) -> None:
    if not re.fullmatch(r"[0-9]{6,12}", re.sub(r"[ .]", "", code)):
        raise ValidationError(_("A tariff code has 6 to 12 digits, such as 9025 80."))


class CustomsDeclaration(models.Model):
    """What customs ask about one item, as it is in one parcel."""

    artefact = models.OneToOneField(
        Artefact, models.CASCADE, primary_key=True, related_name="customs"
    )
    description = models.CharField(
        _("description for customs"),
        max_length=300,
        blank=True,
        help_text=_("What it is, in everyday words, such as Electronic hygrometer with probe."),
    )
    quantity = models.PositiveSmallIntegerField(
        _("pieces in a parcel"),
        default=1,
        validators=[MinValueValidator(1), MaxValueValidator(1000)],
    )
    value = ReportedNumberField(
        _("value of one piece"), null=True, blank=True, validators=[plausible_amount]
    )
    currency = currency_field()
    weight = ReportedNumberField(
        _("net weight of one piece, kg"), null=True, blank=True, validators=[plausible_weight]
    )
    tariff_code = models.CharField(
        _("tariff code"),
        max_length=20,
        blank=True,
        validators=[plausible_tariff_code],
        help_text=_("Its HS code, such as 9025 80."),
    )
    origin = models.CharField(_("country of origin"), max_length=2, choices=countries, blank=True)
    reason = models.CharField(
        _("reason for export"),
        max_length=300,
        blank=True,
        help_text=_("Such as Temporary export for an interlaboratory comparison."),
    )

    def __str__(self) -> str:
        return str(self.artefact)
