"""The quick comparison on the site. All tables but the humidity comparison's are simulated."""

import html
import io
import json
import random
import re
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from openpyxl import load_workbook
from pypdf import PdfReader

from accounts.models import Organisation
from documents.tables import read_pasted
from ilc.core.evaluate import evaluate
from ilc.evaluation.inputs import gather_inputs
from ilc.history.past_round import Defaults
from ilc.history.table import read_past_round
from ilc.models import Round
from ilc.models.quick import QuickComparison
from ilc.quick.engine.choices import CONSENSUS
from ilc.quick.long_table import EXAMPLE, as_pasted
from ilc.quick.saved import Entered
from ilc.results.input_tables import read_results
from ringtrial.cli import main
from tests.cast import Person, Scene

pytestmark = pytest.mark.django_db
PAGE = "/quick-comparisons/"
# En is 0.3/0.5 for A and 1.0/0.5 for B.
WITH_REFERENCE = "lab\tvalue\tU\nNMI\t10.0\t0.3\nA\t10.3\t0.4\nB\t11.0\t0.4\n"
DRIFTING = """lab\tpoint\tvalue\tU\tdate
REF\t10 V\t0.0\t0.3\t2024-01-01
REF\t10 V\t0.4\t0.3\t2024-05-01
A\t10 V\t0.3\t0.4\t2024-02-01
B\t10 V\t1.3\t0.4\t2024-04-01
"""
LOOPS = """lab\tspecimen\tvalue\tU\tdate
P\tS1\t1.0\t0.2\t2024-01-01
P\tS2\t2.0\t0.2\t2024-01-02
A\tS1\t1.1\t0.2\t2024-02-01
B\tS2\t2.2\t0.2\t2024-03-01
P\tS1\t1.05\t0.2\t2024-04-01
"""
NO_U = "lab\tvalue\nA\t1.0\nB\t1.1\nC\t1.3\nD\t<0.5\nE\t0.9\n"


@pytest.fixture
def organiser():
    return Person("organiser", "Simulated Provider", is_provider=True)


def send(person, address=PAGE, after=None, **data):
    kept = after and re.search(r'name="kept" value="([^"]+)"', after.text)[1]
    return person.client.post(
        address, data | ({"kept": html.unescape(kept)} if kept else {}), follow=True
    )


def words(answer):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", answer.text)).split())


def scores(answer, key="score"):
    return {x["lab"]: x[key] for x in answer.context["form"].comparison.content()["scores"]}


def text_of(pdf):
    return " ".join(" ".join(p.extract_text() for p in PdfReader(io.BytesIO(pdf)).pages).split())


def test_a_table_gets_the_advised_consensus_and_then_a_chosen_reference(organiser):
    first = send(organiser, pasted=WITH_REFERENCE)
    assert "Advised:" in words(first) and set(scores(first)) == {"NMI", "A", "B"}
    assert "so a pass does not confirm" in words(first)
    second = send(organiser, after=first, basis="lab:NMI")
    assert scores(second) == pytest.approx({"A": 0.6, "B": 2.0})
    assert "Unsatisfactory 1 of 2: B" in words(second) and "rovisional" not in words(second)
    assert not QuickComparison.objects.exists()


def test_the_page_and_the_command_give_the_same_figures_and_pdf(organiser, tmp_path, capsys):
    shown = send(organiser, example="")
    state = dict(shown.context["form"].shown_state)
    from_page = organiser.client.post(reverse("ilc:unsaved-quick-pdf"), state).getvalue()
    (table := tmp_path / "results.tsv").write_text(EXAMPLE, "utf-8")
    pdf = tmp_path / "scores.pdf"
    options = ["--method", "weighted-mean", "--json", "--pdf", str(pdf), "--title", state["title"]]
    assert main(["evaluate", str(table), *options]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["scores"] == shown.context["form"].comparison.content()["scores"]
    one, other = text_of(from_page), text_of(pdf.read_bytes())
    assert "not a proficiency test report" in one and "not a proficiency test report" in other
    figures = [re.findall(r"−?\d+\.\d+", each) for each in (one, other)]
    assert figures[0] == figures[1] and len(figures[0]) > 40


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (DRIFTING, "--reference-lab REF --method history --drift-limit 0.1"),
        (DRIFTING, "--reference-lab REF --method linear --pairwise"),
        (WITH_REFERENCE, "--reference-lab NMI --method certified"),
        (LOOPS, "--method least-squares --pilot P"),
    ],
)
def test_the_commands_other_methods_give_a_workbook_too(table, options, tmp_path):
    (results := tmp_path / "results.tsv").write_text(table, "utf-8")
    made = tmp_path / "scores.xlsx"
    assert main(["evaluate", str(results), *options.split(), "--xlsx", str(made)]) == 0
    cells = {x for sheet in load_workbook(made) for row in sheet.values for x in row}
    assert {"Laboratory", "A", "B", "satisfactory"} <= cells


