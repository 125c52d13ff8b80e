"""The page, worked in headless Chromium as a user would."""

import json
import re
import shutil
from pathlib import Path
from urllib.parse import urljoin

import pytest

import netmodel
from tests.support import EXAMPLES
from tests.workbench.user import ROWS, THROUGHPUT, number, repeated

expect = pytest.importorskip("playwright.sync_api", reason="playwright is not installed").expect
expect.set_options(timeout=120_000)

AWKWARD = '<img src=x onerror="alert(1)"> Лава'


@pytest.fixture
def visit(browser, serve):
    """Open the workbench. Any console message, dialog or outside request fails the test."""
    context = browser.new_context(viewport={"width": 1366, "height": 680})
    context.set_default_timeout(120_000)
    troubles = []

    def open_page(file=None):
        address, page = serve(file), context.new_page()
        page.on("console", lambda message: troubles.append(message.text))
        page.on("pageerror", troubles.append)
        page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
        allowed = (urljoin(address, "/"), "data:")
        page.on("request", lambda r: r.url.startswith(allowed) or troubles.append(r.url))
        page.goto(address)
        return page

    yield open_page
    context.close()
    assert troubles == []


def cell(page, row, key):
    headings = page.locator("#table th").evaluate_all("all => all.map(h => h.firstChild.data)")
    return page.locator("#table tbody tr").nth(row).locator("td").nth(headings.index(key))


def card(page, name):
    return page.locator(f".card[data-name={json.dumps(name, ensure_ascii=False)}]")


def keys(page, *presses):
    """Keys by their names. A tuple is text to type."""
    for press in presses:
        page.keyboard.type(*press) if isinstance(press, tuple) else page.keyboard.press(press)


def shows(page, throughput):
    expect(page.locator("#throughput:not(.stale)")).to_have_text(
        f"{throughput:,.1f} t/h".replace(",", " ")
    )


def paste(page, text):
    page.evaluate(
        """text => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            document.activeElement.dispatchEvent(
                new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
        }""",
        text,
    )


def paste_at(page, row, key, text):
    cell(page, row, key).click()
    paste(page, text)


def command(page, place="footer"):
    return {"text": page.locator(f"{place} .command code").first.text_content()}


def add(page, tool, first_field, value):
    page.get_by_role("button", name=tool, exact=True).click()
    expect(page.locator(f"#element [name={first_field}]")).to_be_focused()
    keys(page, (value,), "Enter")


