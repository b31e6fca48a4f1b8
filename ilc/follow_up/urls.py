from django.urls import URLPattern, path

from ilc.follow_up import api, budget_views, kept_api, kept_views, record_urls, views
from ilc.follow_up.live_scores import laboratory_scores
from web.api.operations import route
from web.rate_limits import limited

_OWN = "follow-up/<uuid:participation_id>/"
_PARTICIPATION = "participations/<uuid:participation_id>/"
_REPORT = "reports/<uuid:report_id>/"


def _individual(address: str, name: str, kind: str) -> URLPattern:
    how = {"kind": kind, "as_pdf": address.endswith(".pdf")}
    view = limited("document")(views.individual) if how["as_pdf"] else views.individual
    return path(_OWN + _REPORT + address, view, how, name=name)


round_pages: list[URLPattern] = [
    path("evaluation/laboratory/", laboratory_scores, name="laboratory-scores"),
    path("follow-up/", views.follow_up, name="follow-up"),
    path(_OWN + "cmc/", views.cmc, name="cmc"),
    path(_OWN + "budget/", budget_views.budget_review, name="budget-review"),
    _individual("", "individual-report", "individual_report"),
    _individual("report.pdf", "individual-report-pdf", "individual_report"),
    _individual("certificate/", "participation-certificate", "certificate"),
    _individual("certificate.pdf", "participation-certificate-pdf", "certificate"),
    path(_OWN + "corrective-action/", views.corrective_action, name="corrective-action"),
    path(_OWN + "corrective-action.pdf", views.corrective_action_pdf, name="corrective-action-pdf"),
]

round_api: list[URLPattern] = [
    route("individual-reports/", "individual-reports", get=api.list_individual_reports),
    route(_PARTICIPATION + "cmc/", "cmc", get=api.read_cmc, put=api.state_cmc),
    route(_PARTICIPATION + _REPORT, "individual-report", get=api.read_individual_report),
    route(
        _PARTICIPATION + _REPORT + "report.pdf",
        "individual-report-pdf",
        get=api.download_individual_report,
    ),
    route(
        _PARTICIPATION + _REPORT + "certificate.pdf",
        "participation-certificate-pdf",
        get=api.download_participation_certificate,
    ),
    route(
        _PARTICIPATION + "corrective-action/",
        "corrective-action",
        get=api.read_corrective_action,
        patch=api.change_corrective_action,
    ),
    route(
        _PARTICIPATION + "corrective-action.pdf",
        "corrective-action-pdf",
        get=api.download_corrective_action,
    ),
]

_SCORES = "organisations/<uuid:organisation_id>/scores"
_KEPT = "organisations/<uuid:organisation_id>/cmc/"

site_pages: list[URLPattern] = [
    *record_urls.pages,
    path(_KEPT, kept_views.kept_cmcs, name="kept-cmcs"),
    path(_KEPT + "new/", kept_views.edit_cmc, name="new-cmc"),
    path(_KEPT + "<uuid:cmc_id>/", kept_views.edit_cmc, name="edit-cmc"),
    path(_KEPT + "<uuid:cmc_id>/remove/", kept_views.remove_cmc, name="remove-cmc"),
    path(_SCORES + "/", views.scores, name="scores"),
    path(_SCORES + ".pdf", limited("document")(views.scores), {"format": "pdf"}, name="scores-pdf"),
    path(
        _SCORES + ".xlsx",
        limited("document")(views.scores),
        {"format": "xlsx"},
        name="scores-workbook",
    ),
]

site_api: list[URLPattern] = [
    *record_urls.api,
    route(_KEPT, "kept-cmcs", get=kept_api.list_kept_cmcs, post=kept_api.keep_cmc),
    route(
        _KEPT + "<uuid:cmc_id>/",
        "kept-cmc",
        put=kept_api.replace_kept_cmc,
        delete=kept_api.remove_kept_cmc,
    ),
    route(_SCORES + "/", "scores", get=api.list_past_scores),
    route(_SCORES + "/measurands/", "measurand-scores", get=api.list_past_measurand_scores),
    route(_SCORES + ".pdf", "scores-pdf", get=api.download_past_scores),
    route(_SCORES + ".xlsx", "scores-workbook", get=api.download_past_scores_table),
]
