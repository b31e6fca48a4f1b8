"""What a preliminary report says. It is composed from an evaluation of one laboratory alone."""

from django.utils import timezone
from django.utils.translation import gettext as _
from msgspec.structs import replace

from documents.blocks import (
    Block,
    Bullets,
    Document,
    Note,
    Paragraph,
    Section,
    numbered,
    paragraphs,
)
from ilc.core.evaluate import evaluate
from ilc.core.snapshot import Snapshot
from ilc.evaluation.formatting import shown_measurands
from ilc.evaluation.inputs import gather_inputs
from ilc.evaluation.measurement_table import own_measurement_table
from ilc.follow_up import meaning
from ilc.follow_up.content import facts
from ilc.follow_up.scores import OwnResult, outcome, results_of, verdicts_of
from ilc.follow_up.tables import results_table
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round
from ilc.reports.letterhead import letterhead_of
from ilc.reports.sections import method
from web.links import site_link


def evaluate_alone(round: Round, code: str) -> Snapshot:
    """Evaluate as if no other laboratory took part, so that nothing of theirs can show."""
    inputs = gather_inputs(round)
    return evaluate(
        replace(
            inputs,
            scheme=replace(inputs.scheme, check=""),
            laboratories=[each for each in inputs.laboratories if each.code == code],
            observations=[each for each in inputs.observations if each.code in ("", code)],
        )
    )


def own_results(evaluation: Snapshot) -> list[OwnResult]:
    (laboratory,) = evaluation.inputs.laboratories
    return results_of(shown_measurands(evaluation).values(), laboratory.code)


def _warning(evaluation: Snapshot) -> Note:
    texts = [
        _(
            "These scores are provisional. Reference values, scores and verdicts may change, and "
            "only the final report stands. This is no certificate of participation."
        )
    ]
    if evaluation.provisional:
        texts.append(
            _(
                "The closing calibration has not been made, so drift since the last calibration "
                "is not allowed for. A result that is unsatisfactory here may pass in the final "
                "report, and the reverse."
            )
        )
    texts.append(
        _(
            "Others may have yet to measure. Keep the reference values, your results and "
            "your scores within your laboratory until the round’s first report is issued."
        )
    )
    return Note(_("Provisional and confidential"), [*map(Paragraph, texts)], warning=True)


def compose(
    own: Participation, evaluation: Snapshot, identifier: str, issuer: str, replaces: str
) -> Document:
    round, results = own.round, own_results(evaluation)
    shown = [each.shown for each in results]
    days = sorted({m.day for each in results for m in each.measurements if m.day})
    tables: list[Block] = [results_table(evaluation, results)]
    tables += filter(None, [own_measurement_table(shown, own.code)])
    about = paragraphs(round.data_note)
    return Document(
        **letterhead_of(round.provider),
        issued_at=timezone.now().astimezone(round.zone),
        title=round.title,
        subtitle=_("Preliminary report on an interlaboratory comparison"),
        identifier=identifier,
        status=_("Provisional"),
        stamp=_("PROVISIONAL"),
        front=[
            facts(
                (_("Preliminary report"), identifier),
                (_("Replaces"), replaces),
                (_("Laboratory"), own),
                (_("Code"), own.code),
                (_("Date of measurement"), ", ".join(map(str, days))),
                (_("Provisional outcome"), outcome(verdicts_of(results), 0)),
                (_("Issued by"), issuer),
                (_("Check this PDF at"), site_link("ilc:check")),
            ),
            _warning(evaluation),
            *([Note(_("About the data"), [*about])] if about else []),
        ],
        sections=numbered(
            [
                Section(_("Results"), tables),
                Section(_("What the scores mean"), [Bullets(meaning.on_verdicts(results))]),
                method.section(evaluation, shown),
            ]
        ),
        end_mark=_("End of report %(identifier)s") % {"identifier": identifier},
    )
