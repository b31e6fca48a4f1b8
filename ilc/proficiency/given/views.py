from django.http import HttpRequest, HttpResponse

from ilc.access import SEE_CALIBRATIONS, Access
from ilc.pages import page, round_view
from ilc.proficiency.given.tables import kinds_seen, values_seen, values_table
from ilc.rounds.models import WITH_MEASURANDS


@round_view(SEE_CALIBRATIONS, WITH_MEASURANDS)
def given_values(request: HttpRequest, access: Access) -> HttpResponse:
    table = values_table(access.round.plan(), values_seen(access), kinds_seen(access))
    return page(request, access, "proficiency/given/list", tables=[table] if table.rows else [])
