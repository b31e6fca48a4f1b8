"""What a reader accepts goes on through preview, confirmation, evaluation and report.

The test client raises whatever a view raises, and `run_jobs` whatever a job does.
"""

import json
from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from hypothesis import strategies as st

from budgets.ewv.actions import save_settings
from budgets.ewv.day import Settings, Standard
from budgets.general.examples import examples
from budgets.general.file import as_json
from calibration.actions import create_instrument
from ilc.core.wording import method_names
from ilc.evaluation.method_choice.actions import change_rule
from ilc.evidence.bundle import read_bundle
from ilc.evidence.verify import verify
from ilc.follow_up.files import pdf_of
from ilc.issuing.actions import issue_draft_report
from ilc.models.rounds import Method, Round
from ilc.planning.actions import create_round
from tests.calibration.saved import FIGURES
from tests.cast import Person, run_jobs
from tests.certificates import dcc
from tests.forms import kept_tables
from tests.fuzz import spoiling
from tests.fuzz.browsing import fields_on
from tests.fuzz.running import fuzz, rolled_back
from tests.fuzz.samples import TABLES
from tests.fuzz.test_formulas import budgets
from tests.proficiency import ProficiencyScene

pytestmark = pytest.mark.django_db
NAMES = ["a.csv", "ü" * 300 + ".csv", "a\0b.csv", "a." + "x" * 300, "%s{0}\u202e;.csv"]


def files(name):
    table = TABLES[name]
    rows = st.one_of(*[spoiling.extreme_rows(table)] * 2, spoiling.spoilt_rows(table))
    return st.tuples(rows.map(spoiling.as_csv), st.sampled_from(NAMES))


def upload(file):
    return SimpleUploadedFile(file[1], file[0])


def signed_in(*people):
    """A session that began within an example would be rolled back with it."""
    assert all(person.client for person in people)


def flat(name, number):
    """Every figure is the same but the uncertainties, which leaves no spread to divide by."""
    headers, *rows = spoiling.rows_of(TABLES[name])
    for row in rows:
        for n, header in enumerate(headers):
            row[n] = number if "." in row[n] and header != "U" else row[n]
    return spoiling.as_csv([headers, *rows]), "a.csv"


def travel(journey, strategy, examples=1, awkward=()):
    """`journey` tells whether it came to its end, as the simplest example must.

    So few examples seldom meet a zero divisor, so those that are `awkward` are always tried.
    """
    ended = []

    def check(example):
        with rolled_back():
            ended.append(journey(example))

    fuzz(check, strategy, examples)
    assert ended[0]
    for example in awkward:
        check(example)
    print(f"{sum(map(bool, ended))} of {len(ended)} came to the end")


def visit(client, *addresses):
    for address in addresses:
        assert client.get(address, follow=True).status_code == 200, address
    return True


def report(organiser, round, *pages):
    """Look at the evaluation, issue a draft, and verify its evidence."""
    run_jobs()
    pages = ["round", "evaluation", "evaluation-workbook", "preview", "audit", *pages]
    visit(organiser.client, *(reverse(f"ilc:{page}", args=[round.id]) for page in pages))
    try:
        draft = issue_draft_report(organiser.on(Round.objects.get(id=round.id)))
    except ValidationError:
        return False
    run_jobs()
    for route in ("report", "report-docx", "complete-bundle"):
        answer = organiser.client.get(reverse(f"ilc:{route}", args=[round.id, draft.id]))
        assert answer.status_code == 200
    assert not verify(read_bundle(answer.getvalue())).faults
    for participation in round.participations.order_by("laboratory__name")[:1]:
        for individual in participation.individual_reports.all():
            assert pdf_of(individual, "individual_report")
    return True


def submit(scene, person, file):
    client, address = person.client, scene.url("laboratory", person.participation.id)
    held = client.post(address, {"file": upload(file)})
    if held.status_code != 302:
        return False
    preview = client.get(held.url)
    visit(client, held.url + "edit/")
    typed = {"calibration_date": "2024-09-10", "reason": "Corrected."}
    done = client.post(held.url, typed | {"seen": preview.context["review"].fingerprint})
    return done.status_code == 302 and visit(client, done.url, done.url + "results.xlsx")


