"""Recordings: their rhythms, periods and phases, against the simulations that made them."""

import csv
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import cupviz
from benchmarks.recordings import MEASURED, measured_error
from cupviz import steps
from cupviz.exports.point_tables import angles_csv
from cupviz.identification.finding import evidence_of
from cupviz.identification.rhythms.detection import passes, recording_reason
from cupviz.identification.rhythms.spectrum import Spectrum
from cupviz.identification.rhythms.surrogates import Copies
from cupviz.preparation.phases import Signal
from cupviz.prose import findings
from cupviz.spaces.recording import Recording, recording_of
from tests import recordings
from tests.recordings import RHYTHMIC, TAU, phase_error

pytestmark = pytest.mark.filterwarnings("ignore:.*left out")
QUICK = [
    "a tone in noise", "six turns", "under three samples to a period", "under a trend", "a growing amplitude",
    "a period that wanders", "vibrato", "a heart", "two glitches",
]  # fmt: skip
SLOW = [
    "growth with seasons", "sharp beats, few samples", "a stronger harmonic", "locked 2:3", "random times",
    "weekdays only", "long gaps", "two close tones", "a day and a week", "a fast rhythm on a slow one",
    "two trains of beats",
]  # fmt: skip


def rng(seed=5):
    return np.random.default_rng(seed)


def tone(count=500, period=25.0, noise=0.2):
    return np.sin(TAU * np.arange(count) / period) + rng().normal(0, noise, count)


def text_of(finding):
    return findings.finding_text(finding)


@pytest.mark.slow
@pytest.mark.parametrize("name", QUICK + [pytest.param(name, marks=pytest.mark.slow) for name in SLOW])
def test_a_rhythm_gets_its_shape_and_every_row_its_rising_phase(name):
    data, shape, phases, within = RHYTHMIC[name](rng())
    finding = cupviz.identify(data)
    assert finding.shape == shape and finding.false_alarm <= 0.004 and finding.agreement >= 0.8
    angles = cupviz.unfold(finding).angles
    assert angles.shape == phases.shape and np.isfinite(angles).all()
    for angle, period in zip(angles.T, finding.periods, strict=True):
        true = min(phases.T, key=lambda phase: phase_error(angle, phase))
        assert phase_error(angle, true) < within
        if isinstance(data, np.ndarray):
            assert period == pytest.approx(TAU / np.diff(true).mean(), rel=0.03)
            assert (np.diff(np.unwrap(angle)) > -1e-9).all()


@pytest.mark.slow
def test_the_cup_product_tells_locked_rhythms_from_independent_ones():
    free, locked = (cupviz.identify(cupviz.example("breath-and-pulse", locked=locked)) for locked in (0, 1))
    assert (free.shape, free.cup_length, free.betti) == ("torus", 2, [1, 2, 1])
    assert (locked.shape, locked.cup_length, locked.betti) == ("circle", 1, [1, 1])
    assert locked.preparation[0].periods == pytest.approx((80, 20), rel=0.03) and "locked 1:4" in text_of(locked)
    unfolding = cupviz.unfold(free)
    for angle, terms in zip(unfolding.angles[free.rows].T, unfolding.classes, strict=True):
        for bar in unfolding.bars:  # a phase passes 0 on a bar's cycle as often as its class has that bar, over Z/2
            passed = np.abs(np.diff(angle[free.result.cycle(bar)[:, :2]])) > np.pi
            assert passed.sum() % 2 == terms.get(bar.name, 0) % 2


@pytest.mark.slow
def test_periods_are_told_in_the_files_unit_and_saved(tmp_path):
    hours = np.arange(24 * 70)
    value = np.sin(TAU * hours / 24) + 0.7 * np.sin(TAU * hours / 168) + rng().normal(0, 0.1, len(hours))
    table = pd.DataFrame({"when": pd.Timestamp("2021-03-01") + pd.to_timedelta(hours, "h"), "load": value})
    table.drop(range(500, 530))[::-1].to_csv(tmp_path / "load.csv", index=False)
    finding = cupviz.identify(cupviz.load(tmp_path / "load.csv"))
    assert finding.periods == pytest.approx([24, 168], rel=0.005)
    assert "two independent rhythms, of 24.0 h and 7.0 days" in text_of(finding)
    rows = list(csv.DictReader(angles_csv(cupviz.unfold(finding)).decode().splitlines()))
    phases = np.array([float(row["angle_1"]) for row in rows])
    assert phase_error(phases, TAU / 24 * np.delete(hours, range(500, 530))[::-1]) < 3

    cupviz.save(finding, tmp_path / "finding.json")
    saved = cupviz.load(tmp_path / "finding.json")
    assert saved.preparation == finding.preparation and text_of(saved) == text_of(finding)
    document = json.loads((tmp_path / "finding.json").read_text())
    document["recording"]["turns"] = ["many"]
    (tmp_path / "finding.json").write_text(json.dumps(document))
    with pytest.raises(cupviz.InputError):
        cupviz.load(tmp_path / "finding.json")