def test_the_command_does_not_write_over_its_own_table(tmp_path, capsys):
    (table := tmp_path / "results.xlsx").write_text(EXAMPLE, "utf-8")
    assert main(["evaluate", str(table), "--xlsx", str(table)]) == 2
    assert main(["evaluate", str(table), "--xlsx", str(tmp_path / "absent/scores.xlsx")]) == 2
    told = capsys.readouterr().err
    assert "would be overwritten" in told and "cannot be written" in told
    assert table.read_text("utf-8") == EXAMPLE


@pytest.mark.parametrize("basis", [*CONSENSUS, "least-squares-drift", "lab:P"])
def test_every_basis_gives_a_page_without_the_commands_flags(organiser, basis):
    tables = [NO_U, LOOPS if "least" in basis or ":" in basis else WITH_REFERENCE]
    for table in tables:
        answer = send(organiser, pasted=table, basis=basis, pairwise="on" * (table != NO_U))
        assert answer.status_code == 200 and "--" not in words(answer)
    assert answer.context["form"].comparison


def test_ones_own_table_does_not_take_the_examples_title(organiser):
    example = send(organiser, example="")
    title = example.context["form"].cleaned_data["title"]
    own = send(organiser, after=example, title=title, pasted=WITH_REFERENCE)
    assert title in example.text and title not in own.text and "NMI" in scores(own)


def test_a_result_without_U_has_its_z_under_z(organiser):
    answer = send(organiser, pasted=WITH_REFERENCE + "C\t10.5\t\n", basis="lab:NMI", sigma_pt="0,2")
    table = answer.context["document"].sections[1].blocks[0].table
    row = {
        str(c.heading): cell.text
        for c, cell in zip(table.columns, table.rows[2].cells, strict=True)
    }
    assert (row["Laboratory"], row["z"], row["E_n"], row["Verdict"]) == (
        "C",
        "2.50",
        "",
        "questionable",
    )


@pytest.mark.parametrize(
    ("data", "told"),
    [
        ({"pasted": WITH_REFERENCE.replace("10.3", "1O.3x")}, "Cell B3"),
        ({"pasted": NO_U, "basis": "lab:A"}, "needs its uncertainty"),
        ({"pasted": NO_U, "basis": "lab:Z"}, "No result is of “Z”"),
        ({"pasted": NO_U, "sigma_pt": "-1"}, "It cannot be negative."),
        ({"pasted": NO_U, "score": "percent"}, "needs the limit of the per cent difference"),
        ({"pasted": NO_U, "basis": "nonsense"}, "choose one of"),
        ({"pasted": NO_U, "save": ""}, "This field is required"),
        ({"pasted": "lab\tvalue\n" + "".join(f"L{n}\t1\n" for n in range(201))}, "at most 200 lab"),
        ({"pasted": "lab\tvalue\n" + "A\t1\n" * 10_001}, "at most 20000 filled cells"),
    ],
)
def test_a_fault_is_named_and_the_table_is_kept(organiser, data, told):
    answer = send(organiser, **data)
    assert told in words(answer) and 'name="kept"' in answer.text and "--" not in words(answer)
    assert not QuickComparison.objects.exists()


def test_a_reference_that_measured_twice_can_be_chosen_from_the_refusal(organiser):
    refused = send(organiser, pasted=DRIFTING.replace("REF", "NMI"))
    assert "has a result for this point already" in words(refused)
    assert '<option value="lab:NMI">' in refused.text and "Then choose it here" in refused.text
    answer = send(organiser, after=refused, basis="lab:NMI", allowance="linear")
    assert scores(answer, "reference")["A"] == pytest.approx(0.4 * 31 / 121)


def test_someone_without_an_organisation_compares_and_registers_one_by_saving():
    person = Person("newcomer")
    shown = send(person, file=SimpleUploadedFile("six.csv", EXAMPLE.encode()))
    refused = send(person, after=shown, save="", title="Six", basis="median")
    assert len(scores(refused)) == 6 and not Organisation.objects.exists()
    own = {"new_organisation": "Simulated Laboratory", "country": "SE"}
    saved = send(person, after=refused, save="", title="Six", basis="median", **own)
    work = QuickComparison.objects.get(organisation__members=person.user)
    assert work.content["options"] == {"method": "median"} and "Edition 1." in words(saved)


