import uuid

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation
from documents.models import ReportedNumberField
from ilc.models.money import currency_field, money, plausible_amount
from ilc.models.rounds import MAX_TEXT, Round, Stage, free_text
from provider.models.stock import StockArtefact


class _Priced(models.Model):
    fee = ReportedNumberField(_("fee"), null=True, blank=True, validators=[plausible_amount])
    currency = currency_field()
    terms = free_text(
        _("terms"),
        _("Such as VAT, payment, transport and cancellation. A request accepts them with the fee."),
    )

    class Meta:
        abstract = True

    @property
    def stated_fee(self) -> str:
        return money(self.fee, self.currency)


class BilateralOffer(_Priced):
    """A comparison of one laboratory with an artefact in stock, to be had on request."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    provider = models.ForeignKey(Organisation, models.PROTECT, related_name="offers")
    stock = models.ForeignKey(
        StockArtefact, models.PROTECT, related_name="offers", verbose_name=_("artefact")
    )
    title = models.CharField(_("title"), max_length=200)
    description = models.TextField(
        _("description"),
        max_length=MAX_TEXT,
        help_text=_("For the catalogue. The report gives it as the purpose."),
    )
    conditions = free_text(_("conditions"), _("Such as the temperature at which to calibrate."))
    instructions = free_text(
        _("instructions"), _("How to handle, measure and return the artefact. They are not public.")
    )
    days = models.PositiveSmallIntegerField(
        _("working days at the laboratory"),
        default=10,
        validators=[MinValueValidator(1), MaxValueValidator(365)],
    )
    asks_certificates = models.BooleanField(
        _("The laboratory sends its certificate"), default=False
    )
    is_listed = models.BooleanField(_("Show it in the catalogue"), default=True)

    stays_put = False  # as an order's form asks of a round

    class Meta:
        ordering = ["title", "id"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("provider:offer", args=[self.id])

    @property
    def takes_requests(self) -> bool:
        return self.is_listed and not self.stock.is_retired and self.provider.is_provider


class BilateralRequest(_Priced):
    """A laboratory's request, with its own copy of the fee and terms as accepted."""

    class Status(models.TextChoices):
        OPEN = "open", _("Requested")
        STARTED = "started", _("Accepted")
        DECLINED = "declined", _("Declined")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    offer = models.ForeignKey(BilateralOffer, models.PROTECT, related_name="requests")
    laboratory = models.ForeignKey(Organisation, models.PROTECT, related_name="bilateral_requests")
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN)
    reason = models.TextField(blank=True, help_text="Why it was declined.")
    message = models.TextField(blank=True)
    not_before = models.DateField(null=True, help_text="When the laboratory can take the parcel.")
    order = models.JSONField(default=dict, help_text="The numbers and addresses for its order.")
    requested_by = models.TextField(help_text="Name and address as they were then.")
    requested_at = models.DateTimeField(default=timezone.now)
    round = models.OneToOneField(Round, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-requested_at", "id"]

    def __str__(self) -> str:
        return f"{self.laboratory}, {self.offer}"

    def get_absolute_url(self) -> str:
        return reverse("provider:bilateral", args=[self.offer.provider_id, self.id])

    @property
    def is_open(self) -> bool:
        return self.status == self.Status.OPEN

    @property
    def is_cancelled(self) -> bool:
        return bool(self.round and self.round.stage == Stage.CANCELLED)
