import inspect
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from html.parser import HTMLParser
from http.cookiejar import CookieJar
from io import BytesIO
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.test import Client
from django.urls import resolve, reverse
from django.utils import timezone

from accounts.models import Organisation, Tally
from ringtrial import protection
from tests.access.walk import routes
from tests.api.caller import check_response
from tests.cast import Person
from tests.processes import Site
from tests.protection.steps import PASSWORD, script_of, sign_in
from web.counting import count, forget_old_counts
from web.rate_limits import _OF_ALLAUTH, declared_on

_APPS = ("provider", "ilc", "budgets", "calibration")
_DOORS = _OF_ALLAUTH | dict.fromkeys(
    ["accounts:join", "accounts:setup", "ilc:invitation", "provider:handler-invitation"], "sign-in"
)


@pytest.fixture
def owner(db):
    return Person("owner", "First Provider", True, is_site_administrator=True)


def a_file():
    file = BytesIO(b"point,value\n")
    file.name = "results.csv"
    return file


def path_of(route):
    """A limit is met before any id is looked at, so any that fits the address will do."""
    for guess in ({}, dict.fromkeys(["number", "row", "index", "position", "annex_number"], 1)):
        ids = {id: guess.get(id, {"kind": "opening"}.get(id, uuid.uuid4())) for id in route.ids}
        try:
            return reverse(route.name, kwargs=ids)
        except Exception:
            continue
    raise AssertionError(route)


def takes_a_file(route):
    if route.is_api:
        return any(each.is_upload for each in route.view_class.operations.values())
    # Coarse on purpose: any page whose module handles files.
    module = inspect.getmodule(inspect.unwrap(resolve(path_of(route)).func))
    return any(word in inspect.getsource(module) for word in ("FILES", "fill_from_file"))


def is_refused(response):
    return response.status_code == 429 and int(response["Retry-After"]) > 0


def test_every_route_that_takes_a_file_is_limited(limited, owner):
    ours = [route for route in routes() if route.name.startswith(_APPS)]
    ours += [route for route in routes() if route.is_api or route.name == "accounts:organisation"]
    found = [route for route in ours if route.name not in _DOORS and takes_a_file(route)]
    assert {"ilc:laboratory", "ilc:check", "api:upload-form"} <= {route.name for route in found}
    limited(1, "upload")
    script = script_of(owner)
    assert owner.client.post(reverse("ilc:check"), {"file": a_file()}).status_code == 200
    for route in found:
        response = (script if route.is_api else owner.client).post(
            path_of(route), {"file": a_file()}
        )
        assert is_refused(response), route.name
        if route.is_api:
            check_response("POST", response.request["PATH_INFO"], response)


def test_every_document_that_the_api_makes_on_demand_is_limited_and_its_page_too(limited, owner):
    made = {
        route.name.partition(":")[2]
        for route in routes()
        if route.is_api
        and "get" in route.view_class.operations
        and str(route.view_class.operations["get"].gives).endswith(("/pdf", ".sheet", ".document"))
    } - {"report-pdf"}
    assert len(made) > 10
    limited(1, "document")
    count("document", str(owner.user.id))
    for route in routes():
        if route.name.partition(":")[2] in made | {"pdf", "xlsx"}:
            assert is_refused(owner.client.get(path_of(route))), route.name


@pytest.mark.parametrize(
    ("limit", "name"),
    [
        *[("calculation", f"budgets:{n}") for n in ("new", "retry", "recalculate-ewv")],
        *[("calculation", f"api:{n}") for n in ("budgets", "curves", "dry-basis", "ewv-days")],
        ("calculation", "calibration:readings"),
        ("calculation", "calibration:values"),
        ("calculation", "ilc:preview"),
        ("calculation", "ilc:quick"),
        ("calculation", "ilc:check"),
        ("preview", "budgets:preview"),
    ],
)
def test_calculations_are_limited_for_each_user(limited, owner, limit, name):
    limited(1, limit)
    [path] = [path_of(route) for route in routes() if route.name == name]
    people = [owner, owner, Person("colleague")]
    answers = [each.client.post(path, {}, content_type="application/json") for each in people]
    assert [is_refused(answer) for answer in answers] == [False, True, False]


def test_the_limits_name_only_routes_that_exist():
    names = {route.name for route in routes()}
    assert set(_DOORS) <= names


def test_every_route_whose_name_says_that_it_draws_declares_a_limit():
    endings = ("pdf", "docx", "xlsx", "workbook", ":form", "plot", "chart")
    drawing = [route for route in routes() if route.name.endswith(endings)]
    free = {route.name for route in drawing if not declared_on(resolve(path_of(route)).func)}
    # An issued report's PDF is only fetched from storage.
    assert len(drawing) > 40 and free == {"ilc:report-pdf", "api:report-pdf"}


def test_visitors_are_counted_by_address_whatever_they_claim(limited):
    limited(1, "upload")

    def refused(address, **more):
        path = reverse("api:check")
        return is_refused(Client().post(path, {"file": a_file()}, REMOTE_ADDR=address, **more))

    assert not refused("192.0.2.1") and not refused("192.0.2.2") and not refused("2001:db8::1")
    assert refused("192.0.2.1", HTTP_X_FORWARDED_FOR="192.0.2.9")
    assert refused("::ffff:192.0.2.2") and refused("2001:db8::2")


