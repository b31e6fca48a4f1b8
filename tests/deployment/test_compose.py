import json
import re
import secrets
import tomllib
from io import BytesIO
from itertools import cycle

import pytest
import requests
from pypdf import PdfReader

from tests.deployment.compose import Stack, Unset, dockerfile, read_services
from tests.humidity import ROOT
from tests.processes import wait_for

DOTENV = {
    "RINGTRIAL_SECRET_KEY": secrets.token_hex(32),
    "POSTGRES_PASSWORD": "p@ss:w/rd#?%41 $x",
    "RINGTRIAL_SITE_URL": "https://ringtrial.example.org",
    "RINGTRIAL_PROXIES": "1",
    "WORKER_PROCESSES": "1",
}
PREPARE = """
import json
from accounts.tokens import issue_token
from tests.cast import Scene
scene = Scene()
scene.calibrate("opening")
for person in scene.beta, scene.gamma:
    scene.submit(person)
scene.calibrate("closing")
tokens = [issue_token(person.user, "test") for person in (scene.organiser, scene.alpha)]
print(json.dumps([*tokens, scene.round.id, scene.alpha.participation.id], default=str))
"""


@pytest.mark.parametrize("name", ["RINGTRIAL_SECRET_KEY", "POSTGRES_PASSWORD"])
def test_no_secret_has_a_default(name):
    with pytest.raises(Unset, match=f"{name}: make one with `openssl rand") as refusal:
        read_services(DOTENV | {name: ""})
    assert "-" not in str(refusal.value)  # or `docker stack` would take the rest for a default


def test_only_the_web_port_is_published_and_only_on_loopback():
    services = read_services(DOTENV).values()
    assert [port for each in services for port in each.get("ports", [])] == ["127.0.0.1:8000:8000"]
    assert {each["restart"] for each in services} == {"unless-stopped"}


def test_the_image_is_not_root_and_is_built_from_the_product_alone():
    assert dockerfile("USER") == ["10001:10001"]
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
    wheel = wheel["targets"]["wheel"]
    needed = {*wheel["packages"], *wheel["force-include"], "pyproject.toml", "README.md"}
    rules = re.findall(r"^[^#\n].*", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    assert rules[0] == "*"
    assert {rule[1:] for rule in rules if rule[0] == "!"} == needed | {"requirements.lock"}


def submit_and_fetch_report(webs):
    """Each request goes to another web process than the last."""
    prepared = webs[0].exec("ringtrial", "manage", "shell", "-v0", "-c", PREPARE).stdout
    organiser, laboratory, round, participation = json.loads(prepared.splitlines()[-1])
    ports = cycle(web.port for web in webs)

    def call(token, method, path, **more):
        url = f"http://127.0.0.1:{next(ports)}/api/v1/rounds/{round}/{path}"
        headers = {"Authorization": f"Bearer {token}", "X-Forwarded-Proto": "https"}
        answer = requests.request(method, url, headers=headers, allow_redirects=False, **more)
        assert answer.status_code in {200, 201, 409}, answer.text
        return answer

    form = (ROOT / "tests/data/forms/classic.xlsx").read_bytes()
    files = {"file": ("classic.xlsx", form)}
    read = call(laboratory, "POST", f"participations/{participation}/upload/", files=files).json()
    confirmation = {"fingerprint": read["fingerprint"]}
    assert call(laboratory, "POST", f"uploads/{read['id']}/confirm/", json=confirmation).ok
    wait_for(lambda: call(organiser, "GET", "evaluation/").json()["is_current"], "the scores", 300)
    report = call(organiser, "POST", "reports/issue-draft/").json()
    address = f"reports/{report['id']}/report.pdf"
    wait_for(lambda: call(organiser, "GET", address).ok, "the PDF", 300)
    first, second = (call(organiser, "GET", address).content for _ in webs)
    assert first == second
    return form, first


@pytest.mark.processes
def test_the_services_start_together_share_the_work_and_say_when_they_are_unwell():
    with Stack(DOTENV) as stack:
        postgres, redis = stack.start("postgres"), stack.start("redis")
        for each in postgres, redis:
            each.wait_until(each.is_healthy)
        workers, beat = [stack.start("worker"), stack.start("worker")], stack.start("beat")
        for each in *workers, beat:
            each.wait_to_say("has not prepared it")
            assert not each.is_healthy()

        # Both find an empty database, and migrate it at once.
        webs = [stack.start("web"), stack.start("web")]
        for each in webs:
            each.wait_to_say("one-time link")
        for each in workers:
            each.wait_to_say("[queues]")
        for each in *webs, *workers, beat:
            each.wait_until(each.is_healthy)
        [link] = {re.search(r"example.org(/setup/\S+)", web.output)[1] for web in webs}
        assert requests.get(f"http://127.0.0.1:{webs[1].port}{link}").status_code == 200
        check = webs[0].exec("ringtrial", "manage", "check", "--deploy", "--fail-level", "WARNING")
        assert check.stdout == "System check identified no issues (1 silenced).\n"

        form, pdf = submit_and_fetch_report(webs)
        assert "Humidity" in PdfReader(BytesIO(pdf)).pages[0].extract_text()
        assert {form, pdf} <= {file.read_bytes() for file in webs[0].volume.glob("files/*/*")}

        stranger = stack.start("worker", RINGTRIAL_SECRET_KEY="another")
        assert stranger.process.wait(300) == 2
        assert "has another secret key" in stranger.output
        for each in *webs, *workers, beat:
            assert not re.search("Traceback|ERROR|MPLCONFIGDIR", each.output)

        assert beat.stop() == 0
        assert not beat.is_healthy()
        assert workers[0].is_healthy()
        for each in workers:
            assert each.stop() == 0
        assert not workers[0].is_healthy()
        redis.stop()
        assert not redis.is_healthy()
        assert webs[0].is_healthy()  # it still takes submissions
        postgres.stop()
        assert not postgres.is_healthy()
        assert not webs[0].is_healthy()
