"""Finds Chromium. Run as a program, it installs Playwright's own where there is none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]


def find(playwright):
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    paths = [*map(shutil.which, names), playwright.chromium.executable_path]
    return next((path for path in paths if path and Path(path).exists()), None)


def launch(playwright):
    """With a temporary profile: only then does Chromium keep the scripts that it has compiled."""
    arguments = [*QUIET, "--enable-unsafe-swiftshader"]
    return playwright.chromium.launch_persistent_context("", executable_path=find(playwright), args=arguments)


if __name__ == "__main__":
    with sync_playwright() as playwright:
        is_there = find(playwright)
    if not is_there and subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"]).returncode:
        sys.exit("Chromium could not be installed, so the tests in tests/browser will be skipped.")
