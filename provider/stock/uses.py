"""Take an artefact from stock into a round, and keep the round's copy of its history up to date."""

from collections.abc import Collection
from datetime import date
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _

from accounts.mail import notify
from accounts.organisations import managers_of
from documents.fields import not_future
from ilc.core.given import PointHistory
from ilc.models.customs import CustomsDeclaration
from ilc.models.rounds import BEFORE_DRAFT, Artefact, Round, Stage
from ilc.planning.columns import ITEM_FIELDS
from ilc.planning.items import definition_of, save_item
from ilc.references.histories.actions import set_history
from ilc.rounds.access import RUN, Access, access_in
from ilc.shipping import customs
from provider.access import ProviderAccess
from provider.audit.trail import record
from provider.models.audit import ProviderAction
from provider.models.stock import StockArtefact, StockPoint, StockUse
from provider.stock.contradictions import contradictions
from provider.stock.outings import outings_of
from web.edit_guard import reload_locked
from web.links import site_link

Histories = dict[StockPoint, PointHistory]

# An amendment takes later calibrations only when asked to, since it may be about something else.
_FOLLOWING = (*BEFORE_DRAFT, Stage.DRAFT_ISSUED)


def uses_of(access: ProviderAccess) -> QuerySet[StockUse]:
    own = StockUse.objects.filter(stock__provider=access.provider)
    return own.select_related("stock", "artefact__round")


def histories_for(artefact: Artefact, histories: Histories) -> dict[UUID, PointHistory]:
    """Give each of a round's measurands the history of the point that is defined like it."""
    known = {definition_of(point.as_measurand()): each for point, each in histories.items()}
    found = {each.id: known.get(definition_of(each)) for each in artefact.measurands.all()}
    return {id: history for id, history in found.items() if history}


def why_not_for(stock: StockArtefact, round: Round) -> str:
    """Say why a round cannot take an artefact, if it cannot."""
    if stock.is_retired:
        return _("It is retired.")
    if not round.has_schedule:
        return _("This round sends out samples, and no artefact travels in it.")
    if stock.reports_errors and not round.reports_errors:
        return _("It has errors at nominal values, and this round reports values.")
    if round.reports_errors and not stock.reports_errors:
        return _("It has values, and this round reports errors at nominal values.")
    return ""


def _namesake(round: Round, stock: StockArtefact) -> Artefact | None:
    """Find the artefact that a copied or an imported round has of its own."""
    own = round.artefacts.filter(name__iexact=stock.name, stock_use=None).first()
    if own and own.serial_numbers not in ("", stock.serial_numbers):
        text = _("The round has another artefact named %(name)s, with other serial numbers.")
        raise ValidationError(text % {"name": own})
    if own and not histories_for(own, stock.histories()):
        text = _("The round has another artefact named %(name)s, with none of these points.")
        raise ValidationError(text % {"name": own})
    return own


def _declare_as_before(staff: Access, artefact: Artefact, stock: StockArtefact) -> None:
    earlier = CustomsDeclaration.objects.filter(artefact__stock_use__stock=stock)
    last = earlier.order_by("artefact__round__created_at").last()
    if last and not hasattr(artefact, "customs"):
        customs.declare(staff, artefact, **model_to_dict(last, customs.FIELDS))


def take_from_stock(
    access: ProviderAccess,
    round: Round,
    stock: StockArtefact,
    points: Collection[UUID] | None = None,
) -> StockUse:
    """Add an artefact to a round with these points, or all. One of the same name becomes it."""
    staff = access_in(round, access.user)
    with access.changing(), staff.changing(RUN, BEFORE_DRAFT):
        reload_locked(stock)
        if refusal := why_not_for(stock, round):
            raise ValidationError(refusal)
        if stock.uses.filter(artefact__round=round).exists():
            raise ValidationError(_("The round has %(name)s already.") % {"name": stock})
        histories = stock.histories()
        if set(points or ()) - {each.id for each in histories}:
            raise ValidationError({"points": _("One of these is not a point of the artefact.")})
        rows = [each.row() for each in histories if points is None or each.id in points]
        details = model_to_dict(stock, ITEM_FIELDS)
        artefact = _namesake(round, stock) or save_item(staff, None, rows, **details)
        set_history(staff, artefact, histories_for(artefact, histories))
        _declare_as_before(staff, artefact, stock)
        use = StockUse.objects.create(stock=stock, artefact=artefact)
        record(access, ProviderAction.STOCK_TAKEN, stock, after={"Round": round.identifier})
    return use


