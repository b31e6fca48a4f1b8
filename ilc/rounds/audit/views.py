from itertools import count
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import Organisation
from documents.blocks import Cell, Column, Row, Table
from ilc.models.rounds import Round
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.checking import Chain, check_chain, read_hash, trail_of, zone_of
from ilc.rounds.exports import workbook_of
from ilc.rounds.pages import page, round_view
from web.rate_limits import limited

# A longer trail is shown first, and its check fetched afterwards.
CHECKED_AT_ONCE = 1000


class FiledHashForm(forms.Form):
    filed = forms.CharField(label=gettext_lazy("Filed hash"))

    def clean_filed(self) -> str:
        try:
            return read_hash(self.cleaned_data["filed"])
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error


def trail_context(request: HttpRequest, owner: Round | Organisation) -> dict[str, Any]:
    """What `ilc/audit_events.html` shows."""
    events = Paginator(trail_of(owner), 50).get_page(request.GET.get("page"))
    total = events.paginator.count
    form = FiledHashForm(request.GET if "filed" in request.GET else None)
    is_checked = total <= CHECKED_AT_ONCE or form.is_bound or "check" in request.GET
    chain = check_chain(owner) if is_checked else None
    return {
        "events": events,
        "numbered": list(zip(count(total + 1 - events.start_index(), -1), events)),
        "zone": zone_of(owner),
        "chain": chain,
        "form": form,
        "vouched": chain and form.is_valid() and chain.vouched_for_by(form.cleaned_data["filed"]),
    }


@round_view(RUN)
def trail(request: HttpRequest, access: Access) -> HttpResponse:
    return page(request, access, "audit", **trail_context(request, access.round))


def _chain_table(chain: Chain) -> Table:
    facts = {
        _("Events"): str(chain.events),
        _("Check"): chain.fault or _("The trail is unbroken."),
        _("Head hash"): chain.head,
    }
    rows = [Row([Cell(name), Cell(text)]) for name, text in facts.items()]
    return Table(_("Hash chain"), [Column(_("What")), Column(_("Value"))], rows, sheet=_("Chain"))


def trail_tables(owner: Round | Organisation) -> list[Table]:
    headings = [_("When"), _("Who"), _("What"), _("Subject"), _("Field"), _("Before"), _("After")]
    headings += [_("Event"), _("Hash")]
    chain, rows = check_chain(owner), []
    for number, event in enumerate(trail_of(owner).reverse()[: chain.events], start=1):
        when = event.at.astimezone(zone_of(owner)).isoformat(" ", "seconds")
        head = [when, event.actor_name, event.get_action_display(), event.subject]
        for change in event.changes or [{}]:
            tail = [change.get(name, "") for name in ("field", "before", "after")]
            rows.append(Row([Cell(text) for text in [*head, *tail, str(number), event.sha256]]))
    title = _("Audit trail")
    table = Table(title, [Column(heading) for heading in headings], rows, sheet=title)
    return [table, _chain_table(chain)]


@round_view(RUN)
@limited("document")
def workbook(request: HttpRequest, access: Access) -> HttpResponseBase:
    return workbook_of(access.round, _("Audit trail"), *trail_tables(access.round))
