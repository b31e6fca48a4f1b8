from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.translation import gettext as _

from documents.blocks import Cell, Column, Row, Table
from ilc.access import RUN, Access
from ilc.exports import workbook_of
from ilc.pages import page, round_view


@round_view(RUN)
def trail(request: HttpRequest, access: Access) -> HttpResponse:
    events = Paginator(access.round.events.all(), 50).get_page(request.GET.get("page"))
    return page(request, access, "audit", events=events)


@round_view(RUN)
def workbook(request: HttpRequest, access: Access) -> HttpResponseBase:
    headings = [_("When"), _("Who"), _("What"), _("Subject"), _("Field"), _("Before"), _("After")]
    rows = []
    for event in access.round.events.reverse():
        when = event.at.astimezone(access.round.zone).isoformat(" ", "seconds")
        head = [when, event.actor_name, event.get_action_display(), event.subject]
        for change in event.changes or [{}]:
            tail = [change.get(name, "") for name in ("field", "before", "after")]
            rows.append(Row([Cell(text) for text in head + tail]))
    title = _("Audit trail")
    table = Table(title, [Column(heading) for heading in headings], rows, sheet=title)
    return workbook_of(access.round, title, table)
