"""A recording's clock, and the steps along it."""

import numpy as np
import pandas as pd
import pytest

import cupviz
from cupviz import steps
from cupviz.spaces.recording import Recording, recording_of
from tests.recordings import TAU, phase_error

TIMES = np.delete(np.arange(600.0), [*range(200, 260), 400])


def timed(values, times=TIMES, heading="time", **options):
    return cupviz.load(pd.DataFrame({heading: times, "value": values}), **options)


@pytest.mark.parametrize(
    ("times", "ticks", "step"),
    [
        ([10, 12, 14, 20, 22], [0, 1, 2, 5, 6], 2),  # samples are missing
        ([4, 3, 2, 0], [4, 3, 2, 0], 1),  # the newest comes first
        ([*range(12), *range(12)], range(24), 1),  # the clock restarts
        ([0, 0, 5, 5, 10, 10], [0, 0, 1, 1, 2, 2], 5),  # replicates
        ([0, 1, np.nan, 3], range(4), 1),
        (np.arange(96) // 24, range(96), 1 / 24),  # hourly rows that carry only their day
    ],
)
def test_the_clock(times, ticks, step):
    clock = Recording(np.arange(len(times), dtype=float)[:, None], np.array(times, float)).clock
    assert np.allclose(clock.ticks, list(ticks)) and clock.step == pytest.approx(step)


def test_dates_that_are_written_as_one_number():
    days = pd.date_range("1999-12-01", periods=100)
    recording = recording_of(timed(np.sin(TIMES[:100]), days.strftime("%Y%m%d").astype(int), "date"))
    assert recording.is_even and (recording.clock.step, recording.unit) == (86_400, "s")


def test_a_huge_gap_costs_no_memory():
    recording = Recording(np.zeros((200, 1)), np.r_[np.arange(100.0), 1e12 + np.arange(100)])
    assert recording.coverage.sum() == 200 and len(recording.coverage) < 300_000


@pytest.mark.parametrize(("heading", "unit"), [("time (ms)", "ms"), ("Year", "years"), ("t_min", "min"), ("time", "")])
def test_the_unit_comes_from_the_heading(heading, unit):
    recording = recording_of(timed(np.sin(TIMES), heading=heading))
    assert (recording.unit, recording.time_column, recording.channels) == (unit, heading, ("value",))


@pytest.mark.parametrize("kind", ["points", "series"])
def test_no_window_runs_across_a_gap(kind):
    windows = steps.Preparation([steps.Logarithm(), steps.Windows(4, 3)])(timed(np.exp(TIMES / 100), kind=kind))
    assert np.allclose(np.diff(windows.points), 0.03) and len(windows) == len(TIMES) - 3 * 9


def test_a_trend_is_removed_up_to_the_ends_and_the_gaps():
    assert np.abs(steps.Detrend(20)(timed(5 + 0.3 * TIMES)).points).max() < 1e-6
    wave = np.sin(TAU * TIMES / 10)
    assert np.abs(steps.Detrend(20)(timed(wave + (TIMES / 200) ** 2)).points[:, 0] - wave).mean() < 0.05


def test_a_band_keeps_its_own_periods():
    slow, middle, fast = (np.sin(TAU * TIMES / period) for period in (150, 20, 3))
    kept = steps.BandPass(10, 40)(timed(slow + middle + fast)).points[:, 0]
    assert np.abs(kept - middle).mean() < 0.1


def test_smoothing_stops_at_a_gap():
    levels = 1.0 * (TIMES > 230)
    assert np.allclose(steps.SmoothInTime(5)(timed(levels + 0.5)).points[:, 0], levels + 0.5)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: steps.Logarithm()(np.arange(5.0)), "above 0"),
        (lambda: steps.BandPass(30, 10), "longest"),
        (lambda: steps.Rhythms((10, 20), (0.1,)), "as many widths"),
        (lambda: steps.Rhythms((5000,), (0.1,))(np.sin(TIMES)), "too few"),
        (lambda: steps.Windows(300)(timed(np.sin(TIMES))), "between their gaps"),
        (lambda: steps.Detrend()(cupviz.DistanceMatrix([1, 1, 1])), "not distances"),
    ],
)
def test_refusals(make, words):
    with pytest.raises(cupviz.InputError, match=words):
        make()


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["points", "series"])
@pytest.mark.parametrize(
    "own",
    [
        [steps.Windows(25)],
        [steps.Windows(5, 5, 3), steps.PrincipalComponents(2), steps.DropIsolated(), steps.AverageNeighbours(3, 1)],
        [steps.Standardize(), steps.Windows(12, 2), steps.Windows(2), steps.Sample(200)],
    ],
)
def test_any_finding_with_windows_unfolds(kind, own):
    noise = np.random.default_rng(0).normal(0, 0.1, len(TIMES))
    finding = cupviz.identify(timed(np.sin(TAU * TIMES / 25) + noise, kind=kind), steps=own)
    angles = cupviz.unfold(finding).angles[:, 0]
    placed = np.flatnonzero(np.isfinite(angles))
    assert len(placed) > 350 and np.isnan(angles[-1])
    assert min(phase_error(sign * angles[placed], TAU * TIMES[placed] / 25) for sign in (1, -1)) < 15
