"""What the browser tests share. Each is run as SCRIPT ADDRESS CHROMIUM SCREENSHOT_FOLDER."""

import re
import sys
import time
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

PATIENCE_MS = 180_000  # the machine may be busy
NOTEBOOK = ".jp-NotebookPanel:not(.lm-mod-hidden)"

address, chromium, screenshots = sys.argv[1:4]


def menu(page: Page, title: str, item: str) -> None:
    page.locator(".lm-MenuBar-itemLabel").get_by_text(title, exact=True).click()
    page.locator(".lm-Menu-itemLabel").get_by_text(item, exact=True).click()


def kernel_is(page: Page, state: str) -> None:
    expect(page.get_by_text(f"Go (fpk) | {state}")).to_be_visible()


def drive(*steps: Callable[[Page], None]) -> None:
    """Takes the steps in one window."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium,
            args=[
                "--disable-gpu",
                "--disable-quic",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
            ],
        )
        window = browser.new_page(viewport={"width": 1300, "height": 1100})
        window.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)
        for step in steps:
            start = time.monotonic()
            try:
                step(window)
            except Exception:
                window.screenshot(path=Path(screenshots, "failure.png"))
                text = "\n".join(window.locator(NOTEBOOK).all_inner_texts())
                print(re.sub(r"\n+", "\n", text)[-3000:])
                raise
            print(f"ok {step.__name__}: {time.monotonic() - start:.0f} s", flush=True)