def _hold_against_report(access: ProviderAccess, use: StockUse, histories: Histories) -> bool:
    """Note what contradicts the round's standing report, and tell whether any of it is news."""
    snapshot = use.artefact.round.reports.latest("number").read().evaluation
    own = {str(id): each for id, each in histories_for(use.artefact, histories).items()}
    if (found := contradictions(snapshot, own)) == use.contradictions:
        return False
    is_news = bool(set(found) - set(use.contradictions))
    before, after = ({"Contradicts": " ".join(each)} for each in (use.contradictions, found))
    use.contradictions, use.assessment = found, "" if is_news or not found else use.assessment
    use.save(update_fields=["contradictions", "assessment"])
    record(access, ProviderAction.STOCK_CONTRADICTS, use, before, after)
    return is_news


def follow_stock(access: ProviderAccess, stock: StockArtefact, reason: str = "") -> None:
    """Pass a change on to the open rounds, and check the final reports. The caller has the lock."""
    histories, contradicted = stock.histories(), []
    uses = uses_of(access).filter(stock=stock).order_by("artefact__round")
    for use in uses.prefetch_related("artefact__measurands"):
        if not (round := use.artefact.round).is_closed:
            reload_locked(round)  # its final report may be on its way
        if round.stage in _FOLLOWING:
            own = histories_for(use.artefact, histories)
            set_history(access_in(round, access.user), use.artefact, own, reason)
        elif round.stage != Stage.CANCELLED and _hold_against_report(access, use, histories):
            contradicted.append(use)
    if contradicted:
        link = site_link("provider:stock-artefact", access.provider.id, stock.id)
        context = {"stock": stock, "uses": contradicted, "link": link}
        notify(managers_of(access.provider), "contradicted", None, access.provider, **context)


def update_copy(access: ProviderAccess, use: StockUse, reason: str = "") -> None:
    """Give a round that is open, or is being amended, the history as it now stands."""
    with access.changing():
        reload_locked(use)
        own = histories_for(use.artefact, use.stock.histories())
        if not set_history(access_in(use.artefact.round, access.user), use.artefact, own, reason):
            raise ValidationError(_("The round has the history as it stands."))
        use.contradictions, use.assessment = [], ""
        use.save(update_fields=["contradictions", "assessment"])


def assess_contradiction(access: ProviderAccess, use: StockUse, assessment: str) -> None:
    """Record why a report stands in spite of a later calibration. Empty takes that back."""
    with access.changing():
        reload_locked(use)
        if not use.contradictions:
            raise ValidationError(_("Nothing contradicts this round’s report."))
        before, use.assessment = {"Assessment": use.assessment}, assessment
        use.save(update_fields=["assessment"])
        record(access, ProviderAction.STOCK_ASSESSED, use, before, {"Assessment": assessment})


def record_return(access: ProviderAccess, use: StockUse, returned_on: date | None) -> None:
    """Record that the artefact is back, which a closed round no longer can. None takes it back."""
    with access.changing():
        reload_locked(use)
        not_future(returned_on, "returned_on")
        outing = next(each for each in outings_of([use.stock])[use.stock_id] if each.use == use)
        if returned_on and not outing.has_left:
            raise ValidationError(_("The artefact has not left for this round."))
        if returned_on and outing.last_seen and returned_on < outing.last_seen:
            text = _("This is before the last record of the parcel, on %(date)s.")
            raise ValidationError({"returned_on": text % {"date": outing.last_seen}})
        before, use.returned_on = {"Back on": use.returned_on}, returned_on
        use.save(update_fields=["returned_on"])
        record(access, ProviderAction.STOCK_RETURNED, use, before, {"Back on": returned_on})
