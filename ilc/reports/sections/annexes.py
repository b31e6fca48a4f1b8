"""The list of a report's annexes, and the pages that its PDF keeps for them."""

from documents.blocks import AnnexPages, Fact, Facts, Paragraph, Section
from documents.i18n import gettext as _
from documents.i18n import ngettext
from ilc.core.report_snapshot import ReportSnapshot


def annex_pages(snapshot: ReportSnapshot) -> list[AnnexPages]:
    return [
        AnnexPages(_("Annex %(number)d") % {"number": n}, each.title, each.sizes, each.keeps_text)
        for n, each in enumerate(snapshot.annexes, start=1)
    ]


def section(snapshot: ReportSnapshot) -> Section:
    if not snapshot.annexes:
        return Section("", [])
    facts = []
    for annex, pages in zip(snapshot.annexes, annex_pages(snapshot), strict=True):
        text = ngettext("%(title)s (%(n)d page)", "%(title)s (%(n)d pages)", len(annex.sizes))
        facts.append(Fact(pages.label, text % {"title": annex.title, "n": len(annex.sizes)}))
    lead = _("The annexes are part of this report, and are the last pages of its PDF.")
    return Section(_("Annexes"), [Paragraph(lead), Facts(facts)], appendix=True)
