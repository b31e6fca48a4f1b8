from django.urls import path

from ilc.issuing import section_api as operations
from ilc.issuing import section_views as views
from web.api.operations import route

ALL = "reports/sections/"
ONE = ALL + "<uuid:section_id>/"

pages = [
    path(ALL, views.sections, name="report-sections"),
    path(ALL + "new/", views.edit, name="new-report-section"),
    path(ALL + "insert/", views.insert, name="insert-standing-text"),
    path(ONE, views.edit, name="report-section"),
    path(ONE + "remove/", views.remove, name="remove-report-section"),
    path("reports/text/preview/", views.preview_text, name="preview-report-text"),
]
api = [
    route(
        ALL,
        "report-sections",
        get=operations.list_report_sections,
        post=operations.add_report_section,
    ),
    route(ALL + "insert/", "insert-standing-text", post=operations.insert_standing_text),
    route(ALL + "arrange/", "arrange-report-section", post=operations.arrange_report_section),
    route(
        ONE,
        "report-section",
        get=operations.read_report_section,
        patch=operations.change_report_section,
        delete=operations.remove_report_section,
    ),
    route(
        "reports/pictures/",
        "report-pictures",
        get=operations.list_report_pictures,
        post=operations.add_report_picture,
    ),
]
