"""A recording on Identify: what the browser draws, and the switch for the order."""

from pathlib import Path

import numpy as np
from playwright.sync_api import expect

from tests.recordings import TAU, phase_error

YEARS = np.arange(1821, 1935)


def test_a_recording_shows_its_signal_and_gives_each_year_its_phase(visit):
    catches = np.exp(6 + np.sin(TAU * YEARS / 9.6) + np.random.default_rng(0).normal(0, 0.2, len(YEARS))).round()
    visitor = visit().go("identify", wait=False, source="upload")
    visitor.upload(("catches.csv", "\n".join(["year,catch", *map("{},{}".format, YEARS, catches)])))
    expect(visitor.answer).to_contain_text("one rhythm, of 9.6 years")
    visitor.settle()
    assert np.array_equal(visitor.trace("Signal", "phase"), np.c_[YEARS, catches])
    assert abs(10 ** visitor.trace("Spectrum", "rhythm")[0, 0] - 9.6) < 0.1
    assert np.ptp(visitor.trace("Average turn", "mean")[:, 1]) > 500

    visitor.press("Export")
    angles = np.genfromtxt(Path(visitor.download("Angles")), delimiter=",", skip_header=1, usecols=4)
    assert phase_error(angles, TAU * YEARS / 9.6) < 10

    visitor.page.keyboard.press("Escape")
    visitor.page.get_by_text("The rows are in time order").click()
    expect(visitor.answer).not_to_contain_text("rhythm")
    assert visitor.settle().query["ordered"] == "no"
