"""Starting the dashboard. The web packages are imported only when it starts."""

import ctypes
import gc
import os
import socket
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from .errors import InputError
from .notation import checked_count, parse_number

_MOST_WORKERS = 256
_M_ARENA_MAX = -8  # from glibc's malloc.h


def _count(field: str, typed: str, most: int) -> int:
    return checked_count(field, parse_number(field, typed), 1, most)


def _address(host: str | None, port: str | None) -> tuple[str, int]:
    number = _count("port", port or os.environ.get("PORT") or "8050", 65535)
    return host or os.environ.get("EPIMODELS_HOST") or "127.0.0.1", number


def _before_workers(_: object) -> None:
    gc.freeze()  # collections then skip all that was imported, and it stays shared
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_ARENA_MAX, 1)  # or each thread's own heap grows to the size of the cache


def gunicorn_settings(host: str | None = None, port: str | None = None, workers: str | None = None) -> dict[str, Any]:
    """What is not given comes from the environment. docs/deployment.md lists the variables."""
    name, number = _address(host, port)
    return {
        "bind": f"[{name}]:{number}" if ":" in name else f"{name}:{number}",
        "workers": _count("workers", workers or os.environ.get("WEB_CONCURRENCY") or "6", _MOST_WORKERS),
        "worker_class": "gthread",
        "threads": 8,
        "keepalive": 75,  # a browser that keeps its connection meets the worker that has its run cached
        "reuse_port": sys.platform == "linux",  # or else one worker accepts most of the connections
        "preload_app": True,
        "when_ready": _before_workers,
        "graceful_timeout": 5,
        "worker_tmp_dir": "/dev/shm" if os.access("/dev/shm", os.W_OK) else None,
        "control_socket_disable": True,  # it would need a writable home folder
    }


def serve(host: str | None, port: str | None, workers: str | None) -> None:
    settings, (name, number) = gunicorn_settings(host, port, workers), _address(host, port)
    try:
        socket.create_server((name, number), family=socket.AF_INET6 if ":" in name else socket.AF_INET).close()
    except OSError as error:
        raise InputError(
            "port", f"cannot listen on {settings['bind']} ({error.strerror}); choose another with --port"
        ) from None
    sys.path.insert(0, str(Path(__file__).parents[1]))  # ahead of any app.py in the current folder
    server = import_module("app").server
    print(f"The dashboard is at http://{settings['bind']}{os.environ.get('EPIMODELS_PREFIX', '/')}", file=sys.stderr)
    if sys.platform == "win32":  # gunicorn does not run there
        server.run(name, number, debug=False)
        return
    from gunicorn.app.base import BaseApplication

    class Dashboard(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for key, value in settings.items():
                self.cfg.set(key, value)

        def load(self) -> Any:
            return server

    Dashboard().run()
