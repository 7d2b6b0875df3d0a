"""Uses JupyterLab as a person would: browser.py ADDRESS CHROMIUM SCREENSHOT_FOLDER."""

import sys
from pathlib import Path

from driver import NOTEBOOK, address, drive, kernel_is, menu, screenshots
from playwright.sync_api import Locator, Page, expect

ERRORS = '[data-mime-type="application/vnd.jupyter.stderr"]'
PICTURES = ".jp-OutputArea-output img"

# Its slow source makes this take an hour, with next to no processor time.
LONG_SOLVE = """%%
problem := fpk.Problem{Alpha: 0.5, T: 1, Initial: func(x, y float64) float64 { return 1 }}
problem.Source = fpk.CaputoSource(func(x, y, t float64) float64 { time.Sleep(time.Millisecond); return x * t })
fpk.Must(fpk.Solve(problem, fpk.Method{Mesh: mesh.UnitSquare(4), Time: fpk.BackwardEuler(20000)}))
plotting.Show(plotting.Mesh(mesh.UnitSquare(1)))"""


def shoot(page: Page, name: str, subject: Locator | None = None) -> None:
    """Saves the window in both themes. The theme follows the system's."""
    for theme in "dark", "light":
        page.emulate_media(color_scheme=theme)
        expect(page.locator("body")).to_have_attribute(
            "data-jp-theme-name", f"JupyterLab {theme.title()}"
        )
        expect(page.locator("#jupyterlab-splash")).to_have_count(0)
        if subject:
            subject.hover()
        page.screenshot(path=Path(screenshots, f"{name}-{theme}.png"))


def cells(page: Page) -> list[dict]:
    """The code cells as they would be saved: those out of view are not in the page."""
    saved = page.evaluate("jupyterapp.shell.currentWidget.model.toJSON().cells")
    return [cell for cell in saved if cell["cell_type"] == "code"]


def pictures(page: Page) -> int:
    return sum(
        "image/png" in str(output.get("data"))
        for cell in cells(page)
        for output in cell["outputs"]
    )


def run_all(page: Page) -> None:
    menu(page, "Edit", "Clear Outputs of All Cells")
    assert pictures(page) == 0
    menu(page, "Run", "Run All Cells")


def all_have_run(page: Page) -> None:
    page.wait_for_function(
        """() => {
          const cells = jupyterapp.shell.currentWidget.model.toJSON().cells.filter(c => c.cell_type == "code")
          return cells.every(c => c.execution_count) || cells.some(c => c.outputs.some(o => o.output_type == "error"))
        }""",
        polling=500,
    )
    kernel_is(page, "Idle")
    for cell in cells(page):
        for output in cell["outputs"]:
            assert (
                output["output_type"] != "error" and output.get("name") != "stderr"
            ), cell


def show(page: Page, text: str) -> Locator:
    """Scrolls to the first code cell that holds the text."""
    page.evaluate(
        """async text => {
          const notebook = jupyterapp.shell.currentWidget.content
          const i = notebook.widgets.findIndex(c => c.model.type == "code" && c.model.sharedModel.source.includes(text))
          await notebook.scrollToItem(i, "start")
        }""",
        text,
    )
    return page.locator(f"{NOTEBOOK} .jp-CodeCell").filter(has_text=text).first


def new_cell(page: Page, source: str) -> Locator:
    """Types a cell below the active one, and leaves the cursor at its end."""
    page.locator(
        f'{NOTEBOOK} [data-command="notebook:insert-cell-below"]'
    ).first.click()
    editor = page.locator(f"{NOTEBOOK} .jp-Cell.jp-mod-active .cm-content")
    expect(editor).to_have_text("")
    editor.click()
    page.keyboard.insert_text(source)
    return page.locator(f"{NOTEBOOK} .jp-Cell.jp-mod-active")


def tour(page: Page) -> None:
    page.goto(address)
    expect(page.locator(".lm-TabBar-tab.jp-mod-current")).to_have_text("01-tour.ipynb")
    kernel_is(page, "Idle")
    saved = pictures(page)
    shoot(page, "tour-as-opened")
    run_all(page)
    all_have_run(page)
    assert pictures(page) == saved > 0, (pictures(page), saved)
    picture = show(page, "plotting.Show").locator(PICTURES).first
    expect(picture).to_be_visible()
    assert picture.evaluate("img => img.decode().then(() => img.naturalWidth)") > 200
    shoot(page, "tour")


def completion(page: Page) -> None:
    for source, offer in (
        ("%%\nfpk.", "BackwardEuler"),
        ("%%\nm := mesh.UnitSquare(2)\nm.", "Bounds"),
    ):
        new_cell(page, source)
        page.keyboard.press("Tab")
        expect(
            page.locator(".jp-Completer-item").filter(has_text=offer).first
        ).to_be_visible()
        page.screenshot(path=Path(screenshots, f"completion-{offer}.png"))
        page.keyboard.press("Escape")


def interrupt(page: Page) -> None:
    cell = new_cell(page, LONG_SOLVE)
    page.keyboard.press("Control+Enter")
    expect(cell.locator(".fpk-progress")).to_be_visible()
    shoot(page, "progress", cell)
    page.locator(f'{NOTEBOOK} [data-command="notebook:interrupt-kernel"]').first.click()
    expect(cell.locator(ERRORS).first).to_be_visible()
    kernel_is(page, "Idle")
    expect(cell.locator(PICTURES)).to_have_count(0)

    cell = new_cell(page, '%%\nfmt.Println("still here:", 6*7)')
    page.keyboard.press("Control+Enter")
    expect(cell.locator(".jp-OutputArea-output")).to_have_text("still here: 42")
    shoot(page, "interrupted", cell)


def explorer(page: Page) -> None:
    page.locator(".jp-DirListing-item").filter(has_text="14-explorer").dblclick()
    expect(page.locator(".lm-TabBar-tab.jp-mod-current")).to_have_text(
        "14-explorer.ipynb"
    )
    kernel_is(page, "Idle")
    run_all(page)
    for _ in range(
        sum("plotting.Explore(" in "".join(cell["source"]) for cell in cells(page))
        or sys.exit("no explorer")
    ):
        page.wait_for_function(
            "jupyterapp.shell.currentWidget.content.widgets.some(c => c.node.querySelector('.fpk-status[data-state=live]'))"
        )
        cell = page.locator(f"{NOTEBOOK} .jp-CodeCell").filter(
            has=page.locator(".fpk-status:is([data-state=live], [data-state=busy])")
        )
        picture = cell.locator(PICTURES).first
        before = picture.get_attribute("src")
        cell.locator("input[type=range]").first.press("End")
        expect(picture).not_to_have_attribute("src", before)
        expect(cell.locator(".fpk-status")).to_have_attribute("data-state", "live")
        shoot(page, "explorer", picture)
        status = cell.locator(".fpk-status").element_handle()
        cell.locator("button.fpk-stop").click()
        page.wait_for_function(
            "status => !status.isConnected || status.dataset.state == 'stopped'",
            arg=status,
        )
    all_have_run(page)
    shoot(page, "explorer-stopped")


drive(tour, completion, interrupt, explorer)
