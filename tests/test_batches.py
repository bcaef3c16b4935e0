"""The matrix of distances and the features, against the distance of pairs and the function itself."""

import pickle
from itertools import product

import joblib
import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

import cupviz
from cupviz.sklearn import CupLength
from tests.cases import random_filtration


@pytest.fixture(scope="module")
def clouds():
    names = "sampled-flat-torus", "sampled-wedge"
    return [cupviz.example(name, count=150, seed=seed).points for seed in range(4) for name in names]


@pytest.fixture(scope="module")
def complexes():
    return [cupviz.Filtration(random_filtration(seed).items()) for seed in range(12)]


def test_each_entry_is_the_distance_of_its_pair(complexes):
    cuts = [None, None, 2, 3.5] * 3
    results = [cupviz.analyze(space, max_dim=3, threshold=cut) for space, cut in zip(complexes, cuts, strict=True)]
    results.append(cupviz.analyze([[0.0]], max_dim=3))
    expected = [[cupviz.erosion_distance(x, y) for y in results] for x in results]
    assert cupviz.erosion_matrix(iter(results)).tolist() == expected and len(np.unique(expected)) > 3
    cut = [[cupviz.compare(x, y, threshold=3).erosion_distance for y in results] for x in results]
    assert cupviz.erosion_matrix(results, threshold=3).tolist() == cut


def test_spaces_and_arrays_get_the_settings_of_a_result_among_them(clouds):
    results = [cupviz.analyze(cloud, field=3, max_dim=1, landmarks=60) for cloud in clouds[:3]]
    mixed = [clouds[0], cupviz.PointCloud(clouds[1]), results[2]]
    assert np.array_equal(cupviz.erosion_matrix(mixed, 2, landmarks=60), cupviz.erosion_matrix(results))
    assert [cupviz.erosion_matrix(results[:count]).shape for count in (0, 1)] == [(0, 0), (1, 1)]


def test_refusals_name_the_item(clouds):
    torus = cupviz.example("torus")
    for items, words in (
        ([torus, [[np.nan]]], "Item 1"),
        ([cupviz.analyze(torus), cupviz.analyze(torus, field=3)], "Item 1.*field 3"),
        (clouds[0], "one entry for each"),
        (torus, "one entry for each"),
    ):
        with pytest.raises(cupviz.InputError, match=words):
            cupviz.erosion_matrix(items)
    with pytest.raises(TypeError, match="treshold"):
        cupviz.erosion_matrix([torus], treshold=1)


def test_a_feature_is_the_widest_interval_on_which_the_function_holds(complexes):
    features = CupLength(max_dim=3, resolution=7)
    for space, row in zip(complexes, features.fit_transform(complexes), strict=True):
        result = cupviz.analyze(space, max_dim=3)
        for (length, scale), radius in zip(product((1, 2, 3), features.grid_), row, strict=True):
            assert result.function(scale - radius - 1e-9, scale + radius + 1e-9) < length
            assert radius < 1e-9 or result.function(scale - radius + 1e-9, scale + radius - 1e-9) >= length


def test_features_move_no_more_than_the_erosion_distance(clouds):
    features = CupLength(landmarks=60).fit(clouds[:2]).transform(clouds)
    moves = np.abs(features[:, None] - features).max(axis=2)
    assert moves.max() > 0.1 and (moves <= cupviz.erosion_matrix(clouds, landmarks=60) + 1e-12).all()


def test_it_works_in_a_grid_search_with_named_features(clouds):
    model = make_pipeline(CupLength(landmarks=80), LogisticRegression(C=100)).set_output(transform="pandas")
    search = GridSearchCV(model, {"cuplength__resolution": [8]}, cv=2).fit(clouds, [1, 0] * 4)
    fitted = pickle.loads(pickle.dumps(search.best_estimator_[0]))
    assert search.best_score_ == 1
    assert list(fitted.transform(clouds[:1]).columns[[0, -1]]) == ["length1_scale0", "length2_scale7"]
    with pytest.raises(NotFittedError):
        clone(fitted).transform(clouds)


@pytest.mark.parametrize(
    "check", ["no_attributes_set_in_init", "parameters_default_constructible", "get_params_invariance", "set_params"]
)
def test_the_conventions_that_need_no_table(check):
    getattr(estimator_checks, f"check_{check}")("CupLength", CupLength())


@pytest.mark.slow
def test_a_dask_cluster_gives_the_answers_of_one_process(clouds):
    from distributed import Client, LocalCluster

    def answers(n_jobs):
        finding = cupviz.identify(cupviz.example("sampled-circle", count=60), max_dim=1, shuffles=2, n_jobs=n_jobs)
        yield finding.shape, finding.interval, finding.agreement, finding.p_value, finding.rows.tolist()
        yield cupviz.erosion_matrix(clouds[:3], n_jobs, landmarks=50).tolist()
        yield CupLength(landmarks=50, n_jobs=n_jobs).fit_transform(clouds[:3]).tolist()

    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster):
        alone, tasks = list(answers(1)), cluster.scheduler.n_tasks
        with joblib.parallel_config(backend="dask"):
            for answer, expected in zip(answers(None), alone, strict=True):
                assert answer == expected and tasks < (tasks := cluster.scheduler.n_tasks)
