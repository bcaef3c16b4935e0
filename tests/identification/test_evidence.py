"""Loops that are hard to see, candidates, and what a finding says about its strength and its angles."""

from itertools import islice

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

import cupviz
from cupviz import steps
from cupviz.engine.landmarks import farthest_points
from cupviz.identification.angles import angle_evidence, movements
from cupviz.identification.finding import evidence_of
from cupviz.identification.grid import bases
from cupviz.identification.holes import closure, crossing, filling
from cupviz.identification.trials import closer_settings
from cupviz.preparation.neighbours import neighbour_graph
from cupviz.prose import findings
from cupviz.significance.rings import significant_ring
from cupviz.spaces.recording import rows_follow
from tests.cases import INPUTS, public
from tests.coordinates.test_unfolding import TAU, error, on_circles
from tests.messy import spoiled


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


@pytest.mark.parametrize("as_space", [cupviz.PointCloud, lambda points: cupviz.DistanceMatrix(pdist(points))])
def test_filling_counts_the_points_that_lie_only_inside_a_loop(as_space):
    t, random = turns(900), np.random.default_rng(4)
    middle, far = random.normal(0, 0.1, (100, 2)), 2 * on_circles(turns(100))
    for extra, share in ((middle, 0.1), (far, -0.1), (np.vstack([middle, far]), 0)):
        ellipse = np.vstack([noisy(on_circles(t)), extra]) * [1.2, 1] + 7
        assert filling(as_space(ellipse), np.arange(900), t[:, 0]) == pytest.approx(share, abs=0.005)


@pytest.mark.parametrize(
    ("gains", "is_scaled"),
    [
        (lambda random: random.uniform(0.2, 3, 1000), True),
        (lambda random: random.lognormal(0, 1, 1000), True),
        (lambda random: random.random(1000) ** 0.5, False),  # an evenly covered cone
        (lambda random: random.random(1000), False),
    ],
)
def test_rows_are_scaled_only_where_they_stay_clear_of_the_origin(gains, is_scaled):
    cone = gains(np.random.default_rng(3))[:, None] * np.c_[on_circles(turns(1000)), np.ones(1000)]
    assert any(steps.NormalizeRows() in base.steps for base in bases(cupviz.PointCloud(cone), 0)) == is_scaled


@pytest.mark.parametrize(
    ("gains", "is_scaled"),
    [
        (lambda random: random.uniform(0.3, 3, 1500), True),
        (lambda random: random.lognormal(0, 0.6, 1500), True),
        (lambda random: random.random(1500) ** 0.5, False),  # a disc
        (lambda random: random.random(1500) ** 0.25, False),  # with a sparse middle
        (lambda random: random.rayleigh(size=1500), False),  # a Gaussian
    ],
)
def test_rows_without_a_baseline_are_scaled_only_around_a_hole(gains, is_scaled):
    plane = gains(np.random.default_rng(3))[:, None] * on_circles(turns(1500))
    assert any(steps.NormalizeRows() in base.steps for base in bases(cupviz.PointCloud(plane), 0)) == is_scaled


def test_crossing_tells_a_torus_with_a_hole_from_loops_that_touch():
    angles = np.random.default_rng(0).random((20_000, 2)) * TAU
    bands = angles[(angles < np.pi).any(axis=1)]  # three quarters of the square, less a rim of one cell
    assert crossing(bands) == pytest.approx(1 - (12 / 20) ** 2)
    assert (crossing(angles * np.eye(2)[np.arange(20_000) % 2]), crossing(angles[:, :1])) == (0, 0)


@pytest.mark.slow
def test_a_torus_that_lost_its_thinnest_patch_to_a_filter_is_no_wedge():
    make = spoiled(lambda random: (on_circles(random.vonmises(0, 1.2, (4000, 2))), None), outliers=0.4)
    finding = cupviz.identify(make(np.random.default_rng(42))[0], max_dim=2)
    assert (finding.shape, finding.candidate.shape) == (None, "wedge")
    assert evidence_of(finding.candidate).shortfall == "contested"


