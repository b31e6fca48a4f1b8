from typing import Any, NamedTuple

from django import template
from django.urls import reverse
from django.utils.translation import gettext as _

from ilc.check_requests.actions import checks_for
from ilc.circulation.access import SEE_STOPS
from ilc.circulation.route import TRAVELLING, schedule_of
from ilc.models.rounds import Stage
from ilc.round_documents.attachments import requests_for
from ilc.round_documents.documents import versions_for
from ilc.rounds.access import SEE_SUBMISSIONS, Access
from ilc.rounds.features import takes_studies, watches_drift

register = template.Library()


class Tab(NamedTuple):
    title: str
    url: str


def current_tab(tabs: list[Tab], path: str) -> Tab | None:
    matching = [tab for tab in tabs if path.startswith(tab.url)]
    return max(matching, key=lambda tab: len(tab.url), default=None)


def _groups(access: Access) -> dict[str, list[Tab]]:
    """Group the pages that this user has by what people do on them."""
    round, is_staff = access.round, access.is_staff
    is_travelling = round.stage in TRAVELLING and not round.imported_from_id
    has_schedule = round.travels and (is_travelling or schedule_of(round))
    is_watched = is_staff and round.stage != Stage.PLANNED
    has_checks = access.may(SEE_SUBMISSIONS) and checks_for(access).exists()
    has_attachments = is_staff or (access.own and requests_for(access).exists())
    has_comments = (is_staff or access.own) and not round.is_before_draft

    def tabs(*wanted: tuple[str, str, object]) -> list[Tab]:
        return [Tab(title, reverse(f"ilc:{to}", args=[round.id])) for title, to, on in wanted if on]

    own = [
        Tab(
            _("Your results") if len(access.own) == 1 else str(each),
            reverse("ilc:laboratory", args=[round.id, each.id]),
        )
        for each in access.own
    ]
    return {
        _("Overview"): tabs((_("Overview"), "round", True)),
        _("Plan"): tabs(
            (_("Plan"), "plan", True),
            (_("Documents"), "documents", is_staff or versions_for(access).exists()),
            (_("Team"), "team", access.runs),
            (_("Loops"), "loops", is_staff and round.has_schedule and round.loops.exists()),
            (_("Schedule"), "schedule", access.may(SEE_STOPS) and has_schedule),
            (_("Visits"), "visits", access.may(SEE_STOPS) and round.stays_put),
        ),
        _("Laboratories") if is_staff else _("Your results"): [
            *tabs((_("Laboratories"), "laboratories", is_staff)),
            *own,
            *tabs(
                (_("Certificates"), "certificates", is_staff and round.asks_certificates),
                (_("Attachments"), "attachments", has_attachments),
                (_("Checks"), "check-requests", has_checks),
                (_("Messages"), "messages", is_watched),
            ),
        ],
        _("Evaluation"): tabs(
            (_("Scores"), "evaluation", is_staff),
            (_("Reference"), "calibrations", access.sees_calibrations),
            (_("Item studies"), "studies", is_staff and takes_studies(round)),
            (_("Drift"), "stability", is_watched and watches_drift(round)),
        ),
        _("Reports"): tabs(
            (_("Reports"), "reports", True),
            (_("Annexes"), "annexes", is_staff),
            (_("Comments"), "comments", has_comments),
            (_("Follow-up"), "follow-up", access.own or has_comments),
        ),
        _("Records"): tabs(
            (_("Messages"), "messages", access.own and not is_staff),
            (_("Audit trail"), "audit", access.runs),
        ),
    }


@register.inclusion_tag("ilc/tabs.html", takes_context=True)
def round_tabs(context: template.Context) -> dict[str, Any]:
    """At most six tabs, and under them the pages of the one that is open."""
    access: Access = context["access"]
    path = context["request"].path.replace("/given-values/", "/reference/")
    if (shown := context.get("participation")) is not None:
        path = reverse("ilc:laboratory", args=[access.round.id, shown.id])
    # A group of one page goes by that page's name.
    groups = {
        Tab(name, pages[0].url) if len(pages) > 1 else pages[0]: pages
        for name, pages in _groups(access).items()
        if pages
    }
    page = current_tab([each for pages in groups.values() for each in pages], path)
    current = next((tab for tab, pages in groups.items() if page in pages), None)
    pages = groups[current] if current else []
    return {"tabs": [*groups], "current": current, "pages": pages, "page": page}
