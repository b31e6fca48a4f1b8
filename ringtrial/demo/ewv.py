"""Simulated days of evolved water vapour: enough for a full budget of three materials."""

import math
from datetime import timedelta
from decimal import Decimal
from random import Random

from django.utils import timezone

from budgets.ewv.actions import attach_trace, create_day
from budgets.ewv.day import Row, Trace
from metrology.ewv import PER_CONTENT, water_from
from ringtrial.demo.cast import Cast

# Name, content in g/100 g, relative scatter and mass in g.
Material = tuple[str, float, float, float]
_STANDARDS = [
    (name, content, 0.008, mass)
    for name, content, masses in [
        ("oven standard", 0.98, (0.05, 0.10, 0.15)),
        ("lactose monohydrate", 5.0, (0.06, 0.09, 0.12)),
    ]
    for mass in masses
]
_SAMPLES = [
    ("kaolinite clay", 0.63, 0.02, 0.15),
    ("wood pellets", 8.2, 0.015, 0.05),
    ("cardboard", 11.5, 0.008, 0.04),
]


def _run(random: Random, kind: str, material: Material) -> Row:
    name, content, scatter, mass = material
    mass = round(mass * random.uniform(0.95, 1.05), 4)
    water = PER_CONTENT * content * mass * random.gauss(1, scatter) / 1.02 + 12
    return Row(kind, name, f"{mass:.4f}", water_ug=f"{water:.1f}")


def _series(random: Random, standard: Material, samples: list[Material]) -> list[Row]:
    tare = Row("tare", water_ug=f"{random.gauss(12, 3):.1f}")
    return [tare, _run(random, "standard", standard), *(_run(random, "sample", s) for s in samples)]


def _trace(water: float) -> Trace:
    charge, times = water / water_from(1), range(0, 900, 5)
    currents = [0.2 + charge * t / 60**2 * math.exp(-t / 60) for t in times]
    return Trace([*map(Decimal, times)], [Decimal(f"{i:.3f}") for i in currents])


def save_ewv(cast: Cast) -> None:
    laboratory, random, today = cast.laboratories[0], Random(1), timezone.localdate()
    whose = laboratory.user, laboratory.organisation
    about = laboratory.user.name, "Simulated balance"
    rows = [row for _ in range(10) for row in _series(random, _STANDARDS[1], [])]
    create_day(*whose, "Simulated day of ten standards", today - timedelta(4), rows, True, *about)
    for age, title in [(3, "first day"), (2, "second day"), (1, "day with a full budget")]:
        rows = []
        for i, standard in enumerate(_STANDARDS):
            rows += _series(random, standard, [_SAMPLES[i % 3]] * 2)
        saved = create_day(*whose, f"Simulated {title}", today - timedelta(age), rows, True, *about)
    attach_trace(laboratory.user, saved, 3, _trace(float(rows[2].water_ug)))
