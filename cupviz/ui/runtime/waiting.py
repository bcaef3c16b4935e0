"""Runs a job for the page, with its progress and a way to cancel it."""

import uuid
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

import streamlit as st

from cupviz.engine.jit import is_compiling
from cupviz.engine.monitor import Progress
from cupviz.errors import InputError
from cupviz.ui.runtime import words
from cupviz.ui.runtime.jobs import JOBS
from cupviz.ui.runtime.link import Link, keep_state

T = TypeVar("T")
COMPILING = "Compiling the engine. This short wait happens on the first start only."


def _set_cancelled(key: Hashable) -> None:
    keep_state()
    st.session_state["cancelled"] = key


def computed(link: Link, key: Hashable, work: Callable[[Progress], T]) -> T:
    """What `work` returns, from the cache if it can be. Raises its InputError, or one for a cancellation."""
    session = st.session_state
    visitor = session.setdefault("visitor", uuid.uuid4())
    if session.get("cancelled") == key:
        raise InputError("The computation was cancelled. Change the settings, or start it again.", "cancelled")
    # A page keeps what it used last, so that a changed view never recomputes, even if others filled the cache.
    recent = session.setdefault("recent", {})
    if key in recent:
        return recent[key]
    job = JOBS.find(key, work, visitor)

    def cancel() -> None:
        _set_cancelled(key)
        job.leave(visitor)

    if not job.done.wait(0.3):
        place = link.status.empty()
        with place.container(horizontal=True, vertical_alignment="bottom"):
            bar = st.progress(0.0)
            st.button("Cancel", key=f"cancel:{hash(key)}", on_click=cancel)
        shown = None
        while not job.done.wait(0.15):
            job.watch(session["visitor"])  # a look at the session lets Streamlit stop this run for a newer one
            if (now := (round(job.fraction, 2), COMPILING if is_compiling() else f"{job.stage}…")) != shown:
                bar.progress(*(shown := now))
        place.empty()
    if job.is_abandoned:
        st.rerun()
    if job.error:
        raise InputError(str(job.error), job.error.option, job.error.choices)
    recent[key] = job.value
    for old in list(recent)[:-5]:
        del recent[old]
    return job.value


def report(link: Link, error: InputError, shown: str = "") -> None:
    """Say what went wrong, and what is on screen in its place."""
    with link.status.container():  # one element, which a progress bar replaces whole when the work starts again
        words.alert(
            words.without_flags(f"{error} {shown}".strip()),
            "status" if error.option in ("cancelled", "file") else "alert",
        )
        if error.option == "cancelled":
            st.button("Start again", on_click=_set_cancelled, args=(None,))


def or_none(compute: Callable[[], T]) -> T | None:
    """What `compute` returns, or None for an InputError. The page meets the error again and reports it."""
    try:
        return compute()
    except InputError:
        return None


def successes(computations: Iterable[Callable[[], T]]) -> list[T]:
    """The results of those that work. It is for a sidebar, which must show even when a source fails."""
    return [value for value in map(or_none, computations) if value is not None]
