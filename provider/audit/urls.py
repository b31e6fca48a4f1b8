from django.urls import path

from provider.audit import api as operations
from provider.audit import views
from web.api.operations import route

OWN = "organisations/<uuid:organisation_id>/"

urlpatterns = [
    path(OWN + "audit/", views.trail, name="audit"),
    path(OWN + "audit.xlsx", views.workbook, name="audit-workbook"),
]
api = [
    route(OWN + "audit/", "provider-audit", get=operations.list_provider_events),
    route(OWN + "audit/chain/", "provider-audit-chain", get=operations.check_provider_chain),
]