def fill_and_save(client, address, file, **typed):
    shown = fields_on(client.get(address)) | typed
    filled = client.post(address, shown | {"file": upload(file), "fill": ""})
    if filled.context["upload"].errors:
        return False
    saved = client.post(address, fields_on(filled) | typed)
    return saved.status_code == 302 and visit(client, saved.url)


@pytest.fixture
def points(scene):
    scene.calibrate("opening")
    scene.calibrate("closing")
    scene.submit(scene.beta)
    signed_in(scene.organiser, scene.reference, scene.alpha)
    run_jobs()
    return scene


@pytest.fixture
def measurands():
    scene = ProficiencyScene(laboratories=4, method="mean").circulate()
    signed_in(scene.organiser, *scene.laboratories)
    run_jobs()
    return scene


def test_a_form_or_certificate_with_points(points):
    pairs = st.builds("{} {}".format, spoiling.extremes, spoiling.extremes)
    certificates = st.builds(lambda x, U: (dcc(errors=x, U=U, serial=""), "a.xml"), pairs, pairs)
    travel(
        lambda file: submit(points, points.alpha, file) and report(points.organiser, points.round),
        st.one_of(files("form"), certificates),
    )


def test_a_reference_calibration(points):
    address = points.url("calibrate", points.artefact.id, "closing")
    typed = {"certificate": "C", "reason": "Corrected.", "is_right": "on"}

    def journey(file):
        pages = ["stability", "calibrations-workbook"]
        saved = fill_and_save(points.reference.client, address, file, **typed)
        return saved and report(points.organiser, points.round, *pages)

    travel(journey, files("reference"))


def test_a_past_round(scene):
    client, address = scene.organiser.client, reverse("ilc:import-round")
    typed = dict.fromkeys(["title", "identifier", "artefact", "quantity", "unit"], "P")
    typed |= {"provider": scene.round.provider_id, "reference_code": "REF"}

    def journey(example):
        file, method, holds = example
        chosen = typed | {"method": method, "laboratories_are": holds}
        preview = client.post(address, chosen | {"results": upload(file)})
        if "seen" not in preview.context:
            return False
        kept = kept_tables(preview)
        client.post(address, chosen | kept | {"previewed": preview.context["seen"]})
        round = Round.objects.filter(identifier="P").first()
        return round and report(scene.organiser, round, "stability")

    choices = st.sampled_from(Method.values), st.sampled_from(["codes", "names"])
    travel(journey, st.tuples(files("past"), *choices))


def _rule(scene, method, sigma_rule):
    sigma = {"sigma": Decimal("0.2")} if sigma_rule in ("fixed", "relative") else {}
    change_rule(scene.staff, scene.a, "Simulated.", method=method, sigma_rule=sigma_rule, **sigma)


def _report_measurands(scene, *pages):
    run_jobs()
    visit(scene.organiser.client, scene.url("measurand", scene.a.id))
    return report(scene.organiser, scene.round, *pages)


def test_forms_with_measurands(measurands):
    def journey(example):
        sent, *rule = example
        with suppress(ValidationError):  # not every rule suits every method
            _rule(measurands, *rule)
        pairs = zip(measurands.laboratories, sent, strict=False)
        return sum(submit(measurands, *pair) for pair in pairs) and _report_measurands(measurands)

    methods = [key for key in method_names() if key not in ("certified", "reference-laboratory")]
    rules = st.sampled_from(["fixed", "robust", "relative", "horwitz"])
    sent = st.lists(files("measured"), min_size=1, max_size=4)
    alike = [
        ([flat("measured", number)] * 4, "median", rule)
        for number, rule in [("8.5", "robust"), ("0.0", "relative")]
    ]
    travel(journey, st.tuples(sent, st.sampled_from(methods), rules), awkward=alike)


def test_given_values_and_studies(measurands):
    client, address = measurands.organiser.client, measurands.url("upload-studies")
    _rule(measurands, "certified", "fixed")

    def journey(example):
        given, *studies = example
        for kind, file in zip(["homogeneity", "stability"], studies, strict=True):
            sent = {"file": upload(file), "measurand": measurands.a.id, "kind": kind}
            if "changes" in (shown := fields_on(client.post(address, sent))):
                client.post(address, shown)
        visit(client, measurands.url("studies"), measurands.url("studies-workbook"))
        saved = fill_and_save(client, measurands.url("give-certified"), given)
        return saved and _report_measurands(measurands) and measurands.a.studies.count() == 2

    zeros = [flat(name, "0.0") for name in ("given", "study", "study")]
    travel(journey, st.tuples(files("given"), files("study"), files("study")), awkward=[zeros])


