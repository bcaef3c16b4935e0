"""Shows a part of a lesson, for the page and the slides alike: a figure, its text and the question."""

from importlib import import_module

import streamlit as st

from cupviz.ui.learn.lesson_files import Facts, Lesson, Part, Section, fill_in
from cupviz.ui.learn.views import is_revealed
from cupviz.ui.runtime.link import Link


def show_part(link: Link, lesson: Lesson, part: Part, slide: Section | None = None) -> None:
    """Shows the figure with all the part's sections and links, or with one section as a `slide`."""
    with st.container(key=f"part-{lesson.slug}-{part.demo}"):
        # The text comes first, for phones and screen readers. A wide window shows it after the figure.
        text, figure = (st.container(), st.container()) if part.is_wide else st.columns([1, 1.85], gap="medium")
    with figure:
        facts = getattr(import_module(f"cupviz.ui.learn.{lesson.slug}_lesson"), part.demo)(link)
        if part.links and not slide:
            _show_links(part, facts)
    with text.container(key=f"wide-prose-{part.demo}" if part.is_wide else f"prose-{part.demo}"):
        for section in [slide] if slide else part.sections:
            with st.container(key=f"section-{lesson.slug}-{section.page}", border=section.is_question and not slide):
                st.markdown(fill_in(section.text if slide else f"## {section.heading}\n{section.text}", facts))
                if section.is_question:
                    _show_choices(link, lesson, facts)


def _show_links(part: Part, facts: Facts) -> None:
    with st.container(key=f"open-{part.demo}", horizontal=True):
        for each in part.links:
            label = f"Open in {each.page.title()}: {fill_in(each.label, facts)}"
            st.page_link(
                f"pages/{each.page}.py", label=label, icon=":material/open_in_new:", query_params=each.query(facts)
            )


def _show_choices(link: Link, lesson: Lesson, facts: Facts) -> None:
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
    if is_revealed(link):
        answer = fill_in(lesson.answer, facts)
        verdict = "" if guess is None else "Right. " if guess == answer else "Not quite. "
        st.markdown(f"**{verdict}The answer: {answer}.** {fill_in(lesson.because, facts)}")
