"""The method section: the rules and equations that this evaluation used, and no others."""

from documents.blocks import Block, Cell, Column, Paragraph, Row, Section, Table, joined
from documents.i18n import gettext as _
from documents.notation import written
from ilc.core.inputs import Inputs
from ilc.core.snapshot import Snapshot
from ilc.core.wording import capitalised, drift_names
from ilc.evaluation.formatting import Measurands
from ilc.evaluation.method_choice.wording import rule_in_words
from ilc.reports.sections import criteria, scoring
from ilc.reports.sections.descriptions import described, once_each
from ilc.reports.sections.phrases import named, notation_of


def _departures(inputs: Inputs, measurands: Measurands) -> Section:
    scheme, lines = inputs.scheme, []
    if scheme.announced_drift:
        names = [drift_names()[each] for each in (scheme.announced_drift, scheme.drift)]
        lines.append([_("Allowance for drift"), *names, scheme.drift_reason])
    for shown in measurands:
        if announced := shown.case.inputs.announced:
            rules = [
                rule_in_words(each, shown.planned.result_unit) for each in (announced, shown.rule)
            ]
            lines.append([shown.name, *rules, shown.case.inputs.reason])
    columns = [Column(name) for name in (_("Subject"), _("Announced"), _("Used"), _("Reason"))]
    rows = [Row([*map(Cell, line)]) for line in lines]
    table = Table(_("Rules that are not those announced"), columns, rows, sheet=_("Departures"))
    return Section(_("Departures from the announcement"), [table] if rows else [])


def _on_censored(policy: str) -> str:
    return {
        "leave-out": _(
            "A censored result, such as <10, has no part in the statistics and gets no score."
        ),
        "half-limit": _(
            "A result such as <10 counts as half its limit, in the statistics and in its own "
            "scores. One such as >10, or with a limit that is not above zero, has no part in the "
            "statistics and gets no score."
        ),
        "limit": _(
            "A censored result, such as <10 or >10, counts as its limit, in the statistics and in "
            "its own scores."
        ),
    }[policy]


def _counting(inputs: Inputs, measurands: Measurands, has_evaluator: bool) -> Section:
    results, notation = inputs.results, notation_of(inputs.plan)
    still_scored = {each.is_scored for each in results if each.left_out}
    has_consensus = not all(each.case.method.is_independent for each in measurands)
    some = _("A result that the evaluator has left out has no part in the statistics.")
    none = _("The evaluator has left no result out of the statistics.")
    if not has_evaluator:
        some = _("A result that the table marks as left out has no part in the statistics.")
        none = _("The table marks no result as left out of the statistics.")
    sentences = {
        _("A laboratory’s result $x$ is the mean of its replicates."): any(
            len(each.values) > 1 for each in results
        ),
        _on_censored(inputs.scheme.censored): any(each.censored for each in results),
        some: still_scored,
        _("It is still scored."): still_scored == {True},
        _("It gets no score."): still_scored == {False},
        _("Some of these are still scored."): len(still_scored) > 1,
        _("The reason is given with the {measurand}’s results."): still_scored,
        none: has_consensus and not still_scored,
        _("Nobody is scored at a {measurand} that is withdrawn from scoring."): any(
            each.case.inputs.withdrawn for each in measurands
        ),
    }
    texts = [notation.text(text) for text, holds in sentences.items() if holds]
    if any(each.evaluated.has_repeats and not each.evaluated.fit for each in measurands):
        text = _(
            "A laboratory that measured more than once counts once, with the mean of its "
            "measurements that has the least uncertainty. Two of them have the covariance "
            "$s_i$$s_j$ where it states the part $s$ of $u$ that they share, and otherwise "
            "$r$\xa0$u_i$$u_j$ with $r$\xa0=\xa0%(r)s. If each has its own {reference}, those are "
            "averaged with the same weights, as fully correlated."
        )
        texts.append(notation.text(text, r=written(inputs.scheme.correlation)))
    return Section(_("Results that count"), [Paragraph(joined(texts))] if texts else [])


def _reference(evaluation: Snapshot, measurands: Measurands) -> Section:
    notation, blocks = notation_of(evaluation.inputs.plan), list[Block]()
    every = described(evaluation, measurands)
    if has_consensus := not all(each.method.is_independent for each in every):
        lead = _(
            "The {reference} is {x}, its standard uncertainty $u$({x}), and its expanded "
            "uncertainty {U}. Where it is taken from the participants, $p$ is the number of "
            "results that it rests on, and {U} is 2\xa0$u$({x})."
        )
        blocks.append(notation.paragraph(lead))
    for method, own, description in every:
        name = f"{method.name()}." if has_consensus else ""
        if len(every) > 1:
            name = f"{method.name()} ({named(own)})."
        blocks += [Paragraph(joined([name, description.text])), *description.blocks]
    return Section(capitalised(notation.words["reference"]), once_each(blocks))


def section(evaluation: Snapshot, measurands: Measurands, has_evaluator: bool = True) -> Section:
    scored = [each for each in measurands if not each.case.inputs.withdrawn]
    return Section(
        _("Method"),
        [
            _departures(evaluation.inputs, measurands),
            _counting(evaluation.inputs, measurands, has_evaluator),
            _reference(evaluation, scored),
            criteria.section(notation_of(evaluation.inputs.plan), scored),
            scoring.section(evaluation, scored),
        ],
    )
