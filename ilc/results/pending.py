"""Results between being typed or uploaded, and being confirmed."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import msgspec
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from documents.dcc import Dcc, is_dcc
from documents.models import StoredFile
from documents.problems import Problem
from documents.tables import position_of
from ilc.circulation import deadlines
from ilc.core.entry import Entry
from ilc.core.plan import Plan
from ilc.enrolment.names import check_whose_form
from ilc.models.certificates import CertificateEvent
from ilc.models.enrolment import Participation
from ilc.models.submissions import PendingSubmission, Source, Submission
from ilc.results.actions import accept_submission, why_closed
from ilc.results.cautions import cautions
from ilc.results.intake import open_results, read_content
from ilc.results.reading import Choices, FormReading
from ilc.rounds.access import SEE_SUBMISSIONS, Access
from ilc.rounds.certificate_status import add_event
from ilc.rounds.definitions import Definitions, definitions_in, redefined


@dataclass(frozen=True)
class Review:
    """What would be submitted, as the user is shown it."""

    entry: Entry
    replaces: Submission | None
    reading: FormReading | None = None
    mends: list[str] = field(default_factory=list)
    is_certificate: bool = False
    definitions: Definitions = field(default_factory=dict)  # of what is reported, as they are now
    redefined: list[str] = field(default_factory=list)  # since the figures were given

    @property
    def is_complete(self) -> bool:
        return not self.redefined and (self.reading is None or self.reading.complete)

    @property
    def fingerprint(self) -> str:
        shown = [self.entry, self.replaces.version if self.replaces else 0, self.definitions]
        return hashlib.sha256(msgspec.json.encode(shown)).hexdigest()


def hold_typed(
    access: Access, participation: Participation, entry: Entry, file: StoredFile | None = None
) -> PendingSubmission:
    """Hold typed results. `file` is the upload that the typing started from, if any."""
    return participation.pending.create(
        user=access.user,
        source=Source.EDITED_FILE if file else Source.TYPED,
        file=file,
        typed=msgspec.to_builtins(entry),
        choices={"given_for": definitions_in(access.round.plan())},
    )


def hold_file(
    access: Access, participation: Participation, data: bytes, name: str
) -> PendingSubmission:
    if closed := why_closed(access, participation):
        raise ValidationError(closed)
    choices, plan = Choices(remembered=access.round.column_roles), access.round.plan()
    if participation not in access.own:
        reading, _original = read_content(open_results(data, name), plan, choices)
        check_whose_form(participation, reading.entry.laboratory)
    return participation.pending.create(
        user=access.user,
        source=Source.FILE,
        file=StoredFile.keep(data, name),
        choices=msgspec.to_builtins(choices) | {"given_for": definitions_in(plan)},
    )


def decide(pending: PendingSubmission, **choices: Mapping[str, str]) -> None:
    """Add the user's mends, answers or column roles to those made before."""
    for name, made in choices.items():
        pending.choices[name] = {**pending.choices.get(name, {}), **made}
    pending.save(update_fields=["choices"])


def review(access: Access, pending: PendingSubmission) -> Review:
    plan = access.round.plan()
    shown = _read(pending, plan)
    reported = {result.measurand for result in shown.entry.results}
    now = {id: each for id, each in definitions_in(plan).items() if id in reported}
    changes = redefined(pending.choices.get("given_for", {}), now)
    if changes and shown.reading:
        advice = _("Check that your file is in the new units, and upload it again.")
        shown.reading.problems[:0] = map(Problem, [*changes, advice])
    return replace(shown, definitions=now, redefined=changes)


def _read(pending: PendingSubmission, plan: Plan) -> Review:
    replaces = pending.participation.last_submission()
    if (typed := pending.typed_entry()) or not pending.file:
        is_certificate = bool(pending.file and is_dcc(pending.file.read()))
        return Review(typed or Entry(), replaces, is_certificate=is_certificate)
    content = open_results(pending.file.read(), pending.file.name)
    choices = msgspec.convert(pending.choices, Choices)
    reading, original = read_content(content, plan, choices)
    if reading.header:
        roles = dict(reading.header.roles)
        reading.warnings += [
            _("The column “%(header)s” was read as: %(role)s.")
            % {"header": c.text, "role": roles[c.role]}
            for c in reading.header.columns
            if c.key in choices.roles and c.role in roles
        ]
    mends = [
        _("Cell %(cell)s was changed from “%(before)s” to “%(after)s”.")
        % {"cell": cell, "before": before, "after": text}
        for cell, text in choices.mends.items()
        if (before := original.at(*position_of(cell)).text) != text
    ]
    return Review(reading.entry, replaces, reading, mends, isinstance(content, Dcc))


def cautions_on(
    pending: PendingSubmission, entry: Entry, plan: Plan, reading: FormReading | None = None
) -> list[str]:
    participation, round = pending.participation, pending.participation.round
    slot = (round.circulation_start, round.circulation_end)
    if stop := deadlines.measuring_stop(participation):
        # A laboratory that still has the parcel can measure, however overdue it is.
        is_held = stop.received_on and not stop.dispatched_on
        slot = (stop.slot.first, max(stop.end, round.today) if is_held else stop.slot.last)
    return cautions(
        entry, plan, str(participation), slot, round.today, reading.unpadded if reading else ()
    )


def confirm(
    access: Access,
    pending: PendingSubmission,
    seen: str,
    calibration_date: date | None = None,
    reason: str = "",
    shown: Review | None = None,
) -> Submission:
    """Submit what was shown under the fingerprint `seen`. A second click changes nothing.

    A caller that has just made the review passes it as `shown`, to spare reading the file again.
    """
    shown = shown or review(access, pending)
    with access.changing(SEE_SUBMISSIONS) as round:
        pending.refresh_from_db()
        if pending.submission:
            return pending.submission
        if pending.taken_back_at:
            raise ValidationError(_("These results have been discarded. Enter them again."))
        if changes := shown.redefined or redefined(shown.definitions, definitions_in(round.plan())):
            raise ValidationError([*changes, _("Nothing is submitted. Check your figures again.")])
        if not shown.is_complete:
            raise ValidationError(_("The file has problems that must be mended first."))
        if seen != shown.fingerprint or shown.replaces != pending.participation.last_submission():
            raise ValidationError(
                _("These results, or the ones they replace, have changed. Check them again.")
            )
        day = shown.entry.calibration_date or calibration_date
        pending.submission = accept_submission(
            access,
            pending.participation,
            msgspec.structs.replace(shown.entry, calibration_date=day),
            source=Source.EDITED_FILE if shown.mends else pending.source,
            file=pending.file,
            reason=reason,
            mends=shown.mends,
        )
        pending.save(update_fields=["submission"])
        if shown.is_certificate:
            kind = CertificateEvent.Kind.UPLOADED
            add_event(access, pending.participation, kind, file=pending.file, is_dcc=True)
        if shown.reading and shown.reading.header:
            columns = shown.reading.header.columns
            round.column_roles |= {c.key: c.role for c in columns if c.role and not c.known}
            round.save(update_fields=["column_roles"])
        return pending.submission
