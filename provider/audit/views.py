from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.translation import gettext as _

from ilc.rounds.audit.views import trail_context, trail_tables
from provider.access import ProviderAccess, page, provider_view
from provider.exports import workbook_of
from web.rate_limits import limited


@provider_view
def trail(request: HttpRequest, access: ProviderAccess) -> HttpResponse:
    return page(request, access, "audit", **trail_context(request, access.provider))


@provider_view
@limited("document")
def workbook(request: HttpRequest, access: ProviderAccess) -> HttpResponseBase:
    return workbook_of(access.provider, _("Audit trail"), *trail_tables(access.provider))
