"""Who may use each route: one line a route, written from the roles and not from the code.

Organiser             defines, publishes and runs the round, and authorises reports
Evaluator             checks submissions, evaluates, writes and downloads reports
Reference laboratory  enters reference calibrations
Participant           enrols, submits, and comments on the draft
Adviser               reads the plan and the coded reports
Visitor               reads announcements, and final reports that were made public

A visitor is asked to sign in, an outsider gets 404 and a member without the right 403.
A route's ids are filled in by name from `Play.ids`. Those of a laboratory are the participant's,
those of an organisation the provider's, and invitations go to the stranger.
"""

from dataclasses import dataclass, field

LET_IN, SIGN_IN, FORBIDDEN, HIDDEN = "let in", "asked to sign in", "403", "404"

STAFF_ROLES = {"organiser", "evaluator"}
ROUND_ROLES = STAFF_ROLES | {"reference", "participant", "other_participant", "adviser"}
# The colleague is a plain member of the provider.
ACCOUNTS = ROUND_ROLES | {"applicant", "colleague", "other_organiser", "stranger", "administrator"}
ROLES = sorted(ACCOUNTS | {"visitor"})


def only(*let_in, forbidden=ROUND_ROLES, hidden=()):
    """Say how each role is met. Whoever is not named is not told that the thing exists."""
    return (
        dict.fromkeys(ACCOUNTS, HIDDEN)
        | {"visitor": SIGN_IN}
        | dict.fromkeys(forbidden, FORBIDDEN)
        | dict.fromkeys(hidden, HIDDEN)
        | dict.fromkeys(let_in, LET_IN)
    )


ANYONE = only(*ROLES)
NOBODY = only(hidden=ROLES)
SIGNED_IN = only(*ACCOUNTS)
ADMINISTRATOR = only("administrator", forbidden=ACCOUNTS)
ANY_ORGANISER = only("organiser", "other_organiser", forbidden=ACCOUNTS)
INVITEE = only("stranger", forbidden=ACCOUNTS)
MEMBERS = only("organiser", "colleague", forbidden=[])
MANAGER = only("organiser", forbidden=["colleague"])
SENDER = only("organiser", forbidden=[])
TOKEN_OWNER = only("participant", forbidden=[])
WITH_SECOND_FACTOR = only(forbidden=[])  # nobody here has one

ON_ROUND = only(*ROUND_ROLES)
ORGANISER = only("organiser")
STAFF = only(*STAFF_ROLES)
STAFF_AND_REFERENCE = only(*STAFF_ROLES, "reference")
ORGANISER_AND_REFERENCE = only("organiser", "reference")
PARTICIPANTS = only("participant", "other_participant")
STAFF_AND_PARTICIPANTS = only(*STAFF_ROLES, "participant", "other_participant")
STAFF_AND_OWNER = only(*STAFF_ROLES, "participant", hidden=["other_participant"])
ORGANISER_AND_OWNER = only("organiser", "participant", hidden=["other_participant"])
OWNER = only("participant", hidden=["other_participant"])
# What is not confirmed is not submitted, so the staff cannot see it either.
UPLOADER = only("participant", hidden=[*STAFF_ROLES, "other_participant"])


@dataclass(frozen=True)
class Rule:
    methods: dict  # HTTP method → how each role is met
    ids: dict = field(default_factory=dict)  # id in the address → its name in `Play.ids`
    data: dict = field(default_factory=dict)  # what to post, where nothing would prove too little
    is_report: bool = False  # shows an issued report, and to anyone once that is public


def page(get, post=None, **more):
    """A plain view, which takes POST as well as GET."""
    return Rule({"GET": get, "POST": post or get}, **more)


def button(post, **more):
    return Rule({"POST": post}, **more)


def methods(get=None, post=None, patch=None, put=None, delete=None, **more):
    named = {"GET": get, "POST": post, "PATCH": patch, "PUT": put, "DELETE": delete}
    return Rule({method: who for method, who in named.items() if who}, **more)


def forms_of_a_report():
    """The routes that give a whole report. Its pairs, annexes and CSV are only parts of one."""
    parts = {
        "api:pairs",
        "ilc:report-annex",
        "api:report-annex",
        "ilc:report-csv",
        "api:report-csv",
    }
    return [name for name, rule in RULES.items() if rule.is_report and name not in parts]


