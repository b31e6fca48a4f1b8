"""An evaluation of either shape, as the pages and reports take it."""

from ilc.core.format1.conversion import upgraded
from ilc.core.snapshot import Snapshot
from ilc.evaluation.formatting import shown_measurands


def shown(snapshot):
    """Give the snapshot and its measurands."""
    snapshot = snapshot if isinstance(snapshot, Snapshot) else upgraded(snapshot)
    return snapshot, list(shown_measurands(snapshot).values())
