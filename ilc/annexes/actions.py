"""Add, change and remove annexes. A file is redrawn before the round is locked, as that is slow."""

import hashlib
from pathlib import PurePath

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from documents.annexes.preparing import MAX_BYTES, Prepared, prepared_annex
from documents.attachments import Attachment, listed
from documents.models import StoredFile
from documents.problems import Refused
from ilc.enrolment.names import Names
from ilc.models.audit import Action
from ilc.models.documents import Annex, DocumentVersion
from ilc.models.rounds import BEFORE_FINAL, Round
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.audit.trail import differences, record

MAX_ANNEXES = 12
MAX_PAGES_IN_ALL = 200


def annexes_of(round: Round) -> QuerySet[Annex]:
    return round.annexes.select_related("file", "original").defer("texts")


def _prepared(access: Access, file: Attachment, keeps_text: bool) -> Prepared:
    access.require(EVALUATE)
    try:
        return prepared_annex(file.data, keeps_text)
    except Refused as refusal:
        raise ValidationError({"file": f"{file.name}: {refusal}"}) from refusal


def _take(annex: Annex, prepared: Prepared, name: str) -> None:
    """Give an annex its pages, if there is room for them beside the others."""
    others = list(annexes_of(annex.round).exclude(id=annex.id))
    size = len(prepared.pdf) + sum(each.file.size for each in others)
    pages = len(prepared.sizes) + sum(each.pages for each in others)
    refusal = ""
    if len(others) >= MAX_ANNEXES:
        refusal = _("A report can have at most %(limit)d annexes.") % {"limit": MAX_ANNEXES}
    elif pages > MAX_PAGES_IN_ALL:
        refusal = _("With it the annexes would have %(pages)d pages, and the limit is %(limit)d.")
        refusal %= {"pages": pages, "limit": MAX_PAGES_IN_ALL}
    elif size > MAX_BYTES:
        refusal = _("With it the annexes would take %(size).1f MB, and the limit is %(limit)d MB.")
        refusal %= {"size": size / 10**6, "limit": MAX_BYTES // 10**6}
    if refusal:
        raise ValidationError({"file": f"{name}: {refusal}"})
    annex.file = StoredFile.keep(prepared.pdf, "annex.pdf")
    annex.keeps_text, annex.sizes, annex.texts = prepared.keeps_text, prepared.sizes, prepared.texts


def _title(round: Round, title: str) -> str:
    if names := Names(round).with_own_code(title):
        refusal = _("This has the name of %(name)s together with its code. Take one of them out.")
        raise ValidationError({"title": refusal % {"name": names[0]}})
    return " ".join(title.split())


def _check_is_new(round: Round, file: Attachment) -> None:
    sha256 = hashlib.sha256(file.data).hexdigest()
    if same := round.annexes.filter(original__sha256=sha256).first():
        refusal = _("%(name)s is annex %(number)d already.")
        raise ValidationError({"file": refusal % {"name": file.name, "number": same.number}})


def _audited(annex: Annex) -> dict[str, object]:
    told = {"Number": annex.number, "Title": annex.title, "Keeps its text": annex.keeps_text}
    return told | {"File": listed([annex.original]), "As printed": annex.file.sha256}


def add_annex(access: Access, file: Attachment, title: str = "", keeps_text: bool = False) -> Annex:
    """Make a PDF or a picture the last annex. Without a title it goes by the file's name."""
    prepared = _prepared(access, file, keeps_text)
    with access.changing(EVALUATE, BEFORE_FINAL) as round:
        _check_is_new(round, file)
        title = title.strip() or PurePath(file.name).stem.replace("_", " ")[:200].strip()
        number = round.annexes.count() + 1
        annex = Annex(round=round, number=number, title=_title(round, title or _("Untitled")))
        _take(annex, prepared, file.name)
        annex.original = StoredFile.keep(*file)
        annex.save()
        record(access, Action.ANNEX_ADDED, annex, after=_audited(annex))
    return annex


def annex_document(access: Access, version: DocumentVersion) -> Annex:
    """Make a document an annex, in the place of another version of it if that is one."""
    same = access.round.annexes.filter(version__document=version.document)
    file = Attachment(version.file.read(), version.file.name)
    prepared = _prepared(access, file, same.filter(keeps_text=True).exists())
    with access.changing(EVALUATE, BEFORE_FINAL) as round:
        version.refresh_from_db()
        if version.taken_back_at:
            raise ValidationError(_("This version has been taken back."))
        _check_is_new(round, file)
        earlier = same.first()
        before = _audited(earlier) if earlier else None
        annex = earlier or Annex(round=round, number=round.annexes.count() + 1)
        if not earlier or annex.title == str(earlier.version)[-200:]:
            annex.title = str(version)[-200:]
        _take(annex, prepared, file.name)
        annex.original, annex.version = version.file, version
        annex.save()
        record(access, Action.ANNEX_ADDED, annex, before, _audited(annex))
    return annex


def _renumber(annexes: list[Annex]) -> None:
    for number, each in enumerate(annexes, start=1):
        each.number = number
    Annex.objects.bulk_update(annexes, ["number"])


def _afresh(round: Round, annex: Annex) -> Annex:
    if not (found := round.annexes.filter(id=annex.id).first()):
        raise ValidationError(_("This annex has been removed."))
    return found


def change_annex(
    access: Access,
    annex: Annex,
    title: str | None = None,
    keeps_text: bool | None = None,
    number: int | None = None,
) -> Annex:
    """Retitle an annex, redraw it in its other form, or move it."""
    prepared, original = None, annex.original
    if keeps_text is not None and keeps_text != annex.keeps_text:
        prepared = _prepared(access, Attachment(original.read(), original.name), keeps_text)
    with access.changing(EVALUATE, BEFORE_FINAL) as round:
        before = _audited(annex := _afresh(round, annex))
        if title is not None:
            annex.title = _title(round, title)
        if prepared and annex.original != original:
            raise ValidationError(_("Someone has just replaced this annex. Look at it again."))
        if prepared:
            _take(annex, prepared, original.name)
        if number is not None:
            annexes = list(annexes_of(round).exclude(id=annex.id))
            if not 1 <= number <= len(annexes) + 1:
                refusal = _("Give a number from 1 to %(last)d.") % {"last": len(annexes) + 1}
                raise ValidationError({"number": refusal})
            _renumber([*annexes[: number - 1], annex, *annexes[number - 1 :]])
        if differences(before, after := _audited(annex)):
            annex.save()
            record(access, Action.ANNEX_CHANGED, annex, before, after)
    return annex


def remove_annex(access: Access, annex: Annex) -> None:
    """Leave an annex out of the reports to come. Those that were issued keep theirs."""
    with access.changing(EVALUATE, BEFORE_FINAL) as round:
        annex = _afresh(round, annex)
        record(access, Action.ANNEX_REMOVED, annex, before=_audited(annex))
        annex.delete()
        _renumber(list(annexes_of(round)))
