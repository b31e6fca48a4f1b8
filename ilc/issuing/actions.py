"""Write, issue and comment on reports."""

from collections.abc import Collection

import msgspec
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.mail import notify
from ilc.annexes.issued import keep_annexes
from ilc.check_requests.actions import close_checks
from ilc.circulation.stages import move_to
from ilc.core.report_snapshot import ReportSnapshot, Texts
from ilc.enrolment.disclosure.consent import members_of
from ilc.follow_up.issuing import follow_up
from ilc.issuing.assemble import assemble, fingerprint
from ilc.issuing.jobs import render_report
from ilc.issuing.printed_texts import revelations
from ilc.issuing.readiness import obstacles
from ilc.models.audit import Action
from ilc.models.enrolment import Participation
from ilc.models.reports import SECTIONS, Comment, Report, ReportTexts
from ilc.models.rounds import BEFORE_FINAL, UNDER_WAY, Stage
from ilc.rounds.access import COMMENT, EVALUATE, RUN, Access, enrolled, staff_of
from ilc.rounds.audit.trail import differences, record, values_of
from ilc.writing.outline import markdown_in
from ilc.writing.pictures import check_markdown, check_size
from web.links import site_link


def _written(texts: ReportTexts) -> dict[str, object]:
    return values_of(texts, [*SECTIONS, "is_accredited"]) | {
        "Formatted as Markdown": ", ".join(texts.markdown)
    }


def save_texts(
    access: Access,
    edition: int | None = None,
    markdown: Collection[str] | None = None,
    is_accredited: bool | None = None,
    **sections: str,
) -> ReportTexts:
    """Save the free text. `edition` is the one that the writer started from, if known.

    `markdown` names all the texts that are Markdown. Without it, a text that changes is plain.
    """
    with access.changing(EVALUATE, BEFORE_FINAL) as round:
        if not round.asks_certificates and sections.get("certificates"):
            raise ValidationError({"certificates": _("This round’s report has no such section.")})
        texts = ReportTexts.objects.get(round=round)
        before = _written(texts)
        if is_accredited and not (texts.is_accredited or round.provider.accreditation_number):
            refusal = _("Enter the accreditation number on the provider’s page first.")
            raise ValidationError({"is_accredited": refusal})
        if is_accredited is not None:
            texts.is_accredited = is_accredited
        if markdown is None:
            changed = {name for name, text in sections.items() if text != getattr(texts, name)}
            markdown = set(texts.markdown) - changed
        for name, text in sections.items():
            setattr(texts, name, text)
        texts.markdown = [name for name in SECTIONS if name in markdown and getattr(texts, name)]
        if not differences(before, after := _written(texts)):
            return texts
        if edition not in {None, texts.edition}:
            raise ValidationError(
                _("Someone else has saved the text since you opened it. Yours is not saved yet.")
            )
        if found := revelations(round, Texts(**sections)):
            raise ValidationError(found)
        check_markdown(round, {name: getattr(texts, name) for name in texts.markdown})
        texts.edition += 1
        texts.save()
        check_size(round, markdown_in(round), round.own_sections.count())
        record(access, Action.TEXTS_SAVED, round, before, after)
    return texts


def _check_as_previewed(snapshot: ReportSnapshot, previewed: str) -> None:
    if previewed and previewed != fingerprint(snapshot):
        raise ValidationError(
            _("The report has changed since you opened this page. Look at it again, then issue it.")
        )


def _issue(access: Access, final: bool, previewed: str) -> Report:
    round = access.round
    snapshot = assemble(round, "final" if final else "draft", access.user.name)
    if found := obstacles(round, snapshot, final):
        raise ValidationError(found)
    previous = round.reports.last()
    # Draft B is often Draft A as it was agreed.
    is_draft_b = round.lettered_drafts and round.reports.count() == 1
    if previous and not (final or is_draft_b or snapshot.changes):
        unchanged = msgspec.structs.replace(previous.read(), previous=snapshot.previous, changes=[])
        if fingerprint(unchanged) == fingerprint(snapshot):
            raise ValidationError(_("Nothing has changed since %(name)s.") % {"name": previous})
    _check_as_previewed(snapshot, previewed)
    round.reports.update(superseded=True)
    report = round.reports.create(
        kind=snapshot.status,
        identifier=snapshot.identifier,
        letter=snapshot.draft_letter,
        issued_by=access.user,
        issued_at=snapshot.issued_at,
        stored_snapshot=msgspec.json.encode(snapshot).decode(),
        is_amended=round.is_being_amended,
    )
    keep_annexes(report)
    close_checks(round)
    follow_up(report)
    record(access, Action.REPORT_ISSUED, report, {"Report": previous}, {"Report": report})
    # Whoever can read the original must be able to read what replaces it.
    if previous and previous.is_public:
        _set_public(access, report, True)
    round.amendment_reason = ""
    stage = Stage.FINAL if final else Stage.DRAFT_ISSUED
    if round.stage != stage:
        move_to(access, stage)
    render_report.enqueue(report.id)
    return report


