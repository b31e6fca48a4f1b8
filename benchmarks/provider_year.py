"""Time a provider's pages and API lists with 300 rounds and 2,000 customers, on each set-up.

Run with `python -m benchmarks.provider_year`. A manager opens each address once, and then 15 times
more, one request at a time. A time runs from the request to the answer's last byte, and the target
is for the median. No job runs meanwhile.
"""

import time
from statistics import median

from benchmarks.load_site import Browser, new_site, on_each_set_up

TARGET_MS = 200
REPEATS = 15


def addresses(provider_id: object) -> list[tuple[str, str, str]]:
    """Give each one's name and path, and a text that shows the answer to be the right one."""
    own = f"/organisations/{provider_id}/"
    return [
        ("Home", "/", "Simulated round"),
        ("Programme", own + "programme/", "of 300"),
        ("Customers", own + "customers/", "of 2000"),
        ("Customers, searched", own + "customers/?find=laboratory+1999", "laboratory 1999<"),
        ("Orders", own + "orders/", "of 6000"),
        ("Orders to invoice", own + "orders/?state=to-invoice", "SIM-"),
        ("Stock", own + "stock/", "Gauge"),
        ("Cases", own + "cases/", "Simulated complaint"),
        ("API: stock", f"/api/v1{own}stock/", '"count":40,'),
        ("API: customers", f"/api/v1{own}customers/", '"count":2000,'),
        ("API: orders", f"/api/v1{own}orders/", '"count":6000,'),
        ("API: cases", f"/api/v1{own}cases/", '"count":150,'),
    ]


def _milliseconds(browser: Browser, path: str, holds: str, token: str) -> float:
    headers = {"Authorization": f"Bearer {token}"} if path.startswith("/api/") else {}
    start = time.perf_counter()
    content = browser.ask(path, None, 200, **headers)
    elapsed = 1000 * (time.perf_counter() - start)
    if holds.encode() not in content:
        raise RuntimeError(f"{path} lacks {holds!r}.")
    return elapsed


def measure(set_up: str) -> bool:
    with new_site(set_up) as site:
        from accounts.tokens import issue_token
        from benchmarks.provider_year_data import fill

        manager, medians = fill(), []
        token = issue_token(manager.user, "Benchmark")
        with site.running():
            browser = Browser(site, manager.session)
            for name, path, holds in addresses(manager.organisation.id):
                first, *ms = (
                    _milliseconds(browser, path, holds, token) for _ in range(REPEATS + 1)
                )
                medians.append(median(ms))
                verdict = "" if medians[-1] < TARGET_MS else f"  OVER {TARGET_MS} ms"
                figures = (
                    f"median {medians[-1]:4.0f} ms, slowest {max(ms):4.0f}, first {first:4.0f}"
                )
                print(f"  {name:20} {figures}{verdict}", flush=True)
            browser.connection.close()
        return max(medians) < TARGET_MS


if __name__ == "__main__":
    raise SystemExit(on_each_set_up(measure, __doc__))
