"""The vote, on recorded trials of simulated clouds and on trials made by hand, and the calibration that it uses."""

import json

import numpy as np
import pytest

from cupviz import steps
from cupviz.identification import calibration
from cupviz.identification.finding import Calibration
from cupviz.identification.holes import Dropped
from cupviz.identification.thresholds import Ramp, Thresholds
from cupviz.identification.trials import ObservedRing, Trial
from cupviz.identification.voting import TREATMENTS, vote
from cupviz.invariants.settings import Settings
from cupviz.invariants.shape_names import RingType, SignificantRing
from tests.cases import INPUTS
from tests.identification.trial_tables import tables_in

TABLES = {table.name: table.trials for table in tables_in(INPUTS / "trial-tables.jsonl")}
CIRCLE, TWO_LOOPS, SPHERE = (RingType(betti, 1, False, False) for betti in ((1,), (2,), (0, 1)))
TORUS = RingType((2, 1), 2, False, True)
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
    "uneven torus, 20% outliers": ("torus", None),
    "uneven torus, 40% outliers": ("circle", "contested"),
    "trefoil knot": ("circle", None),
    "3-sphere in R²⁰": ("3-sphere", None),
    "helix": ("circle", "gap"),
    "rolled sheet": ("circle", "gap"),
    "dense rim of a square": ("circle", "filtered"),
    "square through a neural layer": ("circle", "filtered"),
    "Jaccard distances": ("circle", "filtered"),
}


@pytest.mark.parametrize("name", VERDICTS)
def test_recorded_trials_in_any_order(name):
    verdict = vote(TABLES[name], calibration.thresholds())
    assert (verdict.shown.reading.shape, verdict.shortfall) == VERDICTS[name]
    again = vote(TABLES[name][::-1], calibration.thresholds())
    assert (again.score, again.shortfall) == (verdict.score, verdict.shortfall)


def test_noise_has_a_low_score():
    assert vote(TABLES["Gaussian in R4"], calibration.thresholds()).score < 0.3


PLAIN = Thresholds(1.0, {"averaging": 2.0, "scaled rows": 1.25, "a graph's own edges": 4.0})


def trial(own, *rings):
    readings = tuple(ObservedRing(SignificantRing(kind=kind, strength=strength)) for kind, strength in rings)
    return Trial(tuple(own), Settings(2, landmarks=300), readings=readings)


def test_a_score_is_the_mean_of_two_votes():
    isolated, averaged = [steps.DropIsolated()], [steps.AverageNeighbours()]
    assert vote([trial([]), trial(isolated, (CIRCLE, 3.0))], PLAIN).score == 1.5
    assert vote([trial(averaged, (CIRCLE, 2.0)), trial(isolated, (CIRCLE, 3.0))], PLAIN).score == 2.0
    assert vote([trial([], (CIRCLE, 3.0)), trial(isolated)], PLAIN).score == 3.0  # the data as it is casts both
    assert vote([trial(isolated, (CIRCLE, 3.0))], PLAIN).score == 3.0  # and so does the only preparation
    assert vote([trial([]), trial(averaged, (TORUS, 3.0))], PLAIN).score == 1.5  # a closed ring has no discount
    assert vote([trial([]), Trial((), Settings())], PLAIN) == (0.0, None, "weak")


def test_two_trials_after_the_same_filter_cast_one_vote():
    def filtered(*own):
        return trial(own, (CIRCLE, 3.0))._replace(dropped=Dropped(contrast=30.0, spread=1.3))

    first = filtered(steps.DropSparse(3.0))
    assert vote([first, filtered(steps.DropSparse(3.0), steps.DropIsolated())], PLAIN).score == 1.5
    assert vote([first, filtered(steps.DropSparse(6.0), steps.DropIsolated())], PLAIN).score == 3.0


