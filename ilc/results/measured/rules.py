"""What an entry with measurands must be, and how it is put in words."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from ilc.core.format1.measurand_snapshot import Measured
from ilc.core.plan import MAX_REPLICATES, Plan, Reporting
from ilc.core.result_wording import stated_result
from ilc.models.submissions import DETAILS, SMALLEST_GROUP
from ilc.results.entry import Entry
from ilc.results.measured import wording
from ilc.results.measured.values import MAX_METHOD, too_many
from ilc.rounds.reported import uncertainty_faults


def how_methods_are_shown() -> str:
    return _(
        "A report names a method only where at least %(count)d laboratories give the same name "
        "for that measurand, so that it cannot tell who you are."
    ) % {"count": SMALLEST_GROUP}


def _faults_of(measured: Measured, reporting: Reporting) -> Iterator[str]:
    if not measured.values:
        yield _("The result is missing.")
    if len(measured.values) > MAX_REPLICATES:
        yield too_many()
    if measured.censored and len(measured.values) > 1:
        yield _("A censored result has one value, its limit.")
    if measured.U is None and reporting.U_required and not measured.censored:
        yield _("This round needs an uncertainty with every result.")
    yield from uncertainty_faults(measured.U, measured.k, measured.coverage)
    if len(measured.method) > MAX_METHOD:
        yield _("The method's name is longer than %(limit)d characters.") % {"limit": MAX_METHOD}


def faults_in(entry: Entry, plan: Plan) -> list[str]:
    if entry.results:
        return [_("This round has measurands, so it takes no errors at points.")]
    names, faults, seen = plan.measurand_names(), [], set()
    if not entry.measured:
        faults.append(_("No measurand has a result. Give at least one."))
    for each in entry.measured:
        if each.measurand not in names:
            faults.append(_("%(id)s is not one of the measurands.") % {"id": each.measurand})
            continue
        name = names[each.measurand]
        if each.measurand in seen:
            faults.append(_("%(measurand)s is reported twice.") % {"measurand": name})
        seen.add(each.measurand)
        faults += [f"{name}: {fault}" for fault in _faults_of(each, plan.reporting or Reporting())]
    return faults + [
        _("“%(detail)s” is only for a calibration round.") % {"detail": name}
        for name in DETAILS
        if name not in wording.labels() and getattr(entry, name) != getattr(Entry(), name)
    ]


def described(entry: Entry, plan: Plan) -> dict[str, str]:
    """Each reported measurand in words, by its name."""
    names, units = plan.measurand_names(), {each.id: each.unit for each in plan.measurands}
    return {
        names[m.measurand]: ", ".join(
            filter(None, [stated_result(m, units[m.measurand]), m.method])
        )
        for m in entry.measured
        if m.measurand in names
    }


def audited(entry: Entry, plan: Plan) -> dict[str, object]:
    details = {label: getattr(entry, name) for name, label in wording.labels().items()}
    return details | described(entry, plan)
