"""The vote, on recorded trials of simulated clouds and on trials made by hand, and the calibration that it uses."""

import json

import numpy as np
import pytest

from cupviz import steps
from cupviz.identification import calibration
from cupviz.identification.finding import Calibration
from cupviz.identification.trials import ObservedRing, Trial
from cupviz.identification.voting import vote
from cupviz.invariants.settings import Settings
from cupviz.invariants.shape_names import RingType, SignificantRing
from tests.cases import INPUTS
from tests.identification.trial_tables import tables_in

TABLES = {table.name: table.trials for table in tables_in(INPUTS / "trial-tables.jsonl")}
CIRCLE, TWO_LOOPS, TORUS = (
    RingType((1,), 1, False, False),
    RingType((2,), 1, False, False),
    RingType((2, 1), 2, False, True),
)
VERDICTS = {
    "torus, 50% outliers": ("torus", None),
    "Klein bottle, 10% outliers": ("klein-bottle", None),
    "3-torus": ("3-torus", None),
    "look-alike, 10% outliers": ("wedge", None),
    "circle, 50% outliers": ("circle", None),
    "surface of a box": ("sphere", None),
    "ring with noise 0.4": ("circle", None),
    "circle behind two larger causes": ("circle", None),
    "torus behind a larger cause": ("torus", None),
    "a large ring and a small one": ("wedge", None),
    "markers on an arm": ("torus", None),
    "circle of 30 points": ("circle", "weak"),
    "uneven torus, 40% outliers": ("wedge", "weak"),
    "helix": ("circle", "gap"),
    "rolled sheet": ("circle", "gap"),
    "dense rim of a square": ("circle", "filtered"),
    "square through a neural layer": ("circle", "filtered"),
    "neighbours in a Gaussian, 1624 rows": ("wedge", "weak"),
}


@pytest.mark.parametrize("name", VERDICTS)
def test_recorded_trials_in_any_order(name):
    verdict = vote(TABLES[name], calibration.threshold())
    assert (verdict.shown.reading.shape, verdict.shortfall) == VERDICTS[name]
    again = vote(TABLES[name][::-1], calibration.threshold())
    assert (again.score, again.shortfall) == (verdict.score, verdict.shortfall)


def test_noise_has_a_low_score():
    assert vote(TABLES["Gaussian in R4"], calibration.threshold()).score < 0.3


def trial(own, *rings):
    readings = tuple(ObservedRing(SignificantRing(kind=kind, strength=strength)) for kind, strength in rings)
    return Trial(tuple(own), Settings(2, landmarks=300), readings=readings)


def test_a_score_is_the_mean_of_two_votes():
    isolated, averaged = [steps.DropIsolated()], [steps.AverageNeighbours()]
    assert vote([trial([]), trial(isolated, (CIRCLE, 3.0))], 1.0).score == 1.5
    assert vote([trial(averaged, (CIRCLE, 1.4)), trial(isolated, (CIRCLE, 3.0))], 1.0).score == pytest.approx(2.0)
    assert vote([trial([], (CIRCLE, 3.0)), trial(isolated)], 1.0).score == 3.0  # the data as it is casts both
    assert vote([trial(isolated, (CIRCLE, 3.0))], 1.0).score == 3.0  # and so does the only preparation
    assert vote([trial([]), trial(averaged, (TORUS, 3.0))], 1.0).score == 1.5  # a closed ring has no discount
    assert vote([trial([]), Trial((), Settings())], 1.0) == (0.0, None, "weak")


@pytest.mark.parametrize(
    ("rival", "strength", "kind", "shortfall"),
    [
        (TORUS, 1.1, TORUS, None),
        (TORUS, 0.8, CIRCLE, "contested"),
        (TORUS, 0.3, CIRCLE, None),
        (TWO_LOOPS, 1.1, TWO_LOOPS, None),
        (TWO_LOOPS, 0.9, CIRCLE, None),
    ],
)
def test_the_richest_ring_wins_over_a_stronger_circle(rival, strength, kind, shortfall):
    verdict = vote([trial([], (CIRCLE, 6.0), (rival, strength))], 1.0)
    assert (verdict.shown.reading.ring.kind, verdict.shortfall) == (kind, shortfall)


def test_the_false_alarm_rate_counts_the_data_among_the_shapeless_sets():
    assert [Calibration(strength, (0.1, 0.2, 0.3)).false_alarm for strength in (0, 0.2, 9)] == [1, 0.75, 0.25]


def test_the_threshold_is_that_of_the_shipped_scores_and_a_name_is_significant():
    by_kind = json.loads(calibration.FILE.read_text(encoding="utf-8"))["rows and scores"]
    scores = np.array([score for sets in by_kind.values() for _, score in sets])
    assert 0.005 < (scores >= calibration.threshold()).mean() <= 0.008
    for kind in ("few columns", "many columns", "distances"):
        for rows in (10, 100, 1000, 10**6):
            assert calibration.calibrated(calibration.threshold(), kind, rows).false_alarm <= 0.05
