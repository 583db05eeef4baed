"""The page, in Chromium, against `fairledger serve` on the demo's ledger."""

import hashlib
import re
import shutil
from decimal import Decimal

import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright

from ledger import verify_bundle
from tests.graphql_api.calling import serving
from tests.graphql_api.tools import node_module, required

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
MARKUP = '<img src="x" onerror="document.title=1"><b>bold</b>'
DAY = "2025-06-30"


@pytest.fixture(scope="module")
def browser():
    chromium = required(shutil.which("chromium"), "Chromium is not installed")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def page(browser, demo, ledger, db):
    """It must end with no error in the console, and with no request to another host."""
    faults = []
    with serving(db) as (_, url), browser.new_context(base_url=url, locale="en-GB") as context:
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on(
            "console", lambda m: m.type == "error" and "401" not in m.text and faults.append(m.text)
        )
        page.on("request", lambda r: url in r.url or faults.append(r.url))
        page.goto("/")
        yield page
    assert faults == []


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def sign_in(page, token):
    expect(page.get_by_label("Token")).to_be_focused()
    page.keyboard.type(token)
    page.keyboard.press("Enter")


def visit(page, address):
    page.evaluate("document.querySelector('main').replaceChildren()")
    page.goto(f"/#{address}")
    page.wait_for_selector("main:not([aria-busy]) h1")


def test_from_a_total_to_a_source_row_in_four_clicks_and_a_replay(page, ledger):
    sign_in(page, "fl_неверный")
    expect(page.get_by_role("alert")).to_contain_text("unknown, expired or revoked")
    sign_in(page, ledger.add_user("audit", "auditor").token)
    level2 = ledger.valuations(date=DAY, methodology="interprogress", level=2)
    totals = page.locator("section", has_text="interprogress@1")
    total = f"{sum(each.fair_value for each in level2):,}"
    totals.get_by_role("link", name=total, exact=True).first.click()
    expect(page.locator("tbody tr")).to_have_count(len(level2))
    page.get_by_role("link", name="SYN-GRID-27B").click()
    expect(page.locator(".headline")).to_have_text("Level 2 1,428,030.00 RUB")
    page.locator("summary", has_text=re.compile("^trading SYN-GRID-27B")).last.click()
    page.locator("details[open] details summary").last.click()
    expect(page.locator("details[open] details[open] tbody").first).to_contain_text("SYN-GRID-27B")
    press(page, "Replay")
    expect(page.get_by_text("the same bytes")).to_be_visible()

    page.get_by_role("link", name="Русский").click()
    page.reload()
    expect(page.locator(".headline")).to_have_text("Уровень 2 1 428 030,00 RUB")
    expect(page.locator("main")).not_to_contain_text("Prudence cap")
    page.emulate_media(media="print")
    expect(page.locator("header nav")).to_be_hidden()


def test_a_second_user_approves_and_markup_stays_text(page, demo, ledger, head):
    corrected, before = demo.corrected[0], head()
    page.goto(f"/#token={demo.visitor.token}")
    expect(page).to_have_url(re.compile("#/day$"))
    visit(page, f"/valuation/{corrected.id}")
    expect(page.locator("section", has_text="What changed")).to_contain_text("trading")
    page.get_by_label("Kind").select_option("price")
    page.get_by_label("Value", exact=True).fill("88.5")
    page.get_by_label("Reason").fill(MARKUP)
    press(page, "Propose")
    page.get_by_role("link", name="awaits a second user").click()
    card = page.locator("section", has_text=MARKUP)
    expect(card).to_contain_text("Another user must decide")

    press(page, "Sign out")
    sign_in(page, ledger.add_user("<i>risk</i>", "approver").token)
    card.get_by_role("button", name="Reject").click()
    expect(card).to_contain_text("Give the reason")
    card.get_by_role("textbox").fill("Checked.")
    page.keyboard.press("Enter")  # decides nothing
    card.get_by_role("button", name="Approve").click()
    expect(card).to_contain_text("Approved.")
    other = page.locator("section", has_text="confirmation")
    other.get_by_role("textbox").fill("Not enough.")
    other.get_by_role("button", name="Reject").click()
    expect(other).to_contain_text("Rejected.")
    expect(page.locator("img, b, i")).to_have_count(0)
    decided = {j.decision.reason: (j.status, j.decision.by) for j in ledger.judgements()}
    assert decided["Checked."] == ("approved", "<i>risk</i>")
    assert decided["Not enough."] == ("rejected", "<i>risk</i>")

    visit(page, f"/judgements?asOf={before}")
    expect(page.locator("h2")).to_contain_text("confirmation proposed")
    expect(page.get_by_role("button", name="Approve")).to_have_count(0)
    page.get_by_role("link", name="Integrity").click()
    expect(page.locator("footer")).to_contain_text(f"As of entry {head()}")
    expect(page.locator(".past")).to_have_count(0)


