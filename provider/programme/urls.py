from django.urls import path

from provider.programme import api as operations
from provider.programme import views
from web.api.operations import route

OWN = "organisations/<uuid:organisation_id>/"

urlpatterns = [
    path(OWN + "programme/", views.programme, name="programme"),
    path(OWN + "programme.xlsx", views.workbook, name="programme-workbook"),
]
api = [route(OWN + "programme/", "programme", get=operations.list_programme)]
