"""Results between being typed or uploaded, and being confirmed."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import msgspec
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts import remembered_columns
from accounts.models import Organisation
from documents.dcc import is_dcc
from documents.models import StoredFile
from documents.pdf_text import is_pdf
from documents.problems import Problem
from documents.tables import Book
from documents.tables.adjustments import mends_in_words
from documents.tables.picture import Picture, picture_of
from ilc.core.entry import Entry
from ilc.core.plan import Plan
from ilc.enrolment.names import check_whose_form
from ilc.models.certificates import CertificateEvent
from ilc.models.enrolment import Participation
from ilc.models.submissions import PendingSubmission, Source, Submission
from ilc.results.actions import accept_submission, why_closed
from ilc.results.cautions import cautions, on_telling_digits
from ilc.results.intake import open_results, read_content
from ilc.results.lateness import answered_by
from ilc.results.measurements import Measurements, Target
from ilc.results.reading import Choices, FormReading, kind_of_form
from ilc.results.reading.own_form import loop_named_in
from ilc.results.specimens import plan_in
from ilc.results.target_form import TargetForm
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
    target: Target | None = None  # None while the user has still to say which measurement it is
    loop_on_form: str = ""

    @property
    def is_complete(self) -> bool:
        return not self.redefined and (self.reading is None or self.reading.complete)

    @property
    def fingerprint(self) -> str:
        shown = [self.entry, self.replaces.version if self.replaces else 0, self.definitions]
        shown += [self.target.measurement, self.target.loop] if self.target else []
        return hashlib.sha256(msgspec.json.encode(shown)).hexdigest()


def _given_for(plan: Plan, target: Target | None) -> dict[str, object]:
    return {"given_for": definitions_in(plan), "target": target.choice if target else {}}


def hold_typed(
    access: Access,
    participation: Participation,
    entry: Entry,
    file: StoredFile | None = None,
    target: Target | None = None,
) -> PendingSubmission:
    """Hold typed results. `file` is the upload that the typing started from, if any."""
    return participation.pending.create(
        user=access.user,
        source=Source.EDITED_FILE if file else Source.TYPED,
        file=file,
        typed=msgspec.to_builtins(entry),
        choices=_given_for(access.round.plan(), target),
    )


def _remembering(access: Access, participation: Participation) -> Organisation | None:
    """Staff who enter a laboratory's file neither use nor change what the laboratory remembers."""
    return participation.laboratory if participation in access.own else None


def hold_file(
    access: Access,
    participation: Participation,
    data: bytes,
    name: str,
    target: Target | None = None,
    columns: Mapping[str, str] | None = None,
) -> PendingSubmission:
    """Hold an upload. `columns` are roles that come with it, as in `Choices`."""
    if closed := why_closed(access, participation):
        raise ValidationError(closed)
    plan, laboratory, recalled = access.round.plan(), _remembering(access, participation), {}
    has_memory = laboratory and remembered_columns.remembered_by(laboratory).exists()
    if has_memory and isinstance(content := open_results(data, name), Book):
        recalled = remembered_columns.recall(laboratory, kind_of_form(plan), content)
    remembered = access.round.column_roles
    choices = Choices(columns=dict(columns or {}), remembered=remembered, recalled=recalled)
    if access.is_staff:
        reading, _original = read_content(open_results(data, name), plan, choices)
        check_whose_form(participation, reading.entry.laboratory)
    return participation.pending.create(
        user=access.user,
        source=Source.FILE,
        file=StoredFile.keep(data, name),
        choices=msgspec.to_builtins(choices) | _given_for(plan, target),
    )


def decide(pending: PendingSubmission, **choices: Mapping[str, str]) -> None:
    """Add the user's mends, answers, column roles or target to those made before."""
    for name, made in choices.items():
        pending.choices[name] = {**pending.choices.get(name, {}), **made}
    pending.save(update_fields=["choices"])


def forget_columns(access: Access, pending: PendingSubmission) -> None:
    """Read the file without the roles of earlier files, and forget the laboratory's own."""
    laboratory, kind = (
        _remembering(access, pending.participation),
        kind_of_form(access.round.plan()),
    )
    remembered_columns.forget(laboratory, kind, pending.choices.get("recalled", {}))
    pending.choices |= {"remembered": {}, "recalled": {}}
    pending.save(update_fields=["choices"])


def picture(pending: PendingSubmission, reading: FormReading) -> Picture:
    choices = msgspec.convert(pending.choices, Choices)
    offered = {each.key for each in reading.header.columns} if reading.header else set()
    return picture_of(reading, choices.mends, choices.from_earlier_files & offered)


def target_form(access: Access, pending: PendingSubmission) -> TargetForm:
    """Check what the results were said to be against the measurements that there now are."""
    chosen = pending.choices.get("target", {})
    if made := pending.submission:
        chosen = {"measurement": str(made.measurement)}
    form = TargetForm(chosen, Measurements(access, pending.participation))
    form.full_clean()
    return form


