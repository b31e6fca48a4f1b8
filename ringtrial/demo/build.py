"""Fill the demo's database, through the same functions as the pages use."""

from collections.abc import Callable

from django.db import transaction

from accounts.mail import send_mail
from accounts.models import User
from jobs.models import Job
from jobs.queue import run_job
from ringtrial.demo.bilateral import run_bilateral
from ringtrial.demo.budgets import save_budgets
from ringtrial.demo.cases import correspond
from ringtrial.demo.cast import create_cast
from ringtrial.demo.ewv import save_ewv
from ringtrial.demo.follow_up import start_corrective_action, state_capability
from ringtrial.demo.humidity import circulate_humidity, report_humidity
from ringtrial.demo.key_comparison import run_key_comparison
from ringtrial.demo.moisture import save_moisture
from ringtrial.demo.orders import declare_gauge, list_prospects, offer_visits
from ringtrial.demo.pressure import circulate_pressure
from ringtrial.demo.proficiency import run_moisture_rounds
from ringtrial.demo.record import keep_record
from ringtrial.demo.thermometers import save_thermometers


@transaction.atomic
def ensure_demo(tell: Callable[[str], None] = lambda doing: None) -> None:
    """Build the demo unless it is there, and `tell` each step as it begins."""
    if User.objects.exists():
        return
    tell("step 1 of 7: the humidity comparison")
    cast = create_cast()
    humidity = circulate_humidity(cast)
    state_capability(cast, humidity)
    report_humidity(cast, humidity)
    start_corrective_action(cast, humidity)
    tell("step 2 of 7: the pressure round")
    declare_gauge(cast, circulate_pressure(cast))
    correspond(cast, humidity)
    tell("step 3 of 7: the moisture rounds")
    run_moisture_rounds(cast)
    tell("step 4 of 7: the key comparison")
    run_key_comparison(cast)
    tell("step 5 of 7: a bilateral, and customers")
    run_bilateral(cast)
    offer_visits(cast)
    list_prospects(cast)
    keep_record(cast)
    tell("step 6 of 7: worked examples for the tools")
    save_budgets(cast)
    save_moisture(cast)
    save_ewv(cast)
    save_thermometers(cast)
    tell("step 7 of 7: the reports")
    # The first page should find the reports ready, and the mail folder should start empty.
    for job in Job.objects.exclude(kind=send_mail.name):
        run_job(job.id)
    Job.objects.filter(kind=send_mail.name).delete()
