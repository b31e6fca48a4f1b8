from typing import Any, NamedTuple

from django import template
from django.urls import reverse
from django.utils.translation import gettext as _

from ilc.check_requests.actions import checks_for
from ilc.circulation.access import SEE_STOPS
from ilc.circulation.route import TRAVELLING, schedule_of
from ilc.models.rounds import Stage
from ilc.rounds.access import SEE_SUBMISSIONS, Access
from ilc.rounds.features import takes_studies, watches_drift

register = template.Library()


class Tab(NamedTuple):
    title: str
    url: str


def current_tab(tabs: list[Tab], path: str) -> Tab | None:
    matching = [tab for tab in tabs if path.startswith(tab.url)]
    return max(matching, key=lambda tab: len(tab.url), default=None)


@register.inclusion_tag("ilc/tabs.html", takes_context=True)
def round_tabs(context: template.Context) -> dict[str, Any]:
    access: Access = context["access"]
    round = access.round
    is_travelling = round.stage in TRAVELLING and not round.imported_from_id
    has_schedule = round.travels and (is_travelling or schedule_of(round))
    is_watched = access.is_staff and round.stage != Stage.PLANNED
    wanted = [
        (_("Overview"), "round", True),
        (_("Plan"), "plan", True),
        (_("Team"), "team", access.runs),
        (_("Laboratories"), "laboratories", access.is_staff),
        (_("Loops"), "loops", access.is_staff and round.has_schedule and round.loops.exists()),
        (_("Schedule"), "schedule", access.may(SEE_STOPS) and has_schedule),
        (_("Visits"), "visits", access.may(SEE_STOPS) and round.stays_put),
        (_("Certificates"), "certificates", access.is_staff and round.asks_certificates),
        (_("Reference"), "calibrations", access.sees_calibrations),
        (_("Item studies"), "studies", access.is_staff and takes_studies(round)),
        (_("Evaluation"), "evaluation", access.is_staff),
        (_("Drift"), "stability", is_watched and watches_drift(round)),
        (
            _("Checks"),
            "check-requests",
            access.may(SEE_SUBMISSIONS) and checks_for(access).exists(),
        ),
        (_("Reports"), "reports", True),
        (_("Comments"), "comments", (access.is_staff or access.own) and not round.is_before_draft),
        (
            _("Follow-up"),
            "follow-up",
            access.own or (access.is_staff and not round.is_before_draft),
        ),
        (_("Messages"), "messages", access.own or is_watched),
        (_("Audit trail"), "audit", access.runs),
    ]
    tabs = [
        Tab(title, reverse(f"ilc:{route}", args=[round.id])) for title, route, on in wanted if on
    ]
    tabs[2:2] = [
        Tab(
            _("Your results") if len(access.own) == 1 else str(own),
            reverse("ilc:laboratory", args=[round.id, own.id]),
        )
        for own in access.own
    ]
    path = context["request"].path.replace("/given-values/", "/reference/")
    if (shown := context.get("participation")) is not None:
        path = reverse("ilc:laboratory", args=[round.id, shown.id])
    return {"tabs": tabs, "current": current_tab(tabs, path)}
