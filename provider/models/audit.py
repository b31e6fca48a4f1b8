from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation
from ilc.core.audit_hash import HASHED
from ilc.models.audit import ChainedEvent, ChainHead


class ProviderAction(models.TextChoices):
    CASE_RECEIVED = "case_received", _("Case received")
    HANDLER_INVITED = "handler_invited", _("Handler invited")
    HANDLER_NAMED = "handler_named", _("Handler named")
    HANDLER_REMOVED = "handler_removed", _("Handler removed")
    CASE_NOTED = "case_noted", _("Note")
    CASE_POSTPONED = "case_postponed", _("Deadline moved")
    CASE_DECIDED = "case_decided", _("Case decided")
    CASE_WITHDRAWN = "case_withdrawn", _("Case withdrawn")
    CASE_REOPENED = "case_reopened", _("Case reopened")
    CASE_ACTED_ON = "case_acted_on", _("Action taken")
    CASE_AMENDING = "case_amending", _("Amendment opened")
    CUSTOMER_SAVED = "customer_saved", _("Saved a customer")
    CUSTOMER_REMOVED = "customer_removed", _("Removed a customer")
    CUSTOMERS_IMPORTED = "customers_imported", _("Imported customers")
    RETRACTED = "retracted", _("Took back a mistaken entry")
    STOCK_SAVED = "stock_saved", _("Saved an artefact in stock")
    STOCK_REMOVED = "stock_removed", _("Removed an artefact from stock")
    STOCK_CALIBRATED = "stock_calibrated", _("Entered a calibration of an artefact in stock")
    STOCK_TAKEN = "stock_taken", _("Took an artefact from stock for a round")
    STOCK_RETURNED = "stock_returned", _("Recorded an artefact's return")
    STOCK_CONTRADICTS = "stock_contradicts", _("A report was held against later calibrations")
    STOCK_ASSESSED = "stock_assessed", _("Assessed a contradicted report")
    STANDING_TEXT_SAVED = "standing_text_saved", _("Saved a standing text")
    STANDING_TEXT_REMOVED = "standing_text_removed", _("Removed a standing text")
    PICTURE_ADDED = "picture_added", _("Uploaded a picture for standing texts")
    OFFER_SAVED = "offer_saved", _("Saved an offer of a bilateral")
    OFFER_REMOVED = "offer_removed", _("Removed an offer of a bilateral")
    BILATERAL_REQUESTED = "bilateral_requested", _("Requested a bilateral")
    BILATERAL_ANSWERED = "bilateral_answered", _("Changed the status of a request for a bilateral")


def actions() -> list[tuple[str, Any]]:
    """The choices as a function, so that a new action needs no migration."""
    return ProviderAction.choices


class ProviderHead(ChainHead):
    provider = models.OneToOneField(
        Organisation, models.CASCADE, primary_key=True, related_name="audit_head"
    )


class ProviderEvent(ChainedEvent):
    hashed = (HASHED[0], "provider_id", *HASHED[2:])
    head_model = ProviderHead
    lets_rows_refer = True

    provider = models.ForeignKey(Organisation, models.CASCADE, related_name="events")
    action = models.CharField(max_length=40, choices=actions)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(condition=~models.Q(sha256=""), name="provider_event_chained")
        ]

    def __str__(self) -> str:
        return f"{self.actor_name}: {self.get_action_display()}"