@pytest.mark.slow
def test_one_motif_after_another_is_two_circles():
    finding = cupviz.identify(np.r_[tone(900, 45, 0.1), 2 + tone(900, 22.5, 0.1)])
    assert (finding.shape, finding.betti) == ("circle", [2, 2])
    assert sorted(finding.periods) == pytest.approx([22.5, 45], rel=0.01)
    slow = cupviz.unfold(finding).angles[:, np.argmax(finding.periods)]
    assert phase_error(slow[:850], TAU * np.arange(850) / 45) < 8 and not slow[950:].any()


def test_the_preparation_repeats_the_finding_and_places_new_samples():
    finding = cupviz.identify(data := np.exp(2 * tone()))
    assert isinstance(finding.preparation[0], steps.Logarithm)
    again = cupviz.analyze(finding.preparation(data), 2, landmarks=finding.result.landmarks)
    assert np.allclose(again.barcode[1], finding.result.barcode[1])
    unfolding = cupviz.unfold(pickle.loads(pickle.dumps(finding)))
    gaps = np.exp(1j * (unfolding.transform(data[107:300, None]) - unfolding.angles[107:300]))
    assert np.degrees(np.abs(np.angle(gaps))).mean() < 5
    assert np.abs(np.angle(np.exp(1j * unfolding.angles[6::25]))).max() < 0.4  # 0 is where the tone peaks


def test_a_band_that_the_user_chose_is_named_only_if_it_has_a_peak():
    right, wrong = (cupviz.identify(tone(), steps=[steps.Rhythms((period,), (0.05,))]) for period in (25, 9))
    assert right.shape == "circle" and wrong.shape is None and wrong.candidate.shape == "circle"
    assert wrong.false_alarm > 0.05


@pytest.mark.slow
def test_frames_of_a_video(tmp_path):
    phase, (y, x) = TAU * np.arange(120)[:, None, None] / 13.3, np.mgrid[-2:2:24j, -2:2:30j]
    frames = np.exp(-((x - np.cos(phase)) ** 2) - (y - np.sin(phase)) ** 2) + rng().normal(0, 0.3, (120, 24, 30))
    np.save(tmp_path / "spot.npy", frames)
    for finding in (
        cupviz.identify(cupviz.load(tmp_path / "spot.npy", "series")),
        cupviz.identify(frames, ordered=True),
    ):
        assert finding.shape == "circle" and finding.periods == pytest.approx([13.3], rel=0.01)
        assert phase_error(cupviz.unfold(finding).angles[:, 0], phase.ravel()) < 5


@pytest.mark.slow
def test_series_without_a_period_seldom_beat_their_copies():
    rates = []
    for number in range(400, 448):
        spectrum = Spectrum(Signal(Recording(recordings.aperiodic(number)[1][:600, :2])))
        rates.append(np.mean(spectrum.null_strengths(rng()) >= spectrum.strength))
    assert min(rates) > 0.002 and np.mean(np.array(rates) <= 0.1) <= 0.15


def circle_path(turns, count=150):
    angles = TAU * turns * np.arange(count) / count
    return np.c_[np.cos(angles), np.sin(angles)] + rng().normal(0, 0.02, (count, 2))


@pytest.mark.slow
def test_a_path_that_goes_round_once_is_a_candidate_and_sorted_points_are_not_a_path():
    timed = pd.DataFrame(np.c_[np.arange(150), circle_path(1)], columns=["time", "x", "y"])
    for path in (circle_path(1.4), timed):
        finding = cupviz.identify(path)
        assert finding.shape is None and finding.candidate.shape == "circle" and finding.false_alarm > 0.05
        assert "goes round" in findings.candidate_sentence(finding)
    assert cupviz.identify(circle_path(1)).shape == cupviz.identify(timed, ordered=False).shape == "circle"


@pytest.mark.slow
def test_a_walk_on_a_circle_has_no_rhythm_but_has_its_shape():
    angles = np.cumsum(rng().normal(0, 0.6, 600))
    finding = cupviz.identify(np.c_[np.cos(angles), np.sin(angles)] + rng().normal(0, 0.05, (600, 2)))
    assert finding.shape == "circle" and finding.periods == [] and "No peak of 4 or more turns" in text_of(finding)


