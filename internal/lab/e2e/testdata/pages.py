"""Reads the export of page.ipynb with no network. The address is that of its file."""

from pathlib import Path

from driver import address, drive, screenshots
from playwright.sync_api import Page, expect

requests: list[str] = []


def formulas(page: Page) -> None:
    page.context.set_offline(True)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(Path(address).as_uri())
    typeset = page.locator("mjx-container > svg")
    expect(typeset).to_have_count(3)
    expect(typeset.nth(1)).to_be_visible()
    expect(typeset.last).to_be_hidden()
    page.get_by_text("Answer").click()
    expect(typeset.last).to_be_visible()
    expect(page.locator('[data-mml-node="merror"], [fill="red"]')).to_have_count(0)
    expect(page.locator("details pre")).to_contain_text('"$1 and $2"')
    expect(page.locator(".jp-OutputArea pre")).to_contain_text("$3 and $4")
    page.screenshot(path=Path(screenshots, "exported.png"))


def scripts_and_styles(page: Page) -> None:
    expect(page.locator("#probe")).to_have_text("ran")
    expect(page.locator("#probe")).to_have_css("color", "rgb(1, 2, 3)")


def manual(page: Page) -> None:
    page.get_by_role("link", name="the container").click()
    expect(page.locator("h2:target")).to_contain_text("The container")
    for other in Path(address).parent.glob("manual/*.html"):
        page.goto(other.as_uri())
        for link in page.evaluate("[...document.links].map(a => a.href)"):
            if link.startswith("file:") and "/manual/" in link:
                assert (other.parent / link.split("#")[0].split("/")[-1]).exists(), link
    assert all(url.startswith("file:") for url in requests), requests


drive(formulas, scripts_and_styles, manual)
