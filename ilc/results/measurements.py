"""A laboratory's measurements, and which of them a set of results is."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from urllib.parse import urlencode

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from ilc.circulation.deadlines import announced_stops
from ilc.core.methods import METHODS
from ilc.core.plan import MAX_MEASUREMENTS
from ilc.models.circulation import Stop
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round
from ilc.models.submissions import Submission
from ilc.rounds.access import Access
from ilc.rounds.size import check_room_for_a_measurement

# A page never names a further measurement by number: a colleague may take that number meanwhile.
FURTHER = "further"


def optional_columns(round: Round, has_several: bool) -> list[str]:
    """List the optional figures that are worth asking for. A file may give them anywhere."""
    uses_dof = any(METHODS[key].reads_dof for key in round.methods(as_announced=True))
    return ["u_shared"] * has_several + ["dof"] * uses_dof


@dataclass(frozen=True)
class Target:
    """The measurement that a set of results is to be."""

    measurement: int = 1
    loop: int = 0
    replaces: Submission | None = None
    is_further: bool = False  # it is added to any others, even those that come in meanwhile
    name: str = ""  # empty where there is nothing to tell apart

    @property
    def choice(self) -> dict[str, str]:
        """Give it as the data of a `TargetForm`."""
        number = str(self.measurement) if self.replaces else ""
        return {"measurement": FURTHER if self.is_further else number, "loop": str(self.loop)}

    @property
    def query(self) -> str:
        return f"?{urlencode(self.choice)}" if self.name else ""


class Measurements:
    """One laboratory's measurements as they stand. Each fact is read once, when it is needed."""

    def __init__(self, access: Access, participation: Participation) -> None:
        self.access, self.round, self.participation = access, access.round, participation

    @cached_property
    def versions(self) -> list[Submission]:
        return list(self.participation.submissions.all())

    @cached_property
    def stops(self) -> list[Stop]:
        return list(announced_stops(self.participation)) if self.round.has_schedule else []

    @cached_property
    def current(self) -> dict[int, Submission]:
        """The version that counts of each measurement, by its number."""
        newest = {each.measurement: each for each in self.versions}
        return dict(sorted(newest.items()))

    @cached_property
    def loop_names(self) -> dict[int, str]:
        """The round's loops by number. Empty where it has only one."""
        loops = self.round.loops.all() if self.round.has_schedule else []
        return {each.number: str(each) for each in loops}

    @cached_property
    def _own_loops(self) -> list[int]:
        return (
            [*self.participation.loops.values_list("number", flat=True)] if self.loop_names else []
        )

    @property
    def _links(self) -> bool:
        """Whether its measurements tie dates or loops together."""
        return self.round.has_schedule and (self.participation.is_pilot or len(self._own_loops) > 1)

    @property
    def loops(self) -> list[int]:
        """The loops that it can report in: its own, or any if it is the provider's pilot."""
        if not self.loop_names:
            return [0]
        is_providers = self.participation.laboratory_id == self.access.round.provider_id
        return [*self.loop_names] if is_providers else self._own_loops

    @cached_property
    def are_several_planned(self) -> bool:
        # The results of a repeat replace those before, so it adds no measurement.
        return self._links or sum(stop.kind == Stop.Kind.MEASUREMENT for stop in self.stops) > 1

    @property
    def are_numbered(self) -> bool:
        """Whether the laboratory has, or is to have, measurements to tell apart."""
        return max(self.current, default=1) > 1 or self.are_several_planned

    @property
    def next_number(self) -> int:
        return max(self.current, default=0) + 1

    def name_of(self, measurement: int, loop: int) -> str:
        """Name a measurement by all that tells it apart, such as “Measurement 2, Loop B”."""
        is_numbered = measurement > 1 or self.are_numbered
        number = _("Measurement %(number)d") % {"number": measurement} if is_numbered else ""
        return ", ".join(filter(None, [number, self.loop_names.get(loop)]))

    def described(self, submission: Submission) -> str:
        name = self.name_of(submission.measurement, submission.loop)
        return ", ".join(str(each) for each in (name, submission.calibration_date) if each)

    def subject_of(self, submission: Submission) -> str:
        """Name a version for the audit trail."""
        name = self.name_of(submission.measurement, submission.loop)
        return f"{submission} ({name})" if name else str(submission)

    def why_no_further(self) -> str:
        """Say why this user cannot add a measurement to those that there are; empty if they can."""
        if not self.round.has_schedule:
            return _("In this round each laboratory has one measurement. Give replicates in it.")
        if len(self.current) >= MAX_MEASUREMENTS:
            message = _("A laboratory can have at most %(limit)d measurements.")
            return message % {"limit": MAX_MEASUREMENTS}
        if self.access.runs:
            return ""
        if self.participation not in self.access.own:
            return _("Only the organiser can enter a further measurement on a laboratory’s behalf.")
        if not self.are_several_planned:
            return _(
                "One measurement is planned for your laboratory. Correct that, or ask the "
                "organiser to plan a further one."
            )
        return ""

    def _number(self, measurement: int | None, loop: int | None) -> int:
        if measurement is None and not self.current:
            return 1
        if measurement is None:
            only, *others = self.current.values()
            if not others and len(self.loops) == 1 and loop in (None, only.loop):
                return only.measurement
        elif 1 <= measurement <= self.next_number:
            return measurement
        if not self.current:
            raise ValidationError({"measurement": _("The first measurement has the number 1.")})
        message = _(
            "Say which measurement this is: the number of the one that it corrects, or %(next)d "
            "for a further one. So far there are: %(listed)s."
        )
        listed = "; ".join(
            ", ".join(map(str, filter(None, [n, self.loop_names.get(s.loop), s.calibration_date])))
            for n, s in self.current.items()
        )
        names = {"next": self.next_number, "listed": listed}
        raise ValidationError({"measurement": message % names})

    def loops_for(self, replaces: Submission | None) -> list[int]:
        """Give the loops to choose from. A measurement may stay where it is."""
        return sorted({*self.loops, *([replaces.loop] if replaces else [])})

    def _loop(self, loop: int | None, replaces: Submission | None) -> int:
        offered = self.loops_for(replaces)
        if loop is None and (replaces or len(offered) == 1):
            return replaces.loop if replaces else offered[0]
        if loop in offered:
            return loop
        if not self.loop_names:
            raise ValidationError({"loop": _("This round has only one loop. Leave the loop out.")})
        if not offered:
            message = _("The laboratory is in no loop yet. The organiser must put it in one first.")
            raise ValidationError({"loop": message})
        message = _("Say in which loop this was measured: %(loops)s.")
        if loop is not None:
            message = _("The laboratory is not in that loop. It is in: %(loops)s.")
        each = _("%(name)s (number %(number)d)")
        listed = "; ".join(each % {"name": self.loop_names[n], "number": n} for n in offered)
        raise ValidationError({"loop": message % {"loops": listed}})

    def target(self, measurement: int | None = None, loop: int | None = None) -> Target:
        """Find the measurement that is meant. What is left out must follow without a guess."""
        number = self._number(measurement, loop)
        replaces = self.current.get(number)
        is_further = not replaces and bool(self.current or self._links)
        if is_further and self.current and (refusal := self.why_no_further()):
            raise ValidationError({"measurement": refusal})
        loop = self._loop(loop, replaces)
        return Target(number, loop, replaces, is_further, self.name_of(number, loop))

    def others(self, target: Target) -> list[Submission]:
        return [each for number, each in self.current.items() if number != target.measurement]

    def needs_date(self, target: Target) -> bool:
        """Several measurements are told apart by their dates. A past round may have lost them."""
        return bool(self.others(target) or self._links) and not self.round.imported_from_id

    def twin_of(self, target: Target, day: date | None) -> Submission | None:
        """Find another measurement in the same loop on the same day."""
        twins = (
            s for s in self.others(target) if (s.loop, s.calibration_date) == (target.loop, day)
        )
        return next(twins, None) if day else None

    def check_further(self, target: Target, day: date | None) -> None:
        """Refuse a further measurement that would count twice, or that there is no room for."""
        if twin := self.twin_of(target, day):
            message = _(
                "There is a measurement of that day already (%(name)s). To change it, correct "
                "it: as a further measurement it would count twice."
            )
            raise ValidationError(message % {"name": self.described(twin)})
        undated = [each for each in self.others(target) if not each.calibration_date]
        if undated and self.needs_date(target):
            message = _("Measurement %(number)d has no date. Correct it first: each needs its own.")
            raise ValidationError(message % {"number": undated[0].measurement})
        if self.current:
            check_room_for_a_measurement(self.round)
