"""The sections on the provider's part: standards, others' work, and appeals."""

from documents.blocks import Block, Paragraph, Section
from documents.i18n import gettext as _
from ilc.core.report_snapshot import ReportSnapshot
from ilc.reports.sections.written import own_text


def accreditation(snapshot: ReportSnapshot) -> str:
    if not (held := snapshot.accreditation):
        return ""
    return _("%(body)s, no.\xa0%(number)s") % {"body": held.body, "number": held.number}


def standards(snapshot: ReportSnapshot) -> Section:
    """Only the provider can claim to conform, so the built-in words claim nothing of it."""
    blocks = own_text(snapshot, "standards")
    if held := accreditation(snapshot):
        text = _("This comparison is within the scope of the provider’s accreditation (%(held)s).")
        blocks.append(Paragraph(text % {"held": held}))
    text = _(
        "The requirements for proficiency testing and its reports are in ISO/IEC\xa017043. "
        "ISO/IEC\xa017025, 7.7.2, asks a laboratory to monitor its performance by comparison with "
        "others, and this report is a record of such a comparison."
    )
    return Section(_("Standards"), [*blocks, Paragraph(text)])


def external(snapshot: ReportSnapshot) -> Section:
    blocks: list[Block] = []
    reference = snapshot.reference_laboratory
    if reference and snapshot.reference_is_external:
        text = _("The reference laboratory was %(name)s.")
        blocks.append(Paragraph(text % {"name": reference.name}))
    return Section(_("Work by external providers"), [*blocks, *own_text(snapshot, "external")])


def appeals(snapshot: ReportSnapshot) -> Section:
    text = _(
        "A participant can appeal against the evaluation of its performance, or complain about "
        "the round, under “Messages” on the round’s page. Anyone can also write to %(provider)s. "
        "Each case gets a receipt, and a notice of the decision."
    )
    provider = snapshot.provider
    whom = f"{provider.name} ({provider.email})" if provider.email else provider.name
    blocks: list[Block] = [] if snapshot.is_imported else [Paragraph(text % {"provider": whom})]
    return Section(_("Appeals and complaints"), blocks)
