"""Starting the server: gunicorn's settings, and what is done once before its workers fork."""

import ctypes
import gc
import os
import socket
import sys
from importlib import import_module
from typing import Any

from flask import Flask

from epimodels.cache import CACHE

from . import settings
from .balance import note_request
from .sizing import container_limits, size_for

_M_ARENA_MAX = -8  # from glibc's malloc.h
# epimodels imports these on first use. Here that would stall a request, and cost each worker its own copy.
_SLOW_IMPORTS = ("pandas", "scipy.optimize", "scipy.stats")


def _joined(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _check_free(host: str, port: int) -> None:
    """With `reuse_port`, gunicorn would share the port with another copy, or respawn workers that cannot bind."""
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        remedy = "choose another with PORT, or with --port for `epimodels serve`"
        settings.refuse("port", f"cannot listen on {_joined(host, port)} ({error.strerror}); {remedy}")


def _announce(host: str, port: int) -> None:
    print(f"The dashboard is at http://{_joined(host, port)}{settings.path_prefix()}", file=sys.stderr)


def _share_only_ports(arbiter: Any) -> None:
    """With `reuse_port` each worker binds for itself, which fails on a Unix socket and ignores an inherited one."""
    inherited = arbiter.LISTENERS or "LISTEN_FDS" in os.environ  # from before a reload, or from systemd
    if inherited or not all(isinstance(address, tuple) for address in arbiter.cfg.address):
        arbiter.cfg.set("reuse_port", False)


def _before_workers(arbiter: Any) -> None:
    """Reads gunicorn's own settings, since its command line overrides ours."""
    for name in _SLOW_IMPORTS:
        import_module(name)
    CACHE.most_bytes = size_for(container_limits(), arbiter.cfg.workers).cache
    gc.freeze()  # collections then skip all that was imported, and it stays shared
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_ARENA_MAX, 1)  # or each thread's own heap grows to the size of the cache
    _share_only_ports(arbiter)
    if arbiter.master_pid or "LISTEN_FDS" in os.environ:  # an upgrade in place, or systemd, holds the port on purpose
        return
    for address in arbiter.cfg.address:
        if isinstance(address, tuple):
            _check_free(*address)
            _announce(*address)


def gunicorn_settings() -> dict[str, Any]:
    host, port = settings.address()
    return {
        "bind": host if host.startswith("unix:") else _joined(host, port),
        "workers": size_for(container_limits(), settings.chosen_workers()).workers,
        "worker_class": "gthread",
        "threads": 32,  # most only wait for a turn, and an edit must not find them all taken by jobs
        "keepalive": 75,  # a browser that keeps its connection meets the worker that has its run cached
        "reuse_port": sys.platform == "linux",  # or else one worker accepts most of the connections
        "preload_app": True,
        "on_starting": _before_workers,
        "on_reload": _share_only_ports,
        "pre_request": note_request,
        "graceful_timeout": 5,
        "worker_tmp_dir": "/dev/shm" if os.access("/dev/shm", os.W_OK) else None,
        "control_socket_disable": True,  # it would need a writable home folder
    }


def serve(server: Flask) -> None:
    if sys.platform == "win32":  # gunicorn does not run there
        address = settings.address()
        _check_free(*address)
        _announce(*address)
        server.run(*address, debug=False)
        return
    from gunicorn.app.base import BaseApplication

    chosen = gunicorn_settings()

    class Dashboard(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for key, value in chosen.items():
                self.cfg.set(key, value)

        def load(self) -> Flask:
            return server

    Dashboard().run()
