"""The kinds of comparison that New round offers. Each only fills in choices that stay open."""

from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from ilc.core.methods import METHODS
from ilc.models.rounds import Kind


class Preset(NamedTuple):
    name: str
    explanation: str
    example: str
    scoring: dict[str, Any]
    asks_certificates: bool = False
    is_key_comparison: bool = False  # so New round offers a pilot, and letters the drafts


def presets() -> dict[str, Preset]:
    """Give each under the kind that it starts as."""
    by_uncertainties = {"sigma_rule": "none", "U_required": True}
    return {
        Kind.CALIBRATION: Preset(
            _("Calibration against a reference laboratory"),
            _("Each laboratory is compared with one that measures before and after the others."),
            _("A hygrometer at five humidities, or a set of weights, scored by En."),
            {"method": "reference-laboratory", "score": "En", **by_uncertainties},
            asks_certificates=True,
        ),
        Kind.SEQUENTIAL: Preset(
            _("Comparison among peers (key comparison)"),
            _(
                "No laboratory is the reference. Each is compared with the weighted mean of all, "
                "or with a fit that allows for drift and loops. Yours can take part as the pilot."
            ),
            _("A 1 kg standard among national institutes, with degrees of equivalence."),
            {"method": "weighted-mean", "score": "equivalence", **by_uncertainties},
            is_key_comparison=True,
        ),
        Kind.SIMULTANEOUS: Preset(
            _("Proficiency test with samples"),
            _("All get a portion of the same material, and are compared with their consensus."),
            _("The moisture of two sludge samples, scored by z."),
            {"method": "algorithm-a"},
        ),
    }


def scoring_with(preset: Preset, method: str) -> dict[str, Any]:
    """Give a preset's scoring with another method, and with the U that this may need."""
    needs_U = "uncertainties" in METHODS[method].needs
    return preset.scoring | {"method": method} | ({"U_required": True} if needs_U else {})
