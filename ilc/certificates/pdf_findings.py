"""What the search of a PDF certificate found for a laboratory, for its page and the API."""

from collections import Counter
from dataclasses import dataclass, field
from io import BytesIO
from typing import NamedTuple

import msgspec
from django.http import FileResponse, Http404

from documents.models import StoredFile
from documents.pdf_text import Box, Pdf, picture_of_page, read_pdf
from documents.problems import Refused
from ilc.certificates.search import Finding, Outcome, Search, count_found
from ilc.models.certificates import CertificateEvent
from ilc.models.enrolment import Participation
from ilc.models.submissions import Submission, latest_submissions
from ilc.results.specimens import plan_in
from ilc.rounds.render_cache import drawn

_MARGIN = 1.5  # around a marked figure, in points
_SIGNS = {"found": "✓", "other_sign": "±", "not_found": "✗"}


class Mark(NamedTuple):
    """A frame on a page, in whole tenths of a point."""

    outcome: Outcome
    sign: str
    x: int
    y: int
    width: int
    height: int


class MarkedPage(NamedTuple):
    number: int
    width: int
    height: int
    marks: list[Mark]


@dataclass(frozen=True)
class Searched:
    problem: str = ""  # why the file's text could not be searched
    warnings: list[str] = field(default_factory=list)
    sizes: list[tuple[float, float]] = field(default_factory=list)
    findings: dict[Submission, list[Finding]] = field(default_factory=dict)  # newest first

    def likeliest(self) -> Submission | None:
        """Give the measurement of which the certificate has the most figures."""
        return max(self.findings, key=lambda each: count_found(self.findings[each]), default=None)

    def counts(self, submission: Submission) -> dict[str, int]:
        return dict(Counter(each.outcome for each in self.findings[submission]))

    def pages(self, submission: Submission) -> list[MarkedPage]:
        """Give the pages on which something is marked."""
        marks: dict[int, dict[Box, Mark]] = {}
        for each in self.findings[submission]:
            if box := each.box:
                x, y = box.left - _MARGIN, box.top - _MARGIN
                sides = x, y, box.right + _MARGIN - x, box.bottom + _MARGIN - y
                mark = Mark(each.outcome, _SIGNS[each.outcome], *(round(10 * s) for s in sides))
                marks.setdefault(box.page, {})[box] = mark
        return [
            MarkedPage(n, round(10 * width), round(10 * height), list(marks[n].values()))
            for n, (width, height) in enumerate(self.sizes, start=1)
            if n in marks
        ]


def text_of(file: StoredFile) -> Pdf:
    """Read a stored PDF once, or raise Refused or NotRetrieved."""
    kept = drawn(("pdf-text", file.sha256), lambda: msgspec.json.encode(read_pdf(file.read())))
    return msgspec.json.decode(kept, type=Pdf)


def picture_response(event: CertificateEvent, page: int) -> FileResponse:
    """Answer with a page of an event's PDF, which is drawn once."""
    if not (file := event.file) or event.is_dcc:
        raise Http404
    try:
        if not 1 <= page <= len(text_of(file).sizes):
            raise Http404
        png = drawn(("pdf-page", file.sha256, page), lambda: picture_of_page(file.read(), page))
    except Refused as refusal:
        raise Http404 from refusal
    return FileResponse(BytesIO(png), filename=f"page-{page}.png", content_type="image/png")


def search_certificate(file: StoredFile, participation: Participation) -> Searched:
    """Look for the figures of each of the laboratory's measurements."""
    try:
        pdf = text_of(file)
    except Refused as refusal:
        return Searched(problem=str(refusal))
    round = participation.round
    current = list(latest_submissions(round).filter(participation=participation).reverse())
    plan = round.plan()
    searches = {loop: Search(pdf, plan_in(plan, loop)) for loop in {each.loop for each in current}}
    findings = {each: searches[each.loop].findings(each.entry()) for each in current}
    return Searched("", pdf.warnings, pdf.sizes, findings)