RULES = {
    # The site
    "home": page(ANYONE),
    "healthz": page(ANYONE),
    "manual": page(ANYONE),
    "manual-page": page(ANYONE),
    "manual-picture": page(ANYONE),
    "demo-sign-in": page(NOBODY, data={"role": "organiser"}),
    "api-schema": methods(get=ANYONE),
    "api-docs": methods(get=ANYONE),
    "api:no-such-address": page(NOBODY),
    # Signing in
    "account_login": page(ANYONE),
    "account_logout": page(ANYONE),
    "account_signup": page(ANYONE),
    "account_inactive": methods(get=ANYONE),
    "account_email_verification_sent": methods(get=ANYONE),
    "account_confirm_email": page(ANYONE, post=NOBODY),  # with a wrong key
    "account_reset_password": page(ANYONE),
    "account_reset_password_done": methods(get=ANYONE),
    "account_reset_password_from_key": page(ANYONE),
    "account_reset_password_from_key_done": methods(get=ANYONE),
    "account_confirm_login_code": page(SIGNED_IN),
    "account_email": page(SIGNED_IN),
    "account_change_password": page(SIGNED_IN),
    "account_set_password": page(SIGNED_IN),
    "account_reauthenticate": page(SIGNED_IN),
    "account_request_reauthentication_code": page(SIGNED_IN),
    "account_confirm_reauthentication_code": page(SIGNED_IN),
    "mfa_index": methods(get=SIGNED_IN),
    "mfa_authenticate": page(SIGNED_IN),
    "mfa_reauthenticate": page(SIGNED_IN),
    "mfa_activate_totp": page(SIGNED_IN),
    "mfa_deactivate_totp": page(WITH_SECOND_FACTOR),
    "mfa_view_recovery_codes": methods(get=WITH_SECOND_FACTOR),
    "mfa_generate_recovery_codes": page(SIGNED_IN),
    "mfa_download_recovery_codes": methods(get=WITH_SECOND_FACTOR),
    # Accounts and organisations
    "accounts:setup": page(NOBODY, ids={"token": "setup_token"}),
    "accounts:join": page(INVITEE, ids={"token": "member_token"}),
    "accounts:profile": page(SIGNED_IN),
    "accounts:tokens": page(SIGNED_IN),
    "accounts:revoke-token": button(TOKEN_OWNER),
    "accounts:providers": page(ADMINISTRATOR),
    "accounts:make-provider": button(ADMINISTRATOR),
    "accounts:register-organisation": page(SIGNED_IN),
    "accounts:organisation": page(MEMBERS, post=MANAGER),
    "accounts:second-factor": button(MANAGER),
    "accounts:tools": button(MANAGER),
    "accounts:remove-logo": button(MANAGER),
    "accounts:remembered-columns": page(MEMBERS),
    "accounts:forget-column": button(MEMBERS),
    "accounts:remove-member": page(MANAGER),
    "accounts:promote-member": button(MANAGER),
    "accounts:demote-member": button(MANAGER),
    "accounts:resend-invitation": button(MANAGER, ids={"invitation_id": "member_invitation_id"}),
    "accounts:undelivered": page(SIGNED_IN),
    "accounts:resend-all-mail": button(SIGNED_IN),
    "accounts:resend-mail": button(SENDER),
    "accounts:discard-mail": button(SENDER),
    "accounts:site-mail": page(ADMINISTRATOR),
    "accounts:mail-server": page(ADMINISTRATOR),
    "accounts:test-mail": button(ADMINISTRATOR),
    "accounts:forget-mail-server": button(ADMINISTRATOR),
    "accounts:checklist": button(ADMINISTRATOR),
    "accounts:revoke-invitation": button(MANAGER, ids={"invitation_id": "member_invitation_id"}),
    "api:me": methods(get=SIGNED_IN),
    "api:organisations": methods(get=SIGNED_IN, post=SIGNED_IN),
    "api:organisation": methods(get=MEMBERS, patch=MANAGER),
    "api:remembered-columns": methods(get=MEMBERS),
    "api:remembered-column": methods(delete=MEMBERS),
    "api:logo": methods(get=MEMBERS, post=MANAGER, delete=MANAGER),
    # The way into a round
    "ilc:catalogue": page(ANYONE),
    "ilc:announcement": page(ANYONE),
    "ilc:apply": page(SIGNED_IN),
    "ilc:invitation": page(INVITEE),
    "api:catalogue": methods(get=ANYONE),
    "api:announcement": methods(get=ANYONE),
    "api:apply": methods(post=SIGNED_IN),
    "api:own-participations": methods(get=SIGNED_IN),
    "api:accept-invitation": methods(post=INVITEE),
    # The plan
    "ilc:new-round": page(ANY_ORGANISER),
    "ilc:round": page(ON_ROUND),
    "ilc:copy-round": page(ORGANISER),
    "ilc:publish": page(ORGANISER),
    "ilc:start": page(ORGANISER),
    "ilc:end": page(STAFF),
    "ilc:resume": page(STAFF),
    "ilc:cancel": page(ORGANISER),
    "ilc:plan": page(ON_ROUND),
    "ilc:edit-plan": page(ORGANISER),
    "ilc:points-workbook": page(ON_ROUND),
    "ilc:new-artefact": page(ORGANISER),
    "ilc:artefact": page(ORGANISER),
    "ilc:remove-artefact": page(ORGANISER),
    "api:rounds": methods(get=SIGNED_IN, post=ANY_ORGANISER),
    "api:round": methods(get=ON_ROUND, patch=ORGANISER),
    "api:copy-round": methods(post=ORGANISER),
    "api:publish": methods(post=ORGANISER),
    "api:start": methods(post=ORGANISER),
    "api:end": methods(post=STAFF),
    "api:resume": methods(post=STAFF),
    "api:cancel": methods(post=ORGANISER),
    "api:artefacts": methods(get=ON_ROUND, post=ORGANISER),
    "api:artefact": methods(get=ON_ROUND, patch=ORGANISER, delete=ORGANISER),
    # The team and the laboratories
    "ilc:team": page(ORGANISER),
    "ilc:take-back-reference": page(ORGANISER),
    "ilc:own-reference": button(ORGANISER),
    "ilc:end-appointment": page(ORGANISER),
    "ilc:resend-invitation": button(ORGANISER),
    "ilc:confirm-separate": button(ORGANISER),
    "ilc:revoke-invitation": button(ORGANISER),
    "ilc:laboratories": page(STAFF, post=ORGANISER),
    "ilc:accept": button(ORGANISER),
    "ilc:decline": page(ORGANISER),
    "ilc:withdraw": page(ORGANISER_AND_OWNER),
    "ilc:exclude": page(STAFF),
    "ilc:reinstate": page(STAFF),
    "api:team": methods(get=ORGANISER),
    "api:take-back-reference": methods(post=ORGANISER),
    "api:own-reference": methods(post=ORGANISER),
    "api:appointment": methods(delete=ORGANISER),
    "api:invitations": methods(get=ORGANISER, post=ORGANISER),
    "api:revoke-invitation": methods(post=ORGANISER),
    "api:resend-invitation": methods(post=ORGANISER),
    "api:lookalikes": methods(get=STAFF),
    "api:confirm-separate": methods(post=ORGANISER),
    "api:participations": methods(get=STAFF_AND_PARTICIPANTS),
    "api:participation": methods(get=STAFF_AND_OWNER),
    "api:accept": methods(post=ORGANISER),
    "api:decline": methods(post=ORGANISER),
    "api:withdraw": methods(post=ORGANISER_AND_OWNER),
    "api:exclude": methods(post=STAFF),
    "api:reinstate": methods(post=STAFF),
    # Results
    "ilc:form": page(ON_ROUND),
    "ilc:laboratory": page(STAFF_AND_OWNER),
    "ilc:type-results": page(STAFF_AND_OWNER),
    "ilc:pending": page(UPLOADER),
    "ilc:edit-pending": page(UPLOADER),
    "ilc:discard-pending": page(UPLOADER),
    "ilc:take-back-submission": page(ORGANISER),
    "ilc:take-back-measurement": page(STAFF_AND_OWNER),
    "ilc:submission": page(STAFF_AND_OWNER),
    "ilc:submission-file": page(STAFF_AND_OWNER),
    "ilc:submission-workbook": page(STAFF_AND_OWNER),
    "api:form": methods(get=ON_ROUND),
    "api:submit": methods(post=STAFF_AND_OWNER),
    "api:upload-form": methods(post=STAFF_AND_OWNER),
    "api:upload": methods(get=UPLOADER, patch=UPLOADER),
    "api:confirm-upload": methods(post=UPLOADER),
    "api:discard-upload": methods(post=UPLOADER),
    "api:take-back-submission": methods(post=ORGANISER),
    "api:take-back-measurement": methods(post=STAFF_AND_OWNER),
    "api:submissions": methods(get=STAFF_AND_PARTICIPANTS),
    "api:submission": methods(get=STAFF_AND_OWNER),
    "api:submission-file": methods(get=STAFF_AND_OWNER),
    # Certificates
    "ilc:certificates": page(STAFF),
    "ilc:certificate": page(STAFF_AND_OWNER, post=ORGANISER_AND_OWNER),
    "ilc:certificate-file": page(STAFF_AND_OWNER),
    "ilc:certificate-picture": page(STAFF_AND_OWNER),
    "api:certificate-picture": methods(get=STAFF_AND_OWNER),
    "api:certificate": methods(get=STAFF_AND_OWNER, post=ORGANISER_AND_OWNER),
    "api:answer-query": methods(post=OWNER),
    "api:review-certificate": methods(post=STAFF),
    "api:certificate-file": methods(get=STAFF_AND_OWNER),
    "api:checklist": methods(get=STAFF, put=STAFF),
    # Past rounds
    "ilc:import-round": page(ANY_ORGANISER),
    "api:import-round": methods(post=ANY_ORGANISER),
    # Reference calibrations
    "ilc:calibrations": page(STAFF_AND_REFERENCE),
    "ilc:calibrations-workbook": page(STAFF_AND_REFERENCE),
    "ilc:calibrate": page(ORGANISER_AND_REFERENCE),
    "ilc:correct-calibration": page(ORGANISER_AND_REFERENCE),
    "ilc:take-back-calibration": page(ORGANISER_AND_REFERENCE),
    "api:take-back-calibration": methods(post=ORGANISER_AND_REFERENCE),
    "api:calibrations": methods(get=STAFF_AND_REFERENCE, post=ORGANISER_AND_REFERENCE),
    "api:calibration": methods(get=STAFF_AND_REFERENCE),
    # The evaluation
    "ilc:evaluation": page(STAFF),
    "ilc:laboratory-scores": page(STAFF),
    "ilc:retry-evaluation": button(STAFF),
    "ilc:evaluation-workbook": page(STAFF),
    "api:evaluation": methods(get=STAFF),
    "api:retry-evaluation": methods(post=STAFF),
    "api:plot": methods(get=STAFF),
    # Reports
    "ilc:reports": page(ON_ROUND),
    "ilc:report-text": page(STAFF),
    "ilc:preview": page(STAFF),
    "ilc:preview-pdf": page(STAFF),
    "ilc:issue-draft": page(STAFF),
    "ilc:issue-final": page(ORGANISER),
    "ilc:report": page(ON_ROUND, is_report=True),
    "ilc:report-pdf": page(ON_ROUND, is_report=True),
    "ilc:report-workbook": page(ON_ROUND, is_report=True),
    "ilc:retry-report": button(STAFF),
    "ilc:make-public": page(ORGANISER),
    "ilc:make-private": button(ORGANISER),
    "ilc:comments": page(STAFF_AND_PARTICIPANTS, post=PARTICIPANTS),
    "ilc:answer": page(STAFF),
    "api:reports": methods(get=ON_ROUND),
    "api:report-texts": methods(get=STAFF, patch=STAFF),
    "api:preview-pdf": methods(get=STAFF),
    "api:readiness": methods(get=STAFF),
    "api:issue-draft": methods(post=STAFF),
    "api:issue-final": methods(post=ORGANISER),
    "api:report": methods(get=ON_ROUND, patch=ORGANISER, is_report=True),
    "api:report-pdf": methods(get=ON_ROUND, is_report=True),
    "api:report-workbook": methods(get=ON_ROUND, is_report=True),
    "api:pairs": methods(get=ON_ROUND, is_report=True),
    "api:retry-report": methods(post=STAFF),
    "api:comments": methods(get=STAFF_AND_PARTICIPANTS, post=PARTICIPANTS),
    "api:answer": methods(post=STAFF),
    # Amendments, evidence and editable copies
    "ilc:amend": page(ORGANISER),
    "ilc:drop-amendment": page(ORGANISER),
    "ilc:bundle": page(ON_ROUND, is_report=True),
    "ilc:complete-bundle": page(STAFF),
    "ilc:preview-docx": page(STAFF),
    "ilc:report-docx": page(STAFF),
    "ilc:check": page(ANYONE),
    "api:amendment": methods(get=STAFF, post=ORGANISER, delete=ORGANISER),
    "api:bundle": methods(get=ON_ROUND, is_report=True),
    "api:complete-bundle": methods(get=STAFF),
    "api:preview-docx": methods(get=STAFF),
    "api:report-docx": methods(get=STAFF),
    "api:check": methods(post=ANYONE),
    # The validation record
    "validation": page(SIGNED_IN),
    "validation-pdf": page(SIGNED_IN),
    # The audit trail
    "ilc:audit": page(ORGANISER),
    "ilc:audit-workbook": page(ORGANISER),
    "api:audit": methods(get=ORGANISER),
    "api:audit-chain": methods(get=ORGANISER),
    "provider:audit": page(MANAGER),
    "provider:audit-workbook": page(MANAGER),
    "api:provider-audit": methods(get=MANAGER),
    "api:provider-audit-chain": methods(get=MANAGER),
}
