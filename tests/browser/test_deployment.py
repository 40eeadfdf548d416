"""Replicas, restarts and a path prefix behind a real nginx with the shipped configuration, and embedding."""

import shutil
import sys
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from tempfile import TemporaryDirectory

import pytest
from playwright.sync_api import expect

from tests.harness import GUNICORN, ROOT, Server, free_port, settle

from .actions import click, plotted, text, type_in

PREFIX = "/user/a@example.org/"
SHORT = "?t_end=100&view=lessons"  # which has one chart


@pytest.fixture
def behind_nginx(need, tmp_path):
    program = need(shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin"), "NGINX")

    def proxy(addresses):
        port, site = free_port(), (ROOT / "docs/deploy/nginx.conf").read_text()
        local = {
            "listen 8080": f"listen 127.0.0.1:{port}",
            "resolver 127.0.0.11 valid=5s ipv6=off;": "",
            "server dashboard:8050 max_fails=0 resolve;": "".join(f"server {to} max_fails=0;" for to in addresses),
            "/epidemics/": PREFIX,
            "http://replicas;": "http://replicas/;",  # which strips the prefix
        }
        for shipped, changed in local.items():
            assert shipped in site
            site = site.replace(shipped, changed)
        folders = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        log = "log_format turns '$request_method $status $upstream_addr'; access_log turns.log turns;"
        main = (
            "daemon off; master_process off; pid pid; error_log errors.log; "
            f"events {{}} http {{ {folders} {log} {site} }}"
        )
        (tmp_path / "nginx.conf").write_text(main)
        return Server((program, "-e", "errors.log", "-p", str(tmp_path), "-c", "nginx.conf"), PORT=str(port))

    return proxy


def visit_briefly(port, name):
    """Four requests over one connection."""
    with closing(HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
        for _ in range(4):
            connection.request("GET", f"{PREFIX}healthz?{name}")
            assert connection.getresponse().read() == b"ok"


def test_nginx_keeps_a_connection_to_one_replica_and_a_browser_outlasts_the_loss_of_each(
    visit, go_to, behind_nginx, tmp_path
):
    ports, seen = [free_port(), free_port()], tmp_path / "seen.log"
    logged = (*GUNICORN, "--access-logfile", str(seen), "--access-logformat", "%(q)s %(p)s %({remote_port}e)s")
    shared = {"WEB_CONCURRENCY": "1", "EPIMODELS_PREFIX": PREFIX}
    with ExitStack() as stack:
        folder = stack.enter_context(TemporaryDirectory())  # a socket's path must be short
        addresses = [f"127.0.0.1:{ports[0]}", f"unix:{folder}/socket"]
        on_socket = (*logged, "--bind", addresses[1], "--bind", f"127.0.0.1:{ports[1]}")
        first = stack.enter_context(Server(logged, **shared, PORT=str(ports[0])))
        second = stack.enter_context(Server(on_socket, **shared, PORT=str(ports[1])))
        proxy = stack.enter_context(behind_nginx(addresses))
        for name in range(30):
            visit_briefly(proxy.port, f"visitor-{name}")
        met = {line for line in seen.read_text().splitlines() if line.startswith("visitor")}
        assert len(met) == 30  # each met one worker over one connection
        assert len({line.split(maxsplit=1)[1] for line in met}) == 2  # and each replica was connected to once

        first.stop()
        page = visit(f"{proxy.url}/{SHORT}&draws=40", failures_expected=True)
        type_in(page, "Vaccination rate φ", "0.004")
        click(page, "Uncertainty", "link")
        first.start()
        page.get_by_role("button", name="Try ±20%").click()
        second.stop()
        type_in(page, "Vaccine leak σ", "0.3")
        assert page.url.startswith(f"{proxy.url}{PREFIX}?") and "phi=0.004&sigma=0.3&t_end=100" in page.url
        image = page.locator('[property="og:image"]').get_attribute("content")
        assert image.startswith(proxy.url + PREFIX) and page.request.get(image).headers["content-type"] == "image/png"
        page.reload()
        page.wait_for_selector("body[data-view]")
        settle(page)
        alone = go_to("/?" + page.url.split("?")[1])
        assert (text(page), plotted(page, "ensemble")) == (text(alone), plotted(alone, "ensemble"))
    turns = (tmp_path / "turns.log").read_text().splitlines()
    assert all(any(turn.startswith("POST 200") and turn.endswith(to) for turn in turns) for to in addresses)
    assert sum(turn.startswith("GET 304") for turn in turns) >= len(list((ROOT / "assets/page").iterdir())) - 1


def test_a_listed_site_can_embed_the_page_and_by_default_none_can(browser, server, tmp_path):
    port = free_port()
    course = (sys.executable, "-m", "http.server", str(port), "--bind", "127.0.0.1")
    with (
        Server(course, tmp_path, PORT=str(port)) as site,
        Server(WEB_CONCURRENCY="1", EPIMODELS_FRAME_ANCESTORS=site.url) as listed,
        browser.new_page() as page,
    ):
        frames = (f'<iframe src="{own.url}/{SHORT}" width="900" height="600"></iframe>' for own in (listed, server))
        (tmp_path / "index.html").write_text("".join(frames))
        with page.expect_console_message(lambda message: "frame-ancestors" in message.text):
            page.goto(site.url)
        allowed, refused = (page.locator("iframe").nth(n).content_frame for n in (0, 1))
        expect(allowed.locator("#chart-series .main-svg").first).to_be_visible(timeout=30_000)
        expect(refused.locator("#verdict")).to_have_count(0)


def test_the_page_says_when_the_server_is_away_and_recovers(visit):
    with Server(WEB_CONCURRENCY="1") as own:
        page = visit(f"{own.url}/{SHORT}", failures_expected=True)
        before = text(page)
        own.stop()
        page.get_by_role("textbox", name="Vaccination rate φ").fill("0.03")
        page.keyboard.press("Enter")
        expect(page.locator("#connection")).to_contain_text("not answering")
        own.start()
        settle(page)
        assert text(page) != before and "phi=0.03" in page.url
        expect(page.locator("#connection")).to_be_hidden()
