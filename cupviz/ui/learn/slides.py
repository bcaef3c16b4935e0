"""The lessons as slides: one section on each, with its figure."""

from functools import cache
from typing import NamedTuple

import streamlit as st

from cupviz.ui.learn.lesson_files import Lesson, Part, Section, lessons
from cupviz.ui.learn.parts import show_part
from cupviz.ui.runtime import words
from cupviz.ui.runtime.components import mount
from cupviz.ui.runtime.link import Link
from cupviz.ui.runtime.shell import ASSETS


class Slide(NamedTuple):
    slug: str
    part: Part
    section: Section


@cache
def deck() -> list[Slide]:
    """The slides of all lessons, in order."""
    return [Slide(slug, part, each) for slug, own in lessons().items() for part in own.parts for each in part.sections]


def show_slide(link: Link, lesson: Lesson) -> None:
    own = {slide.section.page: slide for slide in deck() if slide.slug == lesson.slug}
    slide = own[link.choice("page", own, 1)]
    titles = {slug: f"{number} · {each.title}" for number, (slug, each) in enumerate(lessons().items(), 1)}

    def leave(_: object = None) -> None:
        link.set(present=None, page=None)

    def go_to(position: object) -> None:
        if position == "leave":
            leave()
        elif isinstance(position, int) and position in range(len(deck())):
            slug, _, section = deck()[position]
            if slug != link.choice("lesson", lessons(), lesson.slug):
                link.reset(present=True)
            link.set(lesson=slug, page=section.page if section.page > 1 else None)

    st.html(ASSETS / "presentation.css")
    screen = st.container(key="screen")
    # The footer comes first, so that a slide that is slow, or that fails, can still be left.
    with st.container(key="footer", horizontal=True, vertical_alignment="center", wrap=False):
        words.muted(f"{titles[lesson.slug]} · {slide.section.page} of {len(own)}")
        link.control(st.toggle, "Present", "present", True, leave)
        slides = [{"lesson": slug, "page": each.page, "heading": each.heading} for slug, _, each in deck()]
        data = {"position": deck().index(slide), "slides": slides, "titles": titles}
        mount("slides", "turn", data, go_to, width="content")
    with screen:
        words.title(slide.section.heading)
        show_part(link, lesson, slide.part, slide.section)
