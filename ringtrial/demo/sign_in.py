"""One-click sign-in, for the demo and for the machine that runs it only."""

import ipaddress
from typing import NamedTuple

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from accounts.models import User


class DemoRole(NamedTuple):
    key: str
    title: str
    task: str

    @property
    def email(self) -> str:
        return demo_email(self.key)


def demo_email(key: str) -> str:
    return f"{key}@demo.example"


def demo_roles(request: HttpRequest) -> list[DemoRole]:
    if not settings.DEMO or not ipaddress.ip_address(request.META["REMOTE_ADDR"]).is_loopback:
        return []
    return [
        DemoRole("organiser", _("Organiser"), _("Accept a laboratory that has applied.")),
        DemoRole("evaluator", _("Evaluator"), _("Check a certificate, and the scores so far.")),
        DemoRole("reference", _("Reference laboratory"), _("Enter the closing calibration.")),
        DemoRole(
            "participant", _("Participant"), _("Report results, and find your code in a report.")
        ),
        DemoRole("colleague", _("Technical manager"), _("Approve the laboratory's work in Tools.")),
        DemoRole("adviser", _("Adviser"), _("Read the plan and the report.")),
    ]


def demo_sign_in(request: HttpRequest) -> HttpResponse:
    chosen = [role for role in demo_roles(request) if role.key == request.POST.get("role")]
    if not chosen:
        raise Http404
    if user := User.objects.filter(email=chosen[0].email).first():
        login(request, user)
    else:
        older = _(
            "An earlier version made this demo, without that role. For a new demo, stop the site, "
            "delete the folder %(folder)s and start it again."
        )
        messages.warning(request, older % {"folder": settings.DATA_DIR})
    return redirect("home")
