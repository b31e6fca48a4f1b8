from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from documents.fields import DayField, text_area
from ilc.enrolment.forms import ApplicationForm
from ilc.models.circulation import MAX_DAYS
from provider.bilaterals.offers import FIELDS
from provider.models.bilaterals import BilateralOffer
from provider.models.stock import StockArtefact


class OfferForm(forms.ModelForm):
    class Meta:
        model = BilateralOffer
        fields = FIELDS
        widgets = {n: text_area() for n in ("description", "conditions", "instructions", "terms")}

    def __init__(self, data: Any, stock: QuerySet[StockArtefact], **more: Any) -> None:
        super().__init__(data, **more)
        self.fields["stock"].queryset = stock  # type: ignore[attr-defined]


class RequestForm(ApplicationForm):
    not_before = DayField(
        label=_("Not before"),
        required=False,
        help_text=_(
            "The first day on which you can take the parcel. Empty is as soon as possible."
        ),
    )


class StartForm(forms.Form):
    stock = forms.ModelChoiceField(StockArtefact.objects.none(), label=_("Artefact"))
    identifier = forms.CharField(label=_("Identifier"), max_length=50)
    send_on = DayField(label=_("To be sent on"))
    days = forms.IntegerField(label=_("Working days to measure"), min_value=1, max_value=MAX_DAYS)
    transit_days = forms.IntegerField(
        label=_("Working days in transit"), min_value=1, max_value=MAX_DAYS
    )
    is_meant = forms.BooleanField(label=_("Go ahead all the same"), required=False)

    def __init__(self, data: Any, stock: QuerySet[StockArtefact], **more: Any) -> None:
        super().__init__(data, **more)
        self.fields["stock"].queryset = stock  # type: ignore[attr-defined]
