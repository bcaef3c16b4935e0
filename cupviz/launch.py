"""Finds the app's files, and starts its server."""

import socket
import sys
from pathlib import Path

from cupviz.errors import InputError

_PACKAGE = Path(__file__).parent
# A wheel carries the app inside the package. An editable install leaves a stale copy there.
APP_FOLDER = _PACKAGE.parent if (_PACKAGE.parent / "pages" / "explore.py").exists() else _PACKAGE / "_app"
LOOPBACK = ("127.0.0.1", "localhost", "::1")


def free_port(host: str, first: int) -> int:
    for port in range(first, min(first + 100, 65536)):
        try:
            socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
        except OSError as error:
            reason = error.strerror
        else:
            return port
    raise InputError(f"No port from {first} on can be opened at {host} ({reason}). Choose another --port or --host.")


def server_arguments(host: str, port: int, browser: bool) -> list[str]:
    # Given an address to print, Streamlit does not ask the internet for this machine's.
    shown = socket.gethostname() if host in ("0.0.0.0", "::") else host
    options = {
        "server.address": host,
        "server.port": port,
        "server.headless": not browser,
        "browser.serverAddress": shown,
    }
    if host not in LOOPBACK:
        options["server.allowedHosts"] = "*"  # visitors may know the machine by any name
    return ["run", str(APP_FOLDER / "app.py"), *(f"--{name}={value}" for name, value in options.items())]


def serve(host: str, wanted: int, browser: bool) -> None:
    from streamlit.web.cli import main

    if (port := free_port(host, wanted)) != wanted:
        print(f"Port {wanted} is busy, so cupviz uses {port}.", file=sys.stderr)
    main(server_arguments(host, port, browser), prog_name="streamlit")
