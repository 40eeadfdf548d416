import io
import re

import numpy as np
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from epimodels import Scenario, ensemble, limits, simulate
from epimodels.planning.sweeps import started_on
from epimodels.study import Study
from epimodels.study.state.link import link_to, open_link
from tests.harness import settle

from .actions import click, download, plotted, text, type_in, violations

MARKUP = "<script>alert(1)</script> **b** <b>c</b> %{x}"
NAME = "<b>Late</b> &amp; %{x} <br> $a$"
PATIENCE = 30_000  # ms; these steps do not wait for the jobs, which then compete with them for the server
COVID = Scenario.of_preset("programme")


def printed(page):
    pages = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    return [" ".join(sheet.extract_text().split()) for sheet in pages]


def test_from_the_landing_page_to_a_dated_brief_with_an_interval(go_to):
    page = go_to()
    click(page, "A country", "link")
    page.get_by_label("Today").fill("2027-01-01")
    page.keyboard.press("Tab")
    start = page.get_by_role("group", name="Vaccination campaign 1").get_by_label("Start date")
    start.fill("2027-02-01")
    page.keyboard.press("Tab")
    click(page, "Compare plans")
    page.get_by_role("button", name="Pin this scenario").click()
    expect(page.get_by_label("Name of scenario 1")).to_have_value("Campaign from 1 February", timeout=PATIENCE)
    start.fill("2027-03-01")
    page.keyboard.press("Tab")
    page.locator("#sureness").get_by_role("button", name="Add the usual ranges").click()
    page.get_by_role("button", name="Share").click()
    page.get_by_label("Title").fill(MARKUP)
    page.get_by_label("Note to the reader").fill("# Not a heading")
    page.get_by_role("link", name="Open the brief").click()
    expect(page).to_have_url(re.compile("view=brief"), timeout=PATIENCE)

    brief = go_to(page.url, phone=True)
    early, late = (1e6 * simulate(started_on(COVID, 0, day)).hospital.peak for day in (31, 59))
    finding = r"1 March instead of 1 February raises the peak in hospital by about (\S+) patients \((\S+) to (\S+)\)"
    cost, low, high = (int(x.replace(",", "")) for x in re.search(finding, text(brief, "brief-finding")).groups())
    assert 0 < low < cost < high
    assert cost == pytest.approx(late - early, rel=0.05)  # two digits
    assert "fewer patients at the peak in 100% of 200 draws" in text(brief, "brief-finding")
    assert MARKUP in text(brief, "brief-title") and "# Not a heading" in text(brief, "brief-note")
    assert brief.locator("main input:visible").count() == 0
    assert brief.evaluate("document.documentElement.scrollWidth") == 375
    pages = printed(brief)
    assert re.search(finding, " ".join(pages)) and len(pages) <= 2


def test_the_names_of_interventions_stay_clear_of_the_curves(go_to):
    page = go_to("/?model=programme&view=brief", phone=True)
    graph = page.locator(".graph").first
    measures = graph.locator(".annotation-text", has_text=re.compile("Vaccination|Contact"))
    names = [name.bounding_box() for name in measures.all()]
    tops = graph.locator(".scatterlayer .js-line").evaluate_all("all => all.map((x) => x.getBoundingClientRect().top)")
    assert len(names) == 2 and max(name["y"] + name["height"] for name in names) <= min(tops)


def test_the_questions_open_by_keyboard_one_at_a_time_and_fit_a_phone(go_to):
    page = go_to("/?model=programme&preset=school&view=plan", phone=True)
    assert page.evaluate("document.documentElement.scrollHeight") < 4_000
    assert page.locator("#rest [data-shown]").count() == 1
    for name in ("What would it take?", "What if it is late?", "Compare plans", "How sure is it?", "Share"):
        page.get_by_role("button", name=name).press("Enter")
        settle(page)
        expect(page.locator("#questions [aria-expanded=true]")).to_have_text(name)
        expect(page.get_by_role("button", name=name)).to_be_focused()
        expect(page.locator("#questions ~ [data-shown] h2").first).to_be_in_viewport()
        assert page.evaluate("document.documentElement.scrollWidth") == 375
        assert violations(page, "#rest", impacts=("serious", "critical")) == []
    assert "question=share" in page.url


