from django.urls import path

from ilc.references.given import api, views
from ilc.references.views import reference
from web.api.operations import route

round_pages = [
    path("given-values/", reference, name="given-values"),
    path("given-values/values.xlsx", views.workbook, name="given-values-workbook"),
    path("given-values/certified/", views.enter, {"kind": "certified"}, name="give-certified"),
    path("given-values/reference/", views.enter, {"kind": "opening"}, name="give-opening"),
    path("given-values/closing/", views.enter, {"kind": "closing"}, name="give-closing"),
]
round_api = [
    route("given-values/", "given-values", get=api.list_given_values, post=api.give_values),
    route(
        "given-values/<uuid:given_id>/withdraw/",
        "withdraw-given-value",
        post=api.withdraw_given_value,
    ),
]
