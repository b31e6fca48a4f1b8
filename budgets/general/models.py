from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from uuid import UUID

import msgspec
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.owned import Owned
from budgets.general.calculation import Trials
from budgets.general.file import BudgetFile, from_json
from metrology.propagation import Simulation


class SavedBudget(Owned):
    content = models.JSONField(default=dict, help_text="A budget file, perhaps unfinished.")
    input_order = models.JSONField(default=list, help_text="PostgreSQL sorts an object's keys.")
    simulation = models.JSONField(default=dict, help_text="Of this edition, or else empty.")

    KIND = _("Uncertainty budget")
    LABELS = {
        **dict.fromkeys(["simulation", "input_order", "format_version", "calibration"]),
        # The figures of a copied calibration are too many to list, and its edition tells.
        **dict.fromkeys(["equation", "fingerprint", "history_fingerprint", "instrument_id", "id"]),
        "inputs": _("input"),
        "components": _("component"),
        "dist": _("distribution"),
        "half_width": _("half-width"),
        "dof": _("degrees of freedom"),
        "label": _("source"),
        "units": _("unit of"),
        "observed_together": _("observed together"),
        "correlations": _("correlation"),
        "convert_units": _("units are converted"),
        "difference": _("is a difference"),
        "points": _("point"),
        "values": "",
        "amounts": _("amount of"),
        "unread_points": _("table of points"),
        "cmc_against": _("CMC as a function of"),
        "statement": _("statement to report"),
        "curve": _("calibration"),
        "copy": "",
        "corrects_drift": _("drift is corrected for"),
    }
    CHOICES = {
        "dist": {"t": _("Student's t")},
        "statement": {
            "gum": _("±U by the law of propagation"),
            "kragten": _("±U by Kragten's method"),
            "monte-carlo": _("Monte Carlo's symmetric interval"),
            "monte-carlo-shortest": _("Monte Carlo's shortest interval"),
        },
    }
    NAMED = ("inputs", "units", "values", "amounts")

    @classmethod
    def page_for(cls, address: UUID) -> str:
        return reverse("budgets:budget", args=[address])

    def approval_obstacle(self) -> str:
        if self.simulation:
            return ""
        return str(_("A budget can be approved once it is finished and its trials have run."))

    def prepare_copy(self) -> None:
        self.content["title"] = self.title

    def file(self) -> BudgetFile:
        file = from_json(self.content)
        file.inputs = {name: file.inputs[name] for name in self.input_order}
        return file

    def trials(self) -> Trials:
        return _opened(self.simulation)

    def point_trials(self) -> list[Trials]:
        return [_opened(each) for each in self.simulation.get("points", [])]

    @property
    def job_subject(self) -> str:
        return f"{self.id}/{self.edition}"


def _opened(kept: dict[str, Any]) -> Trials:
    if "outputs" not in kept:
        return kept.get("refusal")
    pairs = {(a, b): r for a, b, r in kept["correlations"]}
    return msgspec.convert(kept | {"correlations": pairs}, Simulation)


def _without_histograms(trials: Simulation | str) -> Simulation | str:
    if isinstance(trials, str):
        return trials
    outputs = {name: replace(x, bin_edges=[], bin_counts=[]) for name, x in trials.outputs.items()}
    return replace(trials, outputs=outputs)


def stored(trials: Simulation | str, points: Sequence[Simulation | str] = ()) -> dict[str, object]:
    found: dict[str, object] = {}
    if points:
        found["points"] = [stored(_without_histograms(each)) for each in points]
    if isinstance(trials, str):
        return found | {"refusal": trials}
    pairs = [[a, b, r] for (a, b), r in trials.correlations.items()]
    return found | msgspec.to_builtins(replace(trials, correlations={})) | {"correlations": pairs}
