from django.urls import include, path

from ilc.annexes import urls as annexes
from ilc.certificates import api as certificates
from ilc.check_requests import urls as check_requests
from ilc.circulation import urls as circulation
from ilc.enrolment import api as enrolment
from ilc.enrolment import urls as enrolment_urls
from ilc.evaluation import api as evaluation
from ilc.evaluation.drift import urls as drift
from ilc.evaluation.method_choice import urls as method_choice_urls
from ilc.evidence import api as evidence
from ilc.feedback import urls as feedback
from ilc.follow_up import urls as follow_up
from ilc.history import api as history
from ilc.issuing import amendment_api as amendments
from ilc.issuing import api as reports
from ilc.issuing import section_urls
from ilc.messages import urls as messages
from ilc.orders import urls as orders
from ilc.planning import api as rounds
from ilc.planning import catalogue_api as catalogue
from ilc.planning import urls as planning_urls
from ilc.preliminary import urls as preliminary
from ilc.quick import urls as quick
from ilc.references.calibrations import api as calibrations
from ilc.references.given import urls as given_urls
from ilc.references.replacements import urls as replacements
from ilc.results import api as submissions
from ilc.results import upload_api as uploads
from ilc.round_documents import urls as round_documents
from ilc.rounds.audit import api as audit
from ilc.shipping import urls as shipping
from ilc.studies import urls as studies_urls
from web.api.operations import route

PARTICIPATION = "participations/<uuid:participation_id>/"
SUBMISSION = "submissions/<uuid:submission_id>/"
UPLOAD = "uploads/<uuid:upload_id>/"
REPORT = "reports/<uuid:report_id>/"

