"""The HTML report, used in a browser."""

import json
import zipfile
from pathlib import Path

import pytest
from browser import chromium
from conftest import CASES, HOSTILE, model, run


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def report_on(browser):
    """Opens the page on some models, or on a report. It must raise no error and fetch nothing."""
    page = browser.new_page()
    troubles, requests = [], []
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("console", lambda message: troubles.append(message.text))
    page.on("request", lambda request: requests.append(request.url))

    def open_report(models, code):
        if "version" in models:
            Path("report.json").write_text(json.dumps(models))
            source = ["merge", "report.json"]
        else:
            with zipfile.ZipFile("p.zip", "w") as archive:
                for name, text in models.items():
                    archive.writestr(name, text)
            source = ["p.zip"]
        run("stepcheck", *source, "--format", "html", "-o", "report.html", code=code)
        page.goto(Path("report.html").absolute().as_uri())
        return page

    yield open_report
    page.close()
    assert troubles == [] and len(requests) == 1


def names(page):
    return page.locator("tr.row td:first-child").all_inner_texts()


def test_totals_chart_and_source_lines(report_on):
    models = {
        "good.stp": model("#1=NOTE('fine');"),
        "two.stp": model("#1=NOTE($);\n#2=NOTE($);", exporter="Alpha"),
        "mixed.stp": model("#1=NOTE($);\n#2=CODE('long');", exporter="Beta"),
        "empty.stp": "",
    }
    page = report_on(models, code=2)
    assert " ".join(page.locator(".total b").all_inner_texts()) == "4 1 2 1 5 0 1 4 0"
    bars = page.locator("#chart .bar")
    parts = bars.first.locator("span").evaluate_all("parts => parts.map(part => part.title)")
    assert parts == ["Alpha: 2", "Beta: 1"]
    widths = [bar.bounding_box()["width"] for bar in bars.all()]
    assert widths[0] == pytest.approx(3 * widths[1], abs=2)

    page.locator("#chart").get_by_text("width").click()
    assert names(page) == ["p.zip!mixed.stp"]
    page.get_by_text("p.zip!mixed.stp").click()
    assert page.locator(".finding pre").text_content() == "9:9#2=CODE('long');"
    assert page.locator(".finding mark").inner_text() == "'long'"


def test_the_page_opens_with_both_answers_and_folds_the_harmless(report_on, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1767258300")
    labels = "".join(f"#{n}=NOTE($);\n" for n in range(1, 6))
    models = {"in/labels.stp": model(labels), "in/box.stp": model(labels + "#9=CRATE_BOX(-1.,$);")}
    page = report_on(models, code=1)
    assert page.locator(".answer b").all_inner_texts() == ["1 of 2 files", "no"]
    assert page.locator("#facts dd").all_inner_texts() == [
        "2 files in p.zip!in",
        "checked 11 instances against cases at the rules level",
        "2026-01-01 09:05 UTC",
    ]
    assert names(page) == ["p.zip!in/box.stp", "p.zip!in/labels.stp"]
    assert page.locator("#rules td").all_text_contents() == ["crate_box.wide", "1", "", "1"]

    page.get_by_text("p.zip!in/box.stp").click()
    assert page.locator(".finding:visible mark").all_inner_texts() == ["#9"]
    page.get_by_text("5 errors").click()
    assert page.locator(".finding:visible").count() == 6
    page.locator("#rules").get_by_text("crate_box.wide").click()
    assert names(page) == ["p.zip!in/box.stp"] and page.locator(".finding").count() == 1


def test_a_finding_names_its_product(report_on):
    report = json.loads(
        run("stepcheck", CASES / "rule-on-type.stp", "--format=json", code=1).stdout
    )
    report["findings"][0] |= {"product": HOSTILE, "meaning": "It is wrong."}
    page = report_on(report, code=1)
    text = page.locator(".finding").first.inner_text()
    assert f"product: {HOSTILE}" in text and "It is wrong." in text


def test_a_clean_report_has_no_chart(report_on):
    page = report_on({"good.stp": model("#1=NOTE('fine');")}, code=0)
    assert names(page) == ["p.zip!good.stp"] and not page.locator("#chart").is_visible()


def test_ten_thousand_files_are_paged_sorted_and_filtered(report_on):
    def notes(count):
        return "".join(f"#{n + 1}=NOTE($);\n" for n in range(count))

    models = {f"{n}.stp": model(notes(n % 4), exporter=f"CAD {n % 20}") for n in range(10_000)}
    models["7777.stp"] = model(notes(50))
    page = report_on(models, code=1)
    assert page.locator("#range").inner_text() == "1 to 100 of 10,000"
    assert page.evaluate("document.querySelectorAll('main *').length") < 3000

    page.get_by_role("button", name="Errors").click()
    assert names(page)[0] == "p.zip!7777.stp"
    page.get_by_text("p.zip!7777.stp").click()
    assert "Not listed: 40 more missing-value" in page.locator(".details").first.inner_text()
    page.get_by_role("button", name="File", exact=True).click()
    page.get_by_role("button", name="Next").click()
    assert names(page)[:2] == ["p.zip!100.stp", "p.zip!101.stp"]

    page.select_option("#status", "valid")
    assert page.locator("#range").inner_text() == "1 to 100 of 2,500"
    page.select_option("#exporter", "CAD 4")
    assert page.locator("#range").inner_text() == "1 to 100 of 500"
    page.fill("#search", "9984")
    assert names(page) == ["p.zip!9984.stp"]


def test_markup_in_files_and_names_stays_text(report_on):
    text = model(f"#1=CODE('{HOSTILE}');", exporter=HOSTILE)
    page = report_on({f"{HOSTILE}\n\x1b.stp": text}, code=1)
    assert names(page) == [f"p.zip!{HOSTILE}\\n\\u{{1b}}.stp"]
    assert "</script><script>" in page.locator("mark").inner_text()
    assert page.locator("#legend").inner_text() == HOSTILE
    assert page.evaluate("window.hacked") is None and page.locator("img").count() == 0
