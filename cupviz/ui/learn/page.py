"""Learn: short lessons, each with live figures and a question."""

import streamlit as st

from cupviz.errors import InputError
from cupviz.launch import APP_FOLDER
from cupviz.ui.learn import slides
from cupviz.ui.learn.lesson_files import FOLDER, Lesson, lessons
from cupviz.ui.learn.parts import show_part
from cupviz.ui.runtime import waiting, words
from cupviz.ui.runtime.components import mount
from cupviz.ui.runtime.link import Link
from cupviz.ui.runtime.shell import ASSETS

BACK_MATTER = APP_FOLDER / "docs" / "glossary.md", FOLDER / "references.md"


def page(link: Link) -> None:
    lesson = lessons()[link.choice("lesson", lessons(), next(iter(lessons())))]
    show = slides.show_slide if link.choice("present", (False, True), False) else _show_lesson
    st.html(ASSETS / "lessons.css")
    try:
        show(link, lesson)
    except InputError as error:
        waiting.report(link, error)


def _show_lesson(link: Link, lesson: Lesson) -> None:
    slugs = list(lessons())
    position = slugs.index(lesson.slug)

    def go_to(other: str) -> None:
        link.reset(lesson=other)

    def present(page: object) -> None:
        link.set(present=True, page=None if page == 1 else page)

    def navigation_buttons(place: str) -> None:
        for label, step, icon in (("Previous", -1, "arrow_back"), ("Next", 1, "arrow_forward")):
            other = slugs[position + step] if 0 <= position + step < len(slugs) else None
            st.button(
                label, f"{place}:{label}", icon=f":material/{icon}:", disabled=not other, on_click=go_to, args=(other,)
            )

    link.control(
        st.pills,
        "Lesson",
        "lesson",
        lesson.slug,
        go_to,
        options=slugs,
        required=True,
        label_visibility="collapsed",
        wrap=True,
        format_func=lambda each: f"{slugs.index(each) + 1} · {lessons()[each].short}",
    )
    with st.container(key="title", horizontal=True, vertical_alignment="center"):
        words.title(lesson.title)
        mount("reading", "reading", {"lesson": lesson.slug}, present, width="content")
        navigation_buttons("top")
    for part in lesson.parts:
        show_part(link, lesson, part)
    with st.container(horizontal=True, horizontal_alignment="right"):
        navigation_buttons("bottom")
    st.divider()
    # The first line of each file is its title, which is a level too high for this page.
    st.container(key="glossary").markdown("\n".join(f"###{path.read_text(encoding='utf-8')}" for path in BACK_MATTER))