@pytest.fixture
def owner():
    signed_in(owner := Person("owner", "First Provider", True, is_site_administrator=True))
    return owner


@pytest.mark.parametrize(
    ("kind", "route", "table"),
    [("calibration", "new-artefact", "points"), ("simultaneous", "new-item", "measurands")],
)
def test_a_plan(owner, kind, route, table):
    round = create_round(owner.user, owner.organisation, kind=kind, title="T", identifier="T")
    address, *pages = (
        reverse(f"ilc:{name}", args=[round.id]) for name in (route, "form", f"{table}-workbook")
    )
    travel(
        lambda file: (
            fill_and_save(owner.client, address, file, name="A") and visit(owner.client, *pages)
        ),
        files(table),
        4,
    )


def _create(owner, address, file, **more):
    """Upload to one of the tools, and give the address of the page that comes of it."""
    sent = {"title": "T", "file": upload(file), **more}
    answer = owner.client.post(f"/api/v1/{address}/upload/", sent)
    assert answer.status_code in (201, 400)
    return answer.status_code == 201 and answer.json()["id"]


def _tool_pages(owner, route, id, *more):
    page = reverse(route, args=[id])
    return visit(owner.client, *(page + end for end in ("", "edit/", "pdf/", "xlsx/", *more)))


def test_moisture_weighings(owner):
    def journey(file):
        id = _create(owner, "moisture/batches", file)
        visit(owner.client, reverse("budgets:moisture-precision", args=[owner.organisation.id]))
        return id and _tool_pages(owner, "budgets:moisture-batch", id, "json/")

    travel(journey, files("weighings"))


def test_an_evolved_water_vapour_day_and_its_trace(owner):
    standard = Standard(name="oven standard", content=Decimal("0.98"), U=Decimal("0.03"))
    save_settings(owner.user, owner.organisation, Settings(standards=(standard,)))

    def journey(example):
        if id := _create(owner, "ewv/days", example[0], date=date(2025, 3, 3)):
            sent = {"row": 3, "file": upload(example[1])}
            owner.client.post(f"/api/v1/ewv/days/{id}/trace/", sent)
        return id and _tool_pages(owner, "budgets:ewv-day", id, "components/")

    travel(journey, st.tuples(files("sequence"), files("trace")))


def test_a_curve_and_its_readings(owner):
    instrument = create_instrument(owner.user, owner.organisation, "I", FIGURES)

    def journey(example):
        file, equation, readings = example
        address = f"instruments/{instrument.id}/curves"
        if id := _create(owner, address, file, date=date(2025, 3, 3), equation=equation):
            page = reverse("calibration:readings", args=[id])
            owner.client.post(page, fields_on(owner.client.get(page)) | {"file": upload(readings)})
            visit(owner.client, reverse("calibration:instrument", args=[instrument.id]))
        return id and _tool_pages(owner, "calibration:calibration", id, "json/")

    equations = st.sampled_from(["linear", "", "origin", "power", "polynomial-inverse"])
    travel(journey, st.tuples(files("curve"), equations, files("readings")))


def test_a_budget_file(owner):
    def journey(raw):
        sent = {"file": upload((json.dumps(raw).encode(), "a.json"))}
        saved = owner.client.post(reverse("budgets:list"), sent)
        if saved.status_code != 302:
            return False
        run_jobs()
        page = saved.url.removesuffix("edit/")
        ends = ["", "edit/", "budget.pdf", "budget.xlsx", "budget.json"]
        return visit(owner.client, *(page + end for end in ends))

    sound = [as_json(each) | {"trials": 1000} for each in examples().values()]
    spoilt = st.sampled_from(sound).flatmap(lambda raw: spoiling.spoilt_json(raw, spoiling.texts))
    travel(journey, st.one_of(budgets, spoilt), 4)
