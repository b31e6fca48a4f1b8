from django.urls import path

from ilc.evaluation.method_choice import api, views
from ilc.evaluation.method_choice.live import PLOTS
from web.api.operations import route

MEASURAND = "evaluation/measurands/<uuid:measurand_id>/"
RESULT = MEASURAND + "left-out/<uuid:participation_id>/"

round_pages = [
    path(MEASURAND, views.measurand, name="measurand"),
    path(RESULT, views.leave_out, name="leave-out"),
    path(RESULT + "take-back/", views.take_back, name="take-back"),
    path(MEASURAND + "withdraw/", views.withdraw, name="withdraw-measurand"),
    path(MEASURAND + "restore/", views.restore, name="restore-measurand"),
    path("evaluation/check/", views.check, name="consensus-check"),
]
round_api = [
    route(MEASURAND, "assigned-values", get=api.compare_assigned_values, patch=api.change_rule),
    route(RESULT, "left-out", post=api.leave_result_out, delete=api.take_result_back),
    route(
        MEASURAND + "withdrawal/",
        "measurand-withdrawal",
        post=api.withdraw_measurand,
        delete=api.restore_measurand,
    ),
    route("evaluation/check/", "consensus-check", post=api.choose_check),
    *(route(f"{MEASURAND}{n}.svg", f"{n}-plot", get=api.plot_download(n)) for n in PLOTS),
]
