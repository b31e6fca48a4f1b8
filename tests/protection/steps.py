import time

from allauth.mfa.totp.internal import auth
from django.test import Client
from django.urls import reverse

from accounts.tokens import issue_token

PASSWORD = "correct horse"


def sign_in(email, password=PASSWORD, client=None, **more):
    client = client or Client()
    return client.post(reverse("account_login"), {"login": email, "password": password}, **more)


def code_for(secret):
    return auth.format_hotp_value(auth.hotp_value(secret, int(time.time()) // 30))


def give_second_factor(person):
    auth.TOTP.activate(person.user, secret := auth.generate_totp_secret())
    return secret


def script_of(person):
    return Client(headers={"Authorization": f"Bearer {issue_token(person.user, 'a script')}"})
