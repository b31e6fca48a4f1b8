"""`ringtrial read-form`: show what the site reads from a reporting form."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from decimal import Decimal
from typing import Any

from msgspec import structs, to_builtins

from documents.notation import typed
from documents.problems import Question, Refused
from documents.tables import Book
from documents.tables.adjustments import Adjustments
from documents.values import BadValue, parse_typed_number, quoted
from ilc.core.conditions import distinct_names
from ilc.core.entry import Entry, ReportedResult
from ilc.core.figures import Figure
from ilc.core.plan import Plan, PlannedMeasurand, Reporting
from ilc.core.result_wording import shown_mean
from ilc.results import asked
from ilc.results.cautions import grave_cautions, on_results
from ilc.results.certificate_tables import TABLE
from ilc.results.intake import Content, open_results, read_content
from ilc.results.optional import OPTIONAL
from ilc.results.reading import Choices, kind_of_form, plan_in_form
from ilc.results.reading.conditions import USUAL
from ilc.results.reading.inferred_conditions import with_conditions_of
from ilc.results.reading.own_form import named_measurand, plan_of
from ringtrial.commands._columns import add_column_option, advice_on, roles_given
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


def _measurand(text: str) -> tuple[str, str]:
    name, _equals, unit = (each.strip() for each in text.partition("="))
    if not name:
        raise ArgumentTypeError("write it as NAME=UNIT")
    return name, unit


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="xlsx, xls, ods, CSV, text, DCC XML or PDF")
    subjects = parser.add_mutually_exclusive_group()
    subjects.add_argument(
        "--points",
        type=_nominal_values,
        help="the round's nominal values, as 10,15,30 or --points=-20,0,20; "
        "not needed for Ringtrial's own form",
    )
    subjects.add_argument(
        "--measurand",
        type=_measurand,
        action="append",
        metavar="NAME=UNIT",
        help="one of the round's measurands, as Lead=mg/kg; not needed for Ringtrial's own form",
    )
    parser.add_argument(
        "--item",
        action="append",
        metavar="NAME",
        help="an item, which has every --measurand",
    )
    parser.add_argument("--unit", default="", help="the unit of --points and of their results")
    parser.add_argument(
        "--error-unit", default="", help="the unit of error and U, where it is not --unit"
    )
    parser.add_argument(
        "--condition",
        action="append",
        metavar="HEADER",
        help="a column that tells points apart; Range, Frequency and Temperature need not be named",
    )
    parser.add_argument(
        "--answer",
        type=_answer,
        action="append",
        default=[],
        metavar="KEY=ANSWER",
        help="answer a question about the form",
    )
    parser.add_argument(
        "--table",
        metavar="NUMBER",
        help="which table of a certificate to read, or all; the question lists them",
    )
    add_column_option(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")


def _plan(
    content: Content, nominal_values: list[Decimal] | None, unit: str, error_unit: str
) -> Plan:
    own = plan_in_form(content) if isinstance(content, Book) else None
    if not (isinstance(content, Book) or unit):
        raise Refused("A certificate may give several units. Say which you want, as --unit K.")
    if nominal_values is None:
        if own is None:
            raise Refused(
                "This form does not name its round. Give the points, as --points 10,15,30, or "
                "each measurand, as --measurand Lead=mg/kg."
            )
        return own
    # The form's own points know their labels and artefacts, which a list of numbers cannot.
    own = own or Plan()
    if {point.nominal for point in own.points} == set(nominal_values) and not (unit or error_unit):
        return own
    points = [
        PlannedMeasurand(id=typed(each), nominal=each, unit=unit, error_unit=error_unit or unit)
        for each in nominal_values
    ]
    return Plan(measurands=[*points])


def _plan_for(content: Content, arguments: Namespace) -> Plan:
    if arguments.error_unit and not (arguments.points and arguments.unit):
        raise Refused("--error-unit needs the points and their unit, as --points 10,100 --unit V.")
    if arguments.measurand:
        items = arguments.item or [""]
        return plan_of(named_measurand(i, *each) for i in items for each in arguments.measurand)
    if arguments.item:
        raise Refused("--item needs the item's measurands, as --measurand Lead=mg/kg.")
    return _plan(content, arguments.points, arguments.unit, arguments.error_unit)


def _with_conditions(content: Content, plan: Plan, named: list[str] | None) -> Plan:
    """Unless columns are named, the usual ones count only where they tell rows apart."""
    if not isinstance(content, Book) or plan.condition_names or plan.round_id:
        return plan
    if not named:
        wider = with_conditions_of(content, plan, [*USUAL])
        is_needed = plan.reports_errors and len(wider.measurands) > len(plan.measurands)
        return wider if is_needed else plan
    if not all(name[:1].isalpha() for name in named):
        raise Refused("--condition takes a column's header, without its unit.")
    wider = with_conditions_of(content, plan, distinct_names(named))
    if missing := [name for name in named if not any(m.condition(name) for m in wider.measurands)]:
        raise Refused(f"No result has a value under the header {quoted(missing[0])}.")
    return wider


def _mapped(content: Content, plan: Plan, arguments: Namespace) -> Content:
    if not arguments.column:
        return content
    if not isinstance(content, Book):
        raise Refused("--column is for tables. A certificate has no headers to name.")
    roles = roles_given(content, kind_of_form(plan), arguments.column)
    return Adjustments(roles).applied_to(content)


def _cautions(entry: Entry, plan: Plan, is_stated: bool) -> list[str]:
    if plan.reports_errors:
        return grave_cautions(entry, plan)
    if is_stated:  # the options do not say how many replicates were asked for
        most = max(len(each.values) for each in entry.results)
        plan = structs.replace(plan, reporting=Reporting(replicates=most))
    return on_results(entry, plan)


def _asked(question: Question) -> str:
    if question.key == TABLE:
        return "\n".join(
            [str(question), *(f"  --table {n}: {label}" for n, label in question.choices)]
        )
    answers = " or ".join(f"--answer '{question.key}={answer}'" for answer, _ in question.choices)
    return f"{question} Settle it with {answers}."


def run(arguments: Namespace) -> int:
    try:
        content = open_results(read_file(arguments.file), arguments.file)
        plan = _plan_for(content, arguments)
        content = _mapped(content, plan, arguments)
        plan = _with_conditions(content, plan, arguments.condition)
    except Refused as refused:
        return refuse(arguments.file, refused.problems)
    answers = dict(arguments.answer) | ({TABLE: arguments.table} if arguments.table else {})
    reading, _original = read_content(content, plan, Choices(answers=answers))
    if not reading.complete:
        questions = [_asked(question) for question in reading.questions if not question.optional]
        problems = reading.problems
        if isinstance(content, Book):
            problems += advice_on(content, kind_of_form(plan), problems)
        return refuse(arguments.file, [*problems, *questions])
    warnings = [*map(_asked, reading.questions), *reading.warnings]
    warnings += _cautions(reading.entry, plan, bool(arguments.measurand))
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


def _as_reported(result: ReportedResult) -> dict[str, Any] | None:
    """Give the figures of a converted result. They are text, which keeps their digits."""
    if not (reported := result.as_reported):
        return None
    named = {name: f for name, f in structs.asdict(reported).items() if isinstance(f, Figure)}
    values = [{"number": typed(each.number), "unit": each.unit} for each in reported.values]
    others = {name: {"number": typed(f.number), "unit": f.unit} for name, f in named.items()}
    return {"values": values} | others


def _in_json(result: ReportedResult, measurand: PlannedMeasurand, name: str) -> dict[str, Any]:
    figures: dict[str, Any] = {
        "value": float(result.value),
        "U": float(result.U) if result.U else None,
        "k": _number(result.k) if result.U else None,
    }
    figures |= {n: float(x) for n in OPTIONAL if (x := getattr(result, n)) is not None}
    figures["as_reported"] = _as_reported(result)
    if result.further_fields:
        figures["further_fields"] = result.further_fields
    if measurand.conditions:
        figures["conditions"] = to_builtins(measurand.conditions)
    if measurand.nominal is not None:
        mean = None if result.mean is None else float(result.mean)
        others = {"mean": mean, "sensor": result.sensor, "name": name}
        return {"point": _number(measurand.nominal)} | figures | others
    named = {"item": measurand.artefact, "measurand": measurand.bare_name, "unit": measurand.unit}
    values = {"values": [*map(float, result.values)], "censored": result.censored}
    return named | figures | values | {"method": result.method}


def _content(entry: Entry, plan: Plan) -> dict[str, Any]:
    planned, names = {each.id: each for each in plan.measurands}, plan.names()
    rows = [
        _in_json(each, planned[each.measurand], names[each.measurand]) for each in entry.results
    ]
    errors, values = (rows, []) if plan.reports_errors else ([], rows)
    return dict(to_builtins(entry), results=errors, measured=values)


def _cells(result: ReportedResult, name: str, unit: str) -> dict[str, str]:
    """Give the text for each heading that a table of results can have."""
    numbers = {"mean": result.mean, "U": result.U, "k": result.U and result.k}
    numbers |= {name: getattr(result, name) for name in OPTIONAL}
    return {
        **dict.fromkeys(["point", "measurand"], name),
        **dict.fromkeys(["error", "result"], result.censored + typed(shown_mean(result))),
        **{heading: "" if x is None else typed(x) for heading, x in numbers.items()},
        "replicates": "; ".join(map(typed, result.values)) * (len(result.values) > 1),
        "unit": unit,
        "as reported": result.as_reported.in_words(result.censored) if result.as_reported else "",
        "sensor": result.sensor,
        "method": result.method,
        "further fields": "; ".join(f"{n}: {x}" for n, x in result.further_fields.items()),
    }


def _print(entry: Entry, plan: Plan) -> None:
    fields = structs.asdict(entry) | {"is_cmc": "yes" if entry.is_cmc else "no", "results": ""}
    headings, numeric = ["point", "sensor", "mean", "error", "U", "k"], range(2, 6)
    if not plan.reports_errors:
        fields = {label: fields[name] for name, label in asked.details(plan).items()}
        headings = ["measurand", "result", "U", "k", "unit", "replicates", "method"]
        numeric = range(1, 4)
    stated = [n for n in OPTIONAL if any(getattr(r, n) is not None for r in entry.results)]
    headings[numeric.stop : numeric.stop] = stated
    if any(each.as_reported for each in entry.results):
        headings += [each for each in ("unit", "as reported") if each not in headings]
    numeric = range(numeric.start, numeric.stop + len(stated))
    headings += ["further fields"] * any(each.further_fields for each in entry.results)
    print_table([[key.replace("_", " "), str(value)] for key, value in fields.items() if value])
    print()
    names, units = plan.names(), {each.id: each.result_unit for each in plan.measurands}
    rows = [_cells(each, names[each.measurand], units[each.measurand]) for each in entry.results]
    print_table([headings, *([row[each] for each in headings] for row in rows)], numeric=numeric)
