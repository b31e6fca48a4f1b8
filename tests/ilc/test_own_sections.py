import pytest
from django.core.exceptions import ValidationError

from documents.pictures import prepared_picture
from ilc.core.outline import built_in_sections
from ilc.evaluation.formatting import shown_measurands
from ilc.issuing.actions import save_texts
from ilc.issuing.assemble import assemble
from ilc.issuing.section_actions import add_picture, add_section, arrange_section, change_section
from ilc.planning.actions import create_round
from ilc.reports.sections.contents import built_in, sections
from ilc.reports.sections.written import own_text
from ilc.writing.outline import outline, writing_of
from provider.access import provider_access
from provider.standing_texts.actions import save_standing_text
from tests.documents.samples import picture


def now(scene):
    return assemble(scene.round, "preview")


def test_the_report_follows_the_outline_and_lists_what_changed(scene):
    scene.circulate().draft()
    add_section(scene.staff, "Foreword", "Welcome.", after="")
    arrange_section(scene.staff, "laboratories", is_hidden=True)
    arrange_section(scene.staff, "checking", after="")
    with pytest.raises(ValidationError, match="17043"):
        arrange_section(scene.staff, "results", is_hidden=True)
    snapshot = now(scene)
    shown = shown_measurands(snapshot.evaluation).values()
    assert [*built_in(snapshot, shown, "")] == [*built_in_sections()]
    titles = [each.title for each in sections(snapshot, shown, "")]
    assert titles[:2] == ["Checking this report", "Foreword"] and not snapshot.laboratories
    assert not {"Participating laboratories", "Appendix: the reporting form"} & set(titles)
    assert [each.after for each in snapshot.changes] == ["left out", "added", "changed"]


def test_a_text_is_markdown_only_if_it_is_said_to_be(scene):
    save_texts(scene.staff, summary="2*3*4")
    assert "Format this text" in scene.evaluator.client.get(scene.url("report-text")).text
    save_texts(scene.staff, markdown=["conclusions"], conclusions="2*3*4")
    snapshot = now(scene)
    assert str(own_text(snapshot, "summary")[0].text) == "2*3*4"
    assert str(own_text(snapshot, "conclusions")[0].text) == "234"
    assert save_texts(scene.staff, conclusions="5*6*7").markdown == []


def test_emphasis_does_not_hide_a_name_beside_its_code(scene):
    scene.circulate()
    scene.beta.participation.refresh_from_db()
    with pytest.raises(ValidationError, match="together with its code"):
        add_section(scene.staff, "Who", f"Be**ta** Laboratory is {scene.beta.participation.code}.")
    assert not scene.round.own_sections.exists()


def test_a_colleagues_change_or_removal_loses_nothing_typed(scene):
    section = add_section(scene.staff, "Notes", "First.")
    change_section(scene.staff, section, text="Their words")
    url, post = scene.url("report-section", section.id), scene.evaluator.client.post
    data = {"title": "Notes", "text": "My words", "edition": 0}
    answer = post(url, data)
    assert "Their words" in answer.text and "My words" in answer.text
    assert post(url, data | {"edition": answer.context["form"]["edition"].value()}).url
    section.delete()
    answer = post(url, data)
    assert "has removed this section" in answer.text and "My words" in answer.text


def test_new_rounds_and_copies_get_sections_and_pictures_of_their_own(scene):
    user, provider = scene.organiser.user, scene.organiser.organisation
    name = add_picture(scene.staff, prepared_picture(picture())).name
    text, access = f"![Bench]({name})", provider_access(user, provider.id)
    given = {"title": "Terms", "text": text, "after": "summary", "starts_rounds": True}
    standing = save_standing_text(access, None, pictures_from=scene.round, **given)
    fresh = create_round(user, provider, title="Next", identifier="N-1")
    save_standing_text(access, standing, text="Other words.")
    copy = create_round(user, provider, fresh, title="Copy", identifier="N-2")
    for round in (fresh, copy):
        titles, writing = [each.title for each in outline(round)], writing_of(round)
        assert titles[titles.index("Summary") + 1] == "Terms"
        assert [each.text for each in writing.sections] == [text] and [*writing.pictures] == [name]
    with pytest.raises(ValidationError, match="can show 20 pictures"):
        add_section(scene.staff, "Album", f"{text}\n" * 21)
