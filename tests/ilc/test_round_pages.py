"""The tabs, the staff's overview of scores, and the issuer's checklist."""

import re
from html import unescape

import pytest

from ilc.issuing.checklist import Remedy
from tests.cast import run_jobs


def links_in(page, kind):
    found = re.search(f'<nav class="{kind}".*?</nav>', page, re.S)
    return {
        name: to for to, name in re.findall(r'href="(.*?)".*?>(.*?)</a>', found[0] if found else "")
    }


def pages_of(person, round):
    tabs = links_in(person.client.get(round.get_absolute_url()).text, "round-tabs")
    return {
        name: [*links_in(person.client.get(address).text, "tab-pages")]
        for name, address in tabs.items()
    }


def test_the_organiser_reaches_every_page_from_six_tabs(scene):
    scene.circulate().draft()
    found = pages_of(scene.organiser, scene.round)
    assert len(found) == 6
    reached = {*found, *(name for names in found.values() for name in names)}
    wanted = "Team Certificates Messages Scores Reference Drift Comments Follow-up"
    assert {*wanted.split(), "Audit trail"} <= reached


def test_a_laboratory_is_offered_none_of_the_staffs_pages(scene):
    found = pages_of(scene.circulate().alpha, scene.round)
    assert [*found] == ["Overview", "Plan", "Your results", "Reports", "Messages"]
    assert "Team" not in found["Plan"]


@pytest.fixture
def scored(scene):
    scene.circulate()
    run_jobs()
    return scene


def test_a_scores_shade_follows_its_size_and_its_link_leads_to_its_result(scored):
    page = scored.evaluator.client.get(scored.url("evaluation")).text
    cells = re.findall(r'<td class="doc-numeric([^"]*)"[^>]*><a href="(.*?)">(.*?)</a>', page)
    assert len(cells) == 3 * scored.round.measurands.count()
    for classes, _address, text in cells:
        size = abs(float(text.replace("−", "-").rstrip("*")))
        shade = int((re.findall(r"shade-(\d)", classes) or [0])[0])
        assert (shade == 5) == (size > 1) and (size > 1 or -0.03 < 5 * size - shade <= 1.03)
    address = unescape(cells[0][1])
    (row,) = scored.evaluator.client.get(address).context["rows"]
    assert f"find={row['participation'].code}#" in address


def test_results_are_sorted_either_way_and_found_by_name(scored):
    address = scored.url("measurand", scored.round.measurands.first().id)

    def names(query):
        rows = scored.evaluator.client.get(f"{address}?{query}").context["rows"]
        return [str(row["participation"]) for row in rows]

    every = sorted(str(each.organisation) for each in scored.laboratories)
    assert names("order=laboratory") == every == names("order=-laboratory")[::-1]
    assert names(f"find={every[1].upper()}") == [every[1]]
    assert names("find=nobody") == [] and sorted(names("order=<b>")) == every


def test_the_list_of_laboratories_is_sorted_by_code(scored):
    rows = scored.evaluator.client.get(scored.url("laboratories") + "?order=-code").context["rows"]
    codes = [each.code for each, *_rest in rows]
    assert codes == sorted(codes, reverse=True) and len(codes) == 3


def test_one_laboratorys_scores_come_in_one_plot(scored):
    client, own = scored.evaluator.client, scored.beta.participation
    page = client.get(scored.url("laboratory-scores"), {"code": own.code}).text
    assert page.count("Plot of the laboratory’s scores") >= 1
    assert f"Results of code {own.code}" in page
    assert client.get(scored.url("laboratory-scores"), {"code": "none"}).status_code == 404


def test_the_checklist_has_obstacles_and_cautions_each_with_a_page_that_opens(scene):
    scene.submit(scene.alpha)
    client = scene.organiser.client
    checklist = client.get(scene.url("issue-final")).context["checklist"]
    listed = [each for _subject, found in checklist for each in found]
    assert sum(each.is_obstacle for each in listed) == 2  # no draft, and no reference value
    assert listed[0].is_obstacle and not all(each.is_obstacle for each in listed)
    assert {client.get(each.address(scene.round)).status_code for each in Remedy} == {200}
