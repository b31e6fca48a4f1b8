"""Phrases that the reports of every kind of round share."""

from collections.abc import Sequence

from documents.blocks import Block, Fact, Facts
from documents.i18n import gettext as _
from documents.i18n import ngettext
from ilc.evaluation.snapshot import CodedLaboratory
from ilc.evaluation.tables import Counts


def filled(facts: list[Fact]) -> list[Block]:
    given = [fact for fact in facts if fact.value]
    return [Facts(given)] if given else []


def counted(wording: str, n: int) -> str:
    return wording % {"n": n} if n else ""


def absences(n: Counts) -> str:
    absent = [
        counted(_("%(n)s\xa0did not report"), n.not_reported),
        counted(_("%(n)s\xa0withdrew"), n.withdrawn),
        counted(
            ngettext("%(n)s\xa0was excluded", "%(n)s\xa0were excluded", n.excluded), n.excluded
        ),
    ]
    words = {"n": n.enrolled, "absent": ", ".join(filter(None, absent))}
    return _("Of %(n)s enrolled, %(absent)s.") % words if any(absent) else ""


def listed_codes(codes: Sequence[str]) -> str:
    wording = ngettext("Code %(codes)s", "Codes %(codes)s", len(codes))
    return wording % {"codes": ", ".join(codes)} if codes else _("None")


def standing_name(laboratory: CodedLaboratory | None) -> str:
    words = {
        "reported": _("reported"),
        "not_reported": _("not reported"),
        "withdrawn": _("withdrawn"),
        "excluded": _("excluded"),
    }
    return words[laboratory.standing] if laboratory else _("not in the round")
