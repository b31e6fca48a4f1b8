"""Simulated certificates for the demo's results."""

from django.utils import timezone

from documents.blocks import Cell, Column, Document, Fact, Facts, Paragraph, Row, Table, number_cell
from documents.pdf import render_pdf
from ilc.certificates.actions import upload_certificate
from ilc.models.rounds import Round
from ringtrial.demo.cast import Member


def send_certificate(member: Member, round: Round) -> None:
    access = member.on(round)
    submission = access.own[0].submissions.latest("version")
    results = list(submission.results.all())
    unit = results[0].point.unit_of_error
    table = Table(
        "Results",
        [Column("Point"), Column("Error", unit, numeric=True), Column("U", unit, numeric=True)],
        [Row([Cell(str(r.point)), number_cell(r.value), number_cell(r.U)]) for r in results],
    )
    facts = [
        Fact("Item", results[0].point.artefact.name),
        Fact("Date of calibration", str(submission.calibration_date)),
    ]
    document = Document(
        title="Calibration certificate",
        subtitle="Simulated for the demo",
        issuer=member.organisation.name,
        identifier=f"DEMO-{submission.receipt_number[:4]}",
        status="Simulated",
        issued_at=timezone.now(),
        front=[
            Facts(facts),
            table,
            Paragraph("U is expanded with k = 2, for about 95 % coverage."),
        ],
    )
    upload_certificate(access, access.own[0], render_pdf(document), "certificate.pdf")
