"""Generalised least squares over all specimens, dates and repeated results of one measurand.

It assumes that each specimen is constant or drifts linearly, and that the stated uncertainties
explain the scatter. The model is in `metrology.least_squares`.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import cast

from documents.blocks import Block, Equation, Root, Symbol, terms
from documents.i18n import gettext as _
from documents.notation import written
from ilc.core.combination import as_measurement, counting, problem_of
from ilc.core.methods.base import Assignment, Method, Need, Pair, Settings, participants
from ilc.core.methods.description import Description, Use
from ilc.core.observations import Observation
from ilc.core.problems import Problem
from ilc.core.snapshot import AssignedValue, Fit, FittedSpecimen
from metrology import least_squares
from metrology.assignment import Part, ReferenceValue, centred, part_of, stand_in, uncentred
from metrology.least_squares import DAYS_IN_A_YEAR, Measurement, NoFit

_Specimen = tuple[int, int]  # its loop, and its place among that loop's replacements


def _called(specimen: Hashable, settings: Settings) -> dict[str, str]:
    loop, number = cast(_Specimen, specimen)
    name = _("specimen %(name)s") % {"name": settings.loops[loop]} if settings.loops else ""
    replacement = _("replacement %(n)d") % {"n": number} if number else ""
    return {"specimen": ", ".join(filter(None, [name, replacement])) or _("the artefact")}


@dataclass(frozen=True)
class _Fitting:
    reported: list[Observation]
    settings: Settings
    drift: bool
    pilot_alone: bool

    @cached_property
    def parts(self) -> list[Part]:
        def part(each: Observation) -> Part:
            is_other = self.pilot_alone and each.code != self.settings.pilot
            own: Part = "independent" if is_other else "inside"
            return part_of(each.as_result(), self.settings.censored, own, needs_U=True)

        return [*map(part, self.reported)]

    @cached_property
    def start(self) -> date | None:
        return min((each.day for each in self.reported if each.day), default=None)

    def years(self, day: date | None) -> float:
        return (day - self.start).days / DAYS_IN_A_YEAR if day and self.start else 0.0

    @cached_property
    def centres(self) -> dict[Hashable, Decimal]:
        """Each specimen's first result, which is taken off the others to keep their digits."""
        return {(each.loop, each.specimen): each.value for each in reversed(self.reported)}

    @cached_property
    def measurements(self) -> dict[int, Measurement]:
        """Those that are fitted, or have a part in a degree of equivalence, by their place."""
        by_code = defaultdict(list)
        for each in self.reported:
            by_code[each.code].append(each)
        chosen = {id(each) for own in by_code.values() for each in counting(own, True)}
        found = {}
        for i, (each, part) in enumerate(zip(self.reported, self.parts, strict=True)):
            x = stand_in(each.as_result(), self.settings.censored)
            if id(each) in chosen and each.U and each.is_scored and x is not None:
                found[i] = as_measurement(
                    each, centred(x, self.centres[each.loop, each.specimen])
                )._replace(t=self.years(each.day), included=part == "inside")
        return found

    def _obstacle(self) -> Problem | None:
        used = [self.reported[i] for i in self.measurements]
        if self.pilot_alone and not self.settings.pilot:
            return Problem("no-pilot")
        for each in used:
            if each.specimen is None or (self.drift and not each.day):
                cause = "specimen-unknown" if each.specimen is None else "no-date"
                return Problem(cause, {"laboratory": each.code})
        return Problem("too-few-with-U") if len(used) < 2 else None

    def _problem(self, error: NoFit) -> Problem:
        if error.cause not in ("no-result", "one-date"):
            return problem_of(error)
        lacks_pilot = self.pilot_alone and error.cause == "no-result"
        cause = "no-pilot-result" if lacks_pilot else error.cause
        return Problem(cause, _called(error.subject, self.settings))

    def _reference(
        self, each: Observation, found: least_squares.Fit, u_deviation: float | None
    ) -> ReferenceValue | Problem:
        specimen = each.loop, each.specimen
        if each.specimen is None or (self.drift and not each.day):
            return Problem("specimen-unknown" if each.specimen is None else "no-date")
        if specimen not in found.lines:
            return Problem("no-result", _called(specimen, self.settings))
        centre, (offset, u) = self.centres[specimen], found.lines[specimen].at(self.years(each.day))
        reference = ReferenceValue(uncentred(offset, centre), u, 2 * u, centre, offset)
        return replace(reference, is_weighted=True, U_deviation=2 * (u_deviation or 0.0))

    def _fit(self, found: least_squares.Fit) -> Fit:
        measurements = sorted(self.measurements.values(), key=lambda m: cast(_Specimen, m.specimen))
        unlinked = least_squares.unlinked(measurements)
        specimens = [
            FittedSpecimen(
                loop=key[0],
                specimen=key[1],
                **found.lines[key]._asdict()
                | {"value": uncentred(found.lines[key].value, self.centres[key])},
                is_linked=key not in unlinked,
            )
            for key in sorted(cast(_Specimen, each) for each in found.lines)
        ]
        return Fit(
            start=self.start if self.drift else None,
            specimens=specimens,
            results=sum(each.included for each in measurements),
            chi2=found.chi2,
            dof=found.dof,
            p_value=found.p_value,
        )

    def assignment(self) -> Assignment:
        settings, reveals_date = self.settings, self.drift or len(self.centres) > 1
        nothing = Assignment(self.parts, [None] * len(self.parts), reveals_date=reveals_date)
        if obstacle := self._obstacle():
            return replace(nothing, problem=obstacle)
        measurements = [*self.measurements.values()]
        try:
            found = least_squares.fit(
                measurements, self.drift, settings.correlation, settings.U_transport / 2
            )
        except NoFit as error:
            return replace(nothing, problem=self._problem(error))

        def between(first: str, second: str) -> Pair | None:
            pair = {first, second} <= found.degrees.keys() and found.between(first, second)
            return (pair[0], 2 * pair[1]) if pair else None

        fit = self._fit(found)
        u_deviations = {i: r.u for i, r in zip(self.measurements, found.residuals, strict=True)}
        return replace(
            nothing,
            references=[
                self._reference(each, found, u_deviations.get(i))
                for i, each in enumerate(self.reported)
            ],
            assigned=None if reveals_date else _assigned(fit),
            fit=fit,
            of_means={c: (d.u_reference, 2 * (d.u or 0.0)) for c, d in found.degrees.items()},
            between=between,
        )