def review(access: Access, pending: PendingSubmission) -> Review:
    plan, target = access.round.plan(), target_form(access, pending).target
    shown = _read(pending, plan_in(plan, target.loop if target else None), target)
    reported = {result.measurand for result in shown.entry.results}
    now = {id: each for id, each in definitions_in(plan).items() if id in reported}
    changes = redefined(pending.choices.get("given_for", {}), now)
    if changes and shown.reading:
        advice = _("Check that your file is in the new units, and upload it again.")
        shown.reading.problems[:0] = map(Problem, [*changes, advice])
    return replace(shown, definitions=now, redefined=changes, target=target)


def _read(pending: PendingSubmission, plan: Plan, target: Target | None) -> Review:
    replaces = target.replaces if target else None
    if (typed := pending.typed_entry()) or not pending.file:
        data = pending.file.read() if pending.file else b""
        is_certificate = is_dcc(data) or is_pdf(data)
        return Review(typed or Entry(), replaces, is_certificate=is_certificate)
    content = open_results(pending.file.read(), pending.file.name)
    choices = msgspec.convert(pending.choices, Choices)
    reading, original = read_content(content, plan, choices)
    if reading.header:
        told = reading.header.choices_in_words(choices.roles, choices.from_earlier_files)
        reading.warnings += told
    mends = mends_in_words(original, choices.mends)
    if not isinstance(content, Book):
        return Review(reading.entry, replaces, reading, mends, is_certificate=True)
    return Review(reading.entry, replaces, reading, mends, loop_on_form=loop_named_in(content))


def _cautions_on_target(own: Measurements, shown: Review) -> Iterator[str]:
    """Point out what looks like another measurement than the one that was chosen."""
    if not (target := shown.target):
        return
    day, loop = shown.entry.calibration_date, own.loop_names.get(target.loop)
    if loop and shown.loop_on_form not in ("", loop):
        message = _("The form was made for %(stated)s, but is being submitted for %(chosen)s.")
        yield message % {"stated": shown.loop_on_form[:60], "chosen": loop}
    if twin := own.twin_of(target, day):
        message = _("Another measurement has the same date: %(name)s.")
        if not target.replaces:
            message = _(
                "There is a measurement of that day already (%(name)s), so this one will be "
                "refused. Change its date, or submit it as a correction: open “It is another "
                "measurement, or in another loop” above."
            )
        yield message % {"name": own.described(twin)}
    if not (old := target.replaces):
        return
    if own.are_numbered and day and old.calibration_date not in (None, day):
        yield _(
            "This replaces the measurement of %(date)s, which will no longer count. If you have "
            "measured again, submit this as a further measurement."
        ) % {"date": old.calibration_date}
    if old.loop != target.loop:
        message = _("This moves the measurement from %(before)s to %(after)s.")
        yield message % {"before": own.loop_names.get(old.loop), "after": loop}


def cautions_on(own: Measurements, shown: Review, plan: Plan) -> list[str]:
    round, entry, reading = own.round, shown.entry, shown.reading
    expected = shown.target and answered_by(own, shown.target, entry.calibration_date)
    slot = (round.circulation_start, round.circulation_end)
    if expected and (stop := expected.current_stop):
        # A laboratory that still has the parcel can measure, however overdue it is.
        is_held = stop.received_on and not stop.dispatched_on
        slot = (stop.slot.first, max(stop.end, round.today) if is_held else stop.slot.last)
    unpadded = reading.unpadded if reading else ()
    slips = cautions(entry, plan, str(own.participation), slot, round.today, unpadded)
    slips += [] if round.is_named else on_telling_digits(entry, plan)
    return [*_cautions_on_target(own, shown), *slips]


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
            raise ValidationError(_("The file has problems that must be corrected first."))
        chosen = target_form(access, pending)
        if not (target := chosen.target):
            raise ValidationError(chosen.refusals())
        if seen != shown.fingerprint or shown.target != target:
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
            measurement=target.measurement,
            loop=target.loop,
        )
        pending.save(update_fields=["submission"])
        if shown.is_certificate and pending.file and round.asks_certificates:
            kind, is_xml = CertificateEvent.Kind.UPLOADED, is_dcc(pending.file.read())
            add_event(access, pending.participation, kind, file=pending.file, is_dcc=is_xml)
        if shown.reading and shown.reading.header:
            columns = shown.reading.header.columns
            round.column_roles |= {c.key: c.role for c in columns if c.role and not c.known}
            round.save(update_fields=["column_roles"])
            # A header that everyone knows may have been wrong in this one file only.
            unknown = {c.key for c in columns if not c.known}
            own = unknown & pending.choices.get("columns", {}).keys()
            laboratory, table = (
                _remembering(access, pending.participation),
                kind_of_form(round.plan()),
            )
            remembered_columns.remember(access.user, laboratory, table, shown.reading.header, own)
        return pending.submission
