"""Real servers and a real browser on loopback, for the tests and the benchmarks."""

import gzip
import http.client
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Page, sync_playwright

ROOT = Path(__file__).parents[1]
GUNICORN = (sys.executable, "-m", "gunicorn", "app:server")
# The headless shell is the same engine with no windows to set up, which takes a quarter off each test.
CHROMIUM = shutil.which("chromium-headless-shell") or shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
)
_MOST_MOVES = 2  # as in assets/page/lanes.js


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def fetch(port: int, path: str, host: str = "127.0.0.1") -> tuple[int, bytes]:
    connection = http.client.HTTPConnection(host, port, timeout=10)
    try:
        connection.request("GET", path)
        response = connection.getresponse()
        return response.status, response.read()
    finally:
        connection.close()


class Server:
    """A process that serves on the port given to it as PORT."""

    def __init__(self, command: Sequence[str] = GUNICORN, folder: Path = ROOT, **variables: str) -> None:
        self.port = int(variables.get("PORT") or free_port())
        self.host = variables.get("EPIMODELS_HOST", "127.0.0.1")
        self.url = f"http://{self.host}:{self.port}"
        self._command, self._folder = command, folder
        inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        self.variables: Mapping[str, str] = inherited | {"PORT": str(self.port), **variables}

    def start(self) -> "Server":
        # A test run in a shell's background ignores SIGINT, and its servers would inherit that and never stop.
        heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
        self.process = subprocess.Popen(self._command, cwd=self._folder, env=self.variables, preexec_fn=heed)
        deadline = time.monotonic() + 60
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError):
                fetch(self.port, "/healthz", self.host)
                return self
            time.sleep(0.05)
        self.stop()
        raise RuntimeError(f"{self._command} did not start")

    def stop(self, *_: object) -> None:
        self.process.send_signal(signal.SIGINT)  # at once, with requests still open
        self.process.wait(30)

    __enter__, __exit__ = start, stop


def callback_body(lane: str, request: Mapping[str, Any]) -> dict[str, Any]:
    """What Dash's renderer posts for one request on a lane."""
    return {
        "output": f"{lane}-reply.data",
        "outputs": {"id": f"{lane}-reply", "property": "data"},
        "inputs": [{"id": f"{lane}-request", "property": "data", "value": {**request, "ticket": f"{lane} 1"}}],
        "changedPropIds": [f"{lane}-request.data"],
    }


class Visitor:
    """Makes the requests that the page makes, over one kept connection."""

    def __init__(self, port: int, link: str = "") -> None:
        self.connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)
        self.link, self.shown, self.plans = "", dict[str, str](), list[dict[str, Any]]()
        self.edit("open", link)

    def ask(self, lane: str, moves: int = 0, **request: Any) -> Any:
        if lane == "edit":
            request["movable"] = moves < _MOST_MOVES
        body = json.dumps(callback_body(lane, {"link": self.link, **request}))
        headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
        self.connection.request("POST", "/_dash-update-component", body, headers)
        response = self.connection.getresponse()
        data = response.read()
        reply = json.loads(gzip.decompress(data) if response.getheader("Content-Encoding") else data)
        reply = reply["response"][f"{lane}-reply"]["data"]
        if reply.get("busy"):
            time.sleep(0 if reply.get("at_once") else 1)
            return self.ask(lane, moves + reply.get("at_once", 0), **request)
        if reply.get("refused") or reply.get("errors"):
            raise RuntimeError(reply.get("refused") or reply["errors"])
        return reply

    def edit(self, name: str, value: str = "") -> None:
        reply = self.ask("edit", edits=[[name, value]], shown=self.shown)
        self.link, self.plans, self.values = reply["link"], reply["panels"], reply["values"]
        self.shown |= {slot: "" if part.get("draft") else part["key"] for slot, part in reply["content"].items()}

    def draw_the_rest(self, in_view: Collection[str] | None = None) -> None:
        plans = [plan for plan in self.plans if in_view is None or plan["name"] in in_view]
        keys = {plan["name"]: plan["key"] for plan in plans if plan["key"] and "count" not in plan}
        while stale := [name for name, key in keys.items() if self.shown.get(f"{name}-body") != key]:
            self.shown |= {f"{name}-body": keys[name] for name in self.ask("work-0", panels=stale)["bodies"]}


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser
        browser.close()


_DRAWN = """() => document.body.dataset.state === "ready" && !("addressLags" in document.body.dataset)
    && [...document.querySelectorAll(".graph")].every((graph) => graph.querySelector(".main-svg"))"""
_DRAW_THOSE_THAT_WAIT = """() => document.querySelector("[data-shown]:is([data-state=waiting], [data-state=draft])")
    && dispatchEvent(new Event("beforeprint"))"""


def settle(page: Page, *, whole: bool = True) -> None:
    """Wait until the address and every panel are up to date; or without `whole`, the panels that a user would get."""
    for _ in range(2):  # a chart is mounted a moment after its panel is filled
        page.wait_for_function(_DRAWN, polling=20, timeout=90_000)  # the default keeps the browser painting frames
        if whole:
            page.evaluate(_DRAW_THOSE_THAT_WAIT)
        page.wait_for_timeout(60)
