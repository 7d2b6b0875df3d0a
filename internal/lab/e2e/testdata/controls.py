"""Moves the controls of Vary and Explore: controls.py ADDRESS CHROMIUM SCREENSHOT_FOLDER EXPORTED_PAGE.

browser_test.go has the notebooks.
"""

import sys
from pathlib import Path

from driver import NOTEBOOK, address, drive, kernel_is, menu, screenshots
from playwright.sync_api import Locator, Page, expect

exported = Path(sys.argv[4]).as_uri()


def pixels(output: Locator) -> str:
    """What the first picture shows, however it is put together."""
    return output.locator("img, canvas").first.evaluate(
        """async picture => {
          await picture.decode?.()
          const canvas = document.createElement("canvas")
          canvas.width = picture.naturalWidth ?? picture.width
          canvas.height = picture.naturalHeight ?? picture.height
          const context = canvas.getContext("2d")
          context.drawImage(picture, 0, 0)
          if (context.getImageData(0, 0, canvas.width, canvas.height).data.some((v, i) => i % 4 == 3 && v < 255))
            throw "the picture has holes"
          return canvas.toDataURL()
        }"""
    )


def move(output: Locator, label: str, key: str, text: str) -> str:
    output.get_by_label(label, exact=True).press(key)
    expect(output.locator(".fpk-position")).to_contain_text(text)
    return pixels(output)


def try_sliders(output: Locator) -> None:
    start = pixels(output)
    seen = {
        start,
        move(output, "α", "ArrowRight", "shown: 1 RT1"),
        move(output, "α", "Home", "shown: 0.25 RT1"),
        move(output, "element", "ArrowDown", "shown: 0.25 RT0"),
    }
    assert len(seen) == 4, "a move left the picture as it was"
    expect(output.locator("output")).to_have_text("0.25")
    move(output, "element", "ArrowUp", "shown: 0.25 RT1")
    assert move(output, "α", "ArrowRight", "shown: 0.5 RT1") == start


def still(output: Locator) -> None:
    expect(output.locator("img")).to_be_visible()
    assert output.locator("img").bounding_box()["height"] > 100
    expect(output).to_contain_text("α = 0.5, element = RT1. To choose")
    expect(output.locator(".fpk-position")).to_have_text("shown: 0.5 RT1")
    expect(output.locator("input, select")).to_have_count(0)


def exported_page(page: Page) -> None:
    page.goto(exported, wait_until="domcontentloaded")
    first, second = page.locator(".fpk-vary").all()
    try_sliders(first)

    expect(second).to_contain_text("1 of the 3 positions failed")
    shown = second.locator(".fpk-position")
    expect(shown).to_contain_text("lead <b>one</b>")
    shown.locator("summary").click()
    slider = second.get_by_label("</script><i>")
    slider.press("ArrowRight")
    expect(shown).to_have_text("Error: no <i>good")
    slider.press("ArrowRight")
    expect(second.locator("output")).to_have_text('two "words"')
    expect(shown.get_by_text('folded two "words"')).to_be_visible()
    expect(first).to_contain_text("shown: 0.5 RT1")
    page.screenshot(path=Path(screenshots, "sliders-exported.png"), full_page=True)

    plain = page.context.browser.new_page(java_script_enabled=False)
    plain.goto(exported, wait_until="domcontentloaded")
    still(plain.locator(".fpk-vary").first)
    plain.close()


def open_notebook(page: Page, name: str) -> None:
    page.locator(".jp-DirListing-item").filter(has_text=name).dblclick()
    expect(page.locator(".lm-TabBar-tab.jp-mod-current")).to_contain_text(name)


def sliders_in_jupyterlab(page: Page) -> None:
    page.goto(address)
    open_notebook(page, "sliders")
    output = page.locator(f"{NOTEBOOK} .fpk-vary").first
    still(output)  # not yet trusted
    kernel_is(page, "Idle")
    page.screenshot(path=Path(screenshots, "sliders-untrusted.png"))
    menu(page, "Run", "Run All Cells")
    expect(output.get_by_label("α", exact=True)).to_be_visible()
    kernel_is(page, "Idle")
    try_sliders(output)

    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    page.reload()
    open_notebook(page, "sliders")
    expect(output.get_by_label("α", exact=True)).to_be_visible()
    try_sliders(output)

    output.locator("img").click(button="right")
    page.get_by_text("Create New View for Cell Output").click()
    twin = page.locator(".jp-LinkedOutputView .fpk-vary").first
    move(twin, "α", "End", "shown: 1 RT1")
    expect(output).to_contain_text("shown: 0.5 RT1")
    page.screenshot(path=Path(screenshots, "sliders-twice.png"))
    page.evaluate("[...jupyterapp.shell.widgets('main')].forEach(w => w.dispose())")


def two_explorers(page: Page) -> None:
    status = page.locator(f"{NOTEBOOK} .fpk-status")
    output = page.locator(f"{NOTEBOOK} .jp-OutputArea")

    def start() -> None:
        kernel_is(page, "Idle")
        menu(page, "Run", "Run All Cells")
        expect(status).to_have_attribute("data-state", "live")

    def explore(key: str, text: str) -> None:
        before = pixels(output)
        output.get_by_label("cells", exact=True).press(key)
        expect(output).to_contain_text(text)
        assert pixels(output) != before

    def stop() -> None:
        output.locator(".fpk-stop").click()
        expect(status).to_have_attribute("data-state", "stopped")

    for name in "explore-a", "explore-b":
        open_notebook(page, name)
        start()
    for name, key, text in ("explore-a", "End", "n is 9"), ("explore-b", "Home", "n is 1"):
        open_notebook(page, name)
        explore(key, text)
        stop()
    start()  # again, on a kernel that remembers the last connection
    explore("ArrowRight", "n is 3")
    stop()
    saved = page.evaluate("JSON.stringify(jupyterapp.shell.currentWidget.model.toJSON())")
    assert "<script" not in saved, "a stopped Explore left a script in the notebook"


drive(exported_page, sliders_in_jupyterlab, two_explorers)
