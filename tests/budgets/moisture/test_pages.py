import json
from io import BytesIO

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pypdf import PdfReader

from budgets.moisture import actions
from budgets.moisture.batch import Row, calculate, id_for
from budgets.moisture.history import history_of, pairs_of
from budgets.moisture.models import MoistureBatch, MoistureProfile
from metrology.moisture import PUBLISHED
from tests.cast import Person

A = Row("sludge A", "43.8445", "46.4741", ["46.2486"])
PROFILE = {
    **{"title": "Ours", "resolution": "0,0001", "criterion": "0.005", "portion": "2"},
    **{"u_calibration": "0.0001", "distribution": "triangular"},
    **{"upper0": "1", "precision0": "0.003", "acceptance0": "0.1"},
}


def at(name, *ids):
    return reverse(f"budgets:{name}", args=ids)


def save(lab, rows, source=None, **more):
    return actions.create_batch(lab.user, lab.organisation, "Batch", rows, source, **more)


def grid(*rows):
    return dict(
        zip(["sample", "m_capsule", "m_wet", "m_dry1"], zip(*rows, strict=True), strict=True)
    )


def pairs(count):
    """Pairs near 0.5 g/g, each with a range of 0.01 g/g."""
    return [
        Row(f"s{n}", str(n), str(n + 2), [f"{n + 1}{tail}"])
        for n in range(count)
        for tail in ("", ".02")
    ]


def test_a_typed_batch_keeps_its_digits_and_its_bad_rows(lab):
    typed = grid(("A", "43,8445", "46,47410", "46,2486"), ("B", "44", "4b", "45"), ("",) * 4)
    page = lab.client.post(at("new-moisture-batch"), {"title": "T", **typed}, follow=True).text
    assert "0.0858" in page and "46.47410" in page and "Row 2, “B”: The wet mass" in page
    edit = lab.client.get(at("edit-moisture-batch", MoistureBatch.objects.get().id)).text
    assert 'value="46,47410"' in edit and 'value="4b"' in edit


def test_a_refused_form_keeps_uploaded_and_pasted_rows_once(lab):
    table = "sample;m_capsule;m_wet;m_dry\n%s;44,5;46,5;45,5\n"
    data = {"file": SimpleUploadedFile("a.csv", (table % "up").encode()), "pasted": table % "in"}
    page = lab.client.post(at("new-moisture-batch"), data).text
    assert 'value="up"' in page and 'value="in"' in page and "in;44,5" not in page
    assert not MoistureBatch.objects.exists()


def test_a_cell_that_a_file_left_in_doubt_is_not_calculated_later(lab):
    pasted = "sample;m_capsule;m_wet;m_dry\na;44.5;46,123;45.5\n"
    lab.client.post(at("new-moisture-batch"), {"title": "T", "pasted": pasted})
    results = calculate(MoistureBatch.objects.get().batch())
    assert not results.samples and "46,123" in results.faults[0].message


def test_a_colleagues_change_is_overwritten_only_after_a_warning(lab):
    saved = save(lab, [A])
    actions.change_batch(lab.user, saved, title="Theirs")
    data = {"title": "Mine", "edition": 0, **grid(("x", "1", "3", "2"))}
    page = lab.client.post(at("edit-moisture-batch", saved.id), data).text
    assert "has saved this since" in page and 'name="edition" value="1"' in page
    assert "Saving again replaces" in page
    assert 'value="x"' in page and MoistureBatch.objects.get().title == "Theirs"


def test_a_batch_keeps_its_profile_until_it_is_recalculated(lab):
    def precision():
        return calculate(MoistureBatch.objects.get().batch()).samples[0].result.u_precision_only

    lab.client.post(at("new-moisture-profile"), PROFILE)
    source = MoistureProfile.objects.get()
    saved = save(lab, [A], source)
    lab.client.post(at("moisture-profile", source.id), PROFILE | {"precision0": "0.005"})
    actions.change_batch(lab.user, saved, rows=[A, A])
    assert precision() == 0.003
    assert "has changed since" in lab.client.get(at("moisture-batch", saved.id)).text
    lab.client.post(at("recalculate-moisture", saved.id), {"profile": source.id})
    lab.client.post(at("delete-moisture-profile", source.id))
    assert precision() == 0.005 and not MoistureProfile.objects.exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"u_dry": "0.0029"}, "Empty this"),
        ({"u_wet": "0.0001"}, "only one of them"),
        ({"u_calibration": ""}, "Give this"),
        ({"upper0": "0.5"}, "must end at 1"),
        ({"acceptance0": "15"}, "as 0.15"),
        ({"precision0": ""}, "A number is needed"),
        ({"precision0": "x"}, "is not a number"),
    ],
)
def test_a_profile_with_a_lacking_or_ignored_figure_is_refused(lab, change, message):
    assert message in lab.client.post(at("new-moisture-profile"), PROFILE | change).text
    assert not MoistureProfile.objects.exists()


