"""Fill the demo's database, through the same functions as the pages use."""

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
def ensure_demo() -> None:
    if User.objects.exists():
        return
    cast = create_cast()
    humidity = circulate_humidity(cast)
    state_capability(cast, humidity)
    report_humidity(cast, humidity)
    start_corrective_action(cast, humidity)
    declare_gauge(cast, circulate_pressure(cast))
    correspond(cast, humidity)
    run_moisture_rounds(cast)
    run_key_comparison(cast)
    run_bilateral(cast)
    offer_visits(cast)
    list_prospects(cast)
    keep_record(cast)
    save_budgets(cast)
    save_moisture(cast)
    save_ewv(cast)
    save_thermometers(cast)
    # The first page should find the reports ready, and the mail folder should start empty.
    for job in Job.objects.exclude(kind=send_mail.name):
        run_job(job.id)
    Job.objects.filter(kind=send_mail.name).delete()
