"""The two published sludges, and a simulated history of duplicates."""

from random import Random
from typing import Any

from django.utils import timezone

from budgets.moisture.actions import create_batch
from budgets.moisture.batch import Row
from ringtrial.demo.cast import Cast

_SLUDGES = [
    Row("sludge A", "43.8445", "46.4741", ["46.2486"]),
    Row("sludge B", "44.1434", "49.3992", ["46.0999"]),
]


def _weighed(random: Random, name: str, w: float, last_loss: float = 0.002) -> Row:
    capsule, portion = random.uniform(42, 46), random.uniform(2.2, 4.8)
    dry = capsule + portion * (1 - w)
    dryings = [f"{dry + last_loss:.4f}", f"{dry:.4f}"]
    return Row(name, f"{capsule:.4f}", f"{capsule + portion:.4f}", dryings)


def _duplicates(random: Random, name: str, low: float, high: float, s: float) -> list[Row]:
    rows = []
    for number in range(1, 15):
        w = random.uniform(low, high)
        rows += [_weighed(random, f"{name} {number}", random.gauss(w, s)) for _ in range(2)]
    return rows


def save_moisture(cast: Cast) -> None:
    laboratory, random = cast.laboratories[0], Random(1)
    history = _duplicates(random, "simulated ash", 0.04, 0.09, 0.0014)
    history += _duplicates(random, "simulated sludge", 0.3, 0.8, 0.006)
    flagged = [
        _weighed(random, "still drying", 0.41, last_loss=0.012),
        _weighed(random, "uneven", 0.20),
        _weighed(random, "uneven", 0.24),
        _weighed(random, "nearly dry", 0.008),
        Row("masses swapped", "44.0210", "46.1102", ["47.5531"]),
    ]
    whose = laboratory.user, laboratory.organisation
    simulated: dict[str, Any] = {"analyst": laboratory.user.name, "balance": "Simulated balance"}
    simulated["date"] = timezone.localdate()
    for title, rows, in_history in [
        ("Simulated history of duplicates", history, True),
        ("Simulated batch with flags", flagged, False),
        ("Two published sludges", _SLUDGES, False),
    ]:
        about = {} if rows is _SLUDGES else simulated
        create_batch(*whose, title, rows, in_history=in_history, **about)
