"""The page on which a laboratory reviews its budget after a fail."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse

from ilc.follow_up.budget_review import Budget, budgets_used, known_scores, review
from ilc.follow_up.notes import OWN_NOTE
from ilc.results.prefill import offer_to
from ilc.results.saved.matching import match_rows
from ilc.rounds.access import Access
from ilc.rounds.pages import page, round_view


@round_view(OWN_NOTE)
def budget_review(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    own = access.enrolled(participation_id)
    if not (known := known_scores(own)) or not known.signals:
        return page(request, access, "follow_up/budget", own=own, known=known)
    plan, rows = known.evaluation.inputs.plan, []
    offer = offer_to(access, own, plan, request.GET.get("saved_work", ""), budgets_only=True)
    budgets = {} if offer.results else budgets_used(access, own)
    if offer.results:
        failed = [each.shown.id for each in known.signals]
        rows = match_rows(offer, plan, request.GET.dict(), failed)
        budgets = {r.id: [Budget(offer.caption, offer.results[r.chosen])] for r in rows if r.chosen}
    return page(
        request,
        access,
        "follow_up/budget",
        own=own,
        known=known,
        sections=review(known, budgets),
        offer=offer,
        rows=rows,
        lacks_budget=any(each.shown.id not in budgets for each in known.signals),
    )
