"""Budgets, and moisture and evolved water vapour results, offered for reporting in a round."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.saved_results import SavedResult, Source
from budgets.ewv import results as ewv
from budgets.ewv.models import EwvDay
from budgets.general.models import SavedBudget
from budgets.general.saved_results import budget_results
from budgets.moisture.batch import calculate
from budgets.moisture.models import MoistureBatch
from metrology.moisture import K
from metrology.rounding import places_for, round_half_away

# This also catches moisture on a dry basis, which is another number.
_DRY = r"\bdry[ -]?(matter|mass|residue|weight|solids|substance|basis)|total solids|\b(DM|TS)\b"
_WET = r"moisture|water|loss on drying|humidity"


def _moisture(saved: MoistureBatch) -> list[SavedResult]:
    found = []
    for sample in calculate(saved.batch()).samples:
        places = places_for(sample.result.U)
        w = round_half_away(sample.result.w, places)
        each = [round_half_away(float(one.w), places + 1) for one in sample.determinations]
        found += [
            SavedResult(
                key=f"{sample.id}:{key}",
                sample=sample.name,
                quantity=quantity,
                unit="g/g",
                value=value,
                replicates=replicates,
                U=round_half_away(sample.result.U, places),
                k=Decimal(K),
                method=_("Oven drying"),
                unlike=unlike,
                remarks=[flag.message for flag in sample.flags],
            )
            for key, quantity, value, replicates, unlike in [
                ("moisture", _("moisture"), w, each, _DRY),
                ("dry", _("dry matter"), 1 - w, [1 - x for x in each], _WET),
            ]
        ]
    return found


def _ways(
    sample: ewv.Sample, results: ewv.Results
) -> Iterator[tuple[str, str, ewv.Result | None, list[float]]]:
    singles = [w for run in sample.runs if (w := ewv.single_content(run)) is not None]
    line = results.line
    by_line = [ewv.line_content(run, line) for run in sample.runs] if line else []
    yield "single", _("water, single point"), sample.single, singles
    yield "kragten", _("water, multiple point, U by Kragten"), sample.multiple, by_line
    yield "regression", _("water, multiple point, U by regression"), sample.regression, by_line


def _water(saved: EwvDay) -> list[SavedResult]:
    """Give each sample's result by the laboratory's chosen method, and then by the others."""
    day = saved.day()
    results, chosen, found = ewv.calculate(day), day.settings.reported, []
    for sample in results.samples:
        rows = {run.row for run in sample.runs}
        for key, quantity, result, contents in sorted(
            _ways(sample, results), key=lambda way: way[0] != chosen
        ):
            if not result:
                continue
            places = places_for(result.U) if result.U else places_for(result.value or 1, 4)
            found.append(
                SavedResult(
                    key=f"{sample.runs[0].row}:{key}",
                    sample=sample.name,
                    quantity=_("%(quantity)s (to report)") % {"quantity": quantity}
                    if key == chosen
                    else quantity,
                    unit="g/100 g",
                    value=round_half_away(result.value, places),
                    replicates=[round_half_away(w, places + 1) for w in contents],
                    U=round_half_away(result.U, places) if result.U else None,
                    k=Decimal(2),
                    method=_("Evolved water vapour"),
                    unlike=_DRY,
                    remarks=[w.message for w in results.sequence.warnings if w.row in rows],
                )
            )
    return found


SOURCES = [
    Source("budget", gettext_lazy("Uncertainty budgets"), SavedBudget, budget_results, True),
    Source("moisture", gettext_lazy("Moisture batches"), MoistureBatch, _moisture),
    Source("ewv", gettext_lazy("Evolved water vapour days"), EwvDay, _water),
]
