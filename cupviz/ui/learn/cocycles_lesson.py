"""Loops and labellings on a ring of eight triangles."""

from functools import reduce
from operator import xor

import streamlit as st

from cupviz import notation
from cupviz.figures.style import CLASS_COLOURS, GREY
from cupviz.ui.controls.source import Source
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.learn.sketches import ALARM, INK, Sketch, edited_labelling
from cupviz.ui.learn.small_complexes import RING, RING_FENCE, Labelling, loop_sum, path_edges
from cupviz.ui.learn.views import HEIGHT, is_revealed
from cupviz.ui.runtime import words
from cupviz.ui.runtime.link import Link

BLUE, _, GREEN = CLASS_COLOURS[:3]
LOOPS = {"inner": "EFGHE", "outer": "ABCDA", "small": "ABEHA"}
SHOWN = {"small": "A small loop", "inner": "Round the hole", "both": "Two such loops"}


def _ring() -> Sketch:
    sketch = Sketch(RING)
    sketch.note(0, 0, "hole")
    return sketch


def loops(link: Link) -> Facts:
    shown = link.option(
        st.segmented_control, "Loop", "loop", SHOWN, "small", format_func=SHOWN.get, label_visibility="collapsed"
    )
    walks = [LOOPS["inner"], LOOPS["outer"]] if shown == "both" else [LOOPS[shown]]
    inside = [each for each in RING.simplices(3) if set(each) <= set("".join(walks))]
    sketch = _ring()
    sketch.shade(inside, GREEN)
    sketch.trace([edge for walk in walks for edge in path_edges(walk)], GREEN, 8)
    sketch.show("loops", "Loops on a ring", HEIGHT)
    sentence = f"the boundary of {notation.counted(len(inside), 'triangle')}" if inside else "not a boundary"
    words.plain(f"{'Together, these loops are' if len(walks) > 1 else 'This loop is'} {sentence}.", "explanation")
    return {"classes": notation.counted(RING.result.betti_numbers(0)[1], "loop class", "loop classes")}


def _labelled_ring(ones: Labelling, can_click: bool) -> Sketch:
    sketch = _ring()
    sketch.shade(RING.odd_triangles(ones), ALARM, "!")
    sketch.fence(ones, INK)
    sketch.numbers(ones, dict.fromkeys(RING.simplices(2), BLUE), can_click)
    return sketch


def _show_verdict(ones: Labelling) -> Facts:
    if odd_triangles := RING.odd_triangles(ones):
        sentence = f"Not a cocycle: the sum is odd on {', '.join(odd_triangles)}."
    else:
        sentence = f"A cocycle, {'but it finds no hole' if RING.is_zero(1, ones) else 'and it finds the hole'}."
    words.plain(sentence, "explanation")
    sums = {name: loop_sum(ones, walk) for name, walk in LOOPS.items()}
    rows = [(name, walk[:-1], str(sums[name])) for name, walk in LOOPS.items()]
    words.block(words.table_markup(("Loop", "Through", "Sum"), rows), "table cv-worksheet")
    return {"verdict": sentence, "sums": sums}


def labelling(link: Link) -> Facts:
    ones, change = edited_labelling(link, "labels", RING, frozenset({"BF"}))
    left, right = st.columns([2, 1], vertical_alignment="center")
    with left:
        _labelled_ring(ones, can_click=True).show("labelling", "A ring whose edges can be labelled", HEIGHT, change)
    with right:
        facts = _show_verdict(ones)
        with st.container(horizontal=True, gap="xsmall"):
            st.button("Clear", on_click=change, args=("",))
            st.button("Show one", on_click=change, args=("-".join(RING_FENCE),))
    return facts


def flipping(link: Link) -> Facts:
    ones, change = edited_labelling(link, "flipped", RING, RING_FENCE)
    left, right = st.columns([2, 1], vertical_alignment="center")
    with left:
        sketch = _labelled_ring(ones, can_click=False)
        sketch.flippable_vertices()
        sketch.show("flipping", "A ring whose vertices can be flipped", HEIGHT, change)
    with right:
        facts = _show_verdict(ones)
        st.button("Start again", on_click=link.set, kwargs={"flipped": None})
    return facts | {"source": Source("simplices", "\n".join(f"{' '.join(each)} : 0" for each in RING.simplices(3)))}


def multiplying(link: Link) -> Facts:
    routes, labels = st.columns(2)
    with routes:
        words.heading("Two loops: two routes")
        sketch = _ring()
        sketch.trace(path_edges(LOOPS["inner"]), GREEN, 8)
        sketch.trace(path_edges(LOOPS["outer"]), GREY, 8)
        sketch.show("routes", "Two loops on a ring", HEIGHT - 60)
    with labels:
        words.heading("A labelling: numbers everywhere")
        _labelled_ring(RING_FENCE, can_click=False).show("numbers", "A labelling of a ring", HEIGHT - 60)
    return {}


def question(link: Link) -> Facts:
    after = reduce(xor, map(RING.edges_at, "EFGH"), RING_FENCE)
    labellings = {"Before the flips": RING_FENCE} | ({"After the flips": after} if is_revealed(link) else {})
    for column, (title, ones) in zip(st.columns(len(labellings)), labellings.items(), strict=True):
        with column:
            words.heading(title)
            _labelled_ring(ones, can_click=False).show(f"question:{title}", title, HEIGHT - 60)
    return {"after_flips": loop_sum(after, LOOPS["inner"])}
