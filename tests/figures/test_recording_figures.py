"""The figures of a recording draw its own samples, peaks and phases."""

import numpy as np
import pandas as pd
import pytest

import cupviz
from cupviz import figures
from tests.recordings import TAU

TIMES = np.delete(np.arange(400) / 2, range(150, 190))
WAVE = 3 * np.cos(TAU * TIMES / 12)


@pytest.fixture(scope="module")
def finding():
    noise = np.random.default_rng(0).normal(0, 0.3, (2, len(TIMES)))
    return cupviz.identify(cupviz.load(pd.DataFrame({"time (h)": TIMES, "a": noise[0], "<b>": WAVE + noise[1]})))


def trace(figure, name):
    return next(each for each in figure.data if each.name == name)


def test_the_signal_is_the_clearest_channel_coloured_by_phase_and_broken_at_gaps(finding):
    figure = figures.signal(finding)
    points = trace(figure, "phase")
    assert np.array_equal(points.x, TIMES) and figure.layout.yaxis.title.text == "&lt;b&gt;"
    assert np.abs(3 * np.cos(np.radians(points.marker.color)) - WAVE).mean() < 0.2
    assert np.isnan(trace(figure, "signal").x[150])


def test_the_spectrum_marks_the_rhythm_above_its_background(finding):
    figure = figures.spectrum(finding)
    power, background, mark = (trace(figure, name) for name in ("power", "background", "rhythm"))
    top = np.argmax(power.y - background.y)
    assert 10 ** mark.x[0] == pytest.approx(12, rel=0.01) and 10 ** power.x[top] == pytest.approx(12, rel=0.05)
    assert figure.layout.annotations[0].text == "12.0 h"


def test_the_average_turn_is_the_wave(finding):
    mean = trace(figures.average_turn(finding), "mean")
    assert np.abs(mean.y - 3 * np.cos(np.radians(mean.x))).max() < 0.4


@pytest.mark.parametrize("draw", [figures.signal, figures.spectrum, figures.average_turn])
def test_only_recordings_are_drawn(draw):
    with pytest.raises(cupviz.InputError, match="recording"):
        draw(cupviz.identify(cupviz.example("torus")))
