"""Sample snapshots. The humidity results are published ones; every other figure is simulated."""

import random
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

from ilc.evaluation.compute import evaluate
from ilc.rounds.plan import Plan

from ilc.core import evaluate as engine
from ilc.core.format1.conversion import upgraded, upgraded_inputs
from ilc.core.format1.snapshot import ArtefactCalibration, CodedLaboratory, CodedResult, Inputs
from ilc.core.given import CalibratedValue
from ilc.core.plan import PlannedArtefact, PlannedPoint
from ilc.core.report_snapshot import Change, Party, ReportSnapshot, Schedule, Texts
from ilc.core.snapshot import Snapshot
from tests import humidity

OPENING, RECALL, CLOSING = date(2024, 8, 12), date(2024, 11, 4), date(2025, 1, 31)


def point(key, nominal="1", unit="g", error_unit="mg", artefact="a", **more):
    return PlannedPoint(
        id=key,
        artefact=artefact,
        nominal=Decimal(nominal),
        unit=unit,
        error_unit=error_unit,
        **more,
    )


def calibration(kind, values, artefact="a", k="2"):
    """`values` maps a point to its (value, U)."""
    return ArtefactCalibration(
        artefact=artefact,
        kind=kind,
        day={"opening": OPENING, "intermediate": RECALL, "closing": CLOSING}[kind],
        certificate=f"REF-{artefact.upper()}-{kind[0].upper()}",
        values=[
            CalibratedValue(point=key, value=Decimal(x), U=Decimal(U), k=Decimal(k), cmc=Decimal(U))
            for key, (x, U) in values.items()
        ],
    )


def laboratory(code, results=None, **more):
    """`results` maps a point to its (value, U) or (value, U, k)."""
    return CodedLaboratory(
        code=str(code),
        results=[
            CodedResult(point=key, **dict(zip(("value", "U", "k"), map(Decimal, r), strict=False)))
            for key, r in (results or {}).items()
        ],
        **more,
    )


def evaluation(points, calibrations, laboratories, artefacts=None, title="Simulated round", **more):
    artefacts = artefacts or [PlannedArtefact(id="a", name="Weight")]
    plan = Plan(title=title, artefacts=artefacts, points=points)
    return evaluate(Inputs(plan=plan, calibrations=calibrations, laboratories=laboratories, **more))


def one_point(laboratories, opening=("1.0", "0.3"), closing=("1.0", "0.3"), plan=None, **more):
    """A round of the single point "p"; by default its reference is 1.0 ± 0.3."""
    made = {"opening": opening, "closing": closing}
    calibrations = [calibration(kind, {"p": figures}) for kind, figures in made.items() if figures]
    return evaluation([point("p", **(plan or {}))], calibrations, laboratories, **more)


def humidity_evaluation():
    reference, results = humidity.rows(humidity.REFERENCE), humidity.rows(humidity.RESULTS)
    return evaluation(
        [
            point(key, key, "%RH", "%RH", quantity="Relative humidity", U_ceiling=Decimal(2))
            for key in humidity.POINTS
        ],
        [
            calibration(
                kind, {r["point"]: (r["value"], r["U"]) for r in reference if r["date"] == str(day)}
            )
            for kind, day in (("opening", OPENING), ("closing", CLOSING))
        ],
        [
            laboratory(
                code, {r["point"]: (r["value"], r["U"]) for r in results if r["lab"] == code}
            )
            for code in humidity.CODES
        ],
        artefacts=[
            PlannedArtefact(
                id="a", name="Hygrometer", make="Testo", model="440", serial_numbers="SN-0001"
            )
        ],
        title="ILC Humidity 2024:1",
    )


def dated_evaluation(method="linear", recall=False):
    """A round whose references depend on the date. Each hidden figure is easy to search for."""
    calibrations = [
        calibration("opening", {"p": ("5.000", "0.300")}),
        *([calibration("intermediate", {"p": ("5.634", "0.420")})] if recall else []),
        calibration("closing", {"p": ("6.720", "0.644")}),
    ]
    laboratories = [
        laboratory(1, {"p": ("5.31", "0.8137")}, day=date(2024, 9, 3)),
        laboratory(2, {"p": ("9.47", "0.2719")}, day=date(2024, 12, 17)),
        laboratory(3, {"p": ("6.83", "1.9371", "2.87")}, day=date(2025, 2, 19)),
    ]
    return evaluation([point("p")], calibrations, laboratories, method=method)