def test_a_vote_is_divided_by_the_noise_level_of_each_treatment():
    of_graph = trial([], (CIRCLE, 3.0))._replace(settings=Settings(2, landmarks="all"))
    averaged, scaled = steps.AverageNeighbours(), steps.NormalizeRows()
    trials = of_graph, trial([averaged], (CIRCLE, 3.0)), trial([scaled, averaged], (CIRCLE, 3.0))
    assert [vote([each], PLAIN).score for each in trials] == pytest.approx([0.75, 1.5, 1.2])
    assert vote([trial([averaged], (SPHERE, 3.0))], PLAIN).score == 3.0


def test_a_ramp_rises_or_falls():
    assert [Ramp(1, 3)(value) for value in (0, 1.5, 9)] == [0.1, 0.25, 1]
    assert [Ramp(3, 1, 0)(value) for value in (0, 1.5, 9)] == [1, 0.75, 0]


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
    verdict = vote([trial([], (CIRCLE, 6.0), (rival, strength))], PLAIN)
    assert (verdict.shown.reading.ring.kind, verdict.shortfall) == (kind, shortfall)


def test_the_trials_that_seek_a_surface_name_only_voids_but_can_contest_a_loop():
    def seeking(kind):
        return [trial([steps.KeepNearSurface(share)], (kind, 3.0)) for share in (0.9, 0.8)]

    circle = trial([], (CIRCLE, 2.0))
    assert vote([trial([]), *seeking(TWO_LOOPS)], PLAIN).shown is None
    assert vote([circle, *seeking(TWO_LOOPS)], PLAIN)[::2] == (2.0, "contested")
    assert vote([circle, *seeking(CIRCLE)], PLAIN)[::2] == (2.0, None)
    assert vote([circle, *seeking(TORUS)], PLAIN)[::2] == (3.0, None)
    assert vote(seeking(CIRCLE)[:1], PLAIN)[::2] == (3.0, None)  # as a step that the user chose


def test_a_sphere_wins_over_a_circle_that_needs_harsher_steps():
    sphere, dropped = trial([], (SPHERE, 1.5)), Dropped(contrast=30.0, spread=1.3)
    bands = [trial([steps.KeepDensest(share)], (CIRCLE, 5.0))._replace(dropped=dropped) for share in (0.8, 0.5)]
    assert vote([sphere, *bands, trial([steps.AverageNeighbours()], (CIRCLE, 4.0))], PLAIN)[::2] == (1.5, None)
    assert vote([trial([], (SPHERE, 1.5), (CIRCLE, 2.0)), *bands], PLAIN)[::2] == (5.0, None)


def test_loops_that_cross_are_contested_unless_they_need_no_filter():
    def crossing(own, share):
        (reading,), dropped = trial(own, (TWO_LOOPS, 3.0)).readings, Dropped(30.0, 1.3) if own else None
        return trial(own)._replace(readings=(reading._replace(crossing=share),), dropped=dropped)

    filters = [steps.DropSparse(3.0)], [steps.DropSparse(6.0)]
    assert vote([crossing(own, 0.1) for own in filters], PLAIN).shortfall == "contested"
    assert vote([crossing(own, 0.0) for own in filters], PLAIN).shortfall is None
    assert vote([crossing(own, 0.1) for own in ([], *filters)], PLAIN).shortfall is None


def test_the_false_alarm_rate_counts_the_data_among_the_shapeless_sets():
    assert [Calibration(strength, (0.1, 0.2, 0.3)).false_alarm for strength in (0, 0.2, 9)] == [1, 0.75, 0.25]


def test_the_threshold_is_that_of_the_shipped_scores_and_a_name_is_significant():
    by_kind = json.loads(calibration.FILE.read_text(encoding="utf-8"))["rows and scores"]
    scores = np.array([score for sets in by_kind.values() for _, score in sets])
    assert 0.01 < (scores >= calibration.thresholds().naming).mean() <= 0.0186  # 0.6% of all, in the hardest third
    for kind in ("few columns", "many columns", "distances"):
        for rows in (10, 100, 1000, 10**6):
            assert calibration.calibrated(calibration.thresholds().naming, kind, rows).false_alarm <= 0.05


def test_every_treatment_has_a_calibrated_noise_level():
    assert list(calibration.thresholds().noise_levels) == list(TREATMENTS)