def test_a_trend_that_all_subjects_share_is_no_rhythm():
    years = np.tile(np.arange(1990.0, 2020), 25)
    values = (years / 10 + rng().normal(0, 0.2, 750) + rng().normal(0, 0.5, 25).repeat(30))[:, None]
    assert Spectrum(Signal(Recording(values, years))).strength < 4 < Spectrum(Signal(Recording(values))).strength


def test_a_pandas_series_keeps_its_dates():
    series = pd.Series(tone(240, 24), pd.date_range("2020-01-01", periods=240, freq="h"))
    assert "one rhythm, of 24.0 h" in text_of(cupviz.identify(series))


def test_passes_count_crossings_either_way():
    turns = {(0, 0.9): 0, (0, 1.5): 1, (0, 3.4): 3, (0, 1.5, 0, 1.5): 3}
    for stops, count in turns.items():
        assert passes(TAU * np.interp(np.linspace(0, len(stops) - 1, 500), range(len(stops)), stops) % TAU) == count


def test_which_tables_are_recordings():
    grid, walk = np.indices((30, 30)).reshape(2, -1).T, np.cumsum(rng().normal(size=(300, 3)), axis=0)
    orders = [
        recording_reason(cupviz.PointCloud(rows), None) for rows in (walk, rng().permutation(walk), grid, walk[:, 0])
    ]
    assert orders == ["rows", None, None, "series"]
    assert (
        recording_reason(cupviz.PointCloud(grid), True) == "asked"
        and recording_reason(cupviz.PointCloud(walk), False) is None
    )
    conditions = pd.DataFrame(np.tile(np.eye(4), (50, 1)) + rng().normal(0, 0.1, (200, 4))).assign(dose=[*"abcd"] * 50)
    assert recording_reason(cupviz.load(conditions), None) is None
    with pytest.raises(cupviz.InputError, match="distances"):
        cupviz.identify(cupviz.DistanceMatrix([1, 1, 1]), ordered=True)


@pytest.mark.parametrize("shape", [(7, 7, 1), (12, 20, 1), (1, 30, 9, 1), (5, 5, 5, 1)])
def test_a_noisy_flat_grid_is_no_recording(shape):
    grid = np.indices(shape).reshape(len(shape), -1).T
    assert recording_reason(cupviz.PointCloud(grid + rng().normal(0, 0.03, grid.shape)), None) is None


@pytest.mark.slow
def test_a_torus_that_is_listed_line_by_line_stays_a_torus():
    angles = TAU / 20 * np.indices((20, 20)).reshape(2, -1).T
    assert cupviz.identify(np.hstack([np.cos(angles), np.sin(angles)])).shape == "torus"


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (tone(15, 4), "too short"),
        (np.full(200, 3.0), "constant"),
        (pd.DataFrame({"day": np.arange(40) + np.arange(40) // 10 * 90, "v": rng().normal(size=40)}), "mostly gaps"),
    ],
)
def test_what_cannot_have_a_rhythm_gets_a_plain_sentence(data, words):
    finding = cupviz.identify(data)
    assert finding.shape is None and words in str(findings.headline(finding))


def test_copies_keep_the_values_times_metric_and_windows_and_lose_the_peak():
    table = pd.DataFrame({"time": np.delete(np.arange(600), range(200, 240)), "v": tone(560, 20)})
    space = cupviz.load(table, "series", metric="cityblock", embed_dim=5, delay=3)
    copy = Copies(space).draw(rng())
    own, copied = recording_of(space), recording_of(copy)
    assert (copy.metric, copy.points.shape, copied.window) == ("cityblock", space.points.shape, (5, 3))
    assert np.array_equal(copied.times, own.times) and np.array_equal(*(np.sort(r.samples, 0) for r in (own, copied)))
    assert Spectrum(Signal(copied)).strength < 5 < 30 < Spectrum(Signal(own)).strength
    finding = cupviz.identify(space, shuffles=19)
    assert finding.p_value == 0.05 and evidence_of(finding).null == "spectrum"


@pytest.mark.slow
def test_a_smooth_walk_does_not_beat_its_copies():
    walk = np.cumsum(recordings.red(rng(), (120,), 0.9))
    assert cupviz.identify(walk, shuffles=19).p_value > 0.1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["lynx", "co2", "ppg", "liver_clock", "www"])
def test_measured_recordings(name):
    if not (case := MEASURED[name]).path.exists():
        pytest.skip("the public data is not here")
    finding = cupviz.identify(cupviz.load(case.path))
    assert finding.shape == case.shape
    assert not case.within or measured_error(finding.candidate or finding, case) <= case.within
