"""Starting the app. Nothing here listens on more than this machine."""

import socket
import sys
from types import SimpleNamespace

import psutil
import pytest

from cupviz import launch


def test_the_server_is_headless_and_local_unless_told_otherwise():
    local, shared = (launch.server_arguments(host, 8501) for host in ("127.0.0.1", "0.0.0.0"))
    assert "--server.address=127.0.0.1" in local and "--server.allowedHosts=*" not in local
    assert "--server.address=0.0.0.0" in shared and "--server.allowedHosts=*" in shared
    assert "--server.headless=True" in set(local) & set(shared)


def test_sharing_prints_the_addresses_that_others_can_use(monkeypatch):
    interfaces = {
        "lo": "127.0.0.1",
        "wifi": "192.0.2.7",
        "down": "192.0.2.8",
        "none": "169.254.3.3",
        "six": "2001:db8::1",
    }
    addresses = {
        name: [SimpleNamespace(family=socket.AF_INET6 if ":" in address else socket.AF_INET, address=address)]
        for name, address in interfaces.items()
    }
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: addresses)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: {n: SimpleNamespace(isup=n != "down") for n in addresses})

    def urls(host):
        return [word for word in launch.greeting(host, 80).split() if word.startswith("http")]

    assert urls("0.0.0.0") == ["http://127.0.0.1:80", "http://192.0.2.7:80"]
    assert urls("::") == ["http://[::1]:80", "http://[2001:db8::1]:80"]
    assert urls("127.0.0.1") == ["http://127.0.0.1:80"]
    del addresses["wifi"]
    assert "on no network" in launch.greeting("0.0.0.0", 80)


@pytest.mark.parametrize(("wanted", "display", "opens"), [(True, ":0", True), (False, ":0", False), (True, "", False)])
def test_the_browser_opens_once_the_server_answers(monkeypatch, capsys, wanted, display, opens):
    events, answers = [], iter([False, False, True])
    monkeypatch.setattr(launch, "_answers", lambda host, port: events.append(host) or next(answers))
    monkeypatch.setattr("webbrowser.open", events.append)
    monkeypatch.setattr(sys, "platform", "linux")
    for name, value in {"DISPLAY": display, "BROWSER": "", "WAYLAND_DISPLAY": ""}.items():
        monkeypatch.setenv(name, value)
    launch.welcome("localhost", 80, wanted)
    assert events == ["localhost"] * 3 + ["http://localhost:80"] * opens
    assert "http://localhost:80" in capsys.readouterr().out
