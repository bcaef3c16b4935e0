"""The engine on other people's machines: their caches, their cores and their terminals."""

import os
import threading

import joblib
import numpy as np
import pytest
from numba.core import caching, config

import cupviz
from cupviz.engine.cores import free_cores
from cupviz.engine.jit import kernel
from tests.cases import flat_torus


def fresh_kernel():
    def doubled(x):
        return 2 * x

    return kernel(doubled)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def test_a_kernel_is_compiled_once(cache):
    first, second = fresh_kernel(), fresh_kernel()
    assert (first(2), second(3)) == (4, 6)
    assert (len(first.stats.cache_hits), len(second.stats.cache_hits)) == (0, 1)


@pytest.mark.parametrize("step", ["_CacheLocator.ensure_cache_path", "IndexDataCacheFile._open_for_write"])
def test_a_cache_that_cannot_be_written_is_done_without(cache, monkeypatch, step):
    def refuse(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(f"{caching.__name__}.{step}", refuse)
    assert fresh_kernel()(2) == 4
    assert not list(cache.rglob("*.nbc"))


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 40])
def test_a_damaged_cache_is_done_without(cache, ending, kept):
    fresh_kernel()(1)
    (path,) = cache.rglob(f"*.{ending}")
    path.write_bytes(path.read_bytes()[:kept])
    assert fresh_kernel()(2) == 4


def test_all_cores_are_used_unless_they_are_shared(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(12), raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    assert free_cores() == 12
    assert joblib.Parallel(2, backend="threading")(joblib.delayed(free_cores)() for _ in range(2)) == [1, 1]
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    assert free_cores() == 3


def test_the_answer_does_not_depend_on_the_cores_and_no_thread_is_left(monkeypatch):
    before, results = threading.active_count(), []
    for cores in (1, 5):
        monkeypatch.setattr("cupviz.engine.monitor.free_cores", lambda cores=cores: cores)
        results.append(cupviz.analyze(flat_torus(300)))
    assert np.array_equal(results[0].diagram, results[1].diagram)
    assert np.array_equal(results[0].cocycle("α"), results[1].cocycle("α"))
    assert threading.active_count() <= before


@pytest.mark.parametrize(
    "job",
    [
        lambda progress: cupviz.analyze(flat_torus(40), progress=progress),
        lambda progress: cupviz.identify(cupviz.example("torus"), progress=progress),
        lambda progress: cupviz.erosion_matrix([flat_torus(30), flat_torus(40)], 1, progress=progress),
    ],
)
def test_progress_true_prints_a_line_and_wipes_it(job, capsys):
    job(True)
    out, err = capsys.readouterr()
    assert not out and "% " in err and "\n" not in err and err.endswith(" \r")
    job(False)
    assert capsys.readouterr() == ("", "")
    with pytest.raises(cupviz.InputError, match="progress must be True, or a function"):
        job("yes")
