"""Django looks for models here; each lives beside its subject's rules and pages."""

import ilc.circulation.models
import ilc.drift.models
import ilc.follow_up.models
import ilc.proficiency.models  # noqa: F401
from ilc.audit.models import AuditEvent, AuditHead
from ilc.calibrations.models import ReferenceCalibration, ReferenceResult
from ilc.certificates.models import CertificateEvent, ChecklistItem, Tick
from ilc.enrolment.models import Appointment, Participation, RoundInvitation
from ilc.evaluation.models import Evaluation
from ilc.reports.models import Comment, Report, ReportTexts
from ilc.rounds.models import Artefact, Point, Round
from ilc.submissions.models import PendingSubmission, Result, Submission

__all__ = [
    "Appointment",
    "Artefact",
    "AuditEvent",
    "AuditHead",
    "CertificateEvent",
    "ChecklistItem",
    "Comment",
    "Evaluation",
    "Participation",
    "PendingSubmission",
    "Point",
    "ReferenceCalibration",
    "ReferenceResult",
    "Report",
    "ReportTexts",
    "Result",
    "Round",
    "RoundInvitation",
    "Submission",
    "Tick",
]
