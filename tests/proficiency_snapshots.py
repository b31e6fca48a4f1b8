"""Snapshots of simulated rounds with measurands, of any size, built without the database."""

from decimal import Decimal
from random import Random

from ilc.evaluation.compute import evaluate
from ilc.rounds.plan import Plan

from ilc.core.format1.measurand_snapshot import MeasurandInputs, Measured, Scheme
from ilc.core.format1.snapshot import CodedLaboratory, Inputs
from ilc.core.given import Given
from ilc.core.inputs import Rule
from ilc.core.plan import PlannedArtefact, PlannedMeasurand, Reporting
from tests.shown import shown


def simulated(
    laboratories=12,
    measurands=2,
    *,
    items=1,
    replicates=2,
    method="algorithm-a",
    score="z",
    sigma=None,
    tolerance=None,
    censored="leave-out",
    centre="10",
    spread="0.2",
    with_U=True,
    methods=(),
    results=None,
    left_out=(),
    name="Analyte",
    unit="g/100 g",
    seed=1,
):
    """Evaluate a round with the codes "1", "2"… and so many measurands in each item.

    Results scatter normally round `centre`, and a laboratory keeps part of its bias throughout.
    σ_pt is s* unless `sigma` fixes it. `left_out` lists codes, and `results` replaces those of
    some: {"3": "10000", "4": "<9", "5": "9.9 10.1 ±0.3", "6": None}. Both hold for every measurand.
    """
    random, centre, spread = Random(seed), Decimal(centre), Decimal(spread)
    digit = Decimal(1).scaleb(spread.adjusted() - 2)
    artefacts = [PlannedArtefact(id=f"i{i}", name=f"Sample {i + 1}") for i in range(items)]
    planned = [
        PlannedMeasurand(id=f"{item.id}m{m}", artefact=item.id, name=f"{name} {m + 1}", unit=unit)
        for item in artefacts
        for m in range(measurands)
    ]

    def in_spreads(x):
        return (spread * Decimal(x)).quantize(digit)

    def measured(measurand, code, bias):
        used = methods[int(code) % len(methods)] if methods else ""
        if code in (results or {}):
            return _typed(measurand.id, results[code], used)
        level = bias + random.gauss(0, 0.5)
        values = [centre + in_spreads(random.gauss(level, 0.3)) for _ in range(replicates)]
        U = in_spreads(random.uniform(1.4, 2.8)) if with_U and spread else None
        return Measured(measurand=measurand.id, values=values, U=U, method=used)

    def laboratory(code):
        if (results or {}).get(code, "") is None:
            return CodedLaboratory(code=code, standing="not_reported")
        bias = random.gauss(0, 0.85)
        every = [measured(each, code, bias) for each in planned]
        return CodedLaboratory(code=code, version=1, measured=every)

    rule = Rule(
        method=method,
        sigma_rule="fixed" if sigma else "robust",
        sigma=sigma and Decimal(sigma),
        tolerance=tolerance and Decimal(tolerance),
    )
    kind = {"certified": "certified", "reference-laboratory": "opening"}.get(method)
    given = [Given(kind=kind, value=centre, U=spread / 2)] if kind else []
    reasons = dict.fromkeys(left_out, "Reported in another unit")
    plan = Plan(
        title="Simulated round",
        provider="Provider",
        kind="simultaneous",
        artefacts=artefacts,
        measurands=planned,
        reporting=Reporting(replicates=replicates, methods=list(methods)),
    )
    own = [
        MeasurandInputs(measurand=m.id, rule=rule, given=given, left_out=reasons) for m in planned
    ]
    return evaluate(
        Inputs(
            plan=plan,
            laboratories=[laboratory(str(i + 1)) for i in range(laboratories)],
            scheme=Scheme(score=score, censored=censored, measurands=own),
        )
    )


def _typed(measurand, text, method):
    values, _sign, U = text.lstrip("<>").partition("±")
    U, _sign, k = U.partition("k")
    return Measured(
        measurand=measurand,
        values=[Decimal(x) for x in values.split()],
        censored=text[0] if text[0] in "<>" else "",
        U=Decimal(U) if U else None,
        k=Decimal(k or 2),
        method=method,
    )


def simulated_measurands(*args, **options):
    """The same round's measurands, ready to be shown."""
    return shown(simulated(*args, **options))[1]


def measurand_of(*results, **options):
    """One measurand with just these results, for the codes "1", "2"…"""
    by_code = {str(i + 1): each for i, each in enumerate(results)}
    return simulated_measurands(len(results), 1, results=by_code, **options)[0]
