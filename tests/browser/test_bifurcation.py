"""The bifurcation diagram."""

import numpy as np
import pytest

from epimodels.study.state.link import open_link
from tests.harness import settle

from .actions import click, text

CHART = "#chart-bifurcation .js-plotly-plot"


def traces(page, chart=CHART):
    script = "plot => plot._fullData.map((trace) => [trace.name, Array.from(trace.x), Array.from(trace.y)])"
    return {name: np.array([x, y], float) for name, x, y in page.locator(chart).evaluate(script)}


def click_across(page, share):
    area = page.locator("#chart-bifurcation .nsewdrag")
    area.click(position={"x": share * area.bounding_box()["width"], "y": 40})
    settle(page)
    return open_link(page.url)[0].scenario


def test_branches_meet_at_a_fold_and_a_click_moves_the_scenario(go_to):
    page = go_to("/?preset=covid-19&view=stability&vary=beta_scale&vary_from=1&vary_to=2&regime_y=sigma")
    words = text(page, "hopf")
    assert "below c = 1.12965" in words and "appear at full size" in words
    assert "From c = 1.13 to 1.5 both a steady level and waves can last" in words
    drawn = traces(page)
    hopf, fold = drawn["Hopf point"][0, 0], drawn["Fold"][0, 0]
    assert (np.nanmin(drawn["Unstable waves"][0]), np.nanmax(drawn["Unstable waves"][0])) == (hopf, fold)
    assert np.nanmax(drawn["Waves"][0]) == fold
    shaded = page.locator(CHART).evaluate("plot => plot.layout.shapes.map(({x0, x1}) => [x0, x1])")
    assert shaded == [pytest.approx([hopf, fold])]
    assert np.nanmax(traces(page, "#chart-periods .js-plotly-plot")["Period"][1]) == pytest.approx(515.8, rel=1e-3)

    assert click_across(page, 0.25).number("beta_scale") == pytest.approx(1.25, abs=0.011)
    assert traces(page)["This scenario"][0] == pytest.approx(1.25, abs=0.011)
    click(page, "Log scale", "checkbox")
    assert page.locator(CHART).evaluate("plot => plot._fullLayout.yaxis.type") == "log"


def test_a_click_moves_both_of_two_tied_parameters(go_to):
    page = go_to("/?model=yan-cao&preset=example-5&view=stability&vary=tau1&vary_with=tau2")
    assert "grow gently from nothing" in text(page, "hopf")
    moved = click_across(page, 0.3)
    assert moved.number("tau1") == moved.number("tau2") == pytest.approx(3, abs=0.05)
