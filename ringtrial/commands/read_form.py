"""`ringtrial read-form`: show what the site reads from a reporting form."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from decimal import Decimal
from typing import Any

from msgspec import structs, to_builtins

from documents.notation import typed
from documents.problems import Question, Refused
from documents.tables import Book
from documents.values import BadValue, parse_typed_number
from ilc.rounds.plan import Plan, PlannedPoint
from ilc.submissions.cautions import grave_cautions
from ilc.submissions.entry import Entry
from ilc.submissions.intake import Content, open_results, read_content
from ilc.submissions.reporting_form import Choices, plan_in_form
from ringtrial.commands._files import print_json, print_table, read_file, refuse, warn


def _nominal_values(text: str) -> list[Decimal]:
    try:
        values = [parse_typed_number(each) for each in text.split(";" if ";" in text else ",")]
    except BadValue as error:
        raise ArgumentTypeError(str(error)) from error
    if len(set(values)) < len(values):
        raise ArgumentTypeError("a nominal value is given twice")
    return values


def _answer(text: str) -> tuple[str, str]:
    key, equals, answer = text.partition("=")
    if not equals:
        raise ArgumentTypeError("write it as KEY=ANSWER")
    return key, answer


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="xlsx, xls, ods, CSV, text or DCC XML")
    parser.add_argument(
        "--points",
        type=_nominal_values,
        help="the round's nominal values, as 10,15,30 or --points=-20,0,20; "
        "not needed for Ringtrial's own form",
    )
    parser.add_argument("--unit", default="", help="the unit of --points and of their results")
    parser.add_argument(
        "--answer",
        type=_answer,
        action="append",
        default=[],
        metavar="KEY=ANSWER",
        help="answer a question about the form",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")


def _plan(content: Content, nominal_values: list[Decimal] | None, unit: str) -> Plan:
    own = plan_in_form(content) if isinstance(content, Book) else None
    if not (isinstance(content, Book) or unit):
        raise Refused("A certificate may give several units. Say which you want, as --unit K.")
    if nominal_values is None:
        if own is None:
            raise Refused(
                "This form does not name its round. Give the points, as --points 10,15,30."
            )
        return own
    # The form's own points know their labels and artefacts, which a list of numbers cannot.
    own = own or Plan()
    if {point.nominal for point in own.points} == set(nominal_values) and not unit:
        return own
    points = [PlannedPoint(id=typed(each), nominal=each, unit=unit) for each in nominal_values]
    return Plan(points=points)


def _asked(question: Question) -> str:
    answers = " or ".join(f"--answer '{question.key}={answer}'" for answer, _ in question.choices)
    return f"{question} Settle it with {answers}."


def run(arguments: Namespace) -> int:
    try:
        content = open_results(read_file(arguments.file), arguments.file)
        plan = _plan(content, arguments.points, arguments.unit)
    except Refused as refused:
        return refuse(arguments.file, refused.problems)
    reading, _original = read_content(content, plan, Choices(answers=dict(arguments.answer)))
    if not reading.complete:
        asked = [_asked(question) for question in reading.questions if not question.optional]
        return refuse(arguments.file, [*reading.problems, *asked])
    warnings = [*map(_asked, reading.questions), *reading.warnings]
    warnings += grave_cautions(reading.entry, plan)
    warn(warnings)
    if arguments.json:
        print_json(
            _content(reading.entry, plan)
            | {"warnings": warnings, "assumptions": reading.assumptions}
        )
    else:
        _print(reading.entry, plan)
        print_table([[each] for each in reading.assumptions])
    return 0


def _number(x: Decimal) -> int | float:
    return int(x) if int(x.as_tuple().exponent) >= 0 else float(x)


def _content(entry: Entry, plan: Plan) -> dict[str, Any]:
    points, names = {point.id: point for point in plan.points}, plan.point_names()
    results = [
        {
            "point": _number(points[result.point].nominal),
            "value": float(result.value),
            "U": float(result.U),
            "k": _number(result.k),
            "mean": None if result.mean is None else float(result.mean),
            "sensor": result.sensor,
            "name": names[result.point],
        }
        for result in entry.results
    ]
    return dict(to_builtins(entry), results=results)


def _print(entry: Entry, plan: Plan) -> None:
    fields = structs.asdict(entry) | {"is_cmc": "yes" if entry.is_cmc else "no", "results": ""}
    print_table([[key.replace("_", " "), str(value)] for key, value in fields.items() if value])
    print()
    names = plan.point_names()
    rows = [
        [
            names[r.point],
            r.sensor,
            *("" if x is None else typed(x) for x in (r.mean, r.value, r.U, r.k)),
        ]
        for r in entry.results
    ]
    print_table([["point", "sensor", "mean", "error", "U", "k"], *rows], numeric=range(2, 6))
