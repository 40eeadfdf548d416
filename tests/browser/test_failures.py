"""Downloads and requests that fail, and a browser that refuses a link."""

from collections import Counter

import pytest
from playwright.sync_api import expect

from tests.harness import settle

from .actions import click, plotted

CALLBACK = "**/_dash-update-component*"
SHORT = "/?t_end=100&view=lessons"  # which has one chart


def enter(page, text):
    page.locator("#field-t_end").evaluate("(box) => box.closest('details')?.setAttribute('open', '')")
    page.locator("#field-t_end").fill(text)
    page.keyboard.press("Enter")


def failing(page, status, words=""):
    """Answers with this status each request that holds the words, and gives the list of those requests."""
    failed = []

    def handle(route):
        if words not in route.request.post_data:
            return route.fallback()
        failed.append(route.request)
        return route.fulfill(status=status)

    page.route(CALLBACK, handle)
    return failed


def always_busy(page):
    """Gives the number of requests that each lane has had turned away."""
    counts = Counter()

    def handle(route):
        sent = route.request.post_data_json
        store, ticket = sent["outputs"]["id"], sent["inputs"][0]["value"]["ticket"]
        counts[store] += 1
        route.fulfill(json={"multi": True, "response": {store: {"data": {"busy": True, "ticket": ticket}}}})

    page.route(CALLBACK, handle)
    return counts


def pass_minutes(page):
    for _ in range(16):
        page.clock.run_for(16_000)
        page.wait_for_timeout(40)


@pytest.mark.parametrize("script", ["plotly*.min.js", "page/lanes.js", "dash_renderer*.js"])
def test_one_failed_download_is_made_good(visit, script):
    lost = []

    def lose(route):
        lost.append(route.abort())

    page = visit(SHORT, scripts_may_fail=True, before=lambda page: page.route(f"**/{script}*", lose, times=1))
    assert lost and max(plotted(page, "series")) > 0
    expect(page.locator("#connection")).to_be_hidden()


def test_an_edit_that_times_out_at_the_gateway_is_given_up(go_to):
    page = go_to(SHORT, failures_expected=True)
    failed = failing(page, 504)
    enter(page, "200")
    expect(page.locator("#notice")).to_contain_text("took too long")
    settle(page)
    assert len(failed) == 2 and "t_end=100" in page.url
    expect(page.locator("#field-t_end")).to_have_value("100")


def test_cancel_ends_the_retries_of_a_job_and_a_busy_server_does_not(visit):
    link = "/?t_end=100&view=uncertainty&draws=10"
    page = visit(link, failures_expected=True, before=lambda page: page.clock.install())
    failed = failing(page, 502, '"job"')
    page.get_by_role("button", name="Try ±20%").click()
    expect(page.locator("#connection")).to_contain_text("not answering")
    page.locator("#ensemble").get_by_role("button", name="Cancel").click()
    expect(page.locator("#connection")).to_be_hidden()
    count = len(failed)
    pass_minutes(page)
    assert len(failed) == count
    page.unroute(CALLBACK)
    turned_away = always_busy(page)
    page.locator("#ensemble").get_by_role("button", name="Run").click()
    for _ in range(100):
        page.wait_for_timeout(80)
        if max(turned_away.values(), default=0) > 13:  # the tries that a server gets when it is away
            break
        page.clock.fast_forward(15_000)
    expect(page.locator("#connection p")).to_contain_text("busy. Your scenario is kept, and the page is trying again")
    page.unroute(CALLBACK)
    page.clock.fast_forward(15_000)
    expect(page.locator("#ensemble .main-svg").first).to_be_visible(timeout=30_000)


def test_an_edit_goes_in_search_of_a_less_busy_worker_twice_and_then_stays(go_to):
    page, movable = go_to(SHORT), []

    def handle(route):
        sent = route.request.post_data_json["inputs"][0]["value"]
        movable.extend([sent["movable"]] if "edits" in sent else [])
        if not sent.get("movable"):
            return route.continue_()
        reply = {"busy": True, "at_once": True, "ticket": sent["ticket"]}
        return route.fulfill(json={"multi": True, "response": {"edit-reply": {"data": reply}}})

    page.route(CALLBACK, handle)
    enter(page, "200")
    settle(page)
    assert movable == [True, True, False] and "t_end=200" in page.url


def test_retries_end_when_the_server_stays_away_and_the_user_can_resume(visit):
    page = visit(SHORT, failures_expected=True, before=lambda page: page.clock.install())
    failed = failing(page, 502)
    enter(page, "200")
    for _ in range(3):
        pass_minutes(page)
    assert len(failed) == 13
    expect(page.locator("#connection p")).to_have_text("The server is not answering. Your scenario is kept.")
    page.unroute(CALLBACK)
    click(page, "Try again")
    assert "t_end=200" in page.url


def test_a_long_drag_stays_within_safari_s_limit_and_the_address_catches_up(browser, server):
    """The real module, given a new link every 150 ms for a minute."""
    links = "export const currentLink = () => window.link;"
    with browser.new_page() as page:
        page.clock.install()
        page.route("**/edits.js", lambda route: route.fulfill(body=links, content_type="text/javascript"))
        page.goto(f"{server.url}/healthz")
        page.clock.pause_at(page.evaluate("Date.now() / 1000 + 60"))
        entries = page.evaluate("""async () => {
          const { remember } = await import("/assets/page/address.js");
          const replace = history.replaceState.bind(history);
          window.times = [];
          history.replaceState = (...change) => (times.push(performance.now()), replace(...change));
          for (let step = 1; step <= 400; step++) {
            setTimeout(() => ((window.link = `?step=${step}`), remember(step === 300)), 150 * step);
          }
          return history.length;
        }""")
        page.clock.run_for(60_010)
        lags = "'addressLags' in document.body.dataset"
        assert page.evaluate(lags) and page.evaluate("location.search") != "?step=400"
        page.clock.run_for(1_100)
        assert not page.evaluate(lags)
        times = page.evaluate("times")
        assert 60 < max(sum(start <= time <= start + 30_000 for time in times) for start in times) < 100
        assert page.evaluate("[location.search, history.length]") == ["?step=400", entries + 1]


def test_a_link_that_the_browser_refuses_is_reported_and_not_retried_for_ever(visit):
    page = visit(SHORT, before=lambda page: page.clock.install())
    page.evaluate("""() => {
      window.tries = 0;
      history.replaceState = () => { tries++; throw new DOMException("The operation is insecure.", "SecurityError"); };
    }""")
    enter(page, "200")
    settle(page)
    pass_minutes(page)
    assert page.evaluate("tries") == 4
    expect(page.locator("#notice")).to_contain_text("Save the scenario")
    assert plotted(page, "series", "x")[-1] == 200
