"""What the scores do and do not show: results of weak power, and the conclusions."""

from documents.blocks import Block, Bullets, Paragraph, Section, Text, joined
from documents.i18n import gettext as _
from documents.i18n import ngettext
from ilc.core.inputs import Scheme
from ilc.core.methods.description import Notation
from ilc.core.report_snapshot import ReportSnapshot
from ilc.core.snapshot import Snapshot
from ilc.evaluation.counts import counts
from ilc.evaluation.formatting import NEED_U, Measurands, is_veiled
from ilc.evaluation.sizes import is_large
from ilc.reports.sections.phrases import notation_of
from ilc.reports.sections.written import own_text


def weak_results(evaluation: Snapshot, measurands: Measurands) -> Section:
    title, n = _("Results of weak power"), counts(evaluation)
    if not n.weak:
        return Section(title, [])
    how_many = ngettext(
        "For %(n)s result of %(all)s, the reference uncertainty is as large as the laboratory’s "
        "own, or larger.",
        "For %(n)s results of %(all)s, the reference uncertainty is as large as the laboratory’s "
        "own, or larger.",
        n.weak,
    ) % {"n": n.weak, "all": n.results}
    meaning = _(
        "A pass of weak power shows agreement with the {reference}, but does not confirm the "
        "uncertainty that the laboratory claims. That takes a comparison with a smaller {U}."
    )
    notation = notation_of(evaluation.inputs.plan)
    blocks: list[Block] = [Paragraph(joined([how_many, notation.text(meaning)]))]
    if not is_veiled(evaluation) and is_large(evaluation):
        text = _("The workbook’s table of each {measurand} gives each result’s power.")
        blocks.append(notation.paragraph(text))
    elif not is_veiled(evaluation):
        lines: list[Text] = []
        for shown in measurands:
            if codes := [score.code for score in shown.evaluated.scores if score.power == "weak"]:
                wording = ngettext(
                    "%(name)s: code %(codes)s", "%(name)s: codes %(codes)s", len(codes)
                )
                lines.append(wording % {"name": shown.name, "codes": ", ".join(codes)})
        blocks.append(Bullets(lines))
    return Section(title, blocks)


def _advice(notation: Notation, scheme: Scheme, measurands: Measurands) -> list[Text]:
    """Say how to read the score that gives this round's verdicts."""
    by_sigma = scheme.score in ("z", "z-prime", "z-or-z-prime")
    by_U = scheme.score in NEED_U
    rules = [each.rule for each in measurands]
    sentences = [
        (
            scheme.score == "En",
            _(
                "$E_n$ compares a deviation with the uncertainty of that deviation. Its sign tells "
                "whether the result lies above or below the {reference}."
            ),
        ),
        (
            scheme.score != "En",
            _("A score’s sign tells whether the result lies above or below the {reference}."),
        ),
        (
            by_U and scheme.score != "En",
            _("The score compares a deviation with the uncertainty of that deviation."),
        ),
        (
            by_sigma,
            _(
                "$z$ and $z$′ compare a deviation with $σ_pt$, which is the same for everyone. "
                "They say nothing of a laboratory’s own uncertainty."
            ),
        ),
        (
            by_sigma and any(rule.sigma_rule == "robust" for rule in rules),
            _(
                "Where $σ_pt$ is the spread of this round’s results, a score tells how a "
                "laboratory stands among the others, and not whether its result is fit for a "
                "purpose. Such scores are hard to compare from round to round."
            ),
        ),
        (
            by_U,
            _(
                "A score nearer to zero does not mean a better laboratory: a large stated "
                "uncertainty also makes it small. Scores do not rank laboratories."
            ),
        ),
        (
            scheme.score == "percent",
            _(
                "$D$ compares a deviation with a set limit. It takes no account of the "
                "uncertainty of the result, or of the {reference}."
            ),
        ),
        (
            by_sigma or scheme.score == "zeta",
            _(
                "Even when all is well, about one score in twenty is questionable by chance, and "
                "about one in 370 unsatisfactory. An unsatisfactory score calls for a search for "
                "its cause, and so do questionable scores that recur."
            ),
        ),
        (
            scheme.score in ("En", "equivalence"),
            _(
                "Even with sound uncertainties, up to about one score in twenty falls outside the "
                "limit by chance. An unsatisfactory score still calls for a search for its cause, "
                "in the measurement and in the uncertainty budget."
            ),
        ),
        (
            not by_U and any(s.zeta is not None for m in measurands for s in m.evaluated.scores),
            _(
                "A large $ζ$ or $E_n$ beside a satisfactory verdict suggests that the laboratory’s "
                "stated uncertainty is too small."
            ),
        ),
        (
            not all(each.case.method.is_independent for each in measurands),
            _(
                "Where the {reference} comes from the participants, one corrected result can "
                "move everyone’s score a little."
            ),
        ),
        (
            len(rules) > 1,
            _(
                "Scores of one sign at every {measurand} may point to a systematic effect, even "
                "when each of them is satisfactory."
            ),
        ),
        (not by_U, _("Scores do not rank laboratories.")),
    ]
    return [notation.text(text) for holds, text in sentences if holds]


def conclusions(snapshot: ReportSnapshot, measurands: Measurands) -> Section:
    inputs = snapshot.evaluation.inputs
    advice = _advice(notation_of(inputs.plan), inputs.scheme, measurands)
    reading = Section(_("Reading the scores"), [Bullets(advice)])
    if own := own_text(snapshot, "conclusions"):
        return Section(_("Conclusions"), [*own, reading])
    return reading
