"""Notice nominal values or readings that were given in place of errors."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal

from ilc.core.plan import Plan
from metrology.blunders import track_nominal_values


def look_like_readings(errors: Mapping[str, Decimal], plan: Plan) -> bool:
    """Judge errors, by point id. Each artefact and quantity may have been pasted by itself."""
    series = defaultdict(list)
    for point in plan.points:
        if point.id in errors:
            key = (point.artefact, point.quantity, point.error_unit in ("", point.unit))
            series[key].append((float(errors[point.id]), float(point.nominal)))
    return any(track_nominal_values(pairs, same_unit=key[2]) for key, pairs in series.items())
