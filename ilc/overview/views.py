"""A round's Overview: its stage and the reader's next steps."""

from django.http import HttpRequest, HttpResponse

from ilc.circulation import deadlines
from ilc.models.rounds import Stage
from ilc.overview.steps import next_steps
from ilc.rounds.access import READ_PLAN, Access, enrolled
from ilc.rounds.pages import page, round_view


@round_view(READ_PLAN)
def overview(request: HttpRequest, access: Access) -> HttpResponse:
    round = access.round
    unusual = {Stage.AMENDING, Stage.CANCELLED}
    unusual |= {Stage.IN_EVALUATION, Stage.DRAFT_ISSUED} if round.is_bilateral else set()
    unusual -= {round.stage}
    stages = [(stage, round.stage_name(stage)) for stage in Stage if stage not in unusual]
    steps, can_end = next_steps(access), access.is_staff and round.stage == Stage.IN_CIRCULATION
    return page(
        request,
        access,
        "rounds/overview",
        steps=steps,
        offers_end=can_end
        and not round.is_bilateral
        and all(step.route != "end" for step in steps),
        stages=stages,
        reached=[stage for stage, _name in stages].index(Stage(round.stage)),
        laboratories=enrolled().filter(round=round).count(),
        comments_due=None if round.is_before_draft else deadlines.comments_due(round),
    )