def test_an_edit_starts_from_the_saved_results_and_lists_what_changed(organiser):
    send(organiser, pasted=WITH_REFERENCE, basis="lab:NMI", title="First", save="")
    work = QuickComparison.objects.get()
    address = reverse("ilc:edit-quick", args=[work.id])
    initial = organiser.client.get(address).context["form"].initial
    data = initial | {"pasted": initial["pasted"].replace("11.0", "10.1"), "save": ""}
    assert "Satisfactory 2 of 2" in words(send(organiser, address, **data))
    history = organiser.client.get(reverse("accounts:editions", args=[work.id])).text
    assert "<td>Result 3, value</td><td>11.0</td><td>10.1</td>" in history
    assert "has saved this since" in words(send(organiser, address, **data))


def test_a_wide_table_keeps_its_columns_order_though_the_first_laboratory_lacks_one(organiser):
    wide = "lab\tLead\tU(Lead)\tZinc\tU(Zinc)\nA\t\t\t5.0\t1\nB\t2.0\t1\t5.1\t1\nC\t2.1\t1\t5.2\t1"

    def order(comparison):
        return [point.name for point in comparison.evaluation.points]

    send(organiser, pasted=wide, title="Wide", save="")
    work = QuickComparison.objects.get()
    comparison = Entered.of(work).compared()
    assert order(comparison) == ["Lead", "Zinc"] and comparison.evaluation.lines[0].row.lab == "A"
    address = reverse("ilc:edit-quick", args=[work.id])
    initial = organiser.client.get(address).context["form"].initial
    edited = send(organiser, address, **initial | {"pasted": initial["pasted"].replace("5.2", "5")})
    assert order(edited.context["form"].comparison) == ["Lead", "Zinc"]
    # A long table's points come as they first appear, as the command has always given them.
    long = send(organiser, pasted=initial["pasted"])
    assert order(long.context["form"].comparison) == ["Zinc", "Lead"]
    defaults = Defaults(quantity="", unit="", artefact="Water", reference="", by_name=True)
    past = read_past_round(read_pasted(wide), defaults)
    assert [each.quantity for each in past.units] == ["Lead", "Zinc"]


@pytest.mark.parametrize(
    ("mark", "said"), [("", "table marks no result"), ("yes", "table marks as left out")]
)
def test_the_method_names_no_evaluator(organiser, mark, said):
    table = f"lab\tvalue\tU\texclude\n#A\t1.0\t1\t{mark}\nB\t1.1\t1\t\nC\t1.2\t1\t\nD\t1.3\t1\t"
    text = words(send(organiser, pasted=table))
    assert said in text and "evaluator" not in text and "#A" in text


def test_results_read_back_the_same_from_the_table_that_an_edit_shows():
    chance = random.Random(0)
    for _ in range(25):
        unit, lines = chance.choice(["", "%", "mg/kg", "°C"]), []
        points = chance.choice([["Lead", "pH"], ["10", "20.0"], ["1 g", "1 kg"]])
        for lab in ['Lab "A"', "=B", "7"]:
            for point in points:
                U, k = chance.choice(["", "0.20", "1.5"]), chance.choice(["2", "2.26"])
                out, count = chance.choice(["", "", "yes"]), chance.choice([1, 1, 2])
                for n in range(count):
                    value = str(Decimal(chance.randrange(1, 99999)).scaleb(-chance.randrange(3)))
                    value = "<" * (count == 1 and chance.random() < 0.2) + value
                    cells = [lab, point, str(n + 1), value, U, k * bool(U), unit, out]
                    lines.append("\t".join(cells))
        header = "lab\tpoint\treplicate\tvalue\tU\tk\tunit\texclude\n"
        rows = read_results(read_pasted(header + "\n".join(lines))).rows
        again = read_results(read_pasted(as_pasted(rows))).rows
        one, other = (Entered(rows=each, options={}).stored() for each in (rows, again))
        assert one == other


def test_the_first_stored_format_opens():
    row = {"point": "", "k": "2", "day": None, "unit": "g", "include": True, "U": "0.4"}
    rows = [row | {"lab": "NMI", "value": "10.0", "U": "0.3"}, row | {"lab": "A", "value": "10.3"}]
    options = {"reference_lab": "NMI", "method": "reference-laboratory"}
    saved = QuickComparison(content={"format": 1, "rows": rows, "options": options, "notes": []})
    assert Entered.of(saved).compared().content()["scores"][0]["En"] == pytest.approx(0.6)


