import pytest
from playwright.sync_api import expect

from epimodels.study.lessons import lessons

from .actions import click, plotted, text

LESSONS = lessons()[0]


@pytest.mark.parametrize(("phone", "first", "count"), [(False, 0, len(LESSONS)), (True, 5, 1)])
def test_next_leads_through_the_lessons_and_each_points_at_its_controls(go_to, phone, first, count):
    keys = list(LESSONS)[first : first + count]
    page = go_to(f"/?view=lessons&lesson={list(LESSONS)[first + 1]}", phone=phone)
    for key in keys:
        click(page, "Previous lesson" if key == keys[0] else "Next lesson")
        expect(page.locator("#lesson h2")).to_have_text(LESSONS[key].title)
        assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]
        pointed = page.locator("[data-pointed]")
        expect(pointed).to_have_count(len(LESSONS[key].controls))
        for pointer in page.get_by_role("button", name="Show me").all():
            pointer.click()
            control = page.locator("[data-pointed]:focus-within")
            expect(control).to_be_in_viewport(ratio=0.99)
            expect(control).to_contain_text(pointer.inner_text().removeprefix("Show me: "))
    assert page.get_by_role("button", name="Next lesson").count() == (keys[-1] != list(LESSONS)[-1])


def test_other_luck_changes_the_two_runs_of_the_school_and_not_its_smooth_curve(go_to):
    def ends():
        traces = page.evaluate(
            "document.querySelector('#chart-series .js-plotly-plot')._fullData.map(t => [t.name, t.y.at(-1)])"
        )
        return {name.split(":")[0]: cases for name, cases in traces}

    page = go_to("/?view=lessons")
    click(page, "12. The same school twice")
    assert "the chance of 10 or more cases is 7 in 10" in text(page)
    first = ends()
    click(page, "Other luck")
    second = ends()
    assert first != second and first["Smooth curve"] == second["Smooth curve"]
    assert all(runs["Fizzles out"] < 10 <= runs["Takes off"] for runs in (first, second))
    assert sum(plotted(page, "sizes")) == pytest.approx(100, abs=0.01)
