"""A saved quick comparison. `ilc/quick/saved.py` reads and writes its content."""

from uuid import UUID

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.owned import Owned


class QuickComparison(Owned):
    content = models.JSONField()

    KIND = _("Quick comparison")
    LABELS = {
        "rows": _("result"),
        "lab": _("laboratory"),
        "day": _("date"),
        "include": _("in the consensus"),
        "censored": _("limit"),
        "replicates": _("replicate"),
        "point_unit": _("unit of the point"),
        "coverage": _("coverage probability (%)"),
        "U_percent": _("U (%)"),
        "u_shared": _("shared part of u"),
        "dof": _("degrees of freedom"),
        "options": "",
        "reference_lab": _("reference laboratory"),
        "sigma_pt": "σ_pt",
        "tolerance": _("limit of the per cent difference"),
        "transport": _("transport uncertainty"),
        "strict": _("pass only below 1.00"),
        "pairwise": _("table of pairs"),
        "notes": _("note on the table"),
        "rank": None,
        "conditions": None,  # they are part of the point's name
    }

    @classmethod
    def page_for(cls, address: UUID) -> str:
        return reverse("ilc:quick-comparison", args=[address])
