"""The staff's list of participants: searched, and a page at a time."""

from django.core.paginator import Paginator
from django.http import QueryDict

from documents.values import folded
from ilc.models.enrolment import Participation
from ilc.models.submissions import has_results, latest_submissions
from ilc.rounds.access import Access

ROWS = 25
# A list this short is shown whole.
ORPHANS = 15


def listing(access: Access, query: QueryDict) -> dict[str, object]:
    everyone = access.participations().exclude(code="")
    sought, is_awaited = query.get("find", "").strip(), bool(query.get("unreported"))
    chosen = everyone
    if is_awaited:
        chosen = everyone.filter(~has_results(), status=Participation.Status.ACCEPTED)
    # Codes are unique, and far quicker to read than ids. The database cannot fold accents.
    names = {code: folded(name) for code, name in chosen.values_list("code", "laboratory__name")}
    codes = sorted(names, key=names.__getitem__)
    if sought:
        part = folded(sought)
        coded = [code for code in codes if code.casefold() == sought.casefold()]
        codes = coded + [c for c in codes if part and part in names[c] and c not in coded]
    listed = Paginator(codes, ROWS, ORPHANS).get_page(query.get("page"))
    by_code = {each.code: each for each in everyone.filter(code__in=list(listed))}
    submissions = latest_submissions(access.round).filter(participation__code__in=by_code)
    shown = ["participation", "version", "received_at", "is_late", "on_behalf"]
    latest = {each.participation_id: each for each in submissions.only(*shown)}
    return {
        "listed": listed,
        "rows": [(by_code[code], latest.get(by_code[code].id)) for code in listed],
        "sought": sought,
        "is_awaited": is_awaited,
        "is_searched": bool(sought or is_awaited or listed.has_other_pages()),
    }
