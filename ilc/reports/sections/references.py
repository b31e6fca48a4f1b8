"""The reference values, and the consensus that checks them."""

from documents.blocks import Block, Paragraph, Section, Text, joined
from documents.i18n import gettext as _
from documents.i18n import ngettext
from ilc.core.snapshot import Snapshot
from ilc.core.wording import capitalised
from ilc.evaluation.counts import counts
from ilc.evaluation.formatting import Measurands
from ilc.evaluation.reference_tables import above_ceiling, check_fails, check_table, reference_table
from ilc.reports.sections.phrases import counted, named, notation_of
from ilc.reports.sections.summary import ceiling


def values(evaluation: Snapshot, measurands: Measurands) -> Section:
    notation, outside = notation_of(evaluation.inputs.plan), counts(evaluation).outside
    title = capitalised(notation.words["references"])
    digits = _(
        "%(name)s are printed to three significant digits of {U}; the scores use them unrounded."
    )
    dated_outside = ngettext(
        "%(n)s result is dated outside the reference calibrations.",
        "%(n)s results are dated outside the reference calibrations.",
        outside,
    )
    # A σ_pt above U sets the digits in its place.
    by_U = any(m.evaluated.intervals or m.evaluated.trend for m in measurands) and not any(
        m.evaluated.sigma_pt for m in measurands
    )
    texts = [
        notation.text(digits, name=title) if by_U else "",
        ceiling(notation, measurands) if above_ceiling(measurands) else "",
        counted(dated_outside, outside),
    ]
    blocks: list[Block] = [Paragraph(joined(texts))] if any(texts) else []
    blocks += [reference_table(evaluation, measurands)] if measurands else []
    return Section(title, blocks)


def check(evaluation: Snapshot, measurands: Measurands) -> Section:
    title, notation = _("Consensus as a check"), notation_of(evaluation.inputs.plan)
    if not (table := check_table(evaluation, measurands)):
        return Section(title, [])
    lead = _(
        "The participants’ results do not enter the {reference}, so their consensus is an "
        "independent check of it."
    )
    outcome: Text = ""
    if disagreeing := named(filter(check_fails, measurands)):
        text = _(
            "The two disagree for: %(names)s. That may be due to the {reference}, to a change of "
            "the {artefact}, or to a bias that the laboratories share."
        )
        outcome = notation.text(text, names=disagreeing)
    elif any(m.evaluated.check and m.evaluated.check.En is not None for m in measurands):
        outcome = _("Wherever there is a consensus, the two agree within their uncertainties.")
    return Section(title, [Paragraph(joined([notation.text(lead), outcome])), table])
