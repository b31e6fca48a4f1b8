"""The one way from a table of results to its scores."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from documents.i18n import gettext as _
from documents.problems import Problem, Refused
from documents.tables import Book
from documents.tables.adjustments import listed
from documents.values import quoted
from ilc.core.methods import METHODS
from ilc.quick.engine.cautions import cautions
from ilc.quick.engine.choices import Choices
from ilc.quick.engine.records import Record, content_of
from ilc.quick.engine.references import References, reference_points
from ilc.quick.engine.scoring import Evaluation, evaluate
from ilc.results.input_tables import (
    ReferenceRow,
    ResultRow,
    Rows,
    names_specimens,
    read_reference,
    read_results,
)

_ON_SPECIMENS = (
    "Only --method least-squares tells specimens apart, and takes a laboratory’s rows as "
    "separate results."
)


@dataclass(frozen=True)
class Comparison:
    choices: Choices
    evaluation: Evaluation
    notes: list[str]  # on how the tables were read
    cautions: list[str]  # on the figures

    @property
    def warnings(self) -> list[str]:
        return self.notes + self.cautions

    def content(self) -> Record:
        """Give all the figures, unrounded, as JSON takes them."""
        return content_of(self.evaluation, self.choices) | {"warnings": self.warnings}


def results_in(book: Book, choices: Choices) -> Rows[ResultRow]:
    """Read the columns that the method uses, so that a warning names the others."""
    may_be_loops = not (choices.is_fitted or choices.has_reference) and names_specimens(book)
    with_dof = METHODS[choices.key].reads_dof
    try:
        results = read_results(book, choices.is_fitted, with_dof, choices.reference_lab)
    except Refused as refused:
        if may_be_loops and any(each.key == "lab" for each in refused.problems):
            problems = [Problem(_ON_SPECIMENS), *refused.problems]
            raise Refused(problems, refused.questions) from refused
        raise
    return replace(results, warnings=results.warnings + [_ON_SPECIMENS] * may_be_loops)


def references_in(
    book: Book, results: Rows[ResultRow], choices: Choices
) -> tuple[References, list[str]]:
    """Read a separate table of reference values, and give them with its warnings."""
    reference = read_reference(book, may_be_relative=True, conditions=results.conditions)
    return reference_points(reference.rows, choices), reference.warnings


def _unfit_as_reference(own: list[ResultRow], others: list[ResultRow]) -> Iterator[Problem]:
    for row in own:
        if row.censored:
            yield row.problem("value", _("A reference value cannot be a limit."))
        elif not row.U:
            yield row.problem("U", _("The reference laboratory’s value needs its uncertainty."))
    known = {row.key for row in own}
    for row in {row.key: row for row in reversed(others) if row.key not in known}.values():
        message = _("The reference laboratory has no value for %(point)s.")
        yield row.problem("point", message % {"point": quoted(row.point)})


def _parted(rows: list[ResultRow], choices: Choices) -> tuple[list[ResultRow], References]:
    """Take the reference laboratory's rows out of the results."""
    lab = choices.reference_lab
    own, others = [r for r in rows if r.lab == lab], [r for r in rows if r.lab != lab]
    if not own:
        message = _("No result is of %(lab)s. The laboratories are %(known)s.")
        raise Refused(message % {"lab": quoted(lab), "known": listed(quoted(r.lab) for r in rows)})
    if not others:
        raise Refused(_("The table has no results but the reference laboratory’s."))
    if problems := [*_unfit_as_reference(own, others)]:
        raise Refused(problems)
    shared = [name for name in ReferenceRow.__struct_fields__ if name != "U_transport"]
    given = [ReferenceRow(U_transport=None, **{n: getattr(row, n) for n in shared}) for row in own]
    return others, reference_points(given, choices)


def compare(
    rows: list[ResultRow],
    choices: Choices,
    references: References | None = None,
    notes: Sequence[str] = (),
) -> Comparison:
    """Score the rows with the rounds' engine, or raise Refused."""
    if choices.reference_lab:
        rows, references = _parted(rows, choices)
    evaluation = evaluate(rows, references or {}, choices)
    return Comparison(
        choices, evaluation, [*notes, *evaluation.notes], cautions(evaluation, choices)
    )
