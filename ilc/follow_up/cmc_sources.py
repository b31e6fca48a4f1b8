"""Fill a round's CMC page from a kept CMC, a budget, or what was stated in another round."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from accounts.saved_results import MAX_OFFERED, Listed, SavedCmc, listed_work
from documents.units import same_quantity
from documents.values import BadValue
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.follow_up.cmc import cmc_of
from ilc.follow_up.kept import budgets_cmc, range_of
from ilc.models.enrolment import Participation
from ilc.models.follow_up import StatedCmc
from ilc.results.saved.cmc import caution_of, figure_for, formula_of, kept_by, with_standing
from ilc.results.saved.units import in_result_unit
from ilc.rounds.access import Access

Figures = Callable[[PlannedMeasurand], Decimal]  # or raises BadValue


@dataclass
class CmcOffer:
    sources: Listed = field(default_factory=list)
    source: str = ""
    figures: dict[str, Decimal] = field(default_factory=dict)  # by measurand
    said: list[str] = field(default_factory=list)
    can_keep: bool = False


def _by_formula(cmc: SavedCmc, own: Participation) -> Figures:
    last = own.last_submission()
    values = {each.measurand: each.value for each in last.entry().results} if last else {}
    return lambda measurand: figure_for(cmc, measurand, values.get(measurand.id))


def _is_same(one: PlannedMeasurand, other: PlannedMeasurand) -> bool:
    if one.nominal is None or other.nominal is None:
        return one.name.casefold() == other.name.casefold()
    is_alike = (one.conditions, one.label) == (other.conditions, other.label)
    return is_alike and same_quantity(one.nominal, one.unit, other.nominal, other.unit)


def _as_stated(earlier: Participation) -> Figures:
    stated = cmc_of(earlier)
    planned = [each for each in earlier.round.plan().measurands if each.id in stated]

    def figure(measurand: PlannedMeasurand) -> Decimal:
        same = [each for each in planned if _is_same(each, measurand)]
        same = [each for each in same if each.quantity == measurand.quantity] or same
        if len({(stated[each.id], each.result_unit) for each in same}) != 1:
            raise BadValue(_("That round has no single figure for it."))
        unit = same[0].result_unit
        if unit == measurand.result_unit:
            return stated[same[0].id]
        return in_result_unit(stated[same[0].id], unit, measurand, "uncertainty")

    return figure


def _fill(offer: CmcOffer, plan: Plan, lead: str, figure: Figures) -> None:
    names, causes = plan.names(), dict[str, list[str]]()
    for measurand in plan.measurands:
        try:
            offer.figures[measurand.id] = figure(measurand)
        except BadValue as error:
            causes.setdefault(str(error), []).append(names[measurand.id])
    offer.said += [lead] if offer.figures else []
    for cause, rows in causes.items():
        words = {"rows": "; ".join(rows), "cause": cause}
        offer.said.append(_("Not filled in: %(rows)s. %(cause)s") % words)


def cmc_offer(access: Access, own: Participation, plan: Plan, source: str) -> CmcOffer:
    """List what the laboratory's own members can fill in from, and give the chosen figures."""
    if own not in access.own:
        return CmcOffer()
    laboratory = own.laboratory
    kept = {f"kept:{each.id}": each for each in with_standing(kept_by(laboratory))}
    others = Participation.objects.filter(laboratory=laboratory).exclude(id=own.id)
    others = others.filter(Exists(StatedCmc.objects.filter(participation=OuterRef("pk"))))
    others = others.select_related("round").order_by("-round__created_at")
    earlier = {f"round:{each.id}": each for each in others[:MAX_OFFERED]}
    kinds: Listed = [
        (_("Kept CMCs"), [(k, f"{c}: {formula_of(c)}, {range_of(c)}") for k, c in kept.items()]),
        (_("As stated in another round"), [(k, p.round.title) for k, p in earlier.items()]),
        *listed_work(access.user, laboratory, budgets_only=True),
    ]
    offer = CmcOffer([(kind, listed) for kind, listed in kinds if listed], source)
    by_formula = _("Filled in from %(name)s: %(formula)s, rounded up.")
    if source in kept:
        cmc = formula_of(kept[source])
        lead = by_formula % {"name": f"“{kept[source]}”", "formula": cmc}
        _fill(offer, plan, f"{lead} {caution_of(kept[source])}".strip(), _by_formula(cmc, own))
    elif source in earlier:
        lead = _(
            "Filled in as you stated it in “%(name)s”. Check that the quantities are the same."
        )
        _fill(
            offer, plan, lead % {"name": earlier[source].round.title}, _as_stated(earlier[source])
        )
    elif source:
        try:
            work, cmc = budgets_cmc(access.user, laboratory, source)
        except ValidationError as refusal:
            offer.said = refusal.messages
            return offer
        # From now on it goes by its edition, so that what is kept is what was shown.
        offer.source, offer.can_keep = work.key, True
        offer.sources.insert(0, (_("Open now"), [(work.key, work.caption)]))
        lead = by_formula % {"name": work.caption, "formula": cmc}
        _fill(offer, plan, f"{lead} {work.caution}".strip(), _by_formula(cmc, own))
    return offer


def below_cmc(own: Participation, plan: Plan, cmc: Mapping[str, Decimal]) -> str:
    """Warn of submitted uncertainties that the individual report would call not allowed."""
    last, names = own.last_submission(), plan.names()
    results = last.entry().results if last else []
    rows = [names[r.measurand] for r in results if r.U and cmc.get(r.measurand, 0) > r.U]
    text = _(
        "The submitted U is below this CMC at: %(rows)s. The individual report will say that this "
        "is not allowed under accreditation, unless the U or the CMC is corrected."
    )
    return text % {"rows": "; ".join(rows)} if rows else ""
