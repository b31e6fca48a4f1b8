from django.urls import include, path

from ilc.annexes import urls as annexes
from ilc.certificates import views as certificates
from ilc.check_requests import urls as check_requests
from ilc.circulation import urls as circulation
from ilc.enrolment import urls as enrolment_urls
from ilc.enrolment import views as enrolment
from ilc.evaluation import views as evaluation
from ilc.evaluation.drift import urls as drift
from ilc.evaluation.method_choice import urls as method_choice_urls
from ilc.evidence import views as evidence
from ilc.feedback import urls as feedback
from ilc.follow_up import urls as follow_up
from ilc.history import views as history
from ilc.issuing import amendment_views as amendments
from ilc.issuing import section_urls
from ilc.issuing import views as reports
from ilc.issuing import writing_views as writing
from ilc.messages import urls as messages
from ilc.orders import urls as orders
from ilc.overview.views import overview
from ilc.planning import catalogue_views as catalogue
from ilc.planning import urls as planning_urls
from ilc.planning import views as rounds
from ilc.preliminary import urls as preliminary
from ilc.quick import urls as quick
from ilc.references.calibrations import views as calibrations
from ilc.references.given import urls as given_urls
from ilc.references.replacements import urls as replacements
from ilc.references.views import reference
from ilc.results import laboratory_views
from ilc.results import taking_back_views as taking_back
from ilc.results import views as submissions
from ilc.round_documents import urls as round_documents
from ilc.rounds.audit import views as audit
from ilc.shipping import urls as shipping
from ilc.studies import urls as studies_urls
from web.rate_limits import limited

app_name = "ilc"

LABORATORY = "laboratories/<uuid:participation_id>/"
SUBMISSION = "submissions/<uuid:submission_id>/"
REPORT = "reports/<uuid:report_id>/"

