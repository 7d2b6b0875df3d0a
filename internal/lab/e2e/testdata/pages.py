"""Reads the export of page.ipynb offline: pages.py PAGE CHROMIUM SCREENSHOT_FOLDER."""

import sys
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 180_000  # the machine may be busy

path, chromium, screenshots = sys.argv[1:]

with sync_playwright() as playwright:
    browser = playwright.chromium.launch(
        executable_path=chromium,
        args=["--disable-gpu", "--disable-background-networking"],
    )
    page = browser.new_context(offline=True).new_page()
    page.set_default_timeout(PATIENCE_MS)
    expect.set_options(timeout=PATIENCE_MS)
    requests: list[str] = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(Path(path).as_uri())

    formulas = page.locator("mjx-container > svg")
    expect(formulas).to_have_count(3)
    expect(formulas.nth(1)).to_be_visible()
    expect(formulas.last).to_be_hidden()
    page.get_by_text("Answer").click()
    expect(formulas.last).to_be_visible()
    expect(page.locator('[data-mml-node="merror"], [fill="red"]')).to_have_count(0)
    expect(page.locator("details pre")).to_contain_text('"$1 and $2"')
    expect(page.locator(".jp-OutputArea pre")).to_contain_text("$3 and $4")

    expect(page.locator("#probe")).to_have_text("ran")
    expect(page.locator("#probe")).to_have_css("color", "rgb(1, 2, 3)")
    page.screenshot(path=Path(screenshots, "exported.png"))

    page.get_by_role("link", name="the container").click()
    expect(page.locator("h2:target")).to_contain_text("The container")
    page.screenshot(path=Path(screenshots, "exported-manual.png"))
    for other in Path(path).parent.glob("manual/*.html"):
        page.goto(other.as_uri())
        for link in page.evaluate("[...document.links].map(a => a.href)"):
            if link.startswith("file:") and "/manual/" in link:
                assert (other.parent / link.split("#")[0].split("/")[-1]).exists(), link
    assert all(url.startswith("file:") for url in requests), requests
