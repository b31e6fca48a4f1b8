"""Laboratory A's rounds with another provider, and its participation plan. All are simulated."""

from datetime import timedelta
from uuid import uuid4

from django.utils import timezone

from documents.attachments import Attachment
from documents.tables import read_book
from ilc.follow_up.entered.actions import attach_reports, enter_round
from ilc.follow_up.entered.reading import read_entered
from ilc.follow_up.plan.actions import change_plan
from ilc.models.record import Area
from ringtrial.demo.cast import Cast

_HEADERS = "Quantity;Point;Unit;Result;U;Assigned value;U_ref;En\n"
# By how many days ago each was measured.
_ROUNDS = {
    800: "Temperature;0 °C;K;0.012;0.030;0.004;0.010;0.25\n"
    "Temperature;100 °C;K;0.071;0.040;0.015;0.012;1.34\n",
    430: "Temperature;0 °C;K;-0.006;0.030;0.002;0.010;-0.25\n"
    "Temperature;100 °C;K;0.031;0.040;0.018;0.012;0.31\n",
}


def keep_record(cast: Cast) -> None:
    member, today = cast.laboratories[0], timezone.localdate()
    user, laboratory = member.user, member.organisation
    about = {"provider": "Demo Thermometry Scheme", "scheme": "Thermometers (simulated)"}
    for number, (age, rows) in enumerate(_ROUNDS.items(), 1):
        table = Attachment((_HEADERS + rows).encode(), f"simulated-report-{number}.csv")
        results, day = read_entered(read_book(*table)).results, today - timedelta(days=age)
        work = enter_round(user, laboratory, title=f"T{number}", date=day, results=results, **about)
        attach_reports(user, work, [table])
    remark, first = "Made up for the demo.", today + timedelta(days=300)
    areas = [
        Area(id=uuid4(), name=name, months=months, quantities=[name], remark=remark, first_due=due)
        for name, months, due in [
            ("Temperature", 12, None),
            ("Relative humidity", 48, None),
            ("Pressure", 48, first),
        ]
    ]
    change_plan(user, laboratory, lambda _none: areas)
