"""Learn: short lessons, each with something to play with and a question."""

from importlib import import_module

import streamlit as st

from cupviz.errors import InputError
from cupviz.ui.learn.lesson_files import FOLDER, Facts, Lesson, filled, lessons
from cupviz.ui.runtime import waiting, words
from cupviz.ui.runtime.components import mount
from cupviz.ui.runtime.link import Link
from cupviz.ui.runtime.shell import ASSETS


def page(link: Link) -> None:
    slugs = list(lessons())
    slug, is_presenting = link.choice("lesson", slugs, slugs[0]), link.choice("present", (False, True), False)
    position, lesson = slugs.index(slug), lessons()[slug]

    def go_to(other: str) -> None:
        link.reset(lesson=other, present=is_presenting or None)

    def turn(place: str) -> None:
        for label, step, icon in (("Previous", -1, "arrow_back"), ("Next", 1, "arrow_forward")):
            other = slugs[position + step] if 0 <= position + step < len(slugs) else None
            st.button(
                "" if is_presenting else label,
                key=f"{place}:{label}",
                icon=f":material/{icon}:",
                disabled=not other,
                on_click=go_to,
                args=(other,),
            )

    if is_presenting:
        st.html(ASSETS / "presentation.css")
    else:
        link.control(
            st.pills,
            "Lesson",
            "lesson",
            slug,
            go_to,
            options=slugs,
            required=True,
            label_visibility="collapsed",
            wrap=True,
            format_func=lambda each: f"{slugs.index(each) + 1} · {lessons()[each].short}",
        )
    with st.container(horizontal=True, vertical_alignment="center", wrap=not is_presenting):
        words.title(lesson.title)
        link.option(st.toggle, "Present", "present", (False, True), False)
        turn("top")

    mount("top", "top", {"place": slug})
    facts: Facts = {}
    try:
        for demo, text in lesson.parts:
            with st.container(key=f"part-{slug}-{demo}"):
                figure, prose = (
                    (st.container(), st.container()) if is_presenting else st.columns([1.75, 1], gap="large")
                )
                with figure:
                    facts |= getattr(import_module(f"cupviz.ui.learn.{slug}_lesson"), demo)(link)
                prose.container(key=f"prose-{demo}").markdown(filled(text, facts))
    except InputError as error:
        waiting.report(link, error)
        return
    _question(link, lesson, facts)
    with st.container(horizontal=True):
        with st.container(key="open", width="content"):
            label = f"Open in {lesson.page.title()}"
            st.page_link(
                f"pages/{lesson.page}.py", label=label, icon=":material/open_in_new:", query_params=lesson.query
            )
        st.space("stretch")
        turn("bottom")
    if not is_presenting:
        st.divider()
        st.container(key="glossary").markdown((FOLDER / "glossary.md").read_text(encoding="utf-8"))


def _question(link: Link, lesson: Lesson, facts: Facts) -> None:
    with st.container(border=True):
        st.markdown(f"**Predict.** {filled(lesson.question, facts)}")
        guess = link.choice("guess", lesson.choices, None)
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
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
            start = "" if guess is None else "Right. " if guess == answer else "Not quite. "
            st.markdown(f"**{start}The answer: {answer}.** {filled(lesson.because, facts)}")
