from .actions import click, plotted, text, type_in


def test_a_school_shows_its_runs_and_the_link_keeps_the_luck(go_to):
    page = go_to("/?model=programme&preset=school&view=plan")
    assert "the chance of 10 or more cases" in text(page)
    sizes, chart = plotted(page, "sizes"), page.locator("#chart-sizes").bounding_box()
    assert round(sum(sizes)) == 100 and chart["y"] + chart["height"] <= 768
    click(page, "Other luck")
    assert "seed=2" in page.url and plotted(page, "sizes") != sizes
    type_in(page, "Cases to take off", "25")
    assert "25 or more cases" in text(page) and "25 or more cases" in text(page, "result")
    click(page, "What if it is late?")
    assert "use the smooth curve" in text(page, "questions")
