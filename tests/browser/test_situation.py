"""A planner's own situation, entered from the landing page."""

import pytest
from playwright.sync_api import expect

from epimodels import simulate
from epimodels.study.state.link import open_link
from epimodels.study.state.situation import situation_of
from tests.harness import settle

from .actions import click, text

ORDERS = pytest.mark.parametrize("order", [1, -1], ids=["down", "up"])


def box(page, label):
    return page.locator("#side").get_by_label(label, exact=True)


def enter(page, entries):
    """Without waiting for the answers, as a quick typist does."""
    for label, value in entries:
        control = box(page, label) if isinstance(label, str) else label
        if control.evaluate("(control) => control.tagName") == "SELECT":
            control.select_option(label=value)
        else:
            control.fill(value)
            control.blur()
    settle(page)


def planned(go_to, place):
    page = go_to()
    click(page, place, "link")
    return page


def study_of(page):
    expect(page.locator("#refused")).to_have_count(0)
    settle(page)
    return open_link(page.url)[0]


@ORDERS
def test_a_school(go_to, order):
    page = planned(go_to, "A country")
    entries = [("Disease", "Measles"), ("People", "500"), ("Vaccinated (%)", "88"), ("Had it already (%)", "0")]
    enter(page, [*entries, ("Cases", "1"), ("Doses a day, exact value", "20")][::order])
    study = study_of(page)
    assert situation_of(study)[:5] == ("measles", 500, 0.88, 0, ("first", 1))
    assert box(page, "Doses a day, exact value").input_value() == "20"
    assert 500 * simulate(study.scenario).outcome.deaths < 1
    for part in (".situation", "#verdict", "#lead .plot >> nth=0", "#slider-parameter-sigma"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)


@ORDERS
def test_a_district(go_to, order):
    """From a school, 300 infections a day are refused until there are people enough."""
    page = planned(go_to, "A school")
    entries = [("People", "80,000"), ("Disease", "COVID-19"), (page.locator("#field-cases"), "300")]
    entries += [("Outbreak", "Under way"), ("Patients in hospital", "25"), ("Hospital beds", "40")]
    enter(page, entries[::order])
    study = study_of(page)
    found = situation_of(study)
    assert (found.disease, found.people, *found[4:7]) == ("COVID-19", 80_000, ("under-way", 300), 25, 40)
    assert study.scale * simulate(study.scenario)["in_hospital"][0] == pytest.approx(25)
    assert box(page, "Infections a day").input_value() == "300"


@ORDERS
def test_a_country_with_two_deliveries(go_to, order):
    page = planned(go_to, "A country")
    enter(page, [("Today", "2027-01-15")])
    page.get_by_text("+ Add a measure").click()
    entries = [("People", "5,000,000"), ("Today", "2027-01-01"), ("Doses a day, exact value", "20000")]
    for place, day, doses in ((3, "2027-02-01", "400,000"), (4, "2027-04-01", "600,000")):
        click(page, "Add a delivery of doses")
        group = page.get_by_role("group", name=f"Delivery of doses {place}")
        entries += [(group.get_by_label("Delivery date"), day), (group.get_by_label("Doses delivered"), doses)]
    enter(page, entries[::order])
    study = study_of(page)
    assert [change.start for change in study.scenario.changes[2:]] == [31, 90]
    doses = study.scale * simulate(study.scenario).at([89, 365], "vaccinations")
    assert (study.people, doses) == (5e6, pytest.approx([400_000, 1_000_000], rel=1e-3))


def test_typing_replaces_a_selected_box_that_an_answer_has_just_changed(go_to):
    page = go_to("/?model=programme&preset=district&view=plan")
    cases = box(page, "Infections a day")
    cases.select_text()
    box(page, "People").evaluate("x => (x.value = 50000, x.dispatchEvent(new Event('change', { bubbles: true })))")
    expect(cases).to_have_value("75")
    page.keyboard.type("5")
    expect(cases).to_have_value("5")


def test_a_date_is_sent_only_once_it_is_whole(go_to, recorded):
    def dates():
        return [value for request in sent for name, value in request.get("edits", ()) if name == "today"]

    page = go_to("/?model=programme&preset=school&view=plan&start_date=2026-01-01")
    sent = recorded(page)
    box(page, "Today").focus()
    page.keyboard.type("11152027", delay=30)
    box(page, "Today").blur()
    settle(page)
    assert len(dates()) == 1 and "start_date=2027-11-15" in page.url
    box(page, "Today").focus()
    page.keyboard.type("010120")
    box(page, "Today").blur()
    expect(box(page, "Today")).to_have_value("2027-11-15")
    assert len(dates()) == 1


def test_retyping_a_preset_s_count_makes_it_stay(go_to):
    page = go_to("/?model=programme&preset=district&view=plan")
    enter(page, [("Hospital beds", "70"), ("People", "50000")])
    assert [box(page, name).input_value() for name in ("Hospital beds", "Infections a day")] == ["70", "75"]


def test_the_results_say_when_they_do_not_use_a_box(go_to):
    page = go_to("/?model=programme&preset=school&view=plan")
    enter(page, [("Vaccinated (%)", "880")])
    assert "do not use “880”, but 85" in text(page) and box(page, "Vaccinated (%)").input_value() == "880"
    click(page, "Your data", "link")
    assert box(page, "Vaccinated (%)").input_value() == "85" and not page.locator("#refused").count()
    enter(page, [("Vaccinated (%)", "most")])
    expect(page.locator("#refused")).to_be_in_viewport()
    enter(page, [("Vaccinated (%)", "88")])
    assert situation_of(study_of(page)).vaccinated == 0.88


def test_a_measure_can_be_part_of_the_situation_and_a_phone_s_plan_is_short(go_to):
    page = go_to("/?model=programme&preset=district&view=plan", phone=True)
    assert page.evaluate("document.documentElement.scrollHeight") < 4000
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    page.get_by_role("group", name="Contact reduction 2").get_by_label("Happens anyway").check()
    expect(page.get_by_role("heading", name="Also in your situation")).to_be_visible()
    assert [change.situation for change in study_of(page).scenario.changes] == [None, True]
