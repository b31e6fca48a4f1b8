"""Changes in the single measurements of a laboratory, which only a named report may list."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from documents.i18n import gettext as _
from documents.notation import written
from ilc.core.observations import Observation
from ilc.core.report_snapshot import Change
from ilc.core.result_wording import stated_result
from ilc.core.snapshot import Snapshot
from ilc.core.wording import loop_name
from ilc.reports.changes.lines import change

Own = dict[int, Observation]  # one code's, by the measurement's number
Placed = dict[int, tuple[int, date | None]]  # each measurement's loop and date


def by_code(measurements: Iterable[Observation]) -> dict[str, Own]:
    found: dict[str, Own] = defaultdict(dict)
    for each in measurements:
        found[each.code][each.measurement] = each
    return found


def placed(snapshot: Snapshot) -> dict[str, Placed]:
    return {
        code: {number: (each.loop, each.day) for number, each in own.items()}
        for code, own in by_code(snapshot.inputs.results).items()
    }


def figures(own: Own) -> str:
    """Give all that a score takes from them, as text, since 0.2 prints otherwise than 0.20."""
    return repr(
        [
            (x.values, x.censored, x.U, x.U and x.k, x.coverage, x.dof, x.u_shared)
            for x in own.values()
        ]
    )


def left_out_singly(own: Own) -> list[tuple[int, bool]]:
    """List the measurements that are left out while others of the code count."""
    apart = [(number, each.is_scored) for number, each in own.items() if each.left_out]
    return apart if len(apart) < len(own) else []


def part(result: Observation | None) -> str:
    if not (result and result.left_out):
        return _("counted") if result else ""
    return _("left out") if result.is_scored else _("left out, and not scored")


def in_part(subject: str, was: Observation | None, now: Observation | None) -> Iterator[Change]:
    """Say that a result was left out or taken back in."""
    then = (was.left_out, was.is_scored) if was else ("", True)
    if now and then != (now.left_out, now.is_scored):
        before, after = part(was), part(now)
        after = _("reason reworded") if before == after else after
        earlier = _("It had been left out for this reason: %(reason)s") % {"reason": then[0]}
        yield change(subject, before, after, now.left_out or earlier, now.code)


def _numbered(subject: str, number: int) -> str:
    return _("%(subject)s, measurement %(number)d") % {"subject": subject, "number": number}


def _place(snapshot: Snapshot, place: tuple[int, date | None] | None) -> str:
    if not place:
        return ""
    (loop, day), loops = place, snapshot.inputs.plan.loops
    parts = [loop_name(loops[loop].name)] if loops else []
    return ", ".join([*parts, str(day or _("no date"))])


def in_places(
    subject: str, old: tuple[Snapshot, Placed], new: tuple[Snapshot, Placed]
) -> Iterator[tuple[str, str, str]]:
    """Give each measurement that was added, taken back, redated or moved, as it was and is."""
    numbers = sorted({*old[1], *new[1]})
    for number in numbers:
        if old[1].get(number) != new[1].get(number):
            before, after = (_place(snapshot, own.get(number)) for snapshot, own in (old, new))
            named = _numbered(subject, number) if len(numbers) > 1 else subject
            yield named, before, after or _("taken back")


def _stated(result: Observation | None, unit: str) -> str:
    if not result or result.u_shared is None:
        return stated_result(result, unit) if result else ""
    shared = _("shared part of u %(u)s") % {"u": written(result.u_shared)}
    return f"{stated_result(result, unit)}, {shared}"


def in_measurements(subject: str, was: Own, now: Own, unit: str, reason: str) -> Iterator[Change]:
    """List the changed figures, and what was left out singly, of a code with several."""
    is_single = left_out_singly(was) or left_out_singly(now)
    for number in sorted({*was, *now}):
        old, new, named = was.get(number), now.get(number), _numbered(subject, number)
        if (before := _stated(old, unit)) != (after := _stated(new, unit)):
            yield change(named, before, after, reason, (now.get(number) or was[number]).code)
        if is_single:
            yield from in_part(named, old, new)