def _assigned(fit: Fit) -> AssignedValue:
    """Give the one value of a single specimen that does not drift."""
    (specimen,) = fit.specimens
    return AssignedValue(
        value=specimen.value,
        u=specimen.u,
        results=fit.results,
        chi2=fit.chi2 if fit.dof else None,
        p_value=fit.p_value,
        birge_ratio=(fit.chi2 / fit.dof) ** 0.5 if fit.dof else None,
    )


def _describe(drift: bool, pilot_alone: bool, use: Use) -> Description:
    whose = _("the pilot’s results alone") if pilot_alone else _("the results of all laboratories")
    text = _("Each specimen has a constant value $μ$, fitted to %(whose)s.")
    model = "x_i = μ + e_i"
    if drift:
        text = _(
            "Each specimen has a value $μ$ and a linear drift $β$, fitted to %(whose)s. The time "
            "$t$ counts from the first result, in years of 365.25 days."
        )
        model = "x_i = μ + β t_i + e_i"
    weights = _(
        "The fit is by generalised least squares, and {x} is the fitted value of the specimen "
        "that was measured. The covariance matrix $V$ of the results has each $u$², with $u$ as "
        "$U$/$k$, and any transport uncertainty. Different laboratories are independent. Two "
        "results of one laboratory have the covariance $s_i$$s_j$ where it states the part $s$ "
        "of $u$ that they share, and otherwise $r$\xa0$u_i$$u_j$ with $r$\xa0=\xa0%(r)s."
    )
    degrees = _(
        "With the design matrix $X$, and the matrix $G$ that gives the fitted parameters from the "
        "results, the deviations are $M$$x$ with $M$\xa0=\xa0$I$\xa0−\xa0$X$$G$. A laboratory’s "
        "$d$ is the mean of its own deviations, with weights $a$ from the inverse of its block of "
        "$V$, so that it counts once however often it measured. Its expanded uncertainty is"
    )
    transposed = Symbol("a", power="T"), "M V", Symbol("M", power="T"), "a"
    r = written(use.snapshot.inputs.scheme.correlation)
    U_deviation: list[Block] = [
        use.paragraph(degrees),
        Equation(terms("U ( d ) = 2", Root(terms(*transposed)))),
    ]
    blocks: list[Block] = [Equation(terms(model)), use.paragraph(weights, r=r)]
    return Description(use.text(text, whose=whose), blocks, U_deviation)


def _method(key: str, rank: int, name: Callable[[], str], advice: Callable[[], str]) -> Method:
    drift, pilot_alone = key.endswith("drift"), "pilot" in key
    needs: dict[Need, bool] = {"uncertainties": True, "dates": drift, "pilot": pilot_alone}

    def assign(observations: Sequence[Observation], settings: Settings) -> Assignment:
        return _Fitting(participants(observations), settings, drift, pilot_alone).assignment()

    return Method(
        key,
        rank,
        name,
        assign,
        lambda use: _describe(drift, pilot_alone, use),
        frozenset(need for need, is_needed in needs.items() if is_needed),
        is_weighted=True,
        tells_specimens_apart=True,
        advice=advice,
    )


METHODS = [
    _method(
        "least-squares",
        50,
        lambda: _("Least squares"),
        lambda: _("The weighted mean for several loops, linked by those who measured in both."),
    ),
    _method(
        "least-squares-drift",
        51,
        lambda: _("Least squares with linear drift"),
        lambda: _("For an item that drifts steadily, in one loop or several."),
    ),
    _method(
        "least-squares-pilot",
        52,
        lambda: _("Least squares, pilot alone"),
        lambda: _("The pilot’s measurements alone give each specimen’s value."),
    ),
    _method(
        "least-squares-pilot-drift",
        53,
        lambda: _("Least squares with linear drift, pilot alone"),
        lambda: _("The pilot’s trend gives the value on each laboratory’s date."),
    ),
]
