import pytest
from playwright.sync_api import expect

from epimodels.study import VIEWS
from epimodels.study.state.examples import worked_example
from epimodels.study.state.link import link_to
from tests.harness import settle

from .actions import download, text, violations


def busy_study(view):
    example = worked_example()
    scenario = example.scenario.from_dict({"t_end": 150, "changes": [{"from": 30, "until": 60, "set": {"phi": 0.02}}]})
    return example.with_scenario(scenario).updated(
        view=view,
        pins=[{"name": "W" * 120, "scenario": {"t_end": 150}}],
        ranges=[{"name": "sigma", "low": 0.1, "high": 0.3}],
        fitted=[{"name": "sigma", "low": 0.1, "high": 0.3}],
        draws=4,
        title="W" * 120,
        lesson="waves",
        vary_to=50,
    )


@pytest.mark.parametrize("view", VIEWS)
def test_a_view_passes_axe_fits_a_phone_and_has_its_charts_as_tables(go_to, view):
    page = go_to("/" + link_to(busy_study(view)), phone=True)
    page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    page.keyboard.press("Escape")
    for size in ({"width": 375, "height": 812}, {"width": 1366, "height": 768}):
        page.set_viewport_size(size)
        assert violations(page, impacts=("serious", "critical")) == []
    assert page.evaluate("[...document.querySelectorAll('.js-plotly-plot')].every((plot) => !plot.layout.dragmode)")
    menus = page.locator("figure .menu").all()
    assert len(menus) == page.locator(".graph").count()
    for menu in menus:
        menu.locator("summary").press("Enter")
        menu.get_by_role("button", name="Table of the chart").press("Enter")
        assert page.locator("dialog tbody tr").count() > 1
        assert "undefined" not in page.locator("dialog").inner_text()
        page.keyboard.press("Escape")


def test_the_keyboard_alone_is_enough_and_the_verdict_is_announced(visit):
    page = visit()
    expect(page.locator("[aria-live=polite]")).to_contain_text("Five waves")

    def tab_to(locator):
        target = locator.element_handle()
        for _ in range(60):
            page.keyboard.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                return
        pytest.fail(f"{locator} is not in the tab order")

    tab_to(page.get_by_role("slider", name="Vaccination rate φ"))
    page.keyboard.press("End")
    settle(page)
    expect(page.locator("[aria-live=polite]")).to_contain_text("dies out")
    assert len(download(page, "CSV of the chart Infectious by infection age, i(a,t)").splitlines()) == 1 + 180 * 32
    page.get_by_role("link", name="Plan").press("Enter")
    settle(page)
    tab_to(page.get_by_role("button", name="Add a contact reduction"))
    page.keyboard.press("Enter")
    settle(page)
    assert "Cutting contacts by 50% from day 30" in text(page)
    page.get_by_role("button", name="Remove contact reduction").press("Enter")
    expect(page.locator("#interventions")).to_be_focused()
