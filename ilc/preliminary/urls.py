from django.urls import path

from ilc.preliminary import api, views
from web.api.operations import route

ALL = "reports/preliminary/"
ONE = ALL + "<uuid:preliminary_id>/"

round_pages = [
    path(ALL, views.preliminary_reports, name="preliminary-reports"),
    path(ALL + "for/<uuid:participation_id>/", views.issue, name="issue-preliminary"),
    path(ONE, views.report, name="preliminary-report"),
    path(ONE + "report.pdf", views.pdf, name="preliminary-pdf"),
    path(ONE + "take-back/", views.take_back, name="take-back-preliminary"),
]
round_api = [
    route(ALL, "preliminary-reports", get=api.list_preliminary_reports),
    route(
        "participations/<uuid:participation_id>/preliminary-report/",
        "issue-preliminary",
        post=api.issue_preliminary_report,
    ),
    route(ONE, "preliminary-report", get=api.read_preliminary_report),
    route(ONE + "report.pdf", "preliminary-pdf", get=api.download_preliminary_report),
    route(ONE + "take-back/", "take-back-preliminary", post=api.take_back_preliminary_report),
]
