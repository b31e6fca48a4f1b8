"""What follows from a sample's moisture: a content on dry basis, and a leaching test's portion."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from documents.blocks import Fact
from documents.notation import written
from metrology.moisture import QUANTIFIABLE, K, Leaching, Moisture, dry_basis, leaching
from metrology.propagation import Estimate
from metrology.rounding import places_for, round_half_away

DRY_MASS, RATIO = Decimal("0.100"), Decimal(10)


def _check_dry_matter(result: Moisture) -> None:
    # Beyond this, 1/(1 − w) is too far from linear for a symmetric interval.
    if result.u > QUANTIFIABLE * result.dry_matter:
        raise ValidationError(
            _("There is too little dry matter to divide by: u is more than a tenth of it.")
        )


def on_dry_basis(result: Moisture, content: Decimal, u: Decimal) -> Estimate:
    _check_dry_matter(result)
    return dry_basis(result, float(content), float(u))


def leaching_test(result: Moisture, dry_mass: Decimal, ratio: Decimal) -> Leaching:
    _check_dry_matter(result)
    planned = leaching(result, float(dry_mass), float(ratio))
    if planned.leachant.value < 0:
        message = _("The portion already holds more water than %(ratio)s L/kg allows.")
        raise ValidationError(message % {"ratio": written(ratio)})
    return planned


def _stated(estimate: Estimate, unit: str) -> str:
    places = places_for(K * estimate.u) if estimate.u else 0
    value, U = (written(round_half_away(x, places)) for x in (estimate.value, K * estimate.u))
    return f"({value} ± {U}) {unit}".strip() + f", k\xa0=\xa0{K}"


def dry_basis_facts(result: Moisture, content: Decimal, u: Decimal, unit: str) -> list[Fact]:
    given = f"{written(content)} {unit}".strip() + f", u = {written(u)} {unit}"
    return [
        Fact(_("Content as received"), given),
        Fact(_("Content on dry basis"), _stated(on_dry_basis(result, content, u), unit)),
    ]


def leaching_facts(result: Moisture, dry_mass: Decimal, ratio: Decimal) -> list[Fact]:
    planned = leaching_test(result, dry_mass, ratio)
    asked = _("%(mass)s kg of dry matter at %(ratio)s L/kg")
    return [
        Fact(_("Leaching test"), asked % {"mass": written(dry_mass), "ratio": written(ratio)}),
        Fact(_("Portion to weigh in"), _stated(planned.portion, "kg")),
        Fact(_("Leachant to add"), _stated(planned.leachant, "L")),
    ]
