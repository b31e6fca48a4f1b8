"""What the site believes of a request's origin, the same under every web server."""

import ipaddress
import json
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

# Far above the limit for one upload, so that an oversized file gets the page's own message.
MAX_REQUEST_BYTES = 200 * 1024 * 1024


def _written_by_outermost(header: str, proxies: int) -> str:
    # Each proxy adds on the right. Whatever stands further left came from the visitor.
    return header.split(",")[-proxies:][0].strip() if proxies else ""


def _address(text: str) -> str | None:
    # Some proxies add the port: 192.0.2.1:5000, [2001:db8::1]:5000.
    for candidate in (text, text.rpartition(":")[0]):
        try:
            address = ipaddress.ip_address(candidate.strip("[]"))
        except ValueError:
            continue
        return str(getattr(address, "ipv4_mapped", None) or address)
    return None


def behind_proxies(application: WSGIApplication, proxies: int, is_https: bool) -> WSGIApplication:
    """Set REMOTE_ADDR and the scheme, and drop the headers so that nothing else trusts them."""

    def site(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        client = _written_by_outermost(environ.pop("HTTP_X_FORWARDED_FOR", ""), proxies)
        scheme = _written_by_outermost(environ.pop("HTTP_X_FORWARDED_PROTO", ""), proxies).lower()
        if address := _address(client):
            environ["REMOTE_ADDR"] = address
        if scheme in {"http", "https"}:
            environ["wsgi.url_scheme"] = scheme
        elif is_https:
            # Nobody says otherwise, and a redirect on a guess could go round for ever.
            environ["wsgi.url_scheme"] = "https"
        length = environ.get("CONTENT_LENGTH", "")
        if length.isdecimal() and int(length) > MAX_REQUEST_BYTES:
            kind, said = "text/plain", f"A request can hold at most {MAX_REQUEST_BYTES >> 20} MB."
            if environ.get("PATH_INFO", "").startswith("/api/"):
                kind, said = "application/json", json.dumps({"detail": said})
            start_response("413 Content Too Large", [("Content-Type", kind)])
            return [f"{said}\n".encode()]
        return application(environ, start_response)

    return site
