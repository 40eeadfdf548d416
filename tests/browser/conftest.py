from contextlib import ExitStack, contextmanager
from functools import cache

import pytest
from playwright.sync_api import sync_playwright

from tests.harness import CHROMIUM, QUIET, Server, settle

STILL = {"reduced_motion": "reduce"}  # painting the bar of a panel at work takes a quarter of a core
DEVICES = {
    False: {"viewport": {"width": 1366, "height": 768}, **STILL},
    True: {"viewport": {"width": 375, "height": 812}, "has_touch": True, "is_mobile": True, **STILL},
}
V8_FLAGS = (
    "--no-enable-lazy-source-positions",  # or V8 parses Plotly again, to give Playwright line numbers
    "--no-turbofan",  # its code takes longer to make than it saves
    "--no-flush-bytecode",  # the next test needs the same functions
    "--min-semi-space-size=32",  # in MB, for fewer garbage collections
)
LAUNCH = {"executable_path": CHROMIUM, "args": [*QUIET, "--process-per-site", f"--js-flags={' '.join(V8_FLAGS)}"]}

PATIENCE = 20_000  # ms
BETWEEN_TESTS = "/?view=papers&figure=wang-zhang-2"  # one small chart, and no panel that another view has


@pytest.fixture(scope="session")
def chromium(need):
    need(CHROMIUM, "CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium


@pytest.fixture(scope="session")
def browser(chromium):
    with chromium.launch(**LAUNCH) as launched:
        yield launched


@pytest.fixture(scope="session")
def kept_tab(chromium, server, tmp_path_factory):
    """One for each device. Its profile on disk and its process keep the compiled scripts for the tabs beside it."""
    launched = []

    @cache
    def for_device(phone):
        profile = tmp_path_factory.mktemp("profile")
        launched.append(chromium.launch_persistent_context(profile, **LAUNCH, **DEVICES[phone]))
        (page,) = launched[-1].pages
        page.set_default_timeout(PATIENCE)
        load(page, server.url + BETWEEN_TESTS)
        return page

    yield for_device
    for context in launched:
        context.close()


@pytest.fixture(scope="session")
def server(chromium):
    """One worker, so that a run is solved once for all tests. test_deployment.py spreads a visit over two."""
    with Server(WEB_CONCURRENCY="1") as running:
        yield running


def load(page, url):
    page.goto(url)
    page.wait_for_selector("body[data-view]")  # a failed download reloads the page
    settle(page)


def step_to(page, link):
    """As Back and Forward do, without loading the page again."""
    page.evaluate("link => (history.pushState(null, '', link), dispatchEvent(new PopStateEvent('popstate')))", link)
    settle(page)


@contextmanager
def faultless(page, *, failures_expected=False, scripts_may_fail=False):
    """A script error, a blocked resource or a request elsewhere fails the test."""
    faults = []
    listeners = {"request": lambda sent: sent.url.startswith(("http://127.0.0.1:", "blob:")) or faults.append(sent.url)}
    if not scripts_may_fail:
        listeners["pageerror"] = lambda error: faults.append(error)
    if not (failures_expected or scripts_may_fail):
        listeners["console"] = lambda message: message.type == "error" and faults.append(message.text)
    for event, listener in listeners.items():
        page.on(event, listener)
    yield
    for event, listener in listeners.items():
        page.remove_listener(event, listener)
    assert faults == []


@pytest.fixture
def visit(browser, kept_tab, server):
    """Loads a link in a new tab.

    Tabs share the browser's cache; the dashboard stores nothing else there. With `before`, which is called with the
    empty tab, the visit has a context of its own. Install a clock only there, since it holds for the whole context.
    """

    def opened(link="/", *, phone=False, before=None, **allowed):
        page = browser.new_page(**DEVICES[phone]) if before else kept_tab(phone).context.new_page()
        stack.enter_context(faultless(page, **allowed))
        stack.callback(page.close)
        stack.callback(page.context.clear_permissions)
        page.set_default_timeout(PATIENCE)
        if before:
            before(page)
        load(page, link if link.startswith("http") else server.url + link)
        return page

    with ExitStack() as stack:
        yield opened


@pytest.fixture
def recorded():
    """Gives the list to which a page's requests are added, until the test ends."""

    def start(page):
        def note(request):
            if request.method == "POST":
                sent.append(request.post_data_json["inputs"][0]["value"])

        sent = []
        page.on("request", note)
        stack.callback(page.remove_listener, "request", note)
        return sent

    with ExitStack() as stack:
        yield start


@pytest.fixture
def go_to(kept_tab, server, request):
    """Opens a link in the tab that is already loaded, at a third of the cost of a visit.

    The tab is cleared before each link, and so holds nothing of the one before. Use `visit` to test loading or the
    history, or to change the page's own functions.
    """
    failed = request.session.testsfailed

    def clear(page, phone):
        if request.session.testsfailed > failed:
            load(page, server.url + BETWEEN_TESTS)
        page.unroute_all()
        page.keyboard.press("Escape")
        page.mouse.move(0, 0)
        step_to(page, BETWEEN_TESTS)
        page.set_viewport_size(DEVICES[phone]["viewport"])

    def opened(link="/", *, phone=False, **allowed):
        stack.close()
        page = kept_tab(phone)
        stack.enter_context(faultless(page, **allowed))
        stack.callback(clear, page, phone)
        step_to(page, link)
        return page

    with ExitStack() as stack:
        yield opened
