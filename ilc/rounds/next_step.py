"""One line of somebody's list of things to do."""

from dataclasses import dataclass
from datetime import date

from django.urls import reverse
from django.utils import timezone

from ilc.models.rounds import Round


def loop_query(loop: int) -> str:
    """End the address of a page that serves one loop. The first needs no mention."""
    return f"?loop={loop}" if loop else ""


@dataclass(frozen=True)
class Step:
    round: Round
    text: str
    button: str
    route: str
    args: tuple[object, ...] = ()
    due: date | None = None
    waiting: bool = False  # nothing is asked of this user
    loop: int = 0
    is_awaited: bool = False  # someone waits for this user's answer

    @property
    def url(self) -> str:
        return reverse(f"ilc:{self.route}", args=[self.round.id, *self.args]) + loop_query(
            self.loop
        )

    @property
    def is_overdue(self) -> bool:
        return bool(self.due and self.due < self.round.today)


@dataclass(frozen=True)
class Errand:
    """A thing to do that belongs to no round. It is shown as a round's step is."""

    about: str
    text: str
    button: str
    url: str
    due: date | None = None
    is_awaited: bool = False  # someone waits for this user's answer
    is_late: bool = False  # overdue, even without a date

    @property
    def is_overdue(self) -> bool:
        return self.is_late or bool(self.due and self.due < timezone.localdate())
