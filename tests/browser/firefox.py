"""Drives an installed Firefox over WebDriver BiDi. Playwright can drive only its own patched build."""

import base64
import json
import os
import re
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from websockets.sync.client import connect

from tests.browser.driver import PATIENCE, SETTLED

# No updates, no telemetry and no requests of its own. The app is reached by its numeric address.
PREFERENCES = {
    "app.normandy.enabled": False,
    "app.update.disabledForTesting": True,
    "browser.newtabpage.enabled": False,
    "browser.region.update.enabled": False,
    "browser.safebrowsing.malware.enabled": False,
    "browser.safebrowsing.phishing.enabled": False,
    "browser.search.update": False,
    "browser.startup.page": 0,
    "datareporting.healthreport.uploadEnabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "datareporting.usage.uploadEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.systemAddon.update.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "toolkit.telemetry.enabled": False,
}


def find():
    return next(filter(None, map(shutil.which, (os.environ.get("FIREFOX", "firefox-esr"), "firefox"))), None)


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE / 1000
    while not (value := condition()):
        assert time.monotonic() < deadline, "Firefox took too long"
        time.sleep(0.1)
    return value


class Tab:
    def __init__(self, socket):
        self.socket, self.ids, self.faults = socket, count(1), []
        self.send("session.new", capabilities={})
        self.send("session.subscribe", events=["log.entryAdded"])
        self.context = self.send("browsingContext.create", type="tab")["context"]
        self.send("browsingContext.setViewport", context=self.context, viewport={"width": 1280, "height": 720})

    def send(self, method, **params):
        self.socket.send(json.dumps({"id": next(self.ids), "method": method, "params": params}))
        while (message := json.loads(self.socket.recv(PATIENCE / 1000)))["type"] == "event":
            if message["params"]["level"] == "error":
                self.faults.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def evaluate(self, expression):
        expression, target = f"JSON.stringify(({expression}) ?? null)", {"context": self.context}
        outcome = self.send("script.evaluate", expression=expression, target=target, awaitPromise=False)
        assert outcome["type"] == "success", outcome["exceptionDetails"]["text"]
        return json.loads(outcome["result"]["value"])

    def text(self, selector):
        return self.evaluate(f"document.querySelector({selector!r})?.innerText ?? ''")

    def go(self, address):
        self.send("browsingContext.navigate", context=self.context, url=address, wait="complete")
        return self.settle()

    def settle(self):
        for _ in range(2):
            time.sleep(0.25)
            wait_for(lambda: self.evaluate(f"!!({SETTLED})()"))
        return self

    def act(self, kind, *actions):
        self.send(
            "input.performActions", context=self.context, actions=[{"type": kind, "id": kind, "actions": actions}]
        )

    def click(self, selector):
        element = f"document.querySelector({selector!r})"
        box = self.evaluate(f"{element}.scrollIntoView({{block: 'nearest'}}), {element}.getBoundingClientRect()")
        move = {"type": "pointerMove", "x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
        hover = {"type": "pause", "duration": 200}  # Plotly reports a click only on what it has seen hovered
        self.act("pointer", move, hover, {"type": "pointerDown", "button": 0}, {"type": "pointerUp", "button": 0})

    def press(self, key):
        self.act("key", {"type": "keyDown", "value": key}, {"type": "keyUp", "value": key})

    def screenshot(self):
        return base64.b64decode(self.send("browsingContext.captureScreenshot", context=self.context)["data"])


@contextmanager
def launch():
    """Yields a tab of a headless Firefox with a temporary profile."""
    with tempfile.TemporaryDirectory() as folder, open(log := Path(folder, "log"), "w") as output:
        lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in PREFERENCES.items())
        Path(folder, "user.js").write_text("".join(lines))
        command = [find(), "--headless", "--no-remote", "--profile", folder, "--remote-debugging-port", "0"]
        # Without this variable, a released Firefox ignores the preference for the server of its settings.
        environment = os.environ | {"HOME": folder, "MOZ_REMOTE_SETTINGS_DEVTOOLS": "1"}
        process = subprocess.Popen(command, stdout=output, stderr=output, env=environment)
        try:
            address = wait_for(lambda: re.search(r"ws://\S+(?=\n)", log.read_text()))[0]
            with connect(f"{address}/session", max_size=None, proxy=None, ping_interval=None) as socket:
                yield Tab(socket)
        finally:
            process.terminate()
            process.wait()
