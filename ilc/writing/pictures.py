"""The pictures that texts show, and the checks of a Markdown text."""

import hashlib
from collections.abc import Iterable, Mapping

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.models import Organisation
from documents.blocks import Raster
from documents.markdown import pictures_in, read_markdown
from documents.models import StoredFile
from documents.pictures import Picture
from ilc.models.rounds import Round
from ilc.models.writing import TextPicture

Owner = Round | Organisation

MAX_SECTIONS = 30  # of the provider's own, in one report
MAX_PICTURES = 20
MAX_PICTURE_BYTES = 8 * 10**6  # together, as they are stored
MAX_KEPT = 200  # uploads of one owner
_MOST_PROBLEMS = 10


def _names(texts: Iterable[str]) -> list[str]:
    return [name for text in texts for name in pictures_in(text)]


def shown_in(owner: Owner, texts: Iterable[str]) -> dict[str, Raster]:
    rows = owner.text_pictures.filter(name__in=_names(texts)[:MAX_PICTURES]).select_related("file")
    return {each.name: each.read() for each in rows.order_by("name")}


def check_markdown(owner: Owner, texts: Mapping[str, str]) -> None:
    """Refuse texts, given by field, that would not print as they were meant."""
    known = {each.name: Raster(b"", each.width, each.height) for each in owner.text_pictures.all()}
    found = {field: read_markdown(text, known.get).problems for field, text in texts.items()}
    if errors := {field: each[:_MOST_PROBLEMS] for field, each in found.items() if each}:
        raise ValidationError(errors)


def check_size(owner: Owner, texts: Iterable[str], sections: int) -> None:
    """Refuse more than one report can hold."""
    if sections > MAX_SECTIONS:
        refusal = _("A report can have %(limit)d sections of your own.")
        raise ValidationError(refusal % {"limit": MAX_SECTIONS})
    sizes = dict(owner.text_pictures.values_list("name", "file__size"))
    shown = [sizes.get(name, 0) for name in _names(texts)]
    if len(shown) > MAX_PICTURES or sum(shown) > MAX_PICTURE_BYTES:
        refusal = _(
            "A report’s texts can show %(limit)d pictures, of %(most)d MB together once they are "
            "scaled down. These would be %(count)d, of %(size).1f MB. Make an annex of some."
        )
        limits = {"limit": MAX_PICTURES, "most": MAX_PICTURE_BYTES // 10**6}
        raise ValidationError(refusal % (limits | {"count": len(shown), "size": sum(shown) / 1e6}))


def keep_picture(owner: Owner, picture: Picture, texts: Iterable[str]) -> TextPicture:
    """Store a picture, once. At the limit, the oldest that none of the texts shows makes room."""
    name = f"picture-{hashlib.sha256(picture.data).hexdigest()[:12]}"
    if kept := owner.text_pictures.filter(name=name).first():
        return kept
    if owner.text_pictures.count() >= MAX_KEPT:
        if not (unused := owner.text_pictures.exclude(name__in=_names(texts)).first()):
            refusal = _("The texts show %(limit)d pictures already, which is the limit.")
            raise ValidationError(refusal % {"limit": MAX_KEPT})
        unused.delete()
    file = StoredFile.keep(picture.data, f"{name}.{picture.format}")
    size = {"width": picture.width, "height": picture.height}
    return owner.text_pictures.create(name=name, file=file, **size)


def copy_pictures(source: Owner, target: Owner, text: str) -> None:
    """Give the target the pictures of a text that it takes over. Their files never change."""
    for each in source.text_pictures.filter(name__in=pictures_in(text)):
        same = {"file_id": each.file_id, "width": each.width, "height": each.height}
        target.text_pictures.get_or_create(name=each.name, defaults=same)
