"""Loops that are hard to see, candidates, and what a finding says about its strength and its angles."""

import numpy as np
import pandas as pd
import pytest

import cupviz
from cupviz import steps
from cupviz.identification.angles import movements
from cupviz.identification.finding import evidence_of
from cupviz.identification.trials import closure
from cupviz.preparation.neighbours import neighbour_graph
from cupviz.prose import findings
from tests.cases import INPUTS
from tests.coordinates.test_unfolding import TAU, error, on_circles


def turns(count, share=1.0):
    return np.random.default_rng(1).random((count, 1)) * TAU * share


def noisy(points, noise=0.05):
    return points + np.random.default_rng(2).normal(0, noise, points.shape)


def points_of(name):
    return np.loadtxt(INPUTS / name, delimiter=",")


def test_closure_tells_a_circle_from_an_arc_and_a_helix():
    t = np.linspace(0, TAU, 200, endpoint=False)[:, None]
    shapes = ((on_circles(t), t), (on_circles(0.8 * t), t), (np.c_[on_circles(3 * t), t], 3 * t))
    found = [closure(neighbour_graph(cupviz.PointCloud(points), 6), angles) for points, angles in shapes]
    assert found == pytest.approx([1, 0, 0], abs=1e-6)


def test_angles_do_not_move_under_a_change_of_basis():
    angles = np.random.default_rng(0).random((500, 2)) * TAU
    assert movements(angles, angles @ [[1, 0], [1, -1]] + 2) == pytest.approx([0, 0], abs=1e-6)
    shifts = np.radians(np.tile([[4, 0], [-4, 0]], (250, 1)))
    assert movements(angles, angles + shifts) == pytest.approx([4, 0], abs=1e-6)
    is_first = np.arange(500)[:, None] % 2 == [0, 1]  # two components, each with one of the loops
    assert movements(np.where(is_first, angles, 1), np.where(is_first, angles + 2, 5)) == pytest.approx(
        [0, 0], abs=1e-6
    )


@pytest.mark.slow
def test_a_circle_behind_larger_causes_is_named_and_a_helix_is_not():
    random, t = np.random.default_rng(0), turns(250)
    mixing = np.linalg.qr(random.normal(size=(10, 4)))[0].T
    finding = cupviz.identify(noisy(np.c_[on_circles(t), random.normal(0, [6, 4], (250, 2))] @ mixing))
    assert (finding.shape, finding.candidate) == ("circle", None) and finding.false_alarm < 0.02
    assert error(cupviz.unfold(finding).angles, t) < 8
    helix = cupviz.identify(noisy(np.c_[on_circles(2 * t), 2 * t], 0.03))
    assert (helix.shape, helix.candidate.shape, evidence_of(helix.candidate).shortfall) == (None, "circle", "gap")


@pytest.mark.slow
def test_a_circle_under_a_varying_gain():
    t, gain = turns(600), np.random.default_rng(3).lognormal(0, 0.7, (600, 1))
    finding = cupviz.identify(noisy(gain * np.c_[on_circles(t), np.full(600, 2.0)]), max_dim=1)
    assert finding.shape == "circle" and steps.NormalizeRows() in finding.preparation
    assert error(cupviz.unfold(finding).angles, t) < 8


def test_a_candidate_has_angles_is_marked_and_is_saved(tmp_path):
    t = turns(30)
    finding = cupviz.identify(noisy(on_circles(t), 0.15))
    candidate, text = finding.candidate, findings.finding_text(finding)
    assert (finding.shape, finding.agreement, candidate.shape) == (None, 0, "circle")
    assert error(cupviz.unfold(candidate).angles, t) < 25 and 0.005 < finding.false_alarm < 0.3
    assert "not established: circle" in text and "resamples agree" not in text and "demands" not in text
    assert findings.headline(candidate).claim.startswith("Not established")
    cupviz.save(finding, tmp_path / "finding.json")
    again = cupviz.load(tmp_path / "finding.json")
    assert (again.false_alarm, again.candidate.interval) == (finding.false_alarm, candidate.interval)
    assert findings.remarks(again) == findings.remarks(finding)


def test_an_angle_is_explained_by_columns_that_were_left_out(tmp_path):
    t = turns(200)
    x, y = noisy(on_circles(t)).T
    extra = {"hour": t[:, 0] * 24 / TAU, "part": np.where(t[:, 0] < np.pi, "day", "night"), "weight": noisy(0 * x)}
    pd.DataFrame({"x": x, "y": y, **extra}).to_csv(tmp_path / "day.csv", index=False)
    (angle,) = evidence_of(cupviz.identify(cupviz.load(tmp_path / "day.csv", columns=["x", "y"]))).angles
    assert {(each.name, each.is_used) for each in angle.columns} == {
        ("x", True),
        ("y", True),
        ("hour", False),
        ("part", False),
    }
    assert angle.best_column.name == "hour" and 0 < angle.movement < 5
    assert next(each.share for each in angle.columns if each.name == "part") == pytest.approx(4 / np.pi**2, abs=0.06)


@pytest.mark.slow
def test_a_flat_knot_is_a_circle_along_the_knot():
    finding = cupviz.identify(points_of("flat-knot.csv"), max_dim=1)
    assert (
        finding.shape == "circle" and error(cupviz.unfold(finding).angles, np.arange(1500)[:, None] * TAU / 1500) < 10
    )


@pytest.mark.slow
def test_a_small_ring_counts_beside_two_large_ones():
    assert cupviz.identify(points_of("three-rings.csv"), max_dim=2).betti == [1, 3]


@pytest.mark.slow
def test_a_ring_that_only_the_field_three_sees_is_reported():
    finding = cupviz.identify(points_of("moore-3.csv"), max_dim=2)
    assert finding.shape is None and "Over Z/3 alone it has one loop and one void" in str(findings.headline(finding))