def test_a_mine_from_blank_to_a_study_a_played_shift_and_a_saved_file(visit, cli):
    page = visit()
    page.get_by_role("button", name="A blank mine").click()
    add(page, "Face", "inflow", "10 t/min")
    add(page, "Belt", "capacity", "500")
    add(page, "Outlet", "name", "Shaft")
    shows(page, 500)
    cell(page, 0, "mtbf").click()
    keys(
        page, ("18",), "Tab", ("2 h",), "Enter", "ArrowLeft", ("36",), "Tab", ("120 min",), "Enter"
    )
    shows(page, THROUGHPUT)
    cell(page, 0, "name").dblclick()
    page.keyboard.insert_text(AWKWARD)
    keys(page, "Enter")
    expect(card(page, AWKWARD)).to_be_visible()
    expect(page.locator("#ranking tr").nth(2)).to_contain_text(AWKWARD)

    # Broken, it shows no figure, and says where the fault is.
    cell(page, 1, "mttr").click()
    keys(page, ("2 t",), "Enter")
    expect(page.locator("#problems")).to_contain_text("'Belt 1', mttr: wrong unit")
    expect(cell(page, 1, "mttr")).to_have_attribute("data-notice", "problem")
    expect(card(page, "Belt 1")).to_have_attribute("data-notice", "problem")
    expect(page.locator("#k_n")).to_have_text("–")
    page.get_by_role("tab", name="Studies").click()
    page.locator("#problems button").click()
    keys(page, ("5",), "Enter")
    shows(page, 400)
    keys(page, "Control+z", "Control+z")
    shows(page, THROUGHPUT)

    page.click("#pin")
    page.get_by_role("tab", name="Variants").click()
    page.fill("#variant-name", "As built")
    keys(page, "Enter")
    page.get_by_role("tab", name="Studies").click()
    page.fill("#form-size [name=vary]", "Belt 1.capacity")
    page.fill("#form-size [name=target]", "480 m")
    keys(page, "Enter")
    # A refusal does not outlive its form.
    expect(page.locator("#study-job")).to_contain_text("480 m")
    page.get_by_role("button", name="Uncertainty").click()
    expect(page.locator("#study-job")).not_to_contain_text("480 m")
    page.locator("#study-names").get_by_role("button", name="Size").click()
    page.fill("#form-size [name=target]", "480 t/h")
    keys(page, "Enter")
    page.get_by_role("button", name="Apply to the mine").click()
    shows(page, 480)
    expect(page.locator("#study")).to_contain_text("as it was before an edit")
    expect(page.locator("#gain:not(.stale)")).to_have_text(f"+{480 - THROUGHPUT:.1f} t/h")
    page.get_by_role("tab", name="Variants").click()
    page.click("#compare")
    expect(page.locator("#comparison tbody tr").nth(1)).to_contain_text("480.0")

    page.get_by_role("button", name="shift").click()
    page.click("#pause")
    page.locator("#frame").fill("360")
    expect(page.locator("#clock")).to_have_text("Day 1 01:00")
    expect(card(page, "Belt 1")).to_have_attribute(
        "data-state", re.compile("running|failed|starved")
    )

    page.reload()
    shows(page, 480)
    keys(page, "Control+s")
    page.fill("#file-name", "Шахта")
    keys(page, "Enter")
    expect(page.locator("#saved")).to_have_text("saved")
    printed = repeated(cli, command(page))
    assert printed["throughput"] == pytest.approx(480) and AWKWARD in printed["elements"]
    again = visit("Шахта.xlsx")
    expect(again.locator("#k_n:not(.stale)")).to_have_text(f"{printed['k_n']:.4f}")
    assert number(again.text_content("#tonnes")) == round(printed["annual_tonnes"])


def test_a_stale_figure_is_marked_and_a_study_can_be_cancelled(visit):
    page = visit()
    page.get_by_role("button", name="A blank mine").click()
    expect(page.locator("#certainty")).to_have_text("the mine is empty")
    paste(page, ROWS)
    shows(page, THROUGHPUT)
    expect(page.locator("#table")).not_to_have_class("old")
    held = []
    page.route("**/do/set_value/*", lambda route: held.append(route))
    cell(page, 1, "capacity").click()
    keys(page, ("570",), "Enter")
    for selector in ("#k_n.stale", "#tonnes.stale", "#ranking.stale", "#canvas.old-losses"):
        expect(page.locator(selector)).to_be_visible()
    while not held:
        page.wait_for_timeout(10)
    held[0].continue_()
    page.unroute("**/do/set_value/*")
    shows(page, THROUGHPUT + 60)

    # Typing that is ahead of the server stays with its element, though the rows shift under it.
    held.clear()
    page.route("**/do/delete/*", lambda route: held.append(route))
    cell(page, 0, "name").click()
    keys(page, "Delete", "ArrowDown", ("Main",), "Enter", "ArrowUp", "End", ("7",), "Enter", ("8",))
    while not held:
        page.wait_for_timeout(10)
    held[0].continue_()
    page.unroute("**/do/delete/*")
    expect(cell(page, 0, "mttr")).to_have_text("7")
    keys(page, ("9",), "Enter")
    expect(page.locator("#table tbody tr").nth(1)).to_have_text("Shaftoutlet89")
    keys(page, *["Control+z"] * 4)
    shows(page, THROUGHPUT + 60)
    # A blank first cell keeps the others in their columns.
    paste_at(page, 1, "storage", "\t40\r\n")
    expect(cell(page, 1, "mtbf")).to_have_text("40")

    page.get_by_role("tab", name="Studies").click()
    page.get_by_role("button", name="Uncertainty").click()
    paste_at(page, 0, "name", "name\tto\tstorage\nFace\tBin\t\nBin\tBelt\t200\n")
    expect(page.locator("#certainty")).to_contain_text("estimated: 95% interval")
    page.locator("#form-uncertainty summary").click()
    page.fill("#form-uncertainty [name=runs]", "100000")
    keys(page, "Enter")
    expect(page.locator("#study-job progress")).to_have_attribute("value", re.compile("."))
    page.locator("#study-job button").click()
    expect(page.locator("#study-job progress")).to_be_hidden()
    expect(page.locator("#study")).to_be_hidden()


