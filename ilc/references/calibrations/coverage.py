"""Calibrations that lack a point, since it was added after them."""

from django.db.models import Exists, OuterRef, QuerySet

from ilc.models.calibrations import ReferenceCalibration, ReferenceResult, current_calibrations
from ilc.models.drift import Replacement
from ilc.models.measurands import Measurand
from ilc.models.rounds import Round


def _incomplete(round: Round) -> QuerySet[ReferenceCalibration]:
    result = ReferenceResult.objects.filter(
        point=OuterRef("pk"), calibration=OuterRef(OuterRef("pk"))
    )
    lacking = Measurand.objects.filter(~Exists(result), artefact=OuterRef("artefact"))
    later = Replacement.objects.filter(
        artefact=OuterRef("artefact"), loop=OuterRef("loop"), specimen__gt=OuterRef("specimen")
    )
    found = current_calibrations(round).filter(Exists(lacking), ~Exists(later))
    return found.select_related("artefact")


def incomplete_calibrations(round: Round) -> list[ReferenceCalibration]:
    """Find those of the specimens in use. A replaced one cannot be measured at a new point."""
    return list(_incomplete(round))
