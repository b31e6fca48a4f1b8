from budgets.general.actions import create_budget
from budgets.general.examples import examples
from ringtrial.demo.cast import Cast


def save_budgets(cast: Cast) -> None:
    participant = cast.laboratories[0]
    for file in reversed(examples().values()):
        create_budget(participant.user, participant.organisation, file)
