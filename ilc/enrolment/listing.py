"""The staff's list of participants: searched, sorted, and a page at a time."""

from collections import defaultdict
from collections.abc import Callable

from django.core.paginator import Paginator
from django.db.models import Q
from django.http import QueryDict

from accounts.models import country_names
from documents.values import folded
from ilc.circulation.progress import Progress, progress_in
from ilc.core.inputs import code_order
from ilc.models.enrolment import Participation
from ilc.models.submissions import Submission, has_results, latest_submissions
from ilc.rounds.access import Access
from web.sorting import in_order

ROWS = 25
# A list this short is shown whole.
ORPHANS = 15


def _several(own: list[Submission], progress: Progress | None) -> dict[str, object]:
    """Sum up a laboratory's measurements, if it has or is to have several."""
    if not (progress or len(own) > 1):
        return {}
    return {"count": len(own), "progress": progress, "is_late": any(s.is_late for s in own)}


def listing(access: Access, query: QueryDict) -> dict[str, object]:
    everyone = access.participations().exclude(code="")
    sought, is_awaited = query.get("find", "").strip(), bool(query.get("unreported"))
    chosen, progress = everyone, progress_in(access.round)
    if is_awaited:
        partly = Q(id__in=[id for id, each in progress.items() if each.reported < each.expected])
        chosen = everyone.filter(~has_results() | partly, status=Participation.Status.ACCEPTED)
    # Codes are unique, and far quicker to read than ids. The database cannot fold accents.
    found = list(chosen.values_list("code", "laboratory__name", "laboratory__country"))
    names = {code: folded(name) for code, name, _country in found}
    countries = {code: country_names().get(country) for code, _name, country in found}
    keys: dict[str, Callable[[str], object]] = {
        "name": names.get,
        "code": code_order,
        "country": countries.get,
    }
    codes, order = in_order(names, query, keys)
    if sought:
        part = folded(sought)
        coded = [code for code in codes if code.casefold() == sought.casefold()]
        codes = coded + [c for c in codes if part and part in names[c] and c not in coded]
    listed = Paginator(codes, ROWS, ORPHANS).get_page(query.get("page"))
    by_code = {each.code: each for each in everyone.filter(code__in=list(listed))}
    submissions = latest_submissions(access.round).filter(participation__code__in=by_code)
    shown = ["participation", "version", "received_at", "is_late", "on_behalf"]
    current = defaultdict(list)
    for each in submissions.only(*shown):
        current[each.participation_id].append(each)
    rows = [
        (each, current[each.id], progress.get(each.id)) for each in map(by_code.__getitem__, listed)
    ]
    return {
        "listed": listed,
        "rows": [
            (each, own[-1] if own else None, _several(own, planned)) for each, own, planned in rows
        ],
        "order": order,
        "sought": sought,
        "is_awaited": is_awaited,
        "is_searched": bool(sought or is_awaited or listed.has_other_pages()),
    }
