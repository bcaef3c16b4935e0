"""A lesson's parts and its question, as the page and the slides both show them."""

from importlib import import_module

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cupviz.ui.learn.lesson_files import Facts, Lesson, Part, filled
from cupviz.ui.runtime.link import Link


def demonstrate(link: Link, lesson: Lesson, part: Part) -> tuple[Facts, DeltaGenerator]:
    """Shows the demo. Returns its facts, and the place for the words that go with it."""
    with st.container(key=f"part-{lesson.slug}-{part.demo}"):
        if part.is_wide:
            prose, figure = st.container(key=f"wide-prose-{part.demo}"), st.container()
        else:
            figure, beside = st.columns([1.85, 1], gap="medium")
            prose = beside.container(key=f"prose-{part.demo}")
        with figure:
            return getattr(import_module(f"cupviz.ui.learn.{lesson.slug}_lesson"), part.demo)(link), prose


def ask(link: Link, lesson: Lesson, facts: Facts, start: str = "") -> None:
    st.markdown(start + filled(lesson.question, facts))
    guess = link.choice("guess", lesson.choices, None)
    with st.container(horizontal=True, vertical_alignment="center"):
        link.control(
            st.radio,
            "Your prediction",
            "guess",
            guess,
            lambda new: link.set(guess=new, revealed=None),
            options=lesson.choices,
            index=None,
            horizontal=True,
            label_visibility="collapsed",
        )
        st.button("Reveal", on_click=link.set, kwargs={"revealed": True})
    if link.choice("revealed", (False, True), False):
        answer = filled(lesson.answer, facts)
        verdict = "" if guess is None else "Right. " if guess == answer else "Not quite. "
        st.markdown(f"**{verdict}The answer: {answer}.** {filled(lesson.because, facts)}")


def present_switch(link: Link) -> None:
    def switch(is_on: bool) -> None:
        link.set(present=is_on or None, page=None)

    link.control(st.toggle, "Present", "present", link.choice("present", (False, True), False), switch)
