"""Store a simulated site with data in every table: `python -m tests.records.make_site`.

It is named after today's version. Run it once more just before a release, and never after.
"""

import os
from pathlib import Path

import django

SITES = Path(__file__).parents[1] / "data/sites"
# The world's accounts all have this password, and its evaluator this second factor.
PASSWORD, TOTP_SECRET = "correct horse", "SIMULATEDSECONDFACTORSIMULATED22"


def play_rounds():
    """The access tests' world has a secret in every corner, so it fills most tables."""
    from tests.access import measurands, preliminary
    from tests.access.visits import VisitsPlay
    from tests.access.world import Play, World

    world = World()
    plain = Play(world, "plain", "mean", lead=4)
    dated = Play(world, "dated", "linear", lead=7)
    for play in (plain, measurands.SimultaneousPlay(world)):
        play.issue_draft()
        play.publish_final()
    play_key_comparison(world)
    preliminary.PreliminaryPlay(world)
    VisitsPlay(world)
    return world, dated


def play_key_comparison(world):
    from ilc.enrolment.disclosure.actions import answer_proposal, choose_disclosure
    from ilc.issuing.actions import issue_draft_report, issue_final_report
    from tests.access.key_comparison import KeyComparisonPlay
    from tests.cast import run_jobs

    play = KeyComparisonPlay(world)
    choose_disclosure(play.staff, "coded")
    proposal = choose_disclosure(play.staff, "named")
    for role, participation in play.participations.items():
        if not participation.is_pilot:
            answer_proposal(play.on(role), proposal, participation, True)
    for issue in (issue_draft_report, issue_final_report):
        issue(play.staff)
        run_jobs()


def fill_the_rest(world, open_play):
    from allauth.account.models import EmailAddress, EmailConfirmation
    from allauth.mfa.totp.internal.auth import TOTP
    from django.contrib.auth.models import Group, Permission

    from accounts.mail import queue_mail
    from ilc.models.certificates import Tick
    from ilc.overview.reminders import send_reminders
    from ilc.rounds.revisions import queue_evaluation

    TOTP.activate(world.people["evaluator"].user, TOTP_SECRET)
    user = world.people["stranger"].user
    EmailConfirmation.create(EmailAddress.objects.create(user=user, email="new@example.org"))
    Group.objects.create(name="Simulated").permissions.add(Permission.objects.first())
    participation = open_play.participations["participant"]
    Tick.objects.create(
        item=open_play.round.checklist.first(), participation=participation, is_met=True
    )
    send_reminders()
    # Left unfinished, for the restored site to take up.
    queue_mail(user.email, "Unsent at the time", "Simulated: ±0.20 µg.")
    open_play.round.refresh_from_db()
    queue_evaluation(open_play.round)


def main():
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    os.environ.pop("RINGTRIAL_TEST_ON_POSTGRES", None)
    django.setup()
    from django.conf import settings
    from django.core.management import call_command

    from metrology import __version__
    from ringtrial.records.backup import back_up

    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    call_command("migrate", verbosity=0)
    fill_the_rest(*play_rounds())
    path = SITES / f"{__version__}.zip"
    draft = path.with_suffix(".new")
    tables = back_up(draft).tables
    draft.chmod(0o644)
    draft.replace(path)
    print(f"Wrote {path.name}: {path.stat().st_size:,} bytes.")
    if empty := [name for name, table in tables.items() if not table.rows]:
        raise SystemExit(f"Give these tables a row in fill_the_rest: {', '.join(empty)}")


if __name__ == "__main__":
    main()
