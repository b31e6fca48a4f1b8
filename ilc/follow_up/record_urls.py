"""The routes of a laboratory's entered rounds and participation plan."""

from django.urls import URLPattern, path

from documents.downloads import as_pdf, as_workbook
from ilc.follow_up.entered import api as entered_api
from ilc.follow_up.entered import views as entered
from ilc.follow_up.plan import api as plan_api
from ilc.follow_up.plan import views as plan
from web.api.operations import route
from web.rate_limits import limited

_ALL_ENTERED = "organisations/<uuid:organisation_id>/entered-rounds/"
_ENTERED = "entered-rounds/<uuid:entered_id>/"
_REPORT = _ENTERED + "reports/<uuid:file_id>/"
_OWN_PLAN = "organisations/<uuid:organisation_id>/participation-plan/"
_AREA = _OWN_PLAN + "areas/<uuid:area_id>/"
_PLAN = "participation-plans/<uuid:plan_id>/"
_plan_file = limited("document")(plan.edition)

pages: list[URLPattern] = [
    path(_ALL_ENTERED + "new/", entered.enter_round, name="enter-round"),
    path(_ENTERED, entered.entered_round, name="entered-round"),
    path(_ENTERED + "edit/", entered.correct_round, name="correct-entered-round"),
    path(_ENTERED + "delete/", entered.delete_round, name="delete-entered-round"),
    path(_REPORT, entered.report, name="entered-report"),
    path(_REPORT + "remove/", entered.remove_report, name="remove-entered-report"),
    path(_ENTERED + "corrective-action/", entered.corrective_action, name="entered-note"),
    path(
        _ENTERED + "corrective-action.pdf", entered.corrective_action_pdf, name="entered-note-pdf"
    ),
    path(_OWN_PLAN, plan.participation_plan, name="participation-plan"),
    path(_OWN_PLAN + "areas/new/", plan.edit_area, name="new-area"),
    path(_AREA, plan.edit_area, name="edit-area"),
    path(_AREA + "remove/", plan.remove_area, name="remove-area"),
    path(_PLAN, plan.edition, name="participation-plan-edition"),
    path(_PLAN + "plan.pdf", _plan_file, {"render_as": as_pdf}, name="participation-plan-pdf"),
    path(
        _PLAN + "plan.xlsx",
        _plan_file,
        {"render_as": as_workbook},
        name="participation-plan-workbook",
    ),
]

api: list[URLPattern] = [
    route(
        _ALL_ENTERED,
        "entered-rounds",
        get=entered_api.list_entered_rounds,
        post=entered_api.enter_round,
    ),
    route(_ALL_ENTERED + "upload/", "upload-entered-round", post=entered_api.upload_entered_round),
    route(
        _ENTERED,
        "entered-round",
        get=entered_api.read_entered_round,
        put=entered_api.correct_entered_round,
        delete=entered_api.delete_entered_round,
    ),
    route(_ENTERED + "reports/", "entered-reports", post=entered_api.attach_entered_reports),
    route(
        _REPORT,
        "entered-report",
        get=entered_api.download_entered_report,
        delete=entered_api.remove_entered_report,
    ),
    route(
        _ENTERED + "corrective-action/",
        "entered-note",
        get=entered_api.read_entered_note,
        patch=entered_api.change_entered_note,
    ),
    route(
        _ENTERED + "corrective-action.pdf",
        "entered-note-pdf",
        get=entered_api.download_entered_note,
    ),
    route(
        _OWN_PLAN,
        "participation-plan",
        get=plan_api.read_participation_plan,
        put=plan_api.replace_participation_plan,
    ),
    route(_PLAN + "plan.pdf", "participation-plan-pdf", get=plan_api.download_participation_plan),
    route(
        _PLAN + "plan.xlsx",
        "participation-plan-workbook",
        get=plan_api.download_participation_plan_tables,
    ),
]