def test_the_diagram_is_edited_with_the_mouse_and_the_report_is_downloaded(visit):
    page = visit()
    page.set_input_files("#file", EXAMPLES / "crossovers.dot")
    layout = netmodel.read(EXAMPLES / "crossovers.dot")
    shows(page, netmodel.analyze(layout).throughput)
    tail, head = next((a, b) for a, b in layout.edges if len(layout.succ[a]) > 1)
    arrow = page.locator(
        f".arrow[data-ends='{json.dumps([tail, head], separators=(',', ':'))}'] .head"
    )
    arrow.click(force=True)
    keys(page, "Delete")
    expect(arrow).to_have_count(0)
    card(page, tail).drag_to(card(page, head))
    shows(page, netmodel.analyze(layout).throughput)
    arrow.click(force=True)
    page.get_by_role("button", name="Bunker", exact=True).click()
    expect(page.locator("#element [name=storage]")).to_be_focused()
    expect(page.locator("#element [name=to]")).to_have_value(head)
    page.click("#undo")

    page.click("#download")
    with page.expect_download() as download:
        page.get_by_role("button", name="Report, as a web page").click()
    assert download.value.suggested_filename == "crossovers report.html"
    report = Path(download.value.path()).read_text(encoding="utf-8")
    assert page.text_content("#k_n") in report and tail in report


def test_the_colliery_is_worked_by_keyboard_alone(visit, cli):
    page = visit(shutil.copy(EXAMPLES / "colliery.dot", "colliery.dot"))
    shows(page, 1620.2)

    def tab_to(selector):
        for _ in range(60):
            keys(page, "Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"Tab never reaches {selector}")

    tab_to("#canvas")
    keys(page, *["ArrowDown"] * 4)
    expect(page.locator(".card.selected")).to_have_attribute("data-name", "East main")
    before = card(page, "Drift belt").get_attribute("transform")
    tab_to("#table td")
    keys(page, *["ArrowRight"] * 4, "Alt+s")
    expect(page.locator("#slide")).to_be_focused()
    expect(page.locator("#curve-top")).to_have_text("1 767.0")
    keys(page, *["ArrowRight"] * 10)
    expect(page.locator("footer code").first).to_contain_text("East main.capacity=1100")
    shows(page, repeated(cli, command(page))["throughput"])
    assert card(page, "Drift belt").get_attribute("transform") == before
    keys(page, "Control+z")
    shows(page, 1620.2)
    tab_to("[role=tab]")
    keys(page, "ArrowRight")
    tab_to("#settings [name=operating_hours]")
    keys(page, ("3000",), "Control+s")
    expect(page.locator("#notes")).to_contain_text("colliery.backup.dot")
    assert netmodel.read("colliery.dot").graph["operating_hours"] == 3000

    shutil.copy("colliery.backup.dot", "colliery.dot")
    expect(page.locator("#reload")).to_be_visible()
    page.locator("#reload").press("Enter")
    expect(page.locator("#hours:not(.stale)")).to_have_text("in 6 000 h")

    # A save from inside a cell holds what was just typed there, and keeps the cursor.
    cell(page, 0, "mtbf").click()
    keys(page, ("77",), "Control+s")
    expect(cell(page, 0, "mtbf")).to_have_text("77")
    expect(cell(page, 0, "mtbf")).to_be_focused()
    expect(page.locator("#saved")).to_have_text("saved")
    assert 77 in dict(netmodel.read("colliery.dot").nodes(data="mtbf")).values()
