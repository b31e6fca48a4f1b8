from django.urls import path

from ilc.studies import api, views
from web.api.operations import route

MEASURAND = "studies/<uuid:measurand_id>/"

round_pages = [
    path("studies/", views.studies, name="studies"),
    path("studies/upload/", views.upload, name="upload-studies"),
    path("studies/studies.xlsx", views.workbook, name="studies-workbook"),
    path(
        MEASURAND + "homogeneity/", views.enter, {"kind": "homogeneity"}, name="study-homogeneity"
    ),
    path(MEASURAND + "stability/", views.enter, {"kind": "stability"}, name="study-stability"),
    path("studies/<uuid:study_id>/withdraw/", views.withdraw, name="withdraw-study"),
]
round_api = [
    route("studies/", "studies", get=api.list_studies, post=api.save_studies),
    route("studies/outcomes/", "study-outcomes", get=api.list_study_outcomes),
    route("studies/<uuid:study_id>/withdraw/", "withdraw-study", post=api.withdraw_study),
]
