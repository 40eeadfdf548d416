"""The ways in which a right number could mislead, tried as a user would."""

import csv
import re

import pytest
from playwright.sync_api import expect

from .actions import choose, click, download, plotted, text, type_in


def headline(page):
    return page.locator("#verdict h2").inner_text()


def deaths(page):
    """In the verdict's tile, or in Plan's table."""
    tile = page.locator("#verdict .stats > div", has_text="Deaths").locator("strong")
    return tile.or_(page.locator(".against tr", has_text="Deaths").locator("td").nth(1)).inner_text()


def type_in_measure(page, measure, **boxes):
    for label, typed in boxes.items():
        page.get_by_role("group", name=measure).get_by_label(label.replace("_", " ")).fill(typed)
        page.keyboard.press("Tab")
    click(page, "Plan", "link")


def test_the_headline_is_the_chart_and_the_long_run_comes_second(go_to):
    page = go_to("/?preset=covid-19")
    type_in(page, "Recruitment A", "10")
    assert headline(page) == "One wave infects about 890,000 people (89%), and the number infectious peaks on day 54."
    assert "dies out: ℜ₀ is 0.625, but only once the population has shrunk to 25%" in text(page)
    for part in ("#verdict .long-run", "#chart-series"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)

    choose(page, "Preset", "Measles")
    type_in(page, "Vaccination rate φ", "0.002")
    assert "(95%)" in headline(page) and "8.3 doses per 100 people" in text(page)
    assert "Long run: 98% vaccinated" in text(page, "controls") and "enough" not in text(page)

    choose(page, "Preset", "Influenza")
    page.get_by_text("The start and the horizon").click()
    type_in(page, "Horizon", "30")
    assert "still growing" in headline(page) and "would peak at 109,000" in text(page)
    assert "Peak infectious" not in text(page)


def test_measures_add_up_and_lead_the_verdict_and_the_brief(go_to):
    page = go_to("/?preset=covid-19&view=plan")
    for number, (cut, expected) in enumerate((("60", "850"), ("20", "386")), 1):
        click(page, "Add a contact reduction")
        type_in_measure(page, f"Contact reduction {number}", End_day="", Contacts_cut_by=cut)
        assert deaths(page) == expected
    click(page, "Reset to the preset")
    type_in(page, "Vaccination rate φ", "0.03")
    assert page.locator(".against tr", has_text="Deaths").locator("td").inner_text() == "675"
    click(page, "Add a vaccination campaign")
    type_in_measure(page, "Vaccination campaign 1", Susceptible_people="1")
    assert deaths(page) == "457" and headline(page).endswith("would lower deaths from about 680 to 460.")
    assert "Travel" not in text(page, "interventions") and "births and arrivals" in text(page, "interventions")
    click(page, "Share")
    click(page, "Open the brief", "link")
    assert headline(page).startswith("Vaccinating 1% of the susceptible a day") and deaths(page) == "457"


def test_a_released_link_keeps_its_numbers_and_says_what_overrides_what(go_to):
    """Two contact cuts that each set the contact level, as the first release wrote them."""
    page = go_to(
        "/?v=1&model=combined&preset=covid-19"
        "&z=eJyrVkrOSMxLTy1WsoquVkorys9VsjI20DPQUSpOLVGyqlZKSi1JjC9OTsxJVbIy0DOprdUhQplFbW1sLQA2Qh0Q"
    )
    assert deaths(page) == "3,970" and "overrides intervention 1 (60% fewer contacts)" in text(page)
    click(page, "Make them add up")
    assert deaths(page) == "386" and "overrides" not in text(page)


def test_uncertainty_is_about_this_run_and_acts_under_a_contact_cut(go_to):
    page = go_to("/?preset=covid-19&view=plan")
    click(page, "Add a contact reduction")
    type_in_measure(page, "Contact reduction 1", Start_day="0", End_day="")
    click(page, "Uncertainty", "link")
    assert plotted(page, "tornado")[0] == "Contact level c" and "this run's infections" in text(page, "tornado")
    choose(page, "Give a range to", "Contact level c")
    click(page, "Add: Give a range to")
    low = re.search(r"draws of this run give (\d+) to 2,800 deaths", text(page, "ensemble"))[1]
    assert int(low) == pytest.approx(36, rel=0.1)  # the 5th percentile of 200 draws, where deaths rise steeply
    choose(page, "To", "the long-run ℜ₀", within="#tornado")
    assert "Recruitment A" in plotted(page, "tornado")


def test_the_start_keeps_the_population_and_the_export_has_a_row_a_day(go_to):
    page = go_to("/?preset=covid-19&t_end=200")
    rows = list(csv.DictReader(download_results(page)))
    assert len(rows) == 201
    total = float(rows[-1]["cumulative_infections"])
    assert sum(float(row["new_infections"]) for row in rows) == pytest.approx(total, rel=1e-3)
    click(page, "Reset to the preset")
    page.get_by_text("The start and the horizon").click()
    type_in(page, "Already vaccinated", "60")
    assert deaths(page) == "2,920" and "units" not in text(page, "lead")
    type_in(page, "Already immune", "50")
    assert "more people than there are" in text(page, "more")
    click(page, "Start from the long-run state")
    assert "levels off" in headline(page) and "units" not in text(page, "lead")
    assert "made for shares that add up to 1" in text(go_to("/?preset=covid-19&initial.S=999900&t_end=2"))


def download_results(page):
    page.get_by_text("File", exact=True).click()
    return download(page, "Save the results (CSV)").decode().splitlines()


def test_a_cut_link_says_so_and_a_mangled_one_is_mended(go_to):
    page = go_to("/?preset=covid-19&t_end=200&view=plan")
    click(page, "Add a contact reduction")
    link, sent = page.url, text(page)
    assert "cut short" in text(go_to(link.partition("&z=")[0]), "notice")
    mended = go_to(link.replace("&", "&amp;") + ").")
    assert text(mended) == sent and not mended.locator("#notice").is_visible()


def test_a_run_heading_for_waves_is_never_said_to_settle(go_to):
    page = go_to("/?preset=covid-19")
    page.evaluate("""() => {
        const verdict = document.getElementById("verdict");
        window.seen = "";
        window.watching = new MutationObserver(() => (window.seen += verdict.innerText));
        watching.observe(verdict, { subtree: true, childList: true, characterData: true });
    }""")
    type_in(page, "Immunity delay τ₂", "240")
    seen = page.evaluate("watching.disconnect(), window.seen")
    assert "steady or in waves" in seen and "settles" not in seen and "this run has lasting waves" in text(page)
