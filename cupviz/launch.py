"""Finds the app's files, starts its server, and opens a browser on it."""

import ipaddress
import os
import socket
import sys
import threading
import time
import webbrowser
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from pathlib import Path

from cupviz.errors import InputError

_PACKAGE = Path(__file__).parent
# A wheel carries the app inside the package. An editable install leaves a stale copy there.
APP_FOLDER = _PACKAGE.parent if (_PACKAGE.parent / "pages" / "explore.py").exists() else _PACKAGE / "_app"
LOOPBACK = ("127.0.0.1", "localhost", "::1")
EVERYWHERE = {"0.0.0.0": "127.0.0.1", "::": "::1"}  # each with the address at which this machine reaches it


def free_port(host: str, first: int) -> int:
    for port in range(first, min(first + 100, 65536)):
        try:
            socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
        except OSError as error:
            reason = error.strerror
        else:
            return port
    raise InputError(f"No port from {first} on can be opened at {host} ({reason}). Choose another --port or --host.")


def server_arguments(host: str, port: int) -> list[str]:
    options = {
        "server.address": host,
        "server.port": port,
        "server.headless": True,  # or Streamlit may advertise over the app, and block on a text browser
        "browser.serverAddress": EVERYWHERE.get(host, host),  # or it asks the internet for this machine's
        "logger.hideWelcomeMessage": True,
    }
    if host not in LOOPBACK:
        options["server.allowedHosts"] = "*"  # visitors may know the machine by any name
    return ["run", str(APP_FOLDER / "app.py"), *(f"--{name}={value}" for name, value in options.items())]


def _url(host: str, port: int) -> str:
    return f"http://{f'[{host}]' if ':' in host else host}:{port}"


def _shared_addresses(host: str) -> list[tuple[str, str]]:
    """List this machine's network addresses with their interfaces. Its name would often not resolve."""
    import psutil

    family, states = socket.AF_INET6 if ":" in host else socket.AF_INET, psutil.net_if_stats()
    return [
        (each.address, name)
        for name, own in psutil.net_if_addrs().items()
        for each in own
        if each.family == family and name in states and states[name].isup
        if not ((address := ipaddress.ip_address(each.address)).is_loopback or address.is_link_local)
    ]


def greeting(host: str, port: int) -> str:
    lines = [f"cupviz is running at {_url(EVERYWHERE.get(host, host), port)}"]
    if host in EVERYWHERE:
        lines += [
            f"Others on your network can open {_url(address, port)} ({name})"
            for address, name in _shared_addresses(host)
        ] or ["This machine is on no network, so others cannot reach it yet."]
    return "\n".join([*lines, "Press Ctrl+C to stop it."])


def _answers(host: str, port: int) -> bool:
    try:
        with closing(HTTPConnection(host, port, timeout=2)) as connection:
            connection.request("GET", "/_stcore/health")
            return connection.getresponse().status < 500
    except (OSError, HTTPException):
        return False


def _has_browser() -> bool:
    """Say whether a graphical browser can open. A text browser would take over the terminal."""
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY")))


def welcome(host: str, port: int, browser: bool) -> None:
    own = EVERYWHERE.get(host, host)
    while not _answers(own, port):
        time.sleep(0.05)
    print(greeting(host, port), flush=True)
    if browser and _has_browser():
        webbrowser.open(_url(own, port))


def serve(host: str, wanted: int, browser: bool) -> None:
    from streamlit.web.cli import main

    if (port := free_port(host, wanted)) != wanted:
        print(f"Port {wanted} is busy, so cupviz uses {port}.", file=sys.stderr)
    threading.Thread(target=welcome, args=(host, port, browser), daemon=True).start()
    main(server_arguments(host, port), prog_name="streamlit")
