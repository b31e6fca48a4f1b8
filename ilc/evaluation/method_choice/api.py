"""The staff's evaluation of one measurand as it stands, and their decisions on it."""

from typing import Any, get_args

from django.http import FileResponse, Http404
from msgspec.structs import asdict
from rest_framework import serializers

from documents.fields import above_zero
from documents.models import download, file_stem
from ilc.core.methods import METHODS
from ilc.core.wording import check_names
from ilc.evaluation.method_choice import actions
from ilc.evaluation.method_choice.advice import advice_on
from ilc.evaluation.method_choice.comparison import outcomes_of
from ilc.evaluation.method_choice.forms import LeaveOutForm, RuleForm
from ilc.evaluation.method_choice.live import PLOTS, as_it_stands
from ilc.models.enrolment import Participation
from ilc.models.measurands import Measurand
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.operations import on_round
from metrology.scores import Grade
from metrology.sigma_pt import SigmaRule
from web.api.fields import Choice, Day, Input, Number, Output, text_like
from web.rate_limits import limited


class ChangeRuleSerializer(Input):
    method = Choice([*METHODS])
    sigma_rule = Choice(get_args(SigmaRule))
    sigma = Number(allow_null=True, validators=[above_zero], help_text="Per cent, if relative.")
    tolerance = Number(allow_null=True, validators=[above_zero], help_text="Per cent.")
    widened = serializers.BooleanField(help_text="Add the items' s_s to σ_pt in quadrature.")
    reason = text_like(RuleForm, "reason", help_text="Needed unless it is the announced rule.")


class RuleInUseSerializer(Output):
    method = Choice([*METHODS])
    sigma_rule = Choice(get_args(SigmaRule))
    sigma = Number(allow_null=True)
    tolerance = Number(allow_null=True)
    widened = serializers.BooleanField()


class ChangedVerdictSerializer(Output):
    code = serializers.CharField()
    now = Choice(get_args(Grade), allow_null=True)
    then = Choice(get_args(Grade), allow_null=True)


class AssignmentSerializer(Output):
    method = Choice([*METHODS])
    cause = serializers.CharField(allow_blank=True, help_text="Why it gives no value or no σ_pt.")
    value = serializers.FloatField(allow_null=True)
    u = serializers.FloatField(allow_null=True)
    sigma_pt = serializers.FloatField(allow_null=True)
    changes = ChangedVerdictSerializer(many=True, help_text="Against the method in use.")


class AdviceSerializer(Output):
    method = serializers.CharField(allow_blank=True, help_text="Empty if none suits.")
    reason = serializers.CharField()
    findings = serializers.ListField(child=serializers.CharField())
    cautions = serializers.ListField(child=serializers.CharField())


class LeftOutSerializer(Output):
    code = serializers.CharField()
    reason = serializers.CharField(source="left_out")
    is_scored = serializers.BooleanField()


class MeasurementSerializer(Output):
    code = serializers.CharField()
    measurement = serializers.IntegerField(help_text="Which of the laboratory's, from 1.")
    loop = serializers.IntegerField(help_text="Its number, from 0.")
    date = Day(source="day", allow_null=True)
    reason = serializers.CharField(
        source="left_out", allow_blank=True, help_text="Why it is left out, if it is."
    )
    is_scored = serializers.BooleanField()


class DecisionsSerializer(Output):
    rule = RuleInUseSerializer()
    announced = RuleInUseSerializer()
    reason = serializers.CharField(allow_blank=True, help_text="Why the two differ.")
    withdrawn = serializers.CharField(allow_blank=True, help_text="Why it is not scored.")
    left_out = LeftOutSerializer(many=True, help_text="The codes with no measurement left in.")
    measurements = MeasurementSerializer(
        many=True, help_text="With a fit, or if any code has several."
    )
    advice = AdviceSerializer()
    methods = AssignmentSerializer(many=True)


class WithdrawalSerializer(Input):
    reason = text_like(LeaveOutForm, "reason")


class OneMeasurementSerializer(Input):
    measurement = serializers.IntegerField(
        required=False,
        min_value=1,
        max_value=9999,
        help_text="The number of one of the laboratory's measurements. All of them unless given.",
    )


