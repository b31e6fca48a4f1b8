"""The stored form of a report: all that its PDF, workbook and page are rendered from.

Stored snapshots must keep opening: add fields with defaults, and never rename or remove one.
"""

from datetime import date, datetime
from typing import Literal

from msgspec import Struct

from documents.blocks import Raster
from ilc.core.snapshot import Snapshot

FORMAT = 3


class Party(Struct, frozen=True, kw_only=True):
    name: str
    country: str = ""
    accreditation_body: str = ""
    address: str = ""
    email: str = ""
    phone: str = ""
    website: str = ""


class Travel(Struct, frozen=True, kw_only=True):
    """When one loop's parcel really started and came home, where that was recorded."""

    loop: int
    first: date | None = None
    last: date | None = None


class Schedule(Struct, frozen=True, kw_only=True):
    """The outline only: the order of the laboratories stays out of reports."""

    circulation_start: date | None = None
    circulation_end: date | None = None
    days_per_laboratory: int = 5
    certificate_days: int = 7
    draft_issued: date | None = None
    comments_due: date | None = None
    time_zone: str = "UTC"
    travels: list[Travel] = []  # in a named report alone
    stays_put: bool = False  # the laboratories visited the item


class Texts(Struct, frozen=True, kw_only=True):
    """Free text. Blank lines part paragraphs; only what `Writing.markdown` names is markup."""

    summary: str = ""  # follows the counts
    purpose: str = ""
    advisory_group: str = ""
    conditions: str = ""
    instructions: str = ""
    traceability: str = ""
    certificates: str = ""
    changes: str = ""  # follows the computed list
    conclusions: str = ""
    standards: str = ""  # those that the provider says it followed
    external: str = ""  # what external providers did
    data_note: str = ""  # says which data are simulated or reconstructed


class OwnText(Struct, frozen=True, kw_only=True):
    key: str
    title: str
    text: str  # Markdown


class Writing(Struct, frozen=True, kw_only=True):
    """How the provider made the report its own. Nothing that it hid is here."""

    markdown: list[str] = []  # which of the `Texts` are
    sections: list[OwnText] = []
    order: list[str] = []  # of the sections' keys; empty for the usual one
    hidden: list[str] = []  # built-in sections
    pictures: dict[str, Raster] = {}  # by the names that the texts use


class Change(Struct, frozen=True, kw_only=True):
    subject: str  # "Code 7, 50 %RH"
    before: str
    after: str
    reason: str = ""
    code: str = ""  # whose result it is, if it is one
    follows: bool = False  # a score that moves with its reference value alone
    is_slight: bool = False  # and keeps its verdict
    is_wording: bool = False  # of a text, so it has no before and after to tabulate


def causes_first(changes: list[Change]) -> list[Change]:
    """Order a list that is too long to show whole, so that what can best be spared comes last."""
    return sorted(changes, key=lambda change: (change.is_slight, change.follows))


class Amendment(Struct, frozen=True, kw_only=True):
    original: str  # the identifier of the final report that is replaced
    original_issued: date
    reason: str
    scores_changed: list[str] = []  # codes
    verdicts_changed: list[str] = []


class PilotMeasurement(Struct, frozen=True, kw_only=True):
    number: int
    day: date | None
    loop: int
    saw_others: bool  # when the version that counts was entered


class Pilot(Struct, frozen=True, kw_only=True):
    """What the pilot could see as it reported. Unless named, nothing here tells its code."""

    is_provider: bool
    in_sight: int = 0  # measurements entered when it could see another's results
    of: int = 0  # all its measurements, given only beside some in sight
    measurements: list[PilotMeasurement] = []  # in a named report alone


class Check(Struct, frozen=True, kw_only=True):
    """A request to check results, with only as much as the disclosure allows."""

    code: str
    measurands: list[str] = []  # their names; empty for all
    answer: Literal["confirmed", "corrected", "unanswered", "taken back"]
    explanation: str = ""
    is_withheld: bool = False  # the explanation could tell whose code it is
    asked_on: date | None = None
    answered_on: date | None = None
    changes: list[Change] = []  # without `before` and `after` where results are not shown


class Preliminaries(Struct, frozen=True, kw_only=True):
    """The preliminary reports. Which codes got one would tell who measured early."""

    laboratories: int
    corrections: list[Change] = []  # of a code's results, between its own and the first report
    left: list[str] = []  # the codes that were withdrawn or excluded after theirs


class Annex(Struct, frozen=True, kw_only=True):
    """Its file is kept beside the snapshot, and is a part of the evidence bundle."""

    title: str
    sha256: str
    sizes: list[tuple[int, int]]  # each page's width and height, in points
    keeps_text: bool = False  # which PDF/A does not allow; otherwise its pages are pictures


class Accreditation(Struct, frozen=True, kw_only=True):
    body: str
    number: str
    mark: bytes = b""  # as PNG


class Period(Struct, frozen=True, kw_only=True):
    """When something really happened. Unless the report is named, only the months are given."""

    of: Literal["circulation", "results"]
    first: str
    last: str


class Particulars(Struct, frozen=True, kw_only=True):
    """All of a report but its evaluation."""

    format: int = FORMAT
    status: Literal["preview", "draft", "final"]
    identifier: str
    draft_letter: str = ""  # of Draft A, B or B2, if the round calls them so
    issued_at: datetime  # in the round's time zone
    authorised_by: str = ""
    evaluators: list[str] = []
    coordinator: str = ""
    provider: Party
    logo: bytes = b""  # the provider's, as PNG
    accreditation: Accreditation | None = None  # if the round is within its scope
    periods: list[Period] = []
    reference_is_external: bool = False
    check_url: str = ""  # the page that tells whether the report stands
    reference_laboratory: Party | None = None
    laboratories: list[Party] = []  # alphabetical, and tied to no code
    is_imported: bool = False  # so the site knows nothing of how the round was run
    codes_are_drawn: bool = True
    schedule: Schedule
    texts: Texts
    writing: Writing = Writing()
    pilot: Pilot | None = None
    checks: list[Check] = []
    preliminaries: Preliminaries | None = None
    annexes: list[Annex] = []
    previous: str = ""  # identifier of the report that `changes` are counted from
    changes: list[Change] = []
    amendment: Amendment | None = None


class ReportSnapshot(Particulars, frozen=True, kw_only=True):
    evaluation: Snapshot
