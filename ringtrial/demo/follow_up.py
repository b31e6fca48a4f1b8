"""Laboratory A's CMC and corrective action in the humidity round. Both are made up."""

from decimal import Decimal

from ilc.follow_up.cmc import state_cmc
from ilc.follow_up.notes import save_note
from ilc.models.rounds import Round
from ilc.planning.actions import change_plan
from ringtrial.demo.cast import Cast

# The reported U equals the first two, lies above the next two and below the last.
CMC = ["1.40", "1.40", "1.50", "1.50", "2.40"]


def state_capability(cast: Cast, round: Round) -> None:
    note = f"{round.data_note} Participants' CMCs and corrective actions are made up."
    change_plan(cast.organiser.on(round), data_note=note)
    access = cast.laboratories[0].on(round)
    cmc = {str(point.id): Decimal(U) for point, U in zip(round.points, CMC, strict=True)}
    state_cmc(access, access.own[0], cmc)


def start_corrective_action(cast: Cast, round: Round) -> None:
    """No published result is unsatisfactory, so the laboratory opens the note itself."""
    access = cast.laboratories[0].on(round)
    cause = (
        "Made up for the demo: at 80 %RH we reported a U below our CMC. The calculation sheet "
        "did not raise a smaller uncertainty to the CMC."
    )
    save_note(access, access.own[0], cause=cause)
    action = "The sheet now takes the larger of the two. Last year's certificates are under review."
    save_note(access, access.own[0], action=action)
