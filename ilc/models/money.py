"""Amounts of money. They are only stated and printed, never converted."""

from decimal import Decimal
from typing import Any

import pycountry
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from documents.notation import written

MAX_AMOUNT = 10**9


def plausible_amount(amount: Decimal) -> None:
    # Three decimals are refused since 1,200 and 1.200 more often mean 1200.
    if not 0 <= amount < MAX_AMOUNT or int(amount.as_tuple().exponent) < -2:
        raise ValidationError(
            _("Give an amount such as 1200 or 1200.50, with no mark between the thousands.")
        )


def known_currency(code: str) -> None:
    if not (code.isupper() and pycountry.currencies.get(alpha_3=code)):
        raise ValidationError(_("Give the currency's code in capitals, such as EUR, SEK or USD."))


def currency_field(**more: Any) -> "models.CharField[str, str]":
    return models.CharField(
        _("currency"),
        max_length=3,
        blank=True,
        validators=[known_currency],
        help_text=_("Such as EUR."),
        **more,
    )


def money(amount: Decimal | None, currency: str) -> str:
    return "" if amount is None else f"{written(amount)} {currency}"
