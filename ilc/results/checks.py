"""What an entry must be, and how it is put in words."""

from collections.abc import Iterator

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from documents.notation import written
from documents.values import quoted
from ilc.core.entry import Entry, ReportedResult
from ilc.core.plan import MAX_REPLICATES, Plan
from ilc.core.result_wording import stated_result
from ilc.models.rounds import Round
from ilc.models.submissions import DETAILS
from ilc.results import asked
from ilc.results.optional import optional_faults
from ilc.results.reading.uncertainties import missing_U
from ilc.results.reading.values import too_many
from ilc.rounds.reported import uncertainty_faults

MAX_DETAIL = 4000


def needs_date(round: Round) -> bool:
    """Tell whether results must have their date. Those of a past round may have lost it."""
    return round.needs_dates and not round.imported_from_id


def _faults_of(result: ReportedResult, plan: Plan) -> Iterator[str]:
    if not result.values:
        yield _("The result is missing.")
    if len(result.values) > MAX_REPLICATES:
        yield too_many()
    if result.censored and plan.reports_errors:
        yield _("An error cannot be a limit.")
    if result.censored and len(result.values) > 1:
        yield _("A censored result has one value, its limit.")
    if result.U is None and plan.reporting.U_required and not result.censored:
        yield missing_U()
    yield from uncertainty_faults(result.U, result.k, result.coverage)
    for _role, fault in optional_faults(result.U, result.k, result.u_shared, result.dof):
        yield fault
    if len(result.method) > asked.MAX_METHOD:
        message = _("The method's name is longer than %(limit)d characters.")
        yield message % {"limit": asked.MAX_METHOD}
    yield from _faults_of_fields(result, plan)


def _faults_of_fields(result: ReportedResult, plan: Plan) -> Iterator[str]:
    fields, given = plan.reporting.further_fields, result.further_fields
    for name in sorted(given.keys() - {each.name for each in fields}):
        yield _("This round does not ask for %(name)s.") % {"name": quoted(name)}
    for each in fields:
        if each.required and not given.get(each.name, "").strip():
            yield asked.missing_field(each.name)
        elif len(given.get(each.name, "")) > asked.MAX_FIELD_TEXT:
            yield asked.long_field(each.name)


def _faults_in(entry: Entry, plan: Plan) -> Iterator[str]:
    names, seen = plan.names(), set()
    if not entry.results:
        yield _("There is no result. Give at least one.")
    for result in entry.results:
        if not (name := names.get(result.measurand)):
            message = _("%(id)s is not one of the round’s points or measurands.")
            yield message % {"id": result.measurand}
            continue
        if result.measurand in seen:
            yield _("%(name)s is reported twice.") % {"name": name}
        seen.add(result.measurand)
        yield from (f"{name}: {fault}" for fault in _faults_of(result, plan))
    wanted = [*asked.details(plan), *["reported_as"] * plan.reports_errors]
    for name in DETAILS:
        if name not in wanted and getattr(entry, name) != getattr(Entry(), name):
            yield _("“%(detail)s” is only for a calibration round.") % {"detail": name}
    for text in [*(str(getattr(entry, n)) for n in DETAILS), *(r.sensor for r in entry.results)]:
        if len(text) > MAX_DETAIL:
            message = _("The text that begins “%(start)s” is longer than %(limit)d characters.")
            yield message % {"start": text[:30], "limit": MAX_DETAIL}


def check_entry(entry: Entry, plan: Plan) -> None:
    if faults := list(_faults_in(entry, plan)):
        raise ValidationError(faults)


def _in_words(result: ReportedResult, unit: str) -> str:
    # Not in `stated_result`, which reports print: it would tell who measured several times.
    shared = ""
    if result.u_shared is not None:
        shared = _("shared part of u %(u)s") % {"u": f"{written(result.u_shared)} {unit}".strip()}
    said = ", ".join(filter(None, [stated_result(result, unit), shared, result.method]))
    if not result.as_reported:
        return said
    names = {"result": said, "figures": result.as_reported.in_words(result.censored)}
    return _("%(result)s; reported as %(figures)s") % names


def described(entry: Entry, plan: Plan) -> dict[str, str]:
    """Put each result in words, by its measurand's name."""
    names, units = plan.names(), {each.id: each.result_unit for each in plan.measurands}
    return {
        names[r.measurand]: _in_words(r, units[r.measurand])
        for r in entry.results
        if r.measurand in names
    }


def audited(entry: Entry, plan: Plan) -> dict[str, object]:
    """Give all that an entry says, for the audit trail."""
    names, fields = plan.names(), dict[str, object](described(entry, plan))
    for result in entry.results:
        name = names[result.measurand]
        fields[f"{name}, mean"] = None if result.mean is None else written(result.mean)
        fields[f"{name}, sensor"] = result.sensor
        fields |= {f"{name}, {field}": text for field, text in result.further_fields.items()}
    fields |= {label: getattr(entry, name) for name, label in asked.details(plan).items()}
    return fields | ({"Reported as": entry.reported_as} if plan.reports_errors else {})