@pytest.mark.parametrize(
    "data",
    [
        {"pasted": EXAMPLE},
        {"pasted": NO_U, "sigma_pt": "10 %", "censored": "limit"},
        {"pasted": WITH_REFERENCE, "basis": "lab:NMI", "strict": "on"},
        {"pasted": DRIFTING, "basis": "lab:REF", "allowance": "linear", "transport": "0.2"},
        {"pasted": DRIFTING.replace("10 V", "Lead")},
        {"pasted": LOOPS},
    ],
)
def test_a_round_made_of_it_has_the_same_scores(organiser, data):
    send(organiser, title="First", save="", **data)
    work = QuickComparison.objects.get()
    plan = {"title": "Round", "identifier": "R-1", "artefact": "Item", "quantity": "Voltage"}
    address = reverse("ilc:quick-to-round", args=[work.edition_id])
    answer = send(organiser, address, provider=organiser.organisation.id, **plan)
    assert "The round is made" in words(answer) and "Some scores differ" not in words(answer)
    round = Round.objects.get()
    names = {each.code: each.laboratory.name for each in round.participations.all()}
    there = sorted((names[x.code], x.score) for x in evaluate(gather_inputs(round)).scores)
    points = Entered.of(work).compared().evaluation.points
    here = sorted((x.code, x.score) for point in points for x in point.evaluated.scores)
    assert there == [(lab, pytest.approx(score)) for lab, score in here]


def test_the_organiser_is_told_where_a_round_cannot_score_alike(organiser):
    table = DRIFTING.replace("10 V", "Lead")
    send(organiser, title="First", save="", pasted=table, basis="lab:REF", allowance="linear")
    address = reverse("ilc:quick-to-round", args=[QuickComparison.objects.get().id])
    plan = {"title": "Round", "identifier": "R-1", "artefact": "Item"}
    answer = send(organiser, address, provider=organiser.organisation.id, **plan)
    assert "Some scores differ" in words(answer)


def test_the_organiser_is_told_which_laboratories_would_see_the_round():
    scene = Scene()
    scene.circulate()
    name = scene.alpha.organisation.name
    send(scene.organiser, title="First", save="", pasted=WITH_REFERENCE.replace("NMI", name))
    address = reverse("ilc:quick-to-round", args=[QuickComparison.objects.get().id])
    assert f"its own results: {name}." in words(scene.organiser.client.get(address))


def test_a_program_uploads_the_humidity_results_and_reads_them(organiser):
    results = Path(__file__).parents[3] / "ringtrial/demo/humidity-2024/results.csv"
    body = {"title": "Humidity", "method": "median", "file": results.open("rb")}
    with body["file"]:
        made = organiser.client.post(reverse("api:upload-quick"), body).json()
    read = organiser.client.get(reverse("api:quick-comparison", args=[made["id"]])).json()
    assert read == made and len(read["outcome"]["scores"]) == 56
    workbook = organiser.client.get(reverse("api:quick-workbook", args=[made["id"]]))
    assert workbook.getvalue().startswith(b"PK")


def test_an_outlier_that_passes_by_the_spread_it_causes_is_named(organiser):
    agreeing = "lab\tvalue\tU\n" + "".join(
        f"{lab}\t{value}\t0.3\n"
        for lab, value in zip("ABCDE", (9.9, 9.95, 10.0, 10.05, 10.1), strict=True)
    )
    masked = send(organiser, pasted=agreeing + "Far\t10.7\t0.3\n")
    assert set(scores(masked, "verdict").values()) == {"satisfactory"}
    # 0.7 / √(0.3² + 0.3²/5) = 2.13
    assert "against those, “Largest consistent subset” fails Far (En 2.13)" in words(masked)
    for value in ("10.2", "15"):
        assert "may hide" not in words(send(organiser, pasted=f"{agreeing}Far\t{value}\t0.3\n"))


def test_only_a_repeated_laboratory_is_suggested_as_the_reference(organiser):
    hint = "Is the laboratory with several rows the reference"
    assert hint in words(send(organiser, pasted=DRIFTING.replace("REF", "NMI")))
    unnamed = words(send(organiser, pasted=WITH_REFERENCE.replace("\nA", "\n")))
    assert "The pasted table needs your attention" in unnamed and hint not in unnamed


def test_the_preview_of_a_wide_table_shows_that_its_values_are_read(organiser):
    page = send(organiser, pasted=EXAMPLE)
    assert page.text.count("Read by its header") == 2
    assert re.search(r'<td class="read">\s*<input id="cell-B2"', page.text)
