"""The lines of the issuer's checklist: what each is about, and where it is mended."""

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from ilc.models.rounds import Round


class Subject(Enum):
    STAGE = _("The round")
    RESULTS = _("Results")
    SCORES = _("Scores")
    CONFIDENTIALITY = _("Confidentiality")
    CONTENT = _("Text and print")
    COMMENTS = _("Comments")


class Remedy(Enum):
    """A page's route, and the words of the link to it."""

    ROUND = "ilc:round", _("Open the overview")
    PLAN = "ilc:edit-plan", _("Edit the plan")
    SCHEDULE = "ilc:schedule", _("Open the schedule")
    DISCLOSURE = "ilc:disclosure", _("Open the disclosure")
    LABORATORIES = "ilc:laboratories", _("Open the laboratories")
    PILOT = "ilc:pilot", _("Name the pilot")
    CERTIFICATES = "ilc:certificates", _("Check the certificates")
    CHECKS = "ilc:check-requests", _("Open the requests")
    REFERENCE = "ilc:calibrations", _("Open the reference")
    EVALUATION = "ilc:evaluation", _("Open the scores")
    TEXT = "ilc:report-text", _("Write the text")
    ANNEXES = "ilc:annexes", _("Open the annexes")
    ATTACHMENTS = "ilc:attachments", _("Open the attachments")
    PREVIEW = "ilc:preview", _("Read the preview")
    REPORTS = "ilc:reports", _("Open the reports")
    COMMENTS = "ilc:comments", _("Open the comments")
    PROVIDER = "accounts:organisation", _("Open the provider’s details")
    HOME = "home", _("Open your home page")

    @property
    def label(self) -> str:
        return str(self.value[1])

    @property
    def is_organisers(self) -> bool:
        return self in (Remedy.PLAN, Remedy.PILOT, Remedy.PROVIDER)

    def address(self, round: Round) -> str:
        ids = {Remedy.HOME: [], Remedy.PROVIDER: [round.provider_id]}.get(self, [round.id])
        return reverse(self.value[0], args=ids)


class Line(NamedTuple):
    subject: Subject
    remedy: Remedy
    text: str


def lines(subject: Subject, remedy: Remedy, texts: Iterable[object]) -> list[Line]:
    return [Line(subject, remedy, str(text)) for text in texts]


class Listed(NamedTuple):
    line: Line
    is_obstacle: bool
    address: str


def by_subject(
    round: Round, obstacles: list[Line], cautions: list[Line], has_comments: bool
) -> list[tuple[str, list[Listed]]]:
    """Arrange the lines under their subjects, with the subjects that stop the report first."""
    listed = [Listed(each, True, each.remedy.address(round)) for each in obstacles]
    listed += [Listed(each, False, each.remedy.address(round)) for each in cautions]
    subjects = [each for each in Subject if has_comments or each != Subject.COMMENTS]
    found = [(str(s.value), [each for each in listed if each.line.subject == s]) for s in subjects]
    return sorted(found, key=lambda each: not any(line.is_obstacle for line in each[1]))