def issue_draft_report(access: Access, previewed: str = "") -> Report:
    """Issue a draft. `previewed` is the fingerprint of what the issuer looked at."""
    with access.changing(EVALUATE, [*UNDER_WAY, Stage.DRAFT_ISSUED]):
        return _issue(access, final=False, previewed=previewed)


def issue_final_report(
    access: Access, previewed: str = "", conclusions: str | None = None
) -> Report:
    """Issue the final report, or while an amendment is open the amended one.

    `conclusions` are written in the same change, and are no part of what was previewed.
    """
    early = UNDER_WAY if access.round.is_bilateral else [Stage.IN_EVALUATION]
    with access.changing(RUN, [*early, Stage.DRAFT_ISSUED, Stage.AMENDING]) as round:
        if conclusions is not None:
            _check_as_previewed(assemble(round, "final"), previewed)
            save_texts(access, markdown=round.texts.markdown, conclusions=conclusions)
            previewed = ""
        return _issue(access, final=True, previewed=previewed)


def _set_public(access: Access, report: Report, is_public: bool) -> None:
    before = {"Public": report.is_public}
    report.is_public = is_public
    report.save(update_fields=["is_public"])
    record(access, Action.PUBLICITY_CHANGED, report, before, {"Public": is_public})


def set_public(access: Access, report: Report, is_public: bool) -> None:
    """A superseded report is never public without the one that stands."""
    with access.changing(RUN) as round:
        report.refresh_from_db(fields=["superseded", "is_public"])
        if report.kind != Report.Kind.FINAL:
            raise ValidationError(_("Only a final report can be made public."))
        if is_public and round.is_by_invitation:
            raise ValidationError(_("The round is by invitation only, so it has no public report."))
        if is_public and (standing := report.superseded_by) and not standing.is_public:
            refusal = _("This report is superseded. Make %(name)s public first.")
            raise ValidationError(refusal % {"name": standing.identifier})
        if is_public and round.is_named and not report.is_public:
            link = site_link("ilc:report", round.id, report.id)
            named = members_of(enrolled().filter(round=round))
            notify(named, "made_public", round, report=report, link=link)
        _set_public(access, report, is_public)
        if not is_public and not report.superseded:
            for earlier in round.reports.filter(is_public=True):
                _set_public(access, earlier, False)


def comment_on_draft(access: Access, participation: Participation, text: str) -> Comment:
    with access.changing(COMMENT, [Stage.DRAFT_ISSUED]) as round:
        if participation not in access.own:
            raise PermissionDenied
        draft = round.reports.latest("number")
        if participation.comments.filter(report=draft, text=text, answered_at=None).exists():
            raise ValidationError(_("This comment has already been sent, and awaits its answer."))
        comment = Comment.objects.create(
            report=draft,
            participation=participation,
            author=access.user,
            text=text,
        )
        record(access, Action.COMMENTED, comment, after={"Comment": text})
        link = site_link("ilc:comments", round.id)
        notify(staff_of(round), "comment", round, comment=comment, link=link)
    return comment


def answer_comment(access: Access, comment: Comment, answer: str) -> None:
    with access.changing(EVALUATE, [Stage.DRAFT_ISSUED, Stage.FINAL, Stage.AMENDING]) as round:
        comment.refresh_from_db()
        if comment.answered_at:
            raise ValidationError(_("This comment has already been answered."))
        comment.answer, comment.answered_by = answer, access.user
        comment.answered_at = timezone.now()
        comment.save()
        record(access, Action.ANSWERED, comment, after={"Answer": answer})
        link = site_link("ilc:comments", round.id)
        notify(
            comment.participation.laboratory.members.all(),
            "answer",
            round,
            comment=comment,
            link=link,
        )