class LeaveOutSerializer(WithdrawalSerializer, OneMeasurementSerializer):
    is_scored = serializers.BooleanField(default=True, help_text="False gives it no score either.")


class ConsensusCheckSerializer(Input):
    method = Choice([*check_names()], allow_blank=True, help_text="Empty for no check.")


def _decisions(access: Access, measurand: Measurand) -> dict[str, object]:
    shown = as_it_stands(access.round, measurand)
    inputs, compared = shown.case.inputs, outcomes_of(shown)
    methods = [
        vars(each)
        | {"cause": each.evaluated.problem.in_full() if each.evaluated.problem else ""}
        | {"sigma_pt": each.evaluated.sigma_pt}
        | {name: getattr(each.evaluated.assigned, name, None) for name in ("value", "u")}
        for each in compared.values()
    ]
    return asdict(inputs) | {
        "measurements": shown.case.measurements if shown.evaluated.residuals else [],
        "announced": inputs.announced or inputs.rule,
        "left_out": [each for each in shown.results.values() if each.left_out],
        "advice": advice_on(shown, compared),
        "methods": methods,
    }


@on_round(EVALUATE, gives=DecisionsSerializer)
@limited("calculation")
def compare_assigned_values(access: Access, measurand: Measurand) -> dict[str, object]:
    """Compare the ways of assigning a measurand's value, with advice.

    For the staff.
    """
    return _decisions(access, measurand)


@on_round(EVALUATE, takes=ChangeRuleSerializer, gives=DecisionsSerializer)
@limited("calculation")
def change_rule(access: Access, measurand: Measurand, body: dict[str, Any]) -> dict[str, object]:
    """Depart from the announced assigned value or σ_pt of a measurand.

    For the staff. The report prints the reason.
    """
    actions.change_rule(access, measurand, **body)
    return _decisions(access, measurand)


@on_round(EVALUATE, takes=LeaveOutSerializer, gives=DecisionsSerializer)
def leave_result_out(
    access: Access, measurand: Measurand, participation: Participation, body: dict[str, Any]
) -> dict[str, object]:
    """Leave a result out of the assigned value.

    For the staff. It is still scored unless you say otherwise. The report prints the reason.
    """
    actions.leave_out(access, measurand, participation, **body)
    return _decisions(access, measurand)


@on_round(EVALUATE, filters=OneMeasurementSerializer)
def take_result_back(
    access: Access, measurand: Measurand, participation: Participation, filters: dict[str, Any]
) -> None:
    """Take a result back into the assigned value.

    For the staff.
    """
    actions.take_back(access, measurand, participation, **filters)


@on_round(EVALUATE, takes=WithdrawalSerializer, gives=DecisionsSerializer)
def withdraw_measurand(
    access: Access, measurand: Measurand, body: dict[str, Any]
) -> dict[str, object]:
    """Withdraw a point or measurand from scoring.

    For the staff. Its results are kept, and the report prints the reason.
    """
    actions.withdraw(access, measurand, body["reason"])
    return _decisions(access, measurand)


@on_round(EVALUATE)
def restore_measurand(access: Access, measurand: Measurand) -> None:
    """Score a withdrawn point or measurand again.

    For the staff.
    """
    actions.restore(access, measurand)


@on_round(EVALUATE, takes=ConsensusCheckSerializer)
def choose_check(access: Access, body: dict[str, Any]) -> None:
    """Show a consensus beside the independent reference values, as a check.

    For the staff. No verdict rests on it.
    """
    actions.choose_check(access, body["method"])


def plot_download(name: str) -> Any:
    @limited("calculation")
    def handle(access: Access, measurand: Measurand) -> FileResponse:
        shown = as_it_stands(access.round, measurand)
        if not (figure := PLOTS[name](shown)):
            raise Http404
        stem = file_stem(f"{access.round.identifier}-{shown.name}-{name}")
        return download(figure.svg.encode(), f"{stem}.svg")

    handle.__name__ = f"download_{name}_plot"
    handle.__doc__ = f"Download a measurand's {name} plot.\n\nFor the staff. 404 if it is empty."
    return on_round(EVALUATE, gives="image/svg+xml")(handle)
