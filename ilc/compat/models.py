"""`ilc.rounds.models` and `ilc.proficiency.models` as released."""

from ilc.models.measurands import *  # noqa: F403
from ilc.models.proficiency import *  # noqa: F403
from ilc.models.rounds import *  # noqa: F403
from ilc.models.rounds import Kind
from ilc.models.submissions import Result

MeasuredResult = Result

WITH_POINTS = (Kind.CALIBRATION,)
WITH_MEASURANDS = (Kind.SEQUENTIAL, Kind.SIMULTANEOUS)
WITH_SCHEDULE = (Kind.CALIBRATION, Kind.SEQUENTIAL)
