"""The two thermometers of Chen (2006), simulated from the inverse quadratics that it prints."""

import math
from datetime import timedelta
from decimal import Decimal
from random import Random
from typing import Any

from django.utils import timezone

from accounts.editions.actions import approve
from calibration.actions import create_calibration, create_instrument
from calibration.record import Point
from ringtrial.demo.cast import Cast
from ringtrial.demo.thermometer_figures import THERMOMETERS, figures_of


def simulated_points(name: str, years_ago: int = 0) -> list[Point]:
    """Read 5 to 60 °C five times over. The drift of earlier years is invented."""
    _maker, (c0, c1, c2), s = THERMOMETERS[name]
    random, points = Random(f"{name} {years_ago}"), []
    for x in range(5, 61, 5):
        for _ in range(5):
            seen = random.gauss(x + years_ago * (0.04 + 0.002 * x), s)
            y = (math.sqrt(c1**2 + 4 * c2 * (seen - c0)) - c1) / (2 * c2)
            points.append(Point(Decimal(f"{x:.2f}"), Decimal(f"{y:.1f}")))
    return points


def save_thermometers(cast: Cast) -> None:
    user, organisation = cast.laboratories[0].user, cast.laboratories[0].organisation
    for name in THERMOMETERS:
        instrument = create_instrument(user, organisation, f"{name} (simulated)", figures_of(name))
        for years_ago in range(3):
            date = timezone.localdate() - timedelta(days=30 + 365 * years_ago)
            title, points = f"Simulated calibration, {date.year}", simulated_points(name, years_ago)
            given: dict[str, Any] = {"points": points, "equation": "polynomial"}
            saved = create_calibration(user, instrument, title, date, **given)
            if years_ago:
                approve(cast.colleague, saved)
