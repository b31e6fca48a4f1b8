"""A laboratory as its individual report and its certificate address it."""

from django.utils.translation import gettext as _

from accounts.models import Organisation
from ilc.core.report_snapshot import Change, Party
from ilc.models.reports import Report


def addressed(laboratory: Organisation) -> Party:
    return Party(
        name=laboratory.name,
        country=laboratory.get_country_display(),
        accreditation_body=laboratory.accreditation_body,
        address=laboratory.address,
    )


def changes_in_addressees(report: Report) -> list[Change]:
    """Say that an address was corrected since a report, and never whose."""
    individuals = report.individual_reports.select_related("participation__laboratory")
    if all(i.addressee.laboratory == addressed(i.participation.laboratory) for i in individuals):
        return []
    subject = _("A laboratory’s name or address on its certificate")
    return [Change(subject=subject, before=_("as first given"), after=_("corrected"))]