in_a_round = [
    path("", overview, name="round"),
    path("copy/", rounds.new_round, name="copy-round"),
    path("publish/", rounds.publish, name="publish"),
    path("start/", rounds.start, name="start"),
    path("end/", rounds.end, name="end"),
    path("resume/", rounds.resume, name="resume"),
    path("cancel/", rounds.cancel, name="cancel"),
    path("plan/", rounds.plan, name="plan"),
    path("plan/edit/", rounds.edit_plan, name="edit-plan"),
    path("team/", enrolment.team, name="team"),
    path("team/reference/take-back/", enrolment.take_back_reference, name="take-back-reference"),
    path("team/own-reference/", enrolment.own_reference, name="own-reference"),
    path("team/<uuid:appointment_id>/remove/", enrolment.end_appointment, name="end-appointment"),
    path(
        "invitations/<uuid:invitation_id>/resend/",
        enrolment.resend_invitation,
        name="resend-invitation",
    ),
    path(
        "invitations/<uuid:invitation_id>/revoke/",
        enrolment.revoke_invitation,
        name="revoke-invitation",
    ),
    path("laboratories/", enrolment.laboratories, name="laboratories"),
    path(LABORATORY, laboratory_views.laboratory, name="laboratory"),
    path(LABORATORY + "accept/", enrolment.accept, name="accept"),
    path(LABORATORY + "decline/", enrolment.decline, name="decline"),
    path(LABORATORY + "withdraw/", enrolment.withdraw, name="withdraw"),
    path(LABORATORY + "exclude/", enrolment.exclude, name="exclude"),
    path(LABORATORY + "separate/", enrolment.confirm_separate, name="confirm-separate"),
    path(LABORATORY + "reinstate/", enrolment.reinstate, name="reinstate"),
    path(LABORATORY + "type/", submissions.type_results, name="type-results"),
    path("form.xlsx", laboratory_views.blank_form, name="form"),
    path("pending/<uuid:pending_id>/", submissions.pending, name="pending"),
    path("pending/<uuid:pending_id>/edit/", submissions.edit_pending, name="edit-pending"),
    path("pending/<uuid:pending_id>/discard/", taking_back.discard, name="discard-pending"),
    path(SUBMISSION + "take-back/", taking_back.take_back, name="take-back-submission"),
    path(SUBMISSION + "take-back-all/", taking_back.take_back_whole, name="take-back-measurement"),
    path(SUBMISSION, submissions.receipt, name="submission"),
    path(SUBMISSION + "original/", submissions.original_file, name="submission-file"),
    path(SUBMISSION + "results.xlsx", submissions.workbook, name="submission-workbook"),
    path(LABORATORY + "certificate/", certificates.certificate, name="certificate"),
    path("certificates/", certificates.certificates, name="certificates"),
    path("certificates/<uuid:event_id>/", certificates.certificate_file, name="certificate-file"),
    path(
        "certificates/<uuid:pdf_id>/picture/",
        certificates.certificate_picture,
        name="certificate-picture",
    ),
    path("reference/", reference, name="calibrations"),
    path("reference/calibrations.xlsx", calibrations.workbook, name="calibrations-workbook"),
    path("reference/<uuid:calibration_id>/", calibrations.correct, name="correct-calibration"),
    path(
        "reference/<uuid:calibration_id>/take-back/",
        calibrations.take_back,
        name="take-back-calibration",
    ),
    path("reference/<uuid:artefact_id>/<slug:kind>/", calibrations.calibrate, name="calibrate"),
    path("evaluation/", evaluation.evaluation, name="evaluation"),
    path("evaluation/retry/", evaluation.retry_evaluation, name="retry-evaluation"),
    path("evaluation/scores.xlsx", evaluation.workbook, name="evaluation-workbook"),
    path("evaluation/results.csv", evaluation.results_csv, name="evaluation-csv"),
    path("reports/", reports.reports, name="reports"),
    path("reports/text/", writing.write, name="report-text"),
    *section_urls.pages,
    path("reports/preview/", writing.preview, name="preview"),
    path("reports/preview.pdf", writing.preview_pdf, name="preview-pdf"),
    path("reports/preview.docx", writing.preview_docx, name="preview-docx"),
    path("reports/amend/", amendments.amend, name="amend"),
    path("reports/amend/drop/", amendments.drop, name="drop-amendment"),
    path("reports/issue-draft/", writing.issue_draft, name="issue-draft"),
    path("reports/issue-final/", writing.issue_final, name="issue-final"),
    path(REPORT, reports.report, name="report"),
    path(REPORT + "report.pdf", reports.report_file, {"which": "pdf"}, name="report-pdf"),
    path(
        REPORT + "tables.xlsx",
        limited("document")(reports.report_file),
        {"which": "workbook"},
        name="report-workbook",
    ),
    path(REPORT + "results.csv", reports.results_csv, name="report-csv"),
    path(REPORT + "evidence.zip", reports.report_file, {"which": "readers_bundle"}, name="bundle"),
    path(REPORT + "complete-evidence.zip", reports.complete_bundle, name="complete-bundle"),
    path(REPORT + "report.docx", reports.report_docx, name="report-docx"),
    path(REPORT + "annex-<int:annex_number>.pdf", reports.report_annex, name="report-annex"),
    path(REPORT + "retry/", reports.retry_report, name="retry-report"),
    path(REPORT + "make-public/", reports.make_public, name="make-public"),
    path(REPORT + "make-private/", reports.make_private, name="make-private"),
    path("comments/", reports.comments, name="comments"),
    path("comments/<uuid:comment_id>/answer/", reports.answer, name="answer"),
    path("audit/", audit.trail, name="audit"),
    path("audit/trail.xlsx", audit.workbook, name="audit-workbook"),
    *circulation.round_pages,
    *check_requests.round_pages,
    *preliminary.round_pages,
    *messages.round_pages,
    *round_documents.round_pages,
    *annexes.round_pages,
    *feedback.round_pages,
    *drift.round_pages,
    *enrolment_urls.round_pages,
    *orders.round_pages,
    *shipping.round_pages,
    *replacements.round_pages,
    *follow_up.round_pages,
    *planning_urls.round_pages,
    *given_urls.round_pages,
    *studies_urls.round_pages,
    *method_choice_urls.round_pages,
]

urlpatterns = [
    *follow_up.site_pages,
    *quick.site_pages,
    path("check/", evidence.check, name="check"),
    path("catalogue/", catalogue.list_rounds, name="catalogue"),
    path("catalogue/<uuid:round_id>/", catalogue.announcement, name="announcement"),
    path("catalogue/<uuid:round_id>/apply/", catalogue.apply, name="apply"),
    path("invitations/<str:token>/", catalogue.invitation, name="invitation"),
    path("rounds/new/", rounds.new_round, name="new-round"),
    path("rounds/import/", history.import_page, name="import-round"),
    path("rounds/<uuid:round_id>/", include(in_a_round)),
]
