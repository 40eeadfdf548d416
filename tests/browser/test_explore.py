import pytest
from playwright.sync_api import expect

from epimodels import Scenario, simulate
from epimodels.models import MODELS
from epimodels.study.state.link import open_link
from tests.harness import settle

from .actions import choose, click, download, plotted, text, type_in

HEADLINE = [
    "Recruitment A",
    "Vaccination rate φ",
    "Vaccine leak σ",
    "Latent delay τ₁",
    "Immunity delay τ₂",
    "Infectiousness β(a)",
]


def test_each_headline_control_changes_the_results_and_the_link_reopens_them(visit):
    page = visit()
    entries = page.evaluate("history.length")
    for name in HEADLINE:
        before = text(page), plotted(page, "series")
        slider = page.get_by_role("slider", name=name)
        expect(slider).to_be_in_viewport(ratio=1)
        for _ in range(3):
            slider.press("ArrowRight")
        settle(page, whole=False)
        assert text(page) != before[0] and plotted(page, "series") != before[1], name
    assert page.evaluate("history.length") == entries
    expect(page.locator("#chart-series")).to_be_in_viewport(ratio=1)
    choose(page, "Shape of β(a)", "Weibull")
    page.get_by_text("Edit the shape").click()
    type_in(page, "Mean age", "6,5")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    click(page, "Copy link")
    link = page.evaluate("navigator.clipboard.readText()")
    again = visit(link)
    assert link == page.url
    assert (text(again), plotted(again, "series")) == (text(page), plotted(page, "series"))
    expected = 1e6 * simulate(open_link(link)[0].scenario).at(plotted(page, "series", "x"), "I")
    assert plotted(page, "series") == pytest.approx(expected, rel=1e-3)


def test_the_link_in_the_contract(visit):
    page = visit("/?v=1&model=li-wang&preset=figure-1&A=0.003&phi=0.1")
    assert "0.997" in text(page) and "dies out" in text(page) and "0.939" in text(page)


def test_a_bad_value_is_explained_and_nothing_is_lost(go_to):
    page = go_to()
    type_in(page, "Vaccination rate φ", "20/9008")
    before = text(page, "verdict-body"), page.url
    type_in(page, "Vaccine leak σ", "1.5")
    assert "Vaccine leak σ: must be at most 1, but is 1.5" in text(page, "controls")
    expect(page.get_by_role("textbox", name="Vaccine leak σ")).to_have_value("1.5")
    assert (text(page, "verdict-body"), page.url) == before
    assert text(page).startswith("These results do not use “1.5”, but 0.2.")
    click(page, "Reset to the preset")
    assert "must be" not in text(page, "controls") and "1.973" in text(page)
    expect(page.get_by_role("textbox", name="Vaccine leak σ")).to_have_value("0.2")
    page.go_back()
    expect(page.get_by_role("textbox", name="Vaccination rate φ")).to_have_value(repr(20 / 9008))


def test_a_logarithmic_slider_reaches_zero(go_to):
    page = go_to()
    page.get_by_role("slider", name="Vaccination rate φ").press("Home")
    settle(page)
    assert page.url.endswith("phi=0&end=1") and "2.901" in text(page)


def test_a_partly_bad_link_says_what_was_not_understood(go_to):
    page = go_to("/?v=1&phi=0.03&sigma=<b>no&tau9=1")
    assert "'<b>no' is not a number" in text(page, "notice") and "'tau9'" in text(page, "notice")
    assert "dies out" in text(page)


def test_charts_follow_a_drag_with_one_edit_in_flight(go_to):
    page = go_to()
    box = page.get_by_role("slider", name="Immunity delay τ₂").bounding_box()
    page.mouse.move(box["x"] + 90, box["y"] + 10)
    page.mouse.down()
    settle(page)
    held, before = [], plotted(page, "series")
    page.route("**/_dash-update-component*", lambda route: held.append(route))
    page.mouse.move(box["x"] + 20, box["y"] + 10, steps=40)
    page.wait_for_timeout(500)
    assert len(held) == 1
    held.pop().continue_()
    page.unroute("**/_dash-update-component*")
    settle(page)
    assert "waves keep coming" not in text(page) and plotted(page, "series") != before
    page.mouse.up()


def test_a_click_on_the_map_moves_the_scenario_and_only_the_marker(go_to):
    page = go_to()
    plot = page.locator("#chart-map .js-plotly-plot")
    ranges = "plot => [plot.layout.xaxis.range, plot.layout.yaxis.range]"
    before = plot.evaluate(ranges)
    plot.locator(".nsewdrag").click(position={"x": 60, "y": 40})
    settle(page)
    scenario = open_link(page.url)[0].scenario
    assert "dies out" in text(page) and plot.evaluate(ranges) == before
    assert plotted(page, "map", "x", -1) == pytest.approx([1e6 * scenario.number("A")])
    type_in(page, "Recruitment A", "50,000")
    page.wait_for_function("() => document.querySelector('#chart-map .js-plotly-plot').layout.xaxis.range[1] != 2000")
    choose(page, "Across", "Latent delay τ₁")
    assert "Latent delay τ₁ (days)" in plot.text_content() and "map_x=tau1" in page.url


def test_every_model_gets_the_whole_page(go_to):
    page = go_to()
    for model in MODELS.values():
        choose(page, "Model", model.title)
        assert open_link(page.url)[0].scenario == Scenario.of_preset(model.key)
        assert page.locator("[id^=chart-heat] .js-plotly-plot").count() == len(model.age_classes)
        assert model.about.citation in text(page, "about")
        assert all(plotted(page, "series")[1:]) and "NaN" not in page.locator("main").inner_text()


def test_a_run_that_stops_short_says_so(go_to):
    assert "work limit" in text(go_to("/?t_end=100000"))


def test_explore_has_at_most_fifty_controls_and_each_chart_one_menu(go_to):
    page = go_to()
    controls = page.locator("a[href], button, input, select, textarea, summary")
    assert 40 < controls.evaluate_all("all => all.filter((one) => one.checkVisibility()).length") <= 50
    assert page.locator("figure .menu").count() == page.locator("figure").count() == 8
    assert b"Susceptible" in download(page, "SVG of the chart The epidemic over time")


@pytest.mark.parametrize("phone", [False, True])
def test_a_charts_menu_works_by_keyboard_and_is_never_cut_off(go_to, phone):
    page = go_to("/?t_end=100", phone=phone)
    for menu in page.locator("figure .menu").all():
        menu.locator("summary").press("Enter")
        expect(menu.locator("div")).to_be_in_viewport(ratio=0.99)
        expect(page.locator(".menu[open]")).to_have_count(1)
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert page.locator("dialog tbody tr").count() > 1
    page.keyboard.press("Escape")
    expect(menu.locator("summary")).to_be_focused()
    expect(page.locator(".menu[open]")).to_have_count(0)
