"""Phrases that the reports of every kind of round share."""

from collections.abc import Sequence

from documents.blocks import Block, Fact, Facts
from documents.i18n import gettext as _
from documents.i18n import ngettext
from ilc.core.format1.report import ReportSnapshot
from ilc.core.format1.snapshot import CodedLaboratory
from ilc.evaluation.point_tables import Counts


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


def on_codes(snapshot: ReportSnapshot) -> str:
    """Say of the codes only what the site knows."""
    if snapshot.is_imported:
        return _("Results are given by code. They were imported from the record of a past round.")
    if not snapshot.codes_are_drawn:
        return _("Results are given by code, and each laboratory is told its own code only.")
    return _(
        "Results are given by code. The codes were drawn at random for this round, and each "
        "laboratory is told its own code only."
    )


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