def test_downloads_verify_and_the_explorer_runs(page, demo, tmp_path):
    def download(title):
        with page.expect_download(timeout=90_000) as started:
            page.locator("section", has_text=title).get_by_role("button").click()
        started.value.save_as(path := tmp_path / started.value.suggested_filename)
        return path

    sign_in(page, demo.visitor.token)
    page.get_by_role("link", name="Downloads").click()
    checkpoint = download("Signed checkpoint")
    assert verify_bundle(download("Audit bundle")).ok
    visit(page, "/integrity")
    page.get_by_label("Your checkpoint").set_input_files(checkpoint)
    press(page, "Verify")
    press(page, "Replay all")
    expect(page.get_by_text("It extends your checkpoint")).to_be_visible()
    expect(page.get_by_text(f"{demo.replay.replayed} of {demo.replay.replayed}.")).to_be_visible()
    visit(page, "/explorer?query={me{name}}")
    page.get_by_role("textbox", name="Query").press("Control+Enter")
    expect(page.locator("pre")).to_contain_text('"name": "synthetic-visitor"')


def test_a_quarters_workbook_is_made_listed_and_had_again(page, demo, ledger, tmp_path):
    def download(button):
        with page.expect_download(timeout=90_000) as started:
            button.click()
        started.value.save_as(path := tmp_path / started.value.suggested_filename)
        return path, hashlib.sha256(path.read_bytes()).hexdigest()

    sign_in(page, ledger.add_user("audit", "auditor").token)
    page.get_by_role("link", name="Downloads").click()
    form = page.locator("section", has_text="Reports for a period")
    listed = page.locator("section", has_text="Recorded exports")
    form.get_by_label("Methodology").select_option("interprogress")
    form.get_by_text("More options").click()
    form.get_by_label("Shift of rates").fill("0.25")
    form.get_by_label("If anything is missing").select_option(label="make no report")
    press(page, "Make the report")
    expect(form.get_by_role("alert")).to_contain_text("Dates with no run")
    assert ledger.exports() == []

    form.get_by_label("If anything is missing").select_option(label="list it in the report")
    path, digest = download(form.get_by_role("button"))
    (filing,) = ledger.exports()
    assert (path.name, digest) == (filing.name, filing.digest)
    assert [filing.parameters[name] for name in ("from", "to")] == ["2025-04-01", DAY]
    assert filing.parameters["shifts"]["rate"] == "0.25"
    expect(form).to_contain_text(f"SHA-256 {digest}")
    expect(form).to_contain_text(f"Dates with no run: {filing.gaps['no_run']}")
    level2 = ledger.valuations(date=DAY, methodology="interprogress", level=2)
    assets = sum(each.fair_value for each in level2 if each.fair_value > 0)
    rows = openpyxl.load_workbook(path, data_only=True).worksheets[1].values
    assert assets in {Decimal(str(c)) for row in rows for c in row if isinstance(c, int | float)}

    assert download(listed.get_by_role("button", name="Download"))[1] == digest
    restated = download(listed.get_by_role("button", name="Restated since"))[1]
    expect(listed.locator("tbody tr").first).to_contain_text(f"since No. {filing.id}")
    form.locator("[name=kind]").select_option("valuations")
    expect(form.get_by_label("Shift of rates")).to_be_hidden()
    form.get_by_label("Format").select_option("CSV")
    register = download(form.get_by_role("button"))[1]
    offered = page.locator("section", has_text="Methodology document")
    published = download(offered.get_by_role("button"))[1]
    assert [(each.kind, each.format, each.digest) for each in ledger.exports()[:3]] == [
        ("methodology", "html", published),
        ("valuations", "csv", register),
        ("restatements", "xlsx", restated),
    ]


def test_axe_finds_nothing_serious_in_any_view(page, demo, ledger, tmp_path):
    ledger.export_ifrs13(tmp_path / "listed.csv", "2025-06-01", DAY, "baltinvest")
    script = (node_module("axe-core") / "axe.min.js").read_text("utf-8")
    page.evaluate(script)

    def violations():
        found = page.evaluate("axe.run({resultTypes: ['violations']})")["violations"]
        grave = [each for each in found if each["impact"] in ("serious", "critical")]
        return [(each["id"], each["nodes"][0]["html"]) for each in grave]

    assert violations() == []
    sign_in(page, demo.visitor.token)
    expect(page.locator(".tiles")).to_be_visible()
    adjusted = demo.adjusted[0]
    for address in (
        *("day", "valuations?lang=ru", "judgements", "judgements?awaits=proposal"),
        *("judgements?awaits=all", "integrity", "downloads", "explorer", f"findings/{DAY}"),
        *(f"valuation/{adjusted.id}", f"valuation/{demo.corrected[0].supersedes}?lang=ru"),
        *(f"instrument/{adjusted.instrument}", f"record/{demo.failed[0].id}"),
    ):
        visit(page, f"/{address}")
        assert (address, page.get_by_role("alert").count(), violations()) == (address, 0, [])
        assert not re.search(r"\b(undefined|null|NaN|false)\b", page.inner_text("body")) or (
            address == "explorer"
        )
    visit(page, "/valuation/1")
    expect(page.get_by_role("alert")).to_contain_text("Entry 1 is not a valuation")
