import os
import re
import subprocess
import sys
from pathlib import Path

from accounts.tokens import issue_token
from tests.api.caller import ROOT, schema

MANUAL = (Path(__file__).parents[2] / "docs/api.md").read_text(encoding="utf-8")


def test_the_example_script_submits_results_to_a_running_site(live_server, scene):
    [script] = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)

    def run(token):
        site = {"RINGTRIAL_SITE_URL": live_server.url, "RINGTRIAL_TOKEN": token, "no_proxy": "*"}
        command = [sys.executable, "-c", script]
        return subprocess.run(command, env=os.environ | site, capture_output=True, text=True)

    printed = run(issue_token(scene.alpha.user, "example"))
    submission, code = scene.alpha.participation.submissions.first(), scene.alpha.participation.code
    assert submission, printed.stderr
    assert printed.stdout == f"Code {code}, version 1, receipt {submission.receipt_number}\n"
    assert [str(result.value) for result in submission.entry().results] == ["0.20", "-0.35"]
    assert run("wrong").stderr == "The token is unknown, revoked or expired.\n"


def test_every_request_that_the_manual_names_exists():
    def shape(address):
        return re.sub(r"\{\w+\}", "{}", address)

    known = {(m.upper(), shape(path)) for path, at in schema()["paths"].items() for m in at}
    named = re.findall(r"`(GET|POST|PATCH|DELETE) ([^`]+)`", MANUAL)
    assert named
    for method, address in named:
        whole = ROOT + (address[1:] if address.startswith("/") else "rounds/{id}/" + address)
        assert (method, shape(whole)) in known
