import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=30_000)
OUTSIDE = re.compile(r"https?://(?!127\.0\.0\.1:)")
BREACH = re.compile("Content.Security.Policy")


# Playwright's event loop must be gone before the next module's tests use the database.
@pytest.fixture(scope="module")
def browser():
    names = [
        os.environ.get("RINGTRIAL_TEST_CHROMIUM", "chromium"),
        "chromium-browser",
        "google-chrome",
    ]
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        pytest.skip("needs Chromium: put it on PATH, or name it in RINGTRIAL_TEST_CHROMIUM")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture
def new_page(browser):
    """Open pages that share no cookies. A script or server error, or a policy violation, fails."""
    contexts, faults = [], []

    def open_page(url, width=1280):
        contexts.append(browser.new_context(viewport={"width": width, "height": 900}))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("response", lambda answer: answer.status >= 500 and faults.append(answer.url))
        page.on("request", lambda sent: OUTSIDE.match(sent.url) and faults.append(sent.url))
        contexts[-1].on("console", lambda said: BREACH.search(said.text) and faults.append(said))
        page.goto(url)
        return page

    open_page.faults = faults
    yield open_page
    for context in contexts:
        context.close()
    assert not faults
