"""How many workers a search gets, and that it survives a fork."""

import multiprocessing
import threading

import joblib
import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import cupviz
from cupviz.identification import parallel


def test_the_default_is_a_worker_for_each_core(monkeypatch):
    monkeypatch.setattr(parallel, "cpu_count", lambda: 3)
    meeting = threading.Barrier(3, timeout=30)  # it opens only if all three tasks run at once
    assert sorted(parallel.Runner(parallel.jobs_for(None))(meeting.wait, [()] * 3)) == [0, 1, 2]
    with joblib.parallel_config(n_jobs=2):
        assert (parallel.jobs_for(None), parallel.jobs_for(5)) == (2, 5)
    assert joblib.Parallel(2, prefer="threads")(joblib.delayed(parallel.jobs_for)(None) for _ in "ab") == [1, 1]


def test_blas_has_one_thread_while_the_workers_run_and_gets_its_own_back():
    def threads():
        return {each["num_threads"] for each in parallel._blas().info()}

    with threadpool_limits(2, "blas"):
        assert parallel.Runner(2)(threads, [(), ()]) == [{1}, {1}]
        assert threads() == {2}
        seen = {}
        ring = cupviz.example("sampled-circle")
        cupviz.identify(ring, n_jobs=1, progress=lambda _, stage: seen.update({stage: threads()}))
        assert seen["Trying preparations"] == seen["Resampling"] == {1} and threads() == {2}


def wide_ring():
    random = np.random.default_rng(0)
    turns = random.random((120, 1)) * 2 * np.pi
    points = np.cos(turns - random.random(40) * 2 * np.pi) + random.normal(0, 0.1, (120, 40))
    return cupviz.identify(cupviz.steps.DropIsolated()(points), max_dim=1).shape


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_forked_child_can_identify_a_wide_table_after_its_parent():
    assert wide_ring() == "circle"
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(wide_ring).get(120) == "circle"