def test_applying_an_answer_and_clicking_the_map(go_to):
    page = go_to("/" + link_to(Study(COVID, view="plan", question="goal")))
    assert "To keep hospitals within capacity" in text(page, "goals")
    page.get_by_role("button", name="Apply Doses a day: ").click()
    settle(page)
    assert "already keeps hospitals within capacity" in text(page, "goals")
    assert "Hospital capacity" in page.locator("#chart-outcome-map").text_content()
    area = page.locator("#chart-outcome-map .nsewdrag")
    box = area.bounding_box()
    area.click(position={"x": box["width"] * 0.75, "y": box["height"] / 2})
    expect(page.get_by_role("group", name="Vaccination campaign 1").get_by_label("Start day")).to_have_value(
        "90", timeout=PATIENCE
    )
    assert page.locator("#outcome-map").get_attribute("data-state") == "ready"
    assert plotted(page, "outcome-map", "x", -1) == [90]


def test_the_fullest_brief_prints_on_two_pages(go_to):
    busy = [{"from": 10 * n, "until": 10 * n + 15, "set": {"doses": 0.02, "sigma": 0.1 * n}} for n in range(9)]
    influenza = Scenario.of_preset("programme", "influenza")
    scenarios = [
        influenza.updated(
            t_end=100 + n, changes=busy[n:], parameters=dict.fromkeys(("A", "mu", "w", "doses", "stock"), n / 999)
        )
        for n in range(1, 6)
    ]
    pins = [
        {"name": f"{n} {NAME} {'long name ' * 12}"[: limits.NAME_LENGTH], "scenario": s.to_dict()}
        for n, s in enumerate(scenarios[1:])
    ]
    words = {
        "title": "Title words " * 10,
        "note": "Some words\n" * 90,
        "start_date": "2027-09-01",
        "ranges": [{"name": name, "low": 0.001, "high": 0.01} for name in ("sigma", "w", "doses", "stock", "m0")],
    }
    page = go_to("/" + link_to(Study(scenarios[0]).updated(view="brief", pins=pins, draws=4, **words)))
    assert f"0 {NAME}"[:22] in page.locator("#chart-brief .legend").text_content()
    _, second = printed(page)
    assert "Limits of the model" in second


def test_levers_and_the_one_click_comparison(go_to):
    page = go_to("/?view=plan&t_end=200")
    click(page, "Compare plans")
    click(page, "Compare with no vaccination")
    assert "Vaccinations per infection averted" in text(page, "comparison")
    type_in(page, "Name of scenario 1", "=1+1")
    rows = download(page, "CSV of the chart Infectious people in each scenario").decode("utf-8-sig").splitlines()
    assert rows[1].startswith('"\'=1+1",0,1000')
    click(page, "What would it take?")
    click(page, "Apply Contacts")
    assert "ℜ₀ is 0.99" in text(page, "levers")
    type_in(page, "target ℜ₀", "2.5")
    assert "ℜ₀ is 2.500" in text(page, "levers")
    page.get_by_role("button", name="Apply Routine vaccination").click()
    expect(page.locator("#goals")).to_contain_text("already keeps deaths to at most", timeout=PATIENCE)


def test_uncertainty_can_be_stopped_and_gives_the_bands_of_the_api(go_to):
    page = go_to("/?view=uncertainty&draws=1000")
    page.get_by_role("button", name="Try ±20%").click()
    expect(page.locator("#ensemble .progress")).to_contain_text(" of ")
    click(page, "Cancel")
    assert "Stopped" in text(page, "ensemble")
    type_in(page, "Draws", "16")
    type_in(page, "Contact level c: from", "0.2")
    study = open_link(page.url)[0]
    expected = ensemble(study.scenario, {name: (low, high) for name, low, high in study.ranges}, draws=16)
    again = go_to(page.url)
    assert np.array(plotted(again, "ensemble", trace=-1)) == pytest.approx(1e6 * expected.bands[0.5], rel=1e-5)
    assert f"below 1 in {100 * expected.share_below_one:.2g}% of draws" in text(again, "ensemble")
