"""A past round's loops, and the several measurements of one laboratory in them."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from documents.i18n import gettext as _
from documents.tables import Cell, Table
from documents.values import folded, is_left_out, quoted
from ilc.core.methods import METHODS
from ilc.core.plan import MAX_LOOPS, MAX_MEASUREMENTS
from ilc.history.past_round import Defaults, PastLaboratory, PastMeasurand, PastRound, Place
from ilc.results.covariance import is_covariance
from ilc.results.reading.long_rows import ResultRow
from ilc.results.reading.long_table import LongTable

MAX_NAME = 30  # of a loop


class Places:
    """Tells which of a laboratory's measurements each row belongs to."""

    def __init__(self, source: LongTable, past: PastRound, defaults: Defaults) -> None:
        self.source, self.past = source, past
        headings = source.parts[0].headings
        self.role = next((role for role in ("loop", "specimen") if role in headings), "")
        method = METHODS.get(defaults.method)
        is_fitted = method and method.tells_specimens_apart and not method.is_independent
        # Elsewhere a second row is more likely a slip, and is refused.
        self.are_separate = bool(self.role or defaults.pilot or is_fitted)
        past.has_separate_rows = self.are_separate
        self._loops: dict[str, int] = {}
        self._first_cells: list[Cell] = []  # of each loop
        self._rows = Counter[object]()

    def _loop(self, table: Table, row: int, artefact: str) -> int:
        reader, past = self.source.reader, self.past
        name = self.source.name(table, row, self.role, _("The loop or specimen is missing."))
        if len(name) > MAX_NAME:
            message = _("A loop’s name has at most %(limit)d characters.") % {"limit": MAX_NAME}
            reader.refuse(table.cell(row, self.role), message)
        if (loop := self._loops.setdefault(name.casefold(), len(past.loops))) == len(past.loops):
            past.loops.append(name)
            self._first_cells.append(table.cell(row, self.role))
        serials = " ".join(table.cell(row, "specimen").text.split())[:200]
        if self.role == "loop" and serials:
            first = past.serial_numbers.setdefault((loop, artefact), serials)
            if first.casefold() != serials.casefold():
                message = _(
                    "An earlier row of this loop has the specimen %(name)s. Give the rows of a "
                    "replacement a loop of their own."
                )
                reader.refuse(table.cell(row, "specimen"), message % {"name": quoted(first)})
        return loop

    def of(
        self, table: Table, row: int, whose: PastLaboratory, what: PastMeasurand, read: ResultRow
    ) -> Place:
        if not self.are_separate:
            return Place()
        place = Place(self._loop(table, row, what.artefact) if self.role else 0, read.day)
        if not is_left_out(table.cell(row, "replicate").text):
            return place
        self._rows[key := (whose, what, place)] += 1
        return place._replace(turn=self._rows[key] - 1)

    def warn_of_slips(self) -> None:
        """A mistyped name makes a loop of its own, whose results would be compared with nothing."""
        laboratories = Counter(
            loop for own in self.past.measurements.values() for loop in {each.loop for each in own}
        )
        for loop, cell in enumerate(self._first_cells):
            if laboratories[loop] == 1 and len(self.past.measurements) > 1:
                message = _("Only one laboratory has %(name)s. Is it mistyped?")
                self.source.warn(cell, message % {"name": quoted(cell.text)})

    def faults(self) -> Iterator[str]:
        """Serial numbers alone do not say which specimens of several artefacts went together."""
        artefacts: dict[int, set[str]] = defaultdict(set)
        for each in self.past.every_measurement:
            artefacts[each.loop] |= {measurand.artefact for measurand in each.results}
        is_split = len(set().union(*artefacts.values())) > 1 and self.role == "specimen"
        if is_split and all(len(each) == 1 for each in artefacts.values()):
            yield _("Add a column “loop”, to say which of the specimens travelled together.")


def pilot_in(past: PastRound, name: str) -> PastLaboratory | None:
    named = (each for each in past.measurements if folded(name) in set(map(folded, each)) - {""})
    return next(named, None)


def _faults_of_laboratory(past: PastRound, laboratory: PastLaboratory) -> Iterator[str]:
    own, names = past.measurements[laboratory], {"lab": quoted(laboratory.name or laboratory.code)}
    if len(own) > MAX_MEASUREMENTS:
        message = _("%(lab)s has more than %(limit)d measurements: one for each loop and date.")
        yield message % (names | {"limit": MAX_MEASUREMENTS})
        return
    for measurand in past.units if len(own) > 1 else []:
        results = [each.results[measurand] for each in own if measurand in each.results]
        if not is_covariance(results, float(past.correlation)):
            message = _(
                "The uncertainties of %(lab)s for %(name)s make no covariance matrix. The shared "
                "part of u must leave each result some uncertainty of its own."
            )
            yield message % (names | {"name": quoted(measurand.name)})


def faults_of_measurements(past: PastRound, defaults: Defaults) -> Iterator[str]:
    needs = METHODS[defaults.method].needs if defaults.method else frozenset()
    if defaults.pilot and not past.pilot:
        yield _("No row is of the pilot, %(name)s.") % {"name": quoted(defaults.pilot)}
    if "pilot" in needs and not defaults.pilot:
        yield _("This assigned value rests on the pilot. Say what the table calls it.")
    if "dates" in needs and not past.days:
        yield _("This assigned value needs the dates of measurement. Add a column “date”.")
    if len(past.loops) > MAX_LOOPS:
        yield _("A round has at most %(limit)d loops.") % {"limit": MAX_LOOPS}
    if len(past.loops) > 1 and past.calibrations:
        yield _(
            "With several loops, leave the reference laboratory’s rows out, and enter each loop’s "
            "calibrations after the import. If it took part like the others, name it as the pilot."
        )
    for laboratory in past.measurements:
        yield from _faults_of_laboratory(past, laboratory)