in_a_round = [
    route("", "round", get=rounds.read_round, patch=rounds.change_round),
    route("copy/", "copy-round", post=rounds.copy_round),
    route("publish/", "publish", post=rounds.publish_round),
    route("start/", "start", post=rounds.start_circulation),
    route("end/", "end", post=rounds.end_circulation),
    route("resume/", "resume", post=rounds.resume_circulation),
    route("cancel/", "cancel", post=rounds.cancel_round),
    route("team/", "team", get=enrolment.read_team),
    route(
        "team/reference/take-back/",
        "take-back-reference",
        post=enrolment.take_back_reference_laboratory,
    ),
    route("team/own-reference/", "own-reference", post=enrolment.act_as_reference_laboratory),
    route("team/<uuid:appointment_id>/", "appointment", delete=enrolment.end_appointment),
    route("invitations/", "invitations", get=enrolment.list_invitations, post=enrolment.invite),
    route(
        "invitations/<uuid:invitation_id>/resend/",
        "resend-invitation",
        post=enrolment.resend_invitation,
    ),
    route(
        "invitations/<uuid:invitation_id>/revoke/",
        "revoke-invitation",
        post=enrolment.revoke_invitation,
    ),
    route("participations/", "participations", get=enrolment.list_participations),
    route(PARTICIPATION, "participation", get=enrolment.read_participation),
    route(PARTICIPATION + "accept/", "accept", post=enrolment.accept_laboratory),
    route(PARTICIPATION + "decline/", "decline", post=enrolment.decline_laboratory),
    route(PARTICIPATION + "withdraw/", "withdraw", post=enrolment.withdraw_laboratory),
    route(PARTICIPATION + "exclude/", "exclude", post=enrolment.exclude_laboratory),
    route("lookalikes/", "lookalikes", get=enrolment.list_lookalikes),
    route(PARTICIPATION + "separate/", "confirm-separate", post=enrolment.confirm_separate),
    route(PARTICIPATION + "reinstate/", "reinstate", post=enrolment.reinstate_laboratory),
    route(PARTICIPATION + "submit/", "submit", post=submissions.submit_results),
    route(PARTICIPATION + "upload/", "upload-form", post=uploads.upload_form),
    route(
        PARTICIPATION + "certificate/",
        "certificate",
        get=certificates.read_certificate,
        post=certificates.upload_certificate,
    ),
    route(PARTICIPATION + "certificate/answer/", "answer-query", post=certificates.answer_query),
    route(
        PARTICIPATION + "certificate/review/",
        "review-certificate",
        post=certificates.review_certificate,
    ),
    route(
        "certificates/<uuid:event_id>/", "certificate-file", get=certificates.download_certificate
    ),
    route(
        "certificates/<uuid:pdf_id>/picture/",
        "certificate-picture",
        get=certificates.picture_of_certificate,
    ),
    route(
        "checklist/",
        "checklist",
        get=certificates.read_checklist,
        put=certificates.replace_checklist,
    ),
    route("form.xlsx", "form", get=submissions.download_blank_form),
    route(UPLOAD, "upload", get=uploads.read_upload, patch=uploads.mend_upload),
    route(UPLOAD + "confirm/", "confirm-upload", post=uploads.confirm_upload),
    route(UPLOAD + "discard/", "discard-upload", post=uploads.discard_upload),
    route("submissions/", "submissions", get=submissions.list_submissions),
    route(SUBMISSION, "submission", get=submissions.read_submission),
    route(SUBMISSION + "take-back/", "take-back-submission", post=submissions.take_back_submission),
    route(
        SUBMISSION + "take-back-all/",
        "take-back-measurement",
        post=submissions.take_back_measurement,
    ),
    route(SUBMISSION + "original/", "submission-file", get=submissions.download_original_file),
    route(
        "calibrations/",
        "calibrations",
        get=calibrations.list_calibrations,
        post=calibrations.enter_calibration,
    ),
    route("calibrations/<uuid:calibration_id>/", "calibration", get=calibrations.read_calibration),
    route(
        "calibrations/<uuid:calibration_id>/take-back/",
        "take-back-calibration",
        post=calibrations.take_back_calibration,
    ),
    route("evaluation/", "evaluation", get=evaluation.read_evaluation),
    route("evaluation/retry/", "retry-evaluation", post=evaluation.retry_evaluation),
    route("evaluation/plots/<uuid:point_id>.svg", "plot", get=evaluation.download_plot),
    route("evaluation/results.csv", "evaluation-csv", get=evaluation.download_evaluation_csv),
    route("reports/", "reports", get=reports.list_reports),
    route(
        "reports/texts/",
        "report-texts",
        get=reports.read_report_texts,
        patch=reports.change_report_texts,
    ),
    *section_urls.api,
    route("reports/preview.pdf", "preview-pdf", get=reports.download_preview),
    route("reports/preview.docx", "preview-docx", get=reports.download_editable_preview),
    route(
        "reports/amendment/",
        "amendment",
        get=amendments.read_amendment,
        post=amendments.open_amendment,
        delete=amendments.drop_amendment,
    ),
    route("reports/readiness/", "readiness", get=reports.read_readiness),
    route("reports/issue-draft/", "issue-draft", post=reports.issue_draft_report),
    route("reports/issue-final/", "issue-final", post=reports.issue_final_report),
    route(REPORT, "report", get=reports.read_report, patch=reports.change_report_publicity),
    route(REPORT + "measurands/<uuid:measurand_id>/pairs/", "pairs", get=reports.list_pairs),
    route(REPORT + "report.pdf", "report-pdf", get=reports.download_report),
    route(REPORT + "tables.xlsx", "report-workbook", get=reports.download_report_tables),
    route(
        REPORT + "annex-<int:annex_number>.pdf", "report-annex", get=reports.download_report_annex
    ),
    route(REPORT + "results.csv", "report-csv", get=reports.download_report_csv),
    route(REPORT + "evidence.zip", "bundle", get=reports.download_evidence),
    route(
        REPORT + "complete-evidence.zip", "complete-bundle", get=reports.download_complete_evidence
    ),
    route(REPORT + "report.docx", "report-docx", get=reports.download_editable_report),
    route(REPORT + "retry/", "retry-report", post=reports.retry_report),
    route("comments/", "comments", get=reports.list_comments, post=reports.comment_on_draft),
    route("comments/<uuid:comment_id>/answer/", "answer", post=reports.answer_comment),
    route("audit/", "audit", get=audit.list_audit_events),
    route("audit/chain/", "audit-chain", get=audit.check_audit_chain),
    *circulation.round_api,
    *check_requests.round_api,
    *preliminary.round_api,
    *messages.round_api,
    *round_documents.round_api,
    *annexes.round_api,
    *feedback.round_api,
    *drift.round_api,
    *enrolment_urls.round_api,
    *orders.round_api,
    *shipping.round_api,
    *replacements.round_api,
    *follow_up.round_api,
    *planning_urls.round_api,
    *given_urls.round_api,
    *studies_urls.round_api,
    *method_choice_urls.round_api,
]

urlpatterns = [
    *follow_up.site_api,
    *quick.site_api,
    route("me/participations/", "own-participations", get=catalogue.list_own_participations),
    route("check/", "check", post=evidence.check_file),
    route("catalogue/", "catalogue", get=catalogue.list_announcements),
    route("catalogue/<uuid:round_id>/", "announcement", get=catalogue.read_announcement),
    route("catalogue/<uuid:round_id>/apply/", "apply", post=catalogue.apply_to_round),
    route("invitations/<str:token>/accept/", "accept-invitation", post=catalogue.accept_invitation),
    route("rounds/", "rounds", get=rounds.list_rounds, post=rounds.create_round),
    route("rounds/import/", "import-round", post=history.import_round),
    path("rounds/<uuid:round_id>/", include(in_a_round)),
]
