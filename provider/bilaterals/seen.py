"""Whether a laboratory can know an artefact's values already."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from uuid import UUID

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from accounts.models import Organisation
from documents.values import folded
from ilc.models.reports import Report
from ilc.models.rounds import Round
from ilc.rounds.access import enrolled
from provider.models.stock import StockArtefact, StockCalibration, StockUse


def _ways(laboratory: Organisation, among: QuerySet[Round]) -> Iterator[tuple[str, set[UUID]]]:
    """Give each way of learning the values, with the rounds that it holds for."""
    people = laboratory.members.all()
    reports = Report.objects.filter(round__in=among)
    reported = set(reports.values_list("round", flat=True))
    entered = enrolled().filter(round__in=among)
    own = set(entered.filter(laboratory=laboratory).values_list("round", flat=True))
    early = entered.filter(laboratory=laboratory).exclude(preliminary_reports=None)
    shown = own & reported | set(early.values_list("round", flat=True))
    yield _("It took part in %(rounds)s, and has seen the reference values."), shown
    measured = entered.filter(laboratory=laboratory, submissions__isnull=False)
    yield (
        _("It has measured this artefact in %(rounds)s."),
        set(measured.values_list("round", flat=True)) - shown,
    )
    calibrated = set(among.filter(reference_laboratory=laboratory).values_list("id", flat=True))
    yield _("It was the reference laboratory of %(rounds)s."), calibrated
    others = Q(id__in=entered.filter(laboratory__members__in=people).values("round"))
    others |= Q(appointments__user__in=people) | Q(reference_laboratory__members__in=people)
    yield (
        _("One of its members can read the reference values of %(rounds)s."),
        (set(among.filter(others).values_list("id", flat=True)) & reported) - own - calibrated,
    )
    yield (
        _("The report of %(rounds)s is public, with the reference values."),
        set(reports.filter(is_public=True).values_list("round", flat=True)),
    )


def seen_before(
    laboratory: Organisation, artefacts: Sequence[StockArtefact]
) -> dict[UUID, list[str]]:
    """Say, by artefact, how the laboratory may have seen its values."""
    uses = StockUse.objects.filter(stock__in=artefacts).order_by("artefact__round__created_at")
    rows = list(uses.values_list("stock", "artefact__round", "artefact__round__identifier"))
    found = defaultdict(list)
    among = Round.objects.filter(id__in=uses.values("artefact__round"))
    for text, rounds in _ways(laboratory, among):
        names = defaultdict(list)
        for stock, _round, name in (row for row in rows if row[1] in rounds):
            names[stock].append(name)
        for stock, own in names.items():
            found[stock].append(text % {"rounds": ", ".join(own)})
    made = StockCalibration.objects.filter(artefact__in=artefacts, taken_back_at=None)
    for stock, name, day in made.values_list("artefact", "laboratory", "date"):
        if folded(name) == folded(laboratory.name):
            found[stock].append(_("It made the calibration of %(day)s.") % {"day": day})
    return found
