"""What a laboratory reported in other units. A unit can tell a code, so only its report has it."""

from collections import defaultdict
from collections.abc import Sequence
from uuid import UUID

import msgspec
from django.utils.translation import gettext as _

from documents.blocks import Cell, Column, Row, Table
from ilc.core.figures import AsReported
from ilc.core.result_wording import stated_result
from ilc.follow_up.scores import OwnResult
from ilc.models.follow_up import Addressee, Converted
from ilc.models.rounds import Round
from ilc.models.submissions import Result, latest_submissions


def converted_in(round: Round) -> dict[UUID, list[Converted]]:
    """Give the converted results that count, by participation."""
    rows = Result.objects.filter(
        submission__in=latest_submissions(round), as_reported__isnull=False
    )
    names = "submission__participation", "submission__measurement", "measurand", "as_reported"
    found = defaultdict(list)
    for participation, measurement, measurand, stored in rows.values_list(*names):
        figures = msgspec.convert(stored, AsReported)
        found[participation].append(
            Converted(measurand=str(measurand), measurement=measurement, figures=figures)
        )
    return found


def converted_table(addressee: Addressee, results: Sequence[OwnResult]) -> Table | None:
    reported = {(each.measurand, each.measurement): each.figures for each in addressee.converted}
    rows = []
    for result in results:
        for each in result.measurements:
            if not (figures := reported.get((result.shown.id, each.measurement))):
                continue
            name = result.shown.name
            if len(result.measurements) > 1:
                name = _("%(name)s, measurement %(n)d") % {"name": name, "n": each.measurement}
            texts = [
                name,
                figures.in_words(each.censored),
                stated_result(each, result.shown.planned.result_unit),
            ]
            rows.append(Row([*map(Cell, texts)]))
    if not rows:
        return None
    subject = results[0].shown.terms.measurand.capitalize()
    columns = [Column(subject), Column(_("As reported")), Column(_("In the round’s unit"))]
    notes = [_("The figures in the round’s unit were scored. The common report has only those.")]
    if any(each.is_at_point for each in results):
        notes.append(_("They are errors, also where corrections were reported."))
    return Table(_("Results that were converted"), columns, rows, notes=[*notes])
