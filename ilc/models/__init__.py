"""The schema. Its keys and the access checks span all parts, so it lies below them all."""

import ilc.models.artefact_history
import ilc.models.check_requests
import ilc.models.circulation
import ilc.models.customers
import ilc.models.customs
import ilc.models.disclosure
import ilc.models.documents
import ilc.models.drift
import ilc.models.follow_up
import ilc.models.loops
import ilc.models.messages
import ilc.models.orders
import ilc.models.preliminary
import ilc.models.proficiency
import ilc.models.quick
import ilc.models.record
import ilc.models.saved_work  # noqa: F401
from ilc.models.audit import AuditEvent, AuditHead
from ilc.models.calibrations import ReferenceCalibration, ReferenceResult
from ilc.models.certificates import CertificateEvent, ChecklistItem, Tick
from ilc.models.enrolment import Appointment, Participation, RoundInvitation
from ilc.models.evaluation import Evaluation
from ilc.models.measurands import Measurand, Point
from ilc.models.reports import Comment, Report, ReportTexts
from ilc.models.rounds import Artefact, Round
from ilc.models.submissions import PendingSubmission, Result, Submission
from ilc.models.writing import OwnSection, StandingText, TextPicture

__all__ = [
    "Appointment",
    "Artefact",
    "AuditEvent",
    "AuditHead",
    "CertificateEvent",
    "ChecklistItem",
    "Comment",
    "Evaluation",
    "Measurand",
    "OwnSection",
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
    "StandingText",
    "Submission",
    "TextPicture",
    "Tick",
]
