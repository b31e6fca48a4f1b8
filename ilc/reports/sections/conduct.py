"""The sections on the pilot laboratory, requests to check results and preliminary reports."""

from documents.blocks import Block, Cell, Column, Paragraph, Row, Section, Table
from documents.i18n import gettext as _
from ilc.core.report_snapshot import Check, Pilot, ReportSnapshot
from ilc.core.result_wording import listed
from ilc.evaluation.naming import names_of


def _table(caption: str, lines: list[dict[str, str]], sheet: str) -> Table:
    """Tabulate lines that share their headings, without the columns that are empty."""
    used = [heading for heading in lines[0] if any(line[heading] for line in lines)]
    rows = [Row([Cell(line[heading]) for heading in used]) for line in lines]
    return Table(caption, [*map(Column, used)], rows, sheet=sheet)


def _who(snapshot: ReportSnapshot, pilot: Pilot) -> str:
    name = names_of(snapshot.evaluation).get(snapshot.evaluation.inputs.pilot)
    if pilot.is_provider:
        return _(
            "The provider’s own laboratory, %(name)s, took part as the pilot. Its staff could see "
            "the other laboratories’ results as they came in."
        ) % {"name": snapshot.provider.name}
    if name:
        return _("%(name)s was the pilot.") % {"name": name}
    return _("One of the participating laboratories was the pilot.")


def _on_sight(pilot: Pilot) -> str:
    if not pilot.in_sight:
        return _(
            "Every measurement of the pilot that counts was entered before it could see another "
            "laboratory’s results on the provider’s site."
        )
    return _(
        "Of the pilot’s measurements that count, %(before)d were entered before it could see "
        "another laboratory’s results on the provider’s site, and %(after)d afterwards."
    ) % {"before": pilot.of - pilot.in_sight, "after": pilot.in_sight}


def pilot(snapshot: ReportSnapshot) -> Section:
    title, record = _("Pilot laboratory"), snapshot.pilot
    if not record:
        return Section(title, [])
    texts = [_who(snapshot, record), _("Its results count once, like any other laboratory’s.")]
    if not snapshot.is_imported:
        order = _("That goes by the order of the entries, and by the version that counts.")
        texts += [_on_sight(record), order]
    blocks: list[Block] = [Paragraph(" ".join(texts))]
    loops = [each.name for each in snapshot.evaluation.inputs.plan.loops]
    lines = [
        {
            _("Measurement"): str(each.number),
            _("Measured"): str(each.day or ""),
            _("Loop"): loops[each.loop] if loops else "",
            _("Entered"): _("After it could see others’ results")
            if each.saw_others
            else _("Before it could see anyone else’s"),
        }
        for each in record.measurements
    ]
    blocks += [_table(_("The pilot’s measurements"), lines, _("Pilot"))] if lines else []
    return Section(title, blocks)


def _request(check: Check) -> dict[str, str]:
    answers = {
        "confirmed": _("Confirmed"),
        "corrected": _("Corrected"),
        "unanswered": _("None before the first report"),
        "taken back": _("None: the request was taken back"),
    }
    withheld = _("On record with the provider. It could tell more than the disclosure allows.")
    return {
        _("Code"): check.code,
        _("Asked about"): listed(check.measurands) or _("All results"),
        _("Asked"): str(check.asked_on or ""),
        _("Answer"): " ".join(filter(None, [answers[check.answer], str(check.answered_on or "")])),
        _("Explanation"): withheld if check.is_withheld else check.explanation,
    }


def checks(snapshot: ReportSnapshot) -> Section:
    title = _("Requests to check results")
    if not snapshot.checks:
        return Section(title, [])
    text = _(
        "Before the first report, the provider asked these laboratories to check their results "
        "for numerical errors. The request had fixed wording, which told neither the size nor the "
        "sign of any discrepancy."
    )
    requests = _table(_("Requests and answers"), [*map(_request, snapshot.checks)], _("Checks"))
    blocks: list[Block] = [Paragraph(text), requests]
    changes = [(check.code, each) for check in snapshot.checks for each in check.changes]
    lines = [
        {
            _("Code"): code,
            _("Changed"): each.subject,
            _("Before"): each.before,
            _("After"): each.after,
        }
        for code, each in changes
    ]
    if lines:
        blocks.append(_table(_("Changes after a request"), lines, _("Changes after checks")))
    else:
        blocks.append(Paragraph(_("No result in this report was changed after a request.")))
    if not all(each.before or each.after for _code, each in changes):
        text = _("Figures and dates that the disclosure does not allow are left out.")
        blocks.append(Paragraph(text))
    return Section(title, blocks)


def preliminary_reports(snapshot: ReportSnapshot) -> Section:
    title, given = _("Preliminary reports"), snapshot.preliminaries
    if not given:
        return Section(title, [])
    who = _("%(count)d laboratories were each given a preliminary report.")
    if given.laboratories == 1:
        who = _("One laboratory was given a preliminary report.")
    texts = [
        who % {"count": given.laboratories},
        _(
            "It came after the laboratory’s last measurement and locked its results. It showed "
            "provisional scores with their reference values, while others may still have had to "
            "measure, and nothing of any other laboratory. This report supersedes it."
        ),
    ]
    if given.left:
        left = _("These codes were withdrawn or excluded afterwards: %(codes)s.")
        texts.append(left % {"codes": listed(given.left)})
    if not given.corrections:
        texts.append(_("No result was changed between it and the first common report."))
        return Section(title, [Paragraph(" ".join(texts))])
    lines = [{_("Code"): each.code, _("Reason"): each.reason} for each in given.corrections]
    caption = _("Results that the provider corrected after a preliminary report")
    return Section(title, [Paragraph(" ".join(texts)), _table(caption, lines, _("Preliminary"))])
