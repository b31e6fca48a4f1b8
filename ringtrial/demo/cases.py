"""Messages, feedback and two complaints about the humidity round. All of them are made up."""

from accounts.organisations import create_account, invite_member, join_organisation
from ilc.feedback.actions import give_feedback
from ilc.messages.actions import send_message
from ilc.models.rounds import Round
from provider.cases.access import case_access
from provider.cases.actions import decide_case, lodge_case, record_action
from provider.cases.handlers import name_handler
from ringtrial.demo.cast import Cast
from ringtrial.demo.sign_in import demo_email

MADE_UP = "Made up for the demo: "
RATINGS = [(5, 4, 5, 5), (4, 2, 4, 4), (4, 4, 3, 5)]


def correspond(cast: Cast, round: Round) -> None:
    first, second, third, fourth = (each.on(round) for each in cast.laboratories[:4])
    text = MADE_UP + "the final report is out. Thank you for taking part."
    send_message(cast.organiser.on(round), "The final report", text)
    send_message(first, "Next year", MADE_UP + "will the next round include 90 %RH?")
    for access, (instructions, items, report, overall) in zip(
        (second, third, fourth), RATINGS, strict=True
    ):
        ratings = {"instructions": instructions, "items": items, "report": report}
        comment = MADE_UP + "we would like more days with the parcel." if items < 3 else ""
        give_feedback(access, access.own[0], comment, overall=overall, **ratings)

    organiser, provider = cast.organiser.user, cast.organiser.organisation
    handler = create_account(demo_email("quality"), "Demo quality manager", None)
    join_organisation(handler, invite_member(organiser, provider, handler.email, False))
    text = MADE_UP + "the parcel came three days into our slot, and nobody told us."
    case = lodge_case(first, first.own[0], "complaint", "The parcel came late", text)
    name_handler(case_access(organiser, case.id), handler.email)
    grounds = MADE_UP + "the delay was known, and the slot should have been moved."
    decide_case(case_access(handler, case.id), "upheld", grounds)
    record_action(case_access(organiser, case.id), MADE_UP + "we now record a delay the same day.")
    text = MADE_UP + "we ask you to check that our uncertainty was taken at k = 2."
    lodge_case(second, second.own[0], "appeal", "Our coverage factor", text)
