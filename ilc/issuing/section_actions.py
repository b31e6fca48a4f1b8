"""Add, order and hide a report's sections."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from documents.attachments import listed
from documents.pictures import Picture
from ilc.core.outline import BEFORE_OWN_SECTIONS
from ilc.core.report_snapshot import OwnText
from ilc.issuing.printed_texts import revelations
from ilc.models.audit import Action
from ilc.models.reports import ReportTexts
from ilc.models.rounds import BEFORE_FINAL, Round
from ilc.models.writing import OwnSection, StandingText, TextPicture
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.audit.trail import differences, record, values_of
from ilc.writing.outline import Entry, copy_standing_text, markdown_in, outline, place_name, put
from ilc.writing.pictures import check_markdown, check_size, keep_picture

_WRITTEN = ["title", "text"]


def _entry(round: Round, key: str, field: str) -> Entry:
    if not (found := next((each for each in outline(round) if each.key == key), None)):
        raise ValidationError({field: _("The report has no such section, or no longer has it.")})
    return found


def _check(round: Round, section: OwnSection) -> None:
    """Check a section once it is written, inside the change that a refusal takes back."""
    if not section.text.strip():
        raise ValidationError({"text": _("Write the section’s text, or add a picture.")})
    check_markdown(round, {"text": section.text})
    check_size(round, markdown_in(round), round.own_sections.count())
    if found := revelations(round, OwnText(key="", title=section.title, text=section.text)):
        raise ValidationError(found)
    if round.own_sections.filter(title=section.title).count() > 1:
        raise ValidationError({"title": _("The report has a section with this heading already.")})


def _arrangement(round: Round, key: str) -> dict[str, object]:
    entries = outline(round)
    at = [each.key for each in entries].index(key)
    place = place_name(entries[at - 1].title if at else "")
    return {"Place": place, "Hidden": entries[at].is_hidden}


def _put(round: Round, key: str, after: str) -> None:
    if not _entry(round, key, "key").is_movable or (
        after and not _entry(round, after, "after").is_movable
    ):
        raise ValidationError({"after": _("The appendix stays last.")})
    put(round, key, after)


def add_section(
    access: Access, title: str, text: str, after: str = BEFORE_OWN_SECTIONS
) -> OwnSection:
    """Add a section in Markdown after the one with that key, or with none first."""
    with access.changing(EVALUATE, BEFORE_FINAL) as round:
        section = round.own_sections.create(title=title, text=text)
        _check(round, section)
        _put(round, section.key, after)
        written = values_of(section, _WRITTEN) | _arrangement(round, section.key)
        record(access, Action.SECTION_SAVED, section, after=written)
    return section


def insert_standing_text(access: Access, standing: StandingText) -> OwnSection:
    with access.changing(EVALUATE, BEFORE_FINAL) as round:
        section = copy_standing_text(round, standing)
        _check(round, section)
        written = values_of(section, _WRITTEN) | _arrangement(round, section.key)
        record(access, Action.SECTION_SAVED, section, after=written | {"Standing text": standing})
    return section


def change_section(
    access: Access, section: OwnSection, edition: int | None = None, **written: str
) -> OwnSection:
    """Change a `title` or `text`. `edition` is the one that the writer started from, if known."""
    with access.changing(EVALUATE, BEFORE_FINAL) as round:
        if not (saved := _entry(round, section.key, "text").own):
            raise ValidationError(_("A built-in section cannot be rewritten."))
        before = values_of(saved, _WRITTEN)
        for name, value in written.items():
            setattr(saved, name, value)
        if not differences(before, after := values_of(saved, _WRITTEN)):
            return saved
        if edition not in {None, saved.edition}:
            raise ValidationError(
                _("Someone else has saved the text since you opened it. Yours is not saved yet.")
            )
        saved.edition += 1
        saved.save()
        _check(round, saved)
        record(access, Action.SECTION_SAVED, saved, before, after)
    return saved


def remove_section(access: Access, section: OwnSection) -> None:
    with access.changing(EVALUATE, BEFORE_FINAL) as round:
        if saved := round.own_sections.filter(id=section.id).first():
            record(access, Action.SECTION_REMOVED, saved, values_of(saved, _WRITTEN))
            saved.delete()


def arrange_section(
    access: Access, key: str, after: str | None = None, is_hidden: bool | None = None
) -> Entry:
    """Move, hide or show one section. The others stay as a colleague may just have left them."""
    with access.changing(EVALUATE, BEFORE_FINAL) as round:
        entry = _entry(round, key, "key")
        before = _arrangement(round, key)
        if after is not None:
            _put(round, key, after)
        if is_hidden and entry.kept_because:
            refusal = _("“%(title)s” cannot be hidden. %(why)s")
            raise ValidationError(refusal % {"title": entry.title, "why": entry.kept_because})
        if is_hidden is not None:
            texts = ReportTexts.objects.get(round=round)
            texts.hidden = [each for each in texts.hidden if each != key] + [key] * is_hidden
            texts.save(update_fields=["hidden"])
        if differences(before, now := _arrangement(round, key)):
            record(access, Action.SECTION_ARRANGED, entry.title, before, now)
        return _entry(round, key, "key")


def add_picture(access: Access, picture: Picture) -> TextPicture:
    with access.changing(EVALUATE, BEFORE_FINAL) as round:
        kept = keep_picture(round, picture, markdown_in(round))
        record(access, Action.PICTURE_ADDED, kept, after={"File": listed([kept.file])})
    return kept
