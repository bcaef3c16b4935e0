"""Learn: short lessons, each with something to play with and a question."""

import streamlit as st

from cupviz.errors import InputError
from cupviz.ui.learn import slides
from cupviz.ui.learn.lesson_files import FOLDER, Lesson, filled, lessons
from cupviz.ui.learn.parts import ask, demonstrate, present_switch
from cupviz.ui.runtime import waiting, words
from cupviz.ui.runtime.components import mount
from cupviz.ui.runtime.link import Link


def page(link: Link) -> None:
    lesson = lessons()[link.choice("lesson", lessons(), next(iter(lessons())))]
    show = slides.present if link.choice("present", (False, True), False) else _read
    try:
        show(link, lesson)
    except InputError as error:
        waiting.report(link, error)


def _read(link: Link, lesson: Lesson) -> None:
    slugs = list(lessons())
    position = slugs.index(lesson.slug)

    def go_to(other: str) -> None:
        link.reset(lesson=other)

    def turn(place: str) -> None:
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
        present_switch(link)
        turn("top")

    mount("top", "top", {"place": lesson.slug})
    facts = {}
    for part in lesson.parts:
        facts[part.demo], prose = demonstrate(link, lesson, part)
        prose.markdown(filled(part.text, facts[part.demo]))
    with st.container(border=True):
        ask(link, lesson, facts[lesson.asked_part.demo], "**Predict.** ")
    with st.container(horizontal=True):
        with st.container(key="open", width="content"):
            label = f"Open in {lesson.page.title()}"
            st.page_link(
                f"pages/{lesson.page}.py", label=label, icon=":material/open_in_new:", query_params=lesson.query
            )
        st.space("stretch")
        turn("bottom")
    st.divider()
    st.container(key="glossary").markdown((FOLDER / "glossary.md").read_text(encoding="utf-8"))