def test_another_cluster_does_not_fill_a_loop():
    t, cluster = turns(300), np.random.default_rng(4).normal(6, 1, (900, 2))
    assert filling(cupviz.PointCloud(np.vstack([noisy(on_circles(t)), cluster])), np.arange(300), t[:, 0]) == 0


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
def test_outliers_do_not_hide_a_circle_behind_larger_causes():
    def clean(random):
        return np.c_[on_circles(random.random((2000, 1)) * TAU), random.normal(0, [3, 2], (2000, 2))], None

    points = spoiled(clean, noise=0.1, outliers=0.05, dim=12)(np.random.default_rng(1))[0]
    assert cupviz.identify(points, max_dim=1).shape == "circle"


@pytest.mark.slow
def test_the_thin_part_of_a_torus_is_told_from_outliers():
    make = spoiled(lambda random: (on_circles(random.vonmises(0, 0.8, (4000, 2))), None), outliers=0.2)
    finding = cupviz.identify(make(np.random.default_rng(1))[0], max_dim=2)
    assert finding.shape == "torus" and isinstance(finding.preparation[0], steps.KeepNearSurface)


@pytest.mark.slow
@pytest.mark.parametrize(("third", "answers"), [("circle", (None, "torus")), ("causes", ("torus", None))])
def test_two_round_planes_are_a_torus_unless_a_third_is_as_round(third, answers):
    random = np.random.default_rng(1)
    rest = on_circles(random.random((500, 1)) * TAU) if third == "circle" else random.normal(0, [3, 2], (500, 2))
    finding = cupviz.identify(noisy(np.c_[on_circles(random.random((500, 2)) * TAU), rest]), max_dim=2)
    assert (finding.shape, finding.candidate and finding.candidate.shape) == answers


@pytest.mark.slow
@pytest.mark.parametrize(("baseline", "count"), [(2.0, 600), (0.0, 2000)])
def test_a_circle_under_a_varying_gain(baseline, count):
    t, gain = turns(count), np.random.default_rng(3).lognormal(0, 0.7, (count, 1))
    finding = cupviz.identify(noisy(gain * np.c_[on_circles(t), np.full(count, baseline)], 0.03), max_dim=1)
    assert finding.shape == "circle" and steps.NormalizeRows() in finding.preparation
    assert error(cupviz.unfold(finding).angles, t) < 8


@pytest.mark.slow
def test_a_thick_ring_in_many_columns_is_seen_in_its_leading_plane():
    t = turns(3000)
    finding = cupviz.identify(noisy(np.pad(on_circles(t), [(0, 0), (0, 8)]), 0.4), max_dim=1)
    assert finding.shape == "circle" and steps.RoundestPlanes(1, 2) in finding.preparation


def test_a_candidate_has_angles_is_marked_and_is_saved(tmp_path):
    t = turns(30)
    finding = cupviz.identify(noisy(on_circles(t), 0.15))
    candidate, text = finding.candidate, findings.finding_text(finding)
    assert (finding.shape, finding.agreement, candidate.shape) == (None, 0, "circle")
    assert error(cupviz.unfold(candidate).angles, t) < 25 and 0.005 < finding.false_alarm < 0.3
    assert "not established: a circle" in text and "resamples agree" not in text and "demands" not in text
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


@pytest.mark.parametrize("count", [8, 15, 200])
def test_a_cosine_follows_its_angle_in_any_number_of_rows_and_noise_seldom_does(count):
    t, random = turns(count), np.random.default_rng(0)
    (angle,) = angle_evidence(cupviz.PointCloud(np.c_[np.cos(t), random.normal(size=(count, 2))]), np.arange(count), t)
    assert [(each.name, each.share > 0.85) for each in angle.columns] == [("coordinate 1", True)]


def test_a_column_follows_a_rhythm_beneath_its_trend():
    rows = np.arange(600)
    finding = cupviz.identify(noisy(rows / 10 + np.sin(rows * TAU / 12)))
    assert evidence_of(finding).angles[0].best_column.share > 0.9


