"""Hand out individual reports and certificates, and recognise them again."""

from typing import Literal, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from documents.blocks import Document
from documents.models import StoredFile
from documents.pdf import render_pdf
from ilc.exports import file_stem
from ilc.follow_up import content
from ilc.follow_up.models import IndividualReport
from ilc.reports.models import Report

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


class HandedOut(NamedTuple):
    """Fit for a public page: it names neither laboratory nor code."""

    report: Report
    kind: Kind
    identifier: str


def handed_out(sha256: str) -> HandedOut | None:
    """Tell whether a PDF is an individual report or a certificate from this site."""
    for kind, field in _FIELDS.items():
        if found := IndividualReport.objects.filter(**{f"{field}__sha256": sha256.lower()}).first():
            identifier = found.certificate_identifier if kind == "certificate" else found.identifier
            return HandedOut(found.report, kind, str(identifier))
    return None
