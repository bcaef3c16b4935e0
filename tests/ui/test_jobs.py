"""Short work goes before long work. The clock is the test's own."""

import threading
import time
from types import SimpleNamespace

import pytest

from cupviz.ui.runtime import jobs


class Work:
    """Reports over and over, until it is told to end."""

    def __init__(self, pool, name):
        self.reports, self.ends = 0, threading.Event()
        self.job = pool.find(name, self.run, "visitor")

    def run(self, progress):
        while not self.ends.wait(0.002):
            progress(0.5, "Working")
            self.reports += 1

    def runs(self):
        """Whether it gets past further reports, or says that it waits."""
        first, self.job.stage = self.reports, ""
        while self.reports < first + 3 and not self.job.stage.startswith("Waiting"):
            time.sleep(0.002)
        return self.reports >= first + 3


@pytest.fixture
def start(monkeypatch):
    pool, started = jobs.Jobs(), []
    monkeypatch.setattr(jobs, "time", SimpleNamespace(monotonic=lambda: len(started), sleep=time.sleep))
    monkeypatch.setattr(jobs.Job, "seconds", property(lambda job: getattr(job, "pretended", 0)))

    def start(seconds):
        started.append(None)
        started[-1] = work = Work(pool, len(started))
        work.job.pretended = seconds
        return work

    yield start
    for work in started:
        work.ends.set()


@pytest.mark.parametrize("seconds", [1, 4, 20])
def test_two_long_jobs_give_way_to_a_shorter_one(start, seconds):
    long, short = [start(100), start(100)], start(seconds)
    assert short.runs() and not any(each.runs() for each in long)
    short.ends.set()
    short.job.done.wait()
    assert all(each.runs() for each in long)


def test_quick_jobs_all_run_and_long_ones_take_turns(start):
    first, second, third = (start(1) for _ in range(3))
    assert first.runs() and second.runs() and third.runs()
    for each in (first, second, third):
        each.job.pretended = 5
    assert [first.runs(), second.runs(), third.runs()] == [True, True, False]
