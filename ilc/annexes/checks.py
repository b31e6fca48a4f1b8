"""What an issuer must know of the annexes."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from ilc.enrolment.names import Names
from ilc.models.documents import Annex
from ilc.models.rounds import Round


def _named(annex: Annex) -> dict[str, object]:
    name = _("Annex %(number)d, “%(title)s”") % {"number": annex.number, "title": annex.title}
    return {"annex": name}


def revealing_annexes(round: Round) -> Iterator[str]:
    """Find each page that has a laboratory's name together with its code."""
    text = _(
        "%(annex)s, has the name of %(name)s together with its code on page %(page)d. Replace it "
        "with a copy that lacks one of them."
    )
    names = Names(round)
    for annex in round.annexes.all():
        for page, said in enumerate(annex.texts, start=1):
            for name in names.with_own_code(said):
                yield text % (_named(annex) | {"name": name, "page": page})


def cautions_on_names_in_annexes(round: Round) -> Iterator[str]:
    names = Names(round)
    for annex in round.annexes.all():
        if named := names.named_in(" ".join(annex.texts)):
            text = _(
                "%(annex)s, names %(names)s. Make sure that it gives no code away, as a schedule "
                "or a list of serial numbers can."
            )
            yield text % (_named(annex) | {"names": ", ".join(named)})
        if not (round.is_named or all(annex.texts)):
            text = _(
                "%(annex)s, is or has a picture whose text cannot be checked. Make sure that it "
                "shows no laboratory’s name beside its code."
            )
            yield text % _named(annex)


def cautions_on_annexes(round: Round) -> Iterator[str]:
    for annex in round.annexes.select_related("version__document").defer("texts"):
        if annex.keeps_text:
            text = _(
                "%(annex)s, keeps its own text and fonts, so the report will not be PDF/A. "
                "Include it as pictures of its pages if the report must be."
            )
            yield text % _named(annex)
        if version := annex.version:
            latest = version.document.versions.filter(taken_back_at=None).first()
            if version != latest:
                text = _("%(annex)s, is no longer the current version of that document.")
                yield text % _named(annex)
