"""Format 1, as versions 0.1 and 0.2 evaluated and printed it. Frozen: mend nothing here.

Issued bundles are held against this code, so it repeats what has since been corrected elsewhere.
It shares the estimators of `metrology`, whose answers `tests/released` pins.
"""

from ilc.core.format1.measurands import evaluate_measurands
from ilc.core.format1.points import points_of
from ilc.core.format1.snapshot import Inputs, Snapshot
from metrology import __version__


def evaluate(inputs: Inputs) -> Snapshot:
    points = points_of(inputs)
    return Snapshot(
        format=1,
        software=__version__,
        inputs=inputs,
        provisional=not all(point.is_closed for point in points),
        date_dependent=any(point.depends_on_date for point in points),
        points=[point.evaluated() for point in points],
        measurands=evaluate_measurands(inputs),
    )