class Hidden(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.fields = {}
        self.feed(page[page.index("<main") :])

    def handle_starttag(self, tag, attributes):
        if (given := dict(attributes)).get("type") == "hidden":
            self.fields[given["name"]] = given["value"]


def test_a_refused_form_is_kept_and_goes_through_after_the_wait(limited, owner):
    limited(1, "upload")
    count("upload", str(owner.user.id))
    typed = {"name": 'A "<b>" & Ö', "country": "SE", "address": "First line\nSecond line"}
    path = reverse("accounts:organisation", args=[owner.organisation.id])
    refusal = owner.client.post(path, {**typed, "file": a_file()})
    assert is_refused(refusal) and "not lost" in refusal.text and "results.csv" in refusal.text
    assert Organisation.objects.get().name == "First Provider"
    Tally.objects.update(ends_at=timezone.now())
    owner.client.post(path, Hidden(refusal.text).fields)
    assert Organisation.objects.values(*typed).get() == typed


def test_a_forged_form_is_not_offered_for_sending_again(limited):
    limited(1, "upload")
    count("upload", "127.0.0.1")
    forged = Client(enforce_csrf_checks=True).post(reverse("ilc:check"), {"checksum": "forged"})
    assert forged.status_code == 403 and "forged" not in forged.text


@pytest.mark.parametrize("name", ["account_login", "account_signup", "account_reset_password"])
def test_the_doors_are_limited_by_address_and_repeat_no_password(limited, owner, name):
    limited(1, _DOORS[name])
    typed = {"email": "someone@example.org", "password": PASSWORD}
    first, second = (Client().post(reverse(name), typed) for _ in range(2))
    assert not is_refused(first) and is_refused(second)
    assert "someone@example.org" in second.text and PASSWORD not in second.text
    assert Client().get(reverse(name)).status_code == 200


def test_five_wrong_passwords_close_one_account_from_any_address_and_host(limited, owner):
    for n in range(5):
        wrong = sign_in(owner.user.email, "wrong", REMOTE_ADDR=f"192.0.2.{n}")
        assert wrong.status_code == 200
    assert is_refused(sign_in(owner.user.email, HTTP_HOST="localhost:81"))
    assert sign_in(Person("colleague").user.email).status_code == 302


def test_wrong_passwords_are_limited_by_address_too(limited, owner):
    limited(2, "wrong password")
    answers = [sign_in(f"nobody{n}@example.org") for n in range(3)]
    assert [is_refused(answer) for answer in answers] == [False, False, True]
    assert sign_in(owner.user.email, REMOTE_ADDR="192.0.2.1").status_code == 302


def test_one_mailbox_is_not_flooded_with_reset_links(limited, owner):
    path = reverse("account_reset_password")
    answers = [Client().post(path, {"email": owner.user.email}) for _ in range(6)]
    assert [is_refused(answer) for answer in answers] == [False] * 5 + [True]


def test_200_laboratories_behind_one_address_sign_in_and_upload(limited):
    limited(protection.site_limits(1)["sign-in"][0], "sign-in")  # however slow the machine
    client = Client()
    for n in range(200):
        client.cookies.clear()
        assert sign_in(Person(f"laboratory{n}").user.email, client=client).status_code == 302
        assert client.post(reverse("ilc:check"), {"file": a_file()}).status_code == 200


def test_old_counts_are_forgotten(limited):
    count("upload", "one")
    Tally.objects.update(ends_at=timezone.now() - timedelta(seconds=1))
    count("upload", "another")
    forget_old_counts()
    assert Tally.objects.count() == 1


def test_one_setting_scales_the_limits_or_turns_them_off():
    assert protection.site_limits(protection.limit_factor("2.5"))["upload"] == (300, 60)
    assert protection.account_limits(2)["login_failed"] == "10/300s/key"
    off = protection.limit_factor("off")
    assert (protection.site_limits(off), protection.account_limits(off)) == ({}, False)
    for wrong in ("many", "-1", "nan", "inf"):
        with pytest.raises(ImproperlyConfigured, match="RINGTRIAL_RATE_LIMITS"):
            protection.limit_factor(wrong)


def ask_for_a_reset(site, address):
    cookies = CookieJar()
    visitor = build_opener(HTTPCookieProcessor(cookies), ProxyHandler({}))
    url = site.url + reverse("account_reset_password")
    visitor.open(url, timeout=120).close()
    form = {"csrfmiddlewaretoken": next(iter(cookies)).value, "email": address}
    try:
        answer = visitor.open(url, urlencode(form).encode(), timeout=120)
    except HTTPError as refusal:
        answer = refusal
    with answer:
        return answer.status


@pytest.mark.processes
def test_processes_share_an_exact_count_while_redis_is_down(tmp_path):
    nowhere = f"redis+socket://{tmp_path}/no-redis"
    given = {"REDIS_URL": nowhere, "RINGTRIAL_RATE_LIMITS": "0.02"}  # 6 resets an address
    with (
        Site(tmp_path, "--no-worker", **given) as one,
        Site(tmp_path, "--no-worker", **given) as two,
        ThreadPoolExecutor(8) as pool,
    ):
        answers = pool.map(ask_for_a_reset, [one, two] * 8, [f"{n}@example.org" for n in range(16)])
        assert sorted(answers) == [200] * 6 + [429] * 10