def test_a_table_that_is_only_sorted_into_groups_is_no_recording():
    groups = np.random.default_rng(0).normal(size=(45, 3)) + 8 * np.eye(3).repeat([10, 20, 15], axis=0)
    assert rows_follow(groups)
    assert "recording" not in findings.finding_text(cupviz.identify(groups))


def test_a_closer_look_counts_the_neighbours_of_all_its_landmarks():
    # The first landmarks are outliers, which have few neighbours.
    points = spoiled(lambda random: (on_circles(turns(1500)), None), outliers=0.2, dim=20)(np.random.default_rng(0))[0]
    settings = closer_settings(space := cupviz.PointCloud(points), 3, 0.9)
    chosen = [point for point, _ in islice(farthest_points(space), settings.landmarks)]
    assert 90 < 2 * (pdist(points[chosen]) <= 0.9).sum() / len(chosen) <= 100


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
@pytest.mark.parametrize(("radii", "shape"), [((1, 0.8), "torus"), ((1, 0.8, 0.5), None)])
def test_two_round_planes_behind_larger_causes_are_no_torus_if_a_noisier_third_follows(radii, shape):
    random = np.random.default_rng(0)
    rings = np.multiply(radii, np.exp(2j * np.pi * random.random((800, len(radii))))).view(float)
    points = np.c_[rings + random.normal(0, 0.08, rings.shape), random.normal(0, 4, (800, 2))]
    finding = cupviz.identify(points, max_dim=2)
    assert (finding.shape, (finding.candidate or finding).shape) == (shape, "torus")


@pytest.mark.slow
def test_a_ring_that_only_the_field_three_sees_is_reported():
    finding = cupviz.identify(points_of("moore-3.csv"), max_dim=2)
    assert finding.shape is None and "Over Z/3 alone it has one loop and one void" in str(findings.headline(finding))
    over_three = cupviz.analyze(finding.preparation(points_of("moore-3.csv")), 2, field=3, landmarks=300)
    assert significant_ring(over_three).betti == [1, 1, 1]


def moore_space(rim_share):
    """A disc whose rim is glued three times round a circle, with this share of the points on that circle."""
    random = np.random.default_rng(5)
    radius = np.where(random.random((3000, 1)) < rim_share, 1.0, random.random((3000, 1)) ** 0.5)
    t, height = turns(3000), np.pi * radius
    return noisy(np.c_[radius * on_circles(3 * t), 0.8 * np.sin(height) * on_circles(t), np.cos(height) / 2], 0.02)


@pytest.mark.slow
def test_the_dense_circle_of_a_space_that_only_the_field_three_sees_is_not_named():
    finding = cupviz.identify(moore_space(0.4), max_dim=2)
    assert finding.shape is None and evidence_of(finding).over_three == (1, 1, 1)
    assert "may be only a part of the ring over Z/3" in findings.finding_text(finding)


def test_a_candidate_that_resamples_lose_says_so():
    finding = cupviz.identify(np.random.default_rng(0).normal(size=(100, 3)))
    assert finding.candidate.agreement < 0.5 and "The candidate shows again in" in findings.finding_text(finding)


@pytest.mark.slow
def test_the_densest_circle_of_the_image_patches_is_not_taken_for_their_shape():
    assert cupviz.identify(cupviz.load(public("javaplex/n50000Dct.mat"))).shape in (None, "klein-bottle")


@pytest.mark.slow
def test_a_ring_that_only_a_closer_look_shows_gets_a_second_vote():
    random = np.random.default_rng(31)
    points = random.normal(size=(2500, 4))
    points = points / np.linalg.norm(points, axis=1, keepdims=True) @ np.linalg.qr(random.normal(size=(20, 4)))[0].T
    finding = cupviz.identify(noisy(points, 0.08))
    assert finding.shape == "3-sphere"
    assert len({tuple(each.preparation) for each in evidence_of(finding).trials if each.shape == "3-sphere"}) > 1
