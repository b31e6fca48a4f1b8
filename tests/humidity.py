"""ILC Humidity 2024:1 of Swedish Metrology and Quality AB: its results and published scores."""

import csv
from pathlib import Path

from metrology.scores import as_printed

ROOT = Path(__file__).parent.parent
RESULTS = ROOT / "ringtrial/demo/humidity-2024/results.csv"
REFERENCE = ROOT / "ringtrial/demo/humidity-2024/reference.csv"  # reconstructed
POINTS = ["10", "15", "30", "50", "80"]
CODES = [str(code) for code in range(1, 13)]


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


PUBLISHED_EN = {
    (row["lab"], row["point"]): row["abs_En"]
    for row in rows(ROOT / "ringtrial/demo/humidity-2024/published-en.csv")
}
# x_ref and U_ref by point.
PUBLISHED_REFERENCE = {
    "10": (0.555, 0.555),
    "15": (0.68, 0.58),
    "30": (1.05, 0.70),
    "50": (1.44, 0.72),
    "80": (1.21, 1.05),
}


def scores_in(snapshot):
    """An evaluation's |En| as printed, in the shape of PUBLISHED_EN."""
    return {
        (score.code, str(planned.nominal)): str(abs(as_printed(score.En)))
        for planned, point in zip(snapshot.inputs.plan.points, snapshot.points, strict=True)
        for score in point.scores
    }
