import re
from urllib.parse import unquote

import pytest
from django.conf import settings

from ringtrial.manual import help
from ringtrial.manual.pages import CONTENTS, address_of, pages, pictures
from ringtrial.manual.search import search
from tests.access.walk import routes
from tests.cast import Person


def places():
    found = {page.address for page in pages().values()}
    return found | {f"{p.address}#{part.anchor}" for p in pages().values() for part in p.parts}


def test_every_link_and_picture_leads_somewhere_and_every_picture_is_used():
    known, broken, shown = places(), [], set()
    for page in pages().values():
        shown |= set(re.findall(r'<img src="/manual/pictures/([\w-]+)\.png" alt="\w', page.html))
        for link in map(unquote, re.findall(r'<a href="([^"]*)"', page.html)):
            if (
                not link.startswith("http")
                and (page.address * link.startswith("#") + link) not in known
            ):
                broken.append(f"{page.name}: {link}")
    assert not broken
    assert shown == set(pictures()) != set()


def test_the_contents_list_every_page():
    contents = pages()[CONTENTS]
    missing = [p.name for p in pages().values() if f'"{p.address}"' not in contents.html]
    assert missing == [CONTENTS]


def test_the_readme_links_to_files_that_exist():
    root = settings.MANUAL_DIR.parent
    links = re.findall(r"\]\((docs/[^)#]+)", (root / "README.md").read_text(encoding="utf-8"))
    assert links and not [link for link in links if not (root / link).exists()]


def test_every_page_of_the_site_has_a_part_that_exists():
    known, names = places(), {route.name for route in routes()}
    parts = {r.name: help.part_for(r.name, r.view) for r in routes() if "api:" not in r.name}
    assert not [name for name, part in parts.items() if not part]
    every = [*parts.values(), *help.FOR_STAFF.values()]
    assert not {part for part in every if address_of(part) not in known}
    assert not {*help.BY_ROUTE, *help.FOR_STAFF} - names


def test_a_page_that_staff_share_with_a_laboratory_leads_each_to_their_own_guide(scene):
    address = scene.url("laboratory", scene.alpha.participation.id)
    for person, guide in [(scene.evaluator, "evaluator"), (scene.alpha, "participant")]:
        assert f'help" href="/manual/{guide}/' in person.client.get(address).text


@pytest.mark.django_db
def test_a_page_links_to_its_part_which_anyone_can_read(client):
    page = Person("analyst", "Soil").client.get("/moisture/").text
    link = re.search(r'nav-link help" href="([^"#]*)', page)[1]
    assert link == "/manual/moisture/"
    assert "<h1" in client.get(link).text
    for address in ["/manual/nothing/", "/manual/pictures/nothing.png", "/manual/..%2FREADME/"]:
        assert client.get(address).status_code == 404


@pytest.mark.parametrize(
    ("query", "page"),
    [
        ("How do I approve editions?", "editions"),
        ("homogeneity", "proficiency"),
        ("backups", "records"),
        ("Steinhart-Hart", "curves"),
    ],
)
def test_a_search_finds_the_page_among_its_first_hits(query, page):
    assert page in [hit.page.name for hit in search(query)[:3]]


def test_a_search_needs_every_word_and_takes_a_symbol_whole():
    assert search("homogeneity zeppelin") == search("(*)") == search("") == []
    marked = {piece.lower() for hit in search("En") for piece in hit.pieces[1::2]}
    assert marked == {"en"}


@pytest.mark.django_db
def test_a_query_stays_text(client):
    page = client.get("/manual/", {"q": '<b>"drift\0' + "x" * 5000}).text
    assert "<b>" not in page and "&lt;b&gt;&quot;drift" in page and "x" * 101 not in page


def test_the_manual_says_correct_and_keeps_mend_for_the_apis_key():
    for path in settings.MANUAL_DIR.glob("*.md"):
        prose = re.sub(r"(?s)```.*?```|`.*?`|\]\(.*?\)", "", path.read_text("utf-8"))
        assert not re.findall(r"(?i)\bmend(?:s|ed|ing)?\b", prose), path.name