def awkward_evaluation(laboratories=9, **more):
    """Two artefacts, 20 points, tiny values, every standing, and a point still uncalibrated."""
    draw = random.Random(1)
    points = [
        point(
            f"{label}{n}",
            f"{n}.0e-5",
            "Pa",
            "Pa",
            quantity="Pressure",
            label=label,
            U_ceiling=Decimal("3.0e-7"),
            U_transport=Decimal("5e-8"),
        )
        for label, steps in (("rising", range(1, 9)), ("falling", range(8, 0, -1)))
        for n in steps
    ]
    weights = [point(f"m{n}", str(n), "kg", "mg", "b", quantity="Mass") for n in (1, 2, 5, 10)]

    def pressures(shift):
        return {
            p.id: (f"{2.5 + shift * i:.2f}e-7", "2.5e-7") for i, p in enumerate(points, start=1)
        }

    def masses(value):
        return {p.id: (value, "0.16") for p in weights[:3]}

    def results():
        pressure = {
            p.id: (f"{draw.gauss(3, 2.6):.1f}e-7", f"{draw.uniform(1, 9):.1f}e-7") for p in points
        }
        mass = {
            p.id: (f"{draw.gauss(-1.2, 0.2):.2f}", "0.50", draw.choice(["2", "2", "2.13"]))
            for p in weights
            if p.id != "m5"
        }
        return {key: r for key, r in (pressure | mass).items() if draw.random() > 0.06}

    reporting = [
        laboratory(code, results(), day=OPENING + timedelta(days=draw.randrange(180)))
        for code in range(4, laboratories + 1)
    ]
    return evaluation(
        points + weights,
        [
            calibration("opening", pressures(0)),
            calibration("closing", pressures(0.08)),
            calibration("opening", masses("-1.20"), "b", k="2.05"),
            calibration("closing", masses("-1.16"), "b"),
        ],
        [
            laboratory(1, standing="not_reported"),
            laboratory(2, standing="withdrawn"),
            laboratory(3, results(), standing="excluded", reason="The gauge was adjusted."),
            *reporting,
        ],
        artefacts=[
            PlannedArtefact(id="a", name="Ionisation gauge", serial_numbers="G-1, G-2"),
            PlannedArtefact(id="b", name="Weight set", description="Four steel weights."),
        ],
        **more,
    )


TEXTS = Texts(
    purpose="The comparison lets calibration laboratories check their results and stated "
    "uncertainties for relative humidity against an independent reference, and show the outcome "
    "to their accreditation bodies.",
    advisory_group="Two technical assessors reviewed the plan and the draft report.",
    conditions="All points are measured at 23 °C, with rising humidity.",
    instructions="Calibrate the instrument as you would a customer’s. Do not adjust it.",
    traceability="The reference laboratory’s dew-point hygrometer is traceable to the SI through "
    "a national metrology institute.",
    certificates="Most certificates state the coverage factor and the ambient conditions.\n\n"
    "Some do not say whether the figure given is an error or a correction.",
    conclusions="The laboratories agree with the reference within their stated uncertainties.",
    data_note="The results are those of ILC Humidity 2024:1 of Swedish Metrology and Quality AB. "
    "The reference calibrations are reconstructed; names, dates and texts are simulated.",
)
CHANGES = [Change(subject="Code 7, 50 %RH", before="0.97", after="0.79", reason="Digits swapped.")]


def current(evaluated):
    """Evaluate a sample anew, to get all that the released shape has no place for."""
    return engine.evaluate(upgraded_inputs(evaluated.inputs))


def report(evaluated=None, status="draft", **more):
    evaluated = evaluated or current(humidity_evaluation())
    evaluated = evaluated if isinstance(evaluated, Snapshot) else upgraded(evaluated)
    final = status == "final"
    fields = {
        "identifier": "ILC-2024-1-" + {"final": "F1", "draft": "D1", "preview": "P"}[status],
        "issued_at": datetime(2025, 3, 3 if final else 2, 9, 30, tzinfo=UTC),
        "authorised_by": "Demo organiser" if final else "",
        "evaluators": ["Demo evaluator"],
        "coordinator": "Demo organiser",
        "provider": Party(
            name="Demo provider", address="Box 1\nExample Town", email="ilc@example.org"
        ),
        "reference_laboratory": Party(name="Reference laboratory R", country="Sweden"),
        "laboratories": [
            Party(name=f"Laboratory {letter}", country="Sweden", accreditation_body="Swedac")
            for letter in "ABCDEFGHIJKL"[: len(evaluated.inputs.laboratories)]
        ],
        "schedule": Schedule(
            circulation_start=date(2024, 8, 19),
            circulation_end=date(2025, 1, 24),
            draft_issued=date(2025, 3, 2),
            comments_due=date(2025, 3, 9),
            time_zone="Europe/Stockholm",
        ),
        "texts": TEXTS,
    }
    return ReportSnapshot(status=status, evaluation=evaluated, **fields | more)
