"""A wheel, a git install and the container's files each give a working dashboard.

Dependencies are borrowed from this environment, unless FRESH_INSTALL is set (`make test-install`).
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from .harness import ROOT, Server, Visitor, fetch

FRESH = bool(os.environ.get("FRESH_INSTALL"))
PACKAGED = ["app.py", "README.md", "pyproject.toml", "epimodels", "layouts", "callbacks", "assets"]


def run(*command, **options):
    subprocess.run(list(map(str, command)), check=True, **options)


def copy(name, folder):
    folder.mkdir(exist_ok=True)
    if (ROOT / name).is_dir():
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    else:
        shutil.copy(ROOT / name, folder)


@pytest.fixture
def tools(tmp_path):
    """The bin folder of a new virtual environment."""
    run(sys.executable, "-m", "venv", *["--without-pip"] * (not FRESH), tmp_path / "venv")
    if not FRESH:
        (next((tmp_path / "venv").glob("lib/*/site-packages")) / "borrowed.pth").write_text(
            sysconfig.get_path("purelib")
        )
    return tmp_path / "venv/bin"


def assert_working(server):
    assets = re.findall(r'"(/assets/[^"]+)"', fetch(server.port, "/")[1].decode())
    assets.append("/assets/link-preview.png")
    assert len(assets) == len(list((ROOT / "assets").glob("*.*")))
    assets += [f"/assets/page/{module.name}" for module in (ROOT / "assets/page").iterdir()]
    assert all(fetch(server.port, asset)[0] == 200 for asset in assets)
    reply = json.dumps(Visitor(server.port).ask("edit", edits=[["open", "?view=lessons"], ["lesson", "waves"]]))
    assert "1.973" in reply and "45.5 days" in reply


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_serves_from_another_folder(route, tools, tmp_path):
    source, elsewhere = tmp_path / "source", tmp_path / "elsewhere"
    for name in PACKAGED:
        copy(name, source)
    if route == "wheel":
        borrowing = ["--no-isolation", "--skip-dependency-check"] * (not FRESH)
        run(sys.executable, "-m", "build", "--wheel", *borrowing, source)
        package, command = next(source.glob("dist/*.whl")), (tools / "epimodels", "serve")
    else:
        for step in ("init -q", "add .", "-c user.name=test -c user.email=test@example.org commit -qm source"):
            run("git", *step.split(), cwd=source)
        package, command = f"git+{source.as_uri()}", (tools / "python", "-m", "epimodels", "serve")
    run(tools / "python", "-m", "pip", "install", "-q", *["--no-deps", "--no-build-isolation"] * (not FRESH), package)
    shutil.rmtree(source)
    elsewhere.mkdir()
    (elsewhere / "app.py").write_text("raise SystemExit('This is some other app.')")
    with Server([*map(str, command), "--workers", "1"], elsewhere) as server:
        assert_working(server)


def test_the_wheel_gives_ranges_that_hold_the_pinned_versions():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    ranges = {needed.name: needed.specifier for needed in map(Requirement, listed)}
    pins = dict(re.findall(r"^([\w-]+)==([\w.]+)", (ROOT / "requirements.txt").read_text(), re.MULTILINE))
    assert ranges.keys() == pins.keys()
    assert all(pins[name] in allowed and "==" not in str(allowed) for name, allowed in ranges.items())


def test_make_refuses_an_old_python_first_and_replaces_what_one_left(need, tmp_path):
    make = need(shutil.which("make"), "MAKE")
    for name in ("Makefile", "requirements.txt"):
        copy(name, tmp_path)
    old = tmp_path / "old-python"
    old.write_text(f"#!{sys.executable}\nimport sys\nsys.version_info = (3, 9, 18)\nexec(sys.argv[2])\n")
    old.chmod(0o755)
    refused = subprocess.run([make, "run", f"PYTHON={old}"], cwd=tmp_path, capture_output=True, text=True)
    assert refused.returncode and "needs Python 3.11 or later" in refused.stderr and not (tmp_path / ".venv").exists()
    (tmp_path / ".venv/bin").mkdir(parents=True)
    shutil.copy(old, tmp_path / ".venv/bin/python")
    new = tmp_path / "new-python"  # this one, but its environments go without pip, which takes seconds to install
    new.write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@" --without-pip\n')
    new.chmod(0o755)
    run(make, "environment", f"PYTHON={new}", cwd=tmp_path)
    assert (tmp_path / ".venv/bin/python").resolve() == Path(sys.executable).resolve()


def test_the_dockerfile_s_commands_work_on_only_the_files_it_copies(tools, tmp_path):
    steps = [
        line.split(maxsplit=1) for line in (ROOT / "Dockerfile").read_text().replace("\\\n", "").splitlines() if line
    ]
    folder, variables = tmp_path / "image", {"PATH": str(tools), "HOME": str(tmp_path / "absent")}
    for verb, words in steps:
        if verb == "ENV":
            variables |= dict(pair.split("=") for pair in words.split())
        elif verb == "COPY":
            for name in words.split()[:-1]:
                copy(name, folder)
        elif verb == "RUN" and FRESH:
            program, *arguments = shlex.split(words)
            run(tools / program, *arguments, cwd=folder)
    last = dict(steps)
    assert not last["USER"].startswith(("0", "root")) and variables["EPIMODELS_HOST"] == "0.0.0.0"
    del variables["PORT"]
    files, health = sorted(folder.rglob("*")), json.loads(last["HEALTHCHECK"].partition("CMD")[2])
    start = (str(tools / "python"), "-m", *json.loads(last["CMD"]))
    with Server(start, folder, **variables | {"EPIMODELS_HOST": "127.0.0.1", "WEB_CONCURRENCY": "1"}) as server:
        assert_working(server)
        run(*health, env=server.variables)
    assert subprocess.run(health, env=server.variables, capture_output=True).returncode
    assert sorted(folder.rglob("*")) == files and not (tmp_path / "absent").exists()
