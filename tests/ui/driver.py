"""Uses a page without a browser: uploads a file, and collects what the page draws and offers for download."""

import json
from typing import NamedTuple
from unittest import mock

from cupviz.ui.runtime import charts


class Screen(NamedTuple):
    figures: dict  # as they are sent to the browser, by the key of their chart
    downloads: dict  # by file name, a function that gives the bytes
    python: str


def upload(app, name, data, index=0):
    app.file_uploader[index].upload(name, data.encode() if isinstance(data, str) else data).run()
    assert not app.exception, app.exception[0].stack_trace
    return app


def screen_of(app):
    """Runs the page again, with its menu Export open."""
    figures, downloads = {}, {}

    def show(key, label, subject, figure, *more, **options):
        figures[key] = json.loads(figure)

    def download_button(label, data, name, *more, **options):
        assert name not in downloads
        downloads[name] = data if callable(data) else data.encode

    app.session_state["export"] = True
    with mock.patch.object(charts, "show", show), mock.patch("streamlit.download_button", download_button):
        app.run()
    assert not app.exception, app.exception[0].stack_trace
    return Screen(figures, downloads, app.code[-1].value)
