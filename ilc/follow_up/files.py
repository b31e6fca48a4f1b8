"""Hand out individual reports and certificates."""

from typing import Literal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from documents.blocks import Document
from documents.models import StoredFile, file_stem
from documents.pdf import render_pdf
from ilc.follow_up import content
from ilc.models.follow_up import IndividualReport
from ilc.models.reports import Report

Kind = Literal["individual_report", "certificate"]

_FIELDS: dict[Kind, str] = {"individual_report": "pdf", "certificate": "certificate_pdf"}


def document_of(individual: IndividualReport, kind: Kind) -> Document:
    if kind == "individual_report":
        return content.individual_report(individual)
    if individual.report.kind != Report.Kind.FINAL:
        raise ValidationError(_("The certificate of participation comes with the final report."))
    if not individual.has_certificate:
        raise ValidationError(_("There is no certificate, since no result was scored."))
    return content.certificate(individual)


def pdf_of(individual: IndividualReport, kind: Kind) -> StoredFile:
    """Render on first use and keep the file, so that no later release changes its bytes."""
    field = _FIELDS[kind]
    if not getattr(individual, field):
        document = document_of(individual, kind)
        pdf = render_pdf(document)
        with transaction.atomic():
            locked = IndividualReport.objects.select_for_update()
            individual.refresh_from_db(fields=[field], from_queryset=locked)
            if not getattr(individual, field):
                name = file_stem(document.identifier) + ".pdf"
                setattr(individual, field, StoredFile.keep(pdf, name))
                individual.save(update_fields=[field])
    return getattr(individual, field)
