from django.urls import path

from provider.cases import api as operations
from provider.cases import register_views, views
from web.api.operations import route

REGISTER = "organisations/<uuid:organisation_id>/cases"
OF_ROUND = "rounds/<uuid:round_id>/messages/cases/"
OWN = OF_ROUND + "<uuid:participation_id>/"
CASE = "cases/<uuid:case_id>/"
ATTACHMENT = CASE + "files/<uuid:case_file_id>/"
TAKE_BACK = CASE + "notes/<uuid:entry_id>/take-back/"

urlpatterns = [
    path(REGISTER + "/", register_views.register, name="cases"),
    path(REGISTER + ".xlsx", register_views.workbook, name="cases-workbook"),
    path(REGISTER + "/new/", register_views.record, name="record-case"),
    path(OF_ROUND, register_views.round_cases, name="round-cases"),
    path(OWN + "complain/", register_views.lodge, {"kind": "complaint"}, name="complain"),
    path(OWN + "appeal/", register_views.lodge, {"kind": "appeal"}, name="appeal"),
    path("cases/invitations/<str:token>/", views.invitation, name="handler-invitation"),
    path(CASE, views.case, name="case"),
    path(ATTACHMENT, views.attachment, name="case-file"),
    path(TAKE_BACK, views.take_back_note, name="take-back-case-note"),
    path(CASE + "notice.pdf", views.notice, name="case-notice"),
    path(CASE + "report.pdf", views.appealed_report, name="individual-report-of-case"),
    path(CASE + "handler/", views.name_handler, name="case-handler"),
    path(CASE + "handler/remove/", views.remove_handler, name="remove-handler"),
    path(CASE + "deadline/", views.move_deadline, name="case-deadline"),
    path(CASE + "decide/", views.decide, name="decide-case"),
    path(CASE + "withdraw/", views.withdraw, name="withdraw-case"),
    path(CASE + "reopen/", views.reopen, name="reopen-case"),
    path(CASE + "action/", views.record_action, name="case-action"),
    path(CASE + "amend/", views.amend, name="amend-for-case"),
]
api = [
    route(REGISTER + "/", "cases", get=operations.list_cases, post=operations.record_case),
    route(REGISTER + ".xlsx", "cases-workbook", get=operations.download_case_register),
    route(
        "rounds/<uuid:round_id>/participations/<uuid:participation_id>/cases/",
        "lodge-case",
        post=operations.lodge_case,
    ),
    route("me/cases/", "own-cases", get=operations.list_own_cases),
    route("cases/invitations/<str:token>/accept/", "accept-case", post=operations.accept_case),
    route(CASE, "case", get=operations.read_case),
    route(ATTACHMENT, "case-file", get=operations.download_case_attachment),
    route(CASE + "notes/", "case-notes", post=operations.add_case_note),
    route(TAKE_BACK, "take-back-case-note", post=operations.take_back_case_note),
    route(CASE + "notice.pdf", "case-notice", get=operations.download_case_notice),
    route(
        CASE + "report.pdf", "individual-report-of-case", get=operations.download_appealed_report
    ),
    route(
        CASE + "handler/",
        "case-handler",
        post=operations.name_handler,
        delete=operations.remove_handler,
    ),
    route(CASE + "deadline/", "case-deadline", post=operations.move_case_deadline),
    route(CASE + "decide/", "decide-case", post=operations.decide_case),
    route(CASE + "withdraw/", "withdraw-case", post=operations.withdraw_case),
    route(CASE + "reopen/", "reopen-case", post=operations.reopen_case),
    route(CASE + "action/", "case-action", post=operations.record_case_action),
    route(CASE + "amend/", "amend-for-case", post=operations.amend_for_appeal),
]
