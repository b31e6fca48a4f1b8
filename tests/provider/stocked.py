"""A provider with a simulated gauge in stock, whose history is that of the sums by hand.

At 100 kPa the errors 0, 2, 1 and 3 Pa are four years apart. On DAY, four years after the last, the
line gives 3.5 Pa with U_ON_DAY.
"""

import math
from datetime import date
from decimal import Decimal

from django.urls import reverse

from ilc.core.entry import Entry, ReportedResult
from ilc.core.given import CalibratedValue
from ilc.enrolment.actions import accept_laboratory, apply_to_round
from ilc.issuing.actions import issue_draft_report, issue_final_report
from ilc.planning.actions import create_round, publish_round
from ilc.results.actions import accept_submission
from provider.access import provider_access
from provider.stock.artefacts import save_artefact
from provider.stock.calibrations import enter_calibration
from provider.stock.uses import take_from_stock
from tests.cast import Person
from tests.replay import built_once

DAY, DUE = date(2020, 1, 1), date(2020, 6, 30)
U_ON_DAY = math.sqrt(0.25 + 4.302653**2 * 0.9 * 2.5)
POINT = {"quantity": "Pressure", "nominal": Decimal(100), "unit": "kPa", "error_unit": "Pa"}
SCORING = {"method": "history", "score": "En", "sigma_rule": "none"}


class Stocked:
    @built_once
    def __init__(self):
        self.organiser = Person("organiser", "First Provider", True)
        self.alpha = Person("alpha", "Alpha Laboratory")
        self.gauge = save_artefact(self.access, None, [POINT], name="Gauge", serial_numbers="S-1")
        self.point = str(self.gauge.points.get().id)
        for n, value in enumerate("0213"):
            self.calibrate(date(2004 + 4 * n, 1, 1), value, next_due=DUE)

    @property
    def access(self):
        return provider_access(self.organiser.user, self.organiser.organisation.id)

    def url(self, route, *args):
        return reverse(f"provider:{route}", args=[self.organiser.organisation.id, *args])

    def page(self):
        return self.organiser.client.get(self.gauge.get_absolute_url()).text

    def calibrate(self, day, value, **more):
        values = [CalibratedValue(point=self.point, value=Decimal(value), U=Decimal("0.5"))]
        return enter_calibration(
            self.access, self.gauge, day, "National Institute", f"K-{day.year}", values, **more
        )

    def plan(self, identifier="P-1", **plan):
        plan = {"title": "Pressure", "description": "Simulated.", "scoring": SCORING} | plan
        self.round = create_round(
            self.organiser.user, self.organiser.organisation, identifier=identifier, **plan
        )
        self.use = take_from_stock(self.access, self.round, self.gauge)
        self.staff = self.organiser.on(self.round)
        return self.round

    def enrol(self, **plan):
        self.plan(**plan)
        publish_round(self.staff)
        self.participation = apply_to_round(self.alpha.user, self.round, self.alpha.organisation)
        accept_laboratory(self.staff, self.participation)

    def submit(self, value="4.5", day=DAY):
        point = str(self.round.measurands.get().id)
        result = ReportedResult(measurand=point, values=[Decimal(value)], U=Decimal(1))
        entry = Entry(calibration_date=day, results=[result])
        return accept_submission(self.alpha.on(self.round), self.participation, entry)

    def finish(self, value="4.5", **plan):
        self.enrol(**plan)
        self.submit(value)
        issue_draft_report(self.staff)
        return issue_final_report(self.staff)
