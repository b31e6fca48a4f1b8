import re
import sys

import pytest
import requests
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command

from ringtrial.proxy import MAX_REQUEST_BYTES, behind_proxies
from tests.deployment.compose import free_port
from tests.deployment.settings import settings_from
from tests.humidity import ROOT
from tests.processes import Process, wait_for

HTTPS = {"RINGTRIAL_SITE_URL": "https://ringtrial.example.org"}


def seen(proxies, is_https=True, **headers):
    environ = {"REMOTE_ADDR": "127.0.0.1", "wsgi.url_scheme": "http", **headers}
    return behind_proxies(lambda environ, _: environ, proxies, is_https)(environ, lambda *_: None)


@pytest.mark.parametrize(
    ("proxies", "header", "client"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (1, "192.0.2.1", "192.0.2.1"),
        (1, "192.0.2.66, 192.0.2.1", "192.0.2.1"),
        (2, "192.0.2.66, 192.0.2.1, 192.0.2.200", "192.0.2.1"),
        (2, "192.0.2.1", "192.0.2.1"),
        (1, "192.0.2.1:5000", "192.0.2.1"),
        (1, "2001:db8::1", "2001:db8::1"),
        (1, "[2001:db8::1]:5000", "2001:db8::1"),
        (1, "::ffff:192.0.2.1", "192.0.2.1"),
        (1, "192.0.2.66, unknown", "127.0.0.1"),
        (1, "", "127.0.0.1"),
    ],
)
def test_the_client_is_whom_the_outermost_proxy_saw(proxies, header, client):
    environ = seen(proxies, HTTP_X_FORWARDED_FOR=header)
    assert environ["REMOTE_ADDR"] == client
    assert "HTTP_X_FORWARDED_FOR" not in environ


def test_a_forwarded_scheme_counts_only_behind_a_proxy():
    schemes = [seen(n, False, HTTP_X_FORWARDED_PROTO="https")["wsgi.url_scheme"] for n in (0, 1)]
    assert schemes == ["http", "https"]


def test_a_huge_request_is_refused_unread():
    assert b"at most 200 MB" in seen(0, CONTENT_LENGTH=str(MAX_REQUEST_BYTES + 1))[0]


def test_the_number_of_proxies_must_be_a_count():
    with pytest.raises(ImproperlyConfigured, match="a count, such as 1"):
        settings_from({"RINGTRIAL_PROXIES": "yes"})


def test_the_deployment_check_is_clean_but_for_the_browsers_preload_list(settings):
    deployed = settings_from(HTTPS | {"RINGTRIAL_PROXIES": "1"})
    assert deployed["SILENCED_SYSTEM_CHECKS"] == ["security.W021"]
    for name, value in deployed.items():
        if name.startswith(("SECURE_", "SESSION_", "CSRF_")):
            setattr(settings, name, value)
    call_command("check", "--deploy", "--fail-level=WARNING", "--tag=security")


# The real server and settings, with one page that shows what the site takes the request for.
SHOWING = f"""
import sys
sys.path.insert(0, {str(ROOT)!r})
from django.http import HttpResponse
from ringtrial import starting
load_site = starting.load_site

def with_page():
    load_site()
    from django.urls import path
    from ringtrial.urls import urlpatterns
    show = lambda request: HttpResponse(request.META["REMOTE_ADDR"] + " " + request.scheme)
    urlpatterns.append(path("seen", show))

starting.load_site = with_page
from ringtrial.cli import main
sys.exit(main(sys.argv[3:]))
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("proxied")


@pytest.mark.processes
@pytest.mark.xdist_group("proxy")
@pytest.mark.parametrize("command", ["serve", "web"])
@pytest.mark.parametrize("proxies", ["", "1"])
def test_both_servers_believe_a_proxy_only_when_told_of_it(command, proxies, folder):
    port = free_port()
    variables = HTTPS | {"RINGTRIAL_PROXIES": proxies}
    if command == "web":  # which must start even while Redis is down
        variables["REDIS_URL"] = f"redis://127.0.0.1:{free_port()}/0"
    words = [command, "--port", port]

    def get(path, scheme=None):
        headers = {"X-Forwarded-For": "192.0.2.66, 192.0.2.1", "X-Forwarded-Proto": scheme}
        url = f"http://127.0.0.1:{port}{path}"
        return requests.get(url, headers=headers, allow_redirects=False)

    with Process(folder, *words, python=(sys.executable, "-c", SHOWING), **variables) as site:
        wait_for(lambda: "Ctrl+C" in site.output or site.process.poll(), "the site", 300)
        assert ("RINGTRIAL_PROXIES is not set" in site.output) == (not proxies)
        assert get("/seen", "https").text == f"{'192.0.2.1' if proxies else '127.0.0.1'} https"
        # A proxy that sends no scheme must not start a loop of redirects.
        assert get("/seen").status_code == get("/healthz", "http").status_code == 200
        plain = get("/seen?a=1", "http").headers.get("Location")
        assert plain == ("https://ringtrial.example.org/seen?a=1" if proxies else None)
        page = get(re.search(r"/setup/\S+", site.output)[0], "https")
        assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
        assert "; Secure" in page.headers["Set-Cookie"]
