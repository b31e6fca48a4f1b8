"""Order Home's things to do: who waits and what is overdue, what is due soon, and the rest."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from django.utils import timezone

from ilc.rounds.next_step import Errand, Step

SOON = timedelta(days=14)
# A short list is not worth a click, so up to this many rows nothing is folded away.
FEW = 6

Task = Step | Errand


class Agenda(NamedTuple):
    urgent: list[Task]
    soon: list[Task]
    rest: list[Task]

    @property
    def size(self) -> int:
        return sum(map(len, self))

    @property
    def is_short(self) -> bool:
        return self.size <= FEW

    @property
    def tasks(self) -> list[Task]:
        return [*self.urgent, *self.soon, *self.rest]


def agenda_of(tasks: Iterable[Task]) -> Agenda:
    agenda, horizon = Agenda([], [], []), timezone.localdate() + SOON
    for task in sorted(tasks, key=lambda task: task.due or date.max):
        if task.is_awaited or task.is_overdue:
            agenda.urgent.append(task)
        else:
            (agenda.soon if task.due and task.due <= horizon else agenda.rest).append(task)
    agenda.urgent.sort(key=lambda task: not task.is_awaited)
    return agenda
