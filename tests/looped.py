"""A simulated round in two loops, with a pilot, a laboratory in both loops and one in each."""

from datetime import date
from decimal import Decimal

from ilc.core.entry import Entry, ReportedResult
from ilc.evaluation.inputs import gather_inputs
from ilc.models.loops import Loop
from ilc.results.actions import accept_submission
from tests.proficiency import ProficiencyScene


class LoopedScene(ProficiencyScene):
    def __init__(self, method="least-squares", disclosure="coded"):
        rules = {"score": "En", "sigma_rule": "none", "U_required": True, "replicates": 1}
        super().__init__("sequential", 4, method=method, **rules)
        self.pilot, self.link, self.in_a, self.in_b = self.laboratories
        self.pilot.participation.is_pilot = True
        self.pilot.participation.save()
        self.round.disclosure = disclosure
        self.round.save(update_fields=["disclosure"])
        self.round.artefacts.filter(id=self.a.artefact_id).update(serial_numbers="SN-A")
        for number, (name, own) in enumerate({"A": self.in_a, "B": self.in_b}.items()):
            serials = {str(self.a.artefact_id): f"SN-{name}"} if number else {}
            loop = Loop.objects.create(
                round=self.round, number=number, name=name, serial_numbers=serials
            )
            loop.participations.set(each.participation for each in (self.pilot, self.link, own))

    def measure(self, person, value, month, by=None, U="0.20", u_shared=None, dof=None, **more):
        """Report a value for the first measurand, dated the first of a month of 2025."""
        figures = {"U": U, "u_shared": u_shared, "dof": dof}
        result = ReportedResult(
            measurand=str(self.a.id),
            values=[Decimal(value)],
            **{name: text and Decimal(text) for name, text in figures.items()},
        )
        entry = Entry(calibration_date=month and date(2025, month, 1), results=[result])
        return accept_submission((by or person).on(self.round), person.participation, entry, **more)

    def circulate(self):
        self.measure(self.pilot, "8.50", 1, loop=0)
        self.measure(self.pilot, "9.50", 2, measurement=2, loop=1)
        self.measure(self.in_a, "8.55", 3)
        self.measure(self.in_b, "9.45", 3)
        self.measure(self.link, "8.52", 4, loop=0)
        self.measure(self.link, "9.56", 5, measurement=2, loop=1)
        self.measure(self.pilot, "8.48", 6, measurement=3, loop=0)
        return self

    def counting(self, person):
        """List a laboratory's measurements as the evaluation gets them."""
        results = gather_inputs(self.round).results
        own = [each for each in results if each.code == person.participation.code]
        return [(each.measurement, each.loop, str(each.value)) for each in own]