def test_a_changed_precision_is_no_longer_credited_to_the_study(lab):
    lab.client.post(at("new-moisture-profile"), PROFILE | {"source0": "Published study"})
    assert MoistureProfile.objects.get().profile().ranges[0].source == ""


def test_downloads_hold_the_results_and_names_stay_text(lab):
    name = "=1+1 <b>$x$ #a"
    saved = save(lab, [Row(name, *A.texts[1:3], A.m_dry)])
    pdf, xlsx, text = (
        lab.client.get(at(f"moisture-{kind}", saved.id)).getvalue()
        for kind in ("pdf", "workbook", "json")
    )
    assert "0.0858" in PdfReader(BytesIO(pdf)).pages[0].extract_text()
    row = openpyxl.load_workbook(BytesIO(xlsx))["Results"][5]
    assert [cell.value for cell in row[:5]] == [name, 1, 0.0858, 0.9142, 0.0039]
    assert row[0].data_type == "s" and json.loads(text)["samples"][0]["sample"] == name
    assert "<b>" not in lab.client.get(at("moisture-sample", saved.id, id_for(name))).text


def test_a_samples_page_calculates_or_says_why_not(lab):
    rows = [A, Row("thin", "0", "2", ["0.16"]), Row("water", "0", "2", ["0"])]
    saved = save(lab, [*rows, Row("dry", "0", "2", ["2"])])

    def page(name):
        asked = {"content": "120", "u": "4", "unit": "mg/kg", "dry_mass": "0.100"}
        return lab.client.get(at("moisture-sample", saved.id, id_for(name)), asked).text

    assert all(x in page("sludge A") for x in ["(131.3 ± 8.8) mg/kg", "(0.10938 ± 0.00047) kg"])
    assert "already holds more water" in page("thin")
    assert "too little dry matter" in page("water")
    assert "below the limit of quantification" in page("dry")


def test_the_history_counts_each_sound_pair_of_the_organisation_once(lab):
    actions.copy_batch(lab.user, save(lab, pairs(3)))
    save(lab, pairs(5), in_history=False)
    save(Person("other", "Other Laboratory"), pairs(7))
    save(lab, [Row("wet", "50", "52", ["51.2", dry]) for dry in ("51", "51.1")])
    low, high = history_of(lab.organisation, PUBLISHED)
    assert (low.count, high.count, len(high.pairs)) == (0, 3, 4)
    assert "Constant mass" in high.pairs[3].left_out
    assert "this range has 3" in lab.client.get(at("moisture-precision", lab.organisation.id)).text


def test_own_precision_is_used_only_when_asked_and_as_it_was_shown(lab):
    saved = save(lab, [*pairs(10), *(Row("spilt", "60", "62", [dry]) for dry in ("61", "60.5"))])
    address, asked = (
        at("moisture-precision", lab.organisation.id),
        {"range": 2, "precision": "0.00887"},
    )
    page = lab.client.post(address, asked, follow=True).text
    assert "another precision" in page and "1 pair is above the upper limit" in page
    pair = at("moisture-pair", lab.organisation.id, pairs_of(lab.organisation)[-1].id)
    assert lab.client.post(pair, {"reason": " "}).status_code == 200
    assert "Left out: Spilt" in lab.client.post(pair, {"reason": "Spilt"}, follow=True).text
    assert not MoistureProfile.objects.exists()
    lab.client.post(address, asked)
    low, high = MoistureProfile.objects.get().profile().ranges
    assert (low, str(high.precision)) == (PUBLISHED.ranges[0], "0.00887")
    assert high.source.startswith("10 pairs")
    saved.refresh_from_db()
    assert saved.batch().profile == PUBLISHED
    lab.client.post(pair, {"restore": "1"})
    assert history_of(lab.organisation, PUBLISHED)[1].count == 11
