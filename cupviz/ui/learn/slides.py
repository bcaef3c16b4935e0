"""The lessons as slides: one idea on each, with its figure, and a question at each lesson's end."""

from functools import cache
from typing import NamedTuple

import streamlit as st

from cupviz.ui.learn.lesson_files import Lesson, Part, filled, lessons
from cupviz.ui.learn.parts import ask, demonstrate, present_switch
from cupviz.ui.runtime import words
from cupviz.ui.runtime.components import mount
from cupviz.ui.runtime.link import Link
from cupviz.ui.runtime.shell import ASSETS


class Slide(NamedTuple):
    slug: str
    page: int  # in its lesson, from 1
    part: Part
    heading: str
    text: str | None  # None for the question


@cache
def deck() -> list[Slide]:
    slides = []
    for slug, lesson in lessons().items():
        ideas = [(part, heading, text) for part in lesson.parts for heading, text in part.ideas]
        pages = [*ideas, (lesson.asked_part, "Predict", None)]
        slides += [Slide(slug, page, *each) for page, each in enumerate(pages, 1)]
    return slides


def present(link: Link, lesson: Lesson) -> None:
    own = {slide.page: slide for slide in deck() if slide.slug == lesson.slug}
    slide = own[link.choice("page", own, 1)]

    def turn(to: object) -> None:
        if to == "leave":
            link.set(present=None, page=None)
        elif isinstance(to, int) and to in range(len(deck())):
            slug, page = deck()[to][:2]
            if slug != link.choice("lesson", lessons(), lesson.slug):
                link.reset(present=True)
            link.set(lesson=slug, page=page if page > 1 else None)

    st.html(ASSETS / "presentation.css")
    screen = st.container(key="screen")
    # The footer comes first, so that a slide that is slow, or that fails, can still be left.
    with st.container(key="footer", horizontal=True, vertical_alignment="center", wrap=False):
        number = list(lessons()).index(lesson.slug) + 1
        words.muted(f"{number} · {lesson.title} · {slide.page} of {len(own)}")
        present_switch(link)
        mount("slides", "turn", {"position": deck().index(slide), "count": len(deck())}, turn, width="content")
    with screen:
        words.title(slide.heading)
        facts, prose = demonstrate(link, lesson, slide.part)
        with prose:
            if slide.text is None:
                ask(link, lesson, facts)
            else:
                st.markdown(filled(slide.text, facts))
