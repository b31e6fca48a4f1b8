"""Keep standing texts. Rounds have their own copies, which no change here reaches."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from documents.attachments import listed
from documents.pictures import Picture
from ilc.core.outline import APPENDIX, BEFORE_OWN_SECTIONS, built_in_sections
from ilc.models.rounds import Round
from ilc.models.writing import StandingText, TextPicture
from ilc.rounds.audit.trail import differences, values_of
from ilc.writing.pictures import check_markdown, check_size, copy_pictures, keep_picture
from provider.access import ProviderAccess
from provider.audit.trail import record
from provider.models.audit import ProviderAction

MAX_STANDING_TEXTS = 100
FIELDS = ["title", "text", "after", "starts_rounds"]


def followable() -> dict[str, str]:
    return {key: each.title for key, each in built_in_sections().items() if key != APPENDIX}


def _check(saved: StandingText) -> None:
    provider, every = saved.provider, saved.provider.standing_texts
    if not saved.text.strip():
        raise ValidationError({"text": _("Write the section’s text, or add a picture.")})
    if saved.after and saved.after not in followable():
        raise ValidationError({"after": _("This is not the key of a section that it can follow.")})
    if every.filter(title=saved.title).count() > 1:
        raise ValidationError({"title": _("A standing text has this heading already.")})
    if every.count() > MAX_STANDING_TEXTS:
        refusal = _("A provider can keep %(limit)d standing texts.")
        raise ValidationError(refusal % {"limit": MAX_STANDING_TEXTS})
    check_markdown(provider, {"text": saved.text})
    together = [*every.filter(starts_rounds=True)] if saved.starts_rounds else [saved]
    check_size(provider, [each.text for each in together], len(together))


def save_standing_text(
    access: ProviderAccess,
    standing: StandingText | None,
    edition: int | None = None,
    pictures_from: Round | None = None,
    **given: Any,
) -> StandingText:
    """Add or change one. `pictures_from` is the provider's round whose section it was."""
    with access.changing() as provider:
        saved = provider.standing_texts.filter(id=standing.id).first() if standing else None
        before = values_of(saved, FIELDS) if saved else {}
        saved = saved or StandingText(provider=provider, after=BEFORE_OWN_SECTIONS)
        for name, value in given.items():
            setattr(saved, name, value)
        if not differences(before, after := values_of(saved, FIELDS)):
            return saved
        if before and edition not in {None, saved.edition}:
            raise ValidationError(
                _("Someone else has saved the text since you opened it. Yours is not saved yet.")
            )
        if pictures_from:
            copy_pictures(pictures_from, provider, saved.text)
        saved.edition += 1
        saved.save()
        _check(saved)
        record(access, ProviderAction.STANDING_TEXT_SAVED, saved, before, after)
    return saved


def remove_standing_text(access: ProviderAccess, standing: StandingText) -> None:
    with access.changing() as provider:
        if saved := provider.standing_texts.filter(id=standing.id).first():
            record(access, ProviderAction.STANDING_TEXT_REMOVED, saved, values_of(saved, FIELDS))
            saved.delete()


def add_picture(access: ProviderAccess, picture: Picture) -> TextPicture:
    with access.changing() as provider:
        texts = provider.standing_texts.values_list("text", flat=True)
        kept = keep_picture(provider, picture, texts)
        record(access, ProviderAction.PICTURE_ADDED, kept, after={"File": listed([kept.file])})
    return kept
