"""What the page asks the server for, and when."""

from playwright.sync_api import expect

from epimodels.study.state.link import open_link
from tests.harness import settle

from .actions import plotted

SLIDER = "#slider-parameter-phi"


def test_a_panel_out_of_view_waits_until_it_is_seen_or_printed(go_to, recorded):
    page = go_to("/?t_end=100")
    sent, curves = recorded(page), [plotted(page, "flows")]
    page.evaluate("""addEventListener("beforeprint", () => {
      window.printed = Array.from(document.querySelector("#flows .js-plotly-plot")._fullData[0].y);
    }, { once: true })""")
    for show in (page.pdf, page.locator("#flows").scroll_into_view_if_needed):
        sent.clear()
        page.locator(SLIDER).press("PageUp")
        settle(page, whole=False)
        assert sent and not any("flows" in request.get("panels", ()) for request in sent)
        expect(page.locator("#flows")).to_have_attribute("data-state", "waiting")
        show()
        expect(page.locator("#flows")).to_have_attribute("data-state", "ready")
        settle(page, whole=False)
        curves.append(plotted(page, "flows"))
    assert curves[0] != curves[1] == page.evaluate("printed")
    assert curves[2] == plotted(go_to(page.url), "flows")


def test_a_job_out_of_view_waits_too_and_printing_completes_it(go_to, recorded):
    page = go_to("/?t_end=100&view=uncertainty&draws=10")
    page.get_by_role("button", name="Try ±20%").click()
    settle(page)
    page.set_viewport_size({"width": 1366, "height": 300})
    page.locator(SLIDER).focus()
    page.evaluate("scrollTo(0, 0)")
    sent, before = recorded(page), plotted(page, "ensemble")
    page.keyboard.press("PageUp")
    settle(page, whole=False)
    page.wait_for_timeout(300)
    assert sent and not any("job" in request for request in sent)
    state = """() => (dispatchEvent(new Event("beforeprint")), document.getElementById("ensemble").dataset.state)"""
    assert page.evaluate(state) == "ready" and plotted(page, "ensemble") != before


def test_a_drag_goes_unchecked_and_its_end_gets_the_checked_answer(go_to, recorded):
    page = go_to("/?t_end=100")
    sent, box = recorded(page), page.locator(SLIDER).bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 10)
    page.mouse.down()
    page.mouse.move(box["x"] + 200, box["y"] + 10, steps=10)
    settle(page, whole=False)
    assert not sent[0]["dragging"] and sent[-1]["dragging"]
    sent.clear()
    page.mouse.up()
    settle(page, whole=False)
    assert not sent[0]["dragging"] and not {"verdict-body", "series-body"} & set(sent[0]["shown"])
    assert not any(request["dragging"] for request in sent)


def test_the_slow_part_of_a_verdict_waits_until_the_sliders_rest(visit, recorded):
    page = visit("/?preset=short-immunity&t_end=100&view=lessons")
    sent = recorded(page)
    page.evaluate("""() => {
      window.since = {};
      const verdict = document.getElementById("verdict");
      const note = () => (since[verdict.dataset.state] ??= performance.now());
      new MutationObserver(note).observe(verdict, { attributes: true });
    }""")
    page.locator(SLIDER).press("ArrowRight")
    page.wait_for_function("() => since.refining")
    settle(page, whole=False)
    assert page.evaluate("since.refining - since.draft") > 1500
    assert "verdict" in sent[-1]["panels"]

    # On an overloaded machine the rest can end between two readings of the clock.
    page.locator(SLIDER).press("ArrowRight")
    page.evaluate("""async () => {
      while (document.getElementById("verdict").dataset.state !== "draft") await new Promise(requestAnimationFrame);
      await new Promise((resolve) => setTimeout(resolve, 200));
      const now = performance.now.bind(performance);
      let stalled = 0;
      performance.now = () => {
        const time = now() + stalled;
        if (new Error().stack.includes("awaitsRest")) stalled = 3000;
        return time;
      };
    }""")
    expect(page.locator("#verdict")).to_have_attribute("data-state", "ready", timeout=20_000)


def test_charts_fill_their_places_as_the_window_changes(go_to):
    page = go_to("/?t_end=100")
    fitted = """() => [...document.querySelectorAll(".plot")].every((place) => {
      const drawn = place.querySelector(".main-svg").getBoundingClientRect();
      return Math.abs(drawn.width - place.clientWidth) + Math.abs(drawn.height - place.clientHeight) < 2;
    })"""
    assert page.evaluate(fitted)
    page.set_viewport_size({"width": 600, "height": 800})
    page.wait_for_function(fitted)


def test_the_address_goes_to_the_server_as_it_came_and_the_tabs_come_from_there(visit, server, recorded):
    sent, link = [], "/?t_end=100&amp;view=lessons&amp;phi=0.01#"
    page = visit(link, before=lambda page: sent.append(recorded(page)))
    assert sent[0][0]["edits"] == [["open", server.url + link]]
    study, problems = open_link(page.get_by_role("link", name="Stability").get_attribute("href"))
    assert (study.view, study.scenario.number("phi"), problems) == ("stability", 0.01, [])
