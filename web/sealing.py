"""Keep what works as a key to the site out of the database, and so out of its copies."""

import base64
import hashlib

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac


def digest(secret: str) -> str:
    """For secrets too long to guess, which need neither salt nor stretching."""
    return hashlib.sha256(secret.encode()).hexdigest()


def _cipher() -> Fernet:
    key = salted_hmac("sealing", "", algorithm="sha256").digest()
    return Fernet(base64.urlsafe_b64encode(key))


def seal(text: str) -> str:
    return _cipher().encrypt(text.encode()).decode()


def unseal(sealed: str) -> str:
    try:
        return _cipher().decrypt(sealed).decode()
    except InvalidToken as error:
        raise ValueError("This was sealed with another secret key.") from error
