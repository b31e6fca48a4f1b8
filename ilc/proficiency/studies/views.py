from django.http import HttpRequest, HttpResponse

from ilc.access import EVALUATE, Access
from ilc.pages import page, round_view
from ilc.proficiency.studies.standing import outcomes_of
from ilc.proficiency.studies.tables import homogeneity_table, stability_table
from ilc.rounds.models import WITH_MEASURANDS


@round_view(EVALUATE, WITH_MEASURANDS)
def studies(request: HttpRequest, access: Access) -> HttpResponse:
    outcomes = outcomes_of(access.round)
    tables = filter(None, [homogeneity_table(outcomes), stability_table(outcomes)])
    return page(request, access, "proficiency/studies/list", tables=tables if outcomes else [])
