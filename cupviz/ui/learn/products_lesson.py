"""A cup product worked by hand: on one triangle, over a torus, and as an exercise."""

import streamlit as st

from cupviz import notation
from cupviz.figures.style import CLASS_COLOURS, class_colour
from cupviz.invariants.result import ring_of
from cupviz.ui.controls.result_views import coloured
from cupviz.ui.learn.lesson_files import Facts
from cupviz.ui.learn.sketches import INK, Sketch, edited_labelling
from cupviz.ui.learn.small_complexes import (
    PLANE_FENCE,
    PROJECTIVE_PLANE,
    TORUS,
    TORUS_FENCES,
    TRIANGLE,
    Labelling,
    SmallComplex,
)
from cupviz.ui.learn.views import HEIGHT, is_revealed
from cupviz.ui.runtime import words
from cupviz.ui.runtime.link import Link

BLUE, ORANGE = CLASS_COLOURS[:2]
Factor = tuple[str, Labelling]


def _show_calculation(triangle: str, front: Factor, back: Factor) -> None:
    first, second = int(triangle[:2] in front[1]), int(triangle[1:] in back[1])
    terms = f"{coloured([front[0]])}({triangle[:2]}) · {coloured([back[0]])}({triangle[1:]})"
    words.block(
        f"<p>On {triangle}: {terms} = {first} · {second} = <strong>{first * second}</strong></p>", "explanation"
    )


def _show_worksheet(complex_: SmallComplex, front: Factor, back: Factor) -> None:
    """Lists the product on each triangle whose front edge has a 1, and the total."""
    product = complex_.cup(front[1], back[1])
    rows = [
        (
            each,
            f"{each[:2]}: 1",
            f"{each[1:]}: {each[1:] in back[1]:d}",
            "<strong>1</strong>" if each in product else "0",
        )
        for each in complex_.simplices(3)
        if each[:2] in front[1]
    ]
    header = ("", f"{coloured([front[0]])} front", f"{coloured([back[0]])} back", "Product")
    words.block(words.table_markup(header, rows), "table cv-worksheet")
    words.muted(f"The other {len(complex_.simplices(3)) - len(rows)} have 0 in front.")
    name = notation.cup([front[0], back[0]])
    words.plain(
        f"Total {len(product)}, {_parity(product)}: {name} is {_zero_or_not(complex_, product)}.", "explanation"
    )


def _parity(product: Labelling) -> str:
    return "odd" if len(product) % 2 else "even"


def _zero_or_not(complex_: SmallComplex, product: Labelling) -> str:
    return "zero" if complex_.is_zero(2, product) else "not zero"


def one_triangle(link: Link) -> Facts:
    ones, change = edited_labelling(link, "edges", TRIANGLE, frozenset({"AB", "BC"}))
    sketch, product = Sketch(TRIANGLE, 18), TRIANGLE.cup(ones, ones)
    sketch.product(product, zeros=True)
    sketch.numbers(ones, {"AB": BLUE, "BC": ORANGE}, can_click=True)
    sketch.note(-0.78, 0.36, "front: α", BLUE)
    sketch.note(0.78, 0.36, "back: β", ORANGE)
    sketch.note(0, -0.5, "not used", INK)
    sketch.show("triangle", "One triangle", HEIGHT - 40, change)
    _show_calculation("ABC", ("α", ones), ("β", ones))
    return {"one_product": len(product)}


def whole_surface(link: Link) -> Facts:
    pairs = {"mixed": "αβ", "reversed": "βα", "square": "αα"}
    left, right = st.columns([1.6, 1], vertical_alignment="center")
    with right:
        options = {"format_func": lambda key: notation.cup(pairs[key]), "label_visibility": "collapsed"}
        names = pairs[link.option(st.segmented_control, "Product", "product", pairs, "mixed", **options)]
        front, back = ((name, TORUS_FENCES[name]) for name in names)
        _show_worksheet(TORUS, front, back)
    with left:
        chosen, sketch = link.choice("triangle", TORUS.simplices(3), "EFI"), Sketch(TORUS, 17)
        sketch.product(TORUS.cup(front[1], back[1]))
        sketch.choosable_triangles(chosen)
        sketch.cocycles({name: (ones, class_colour(name)) for name, ones in TORUS_FENCES.items()})
        sketch.show("surface", "A torus of 18 triangles", HEIGHT, lambda triangle: link.set(triangle=triangle))
        _show_calculation(chosen, front, back)
    totals = {f"{key}_total": len(TORUS.cup(*(TORUS_FENCES[name] for name in pair))) for key, pair in pairs.items()}
    return {"torus_length": ring_of(TORUS.result).cup_length, **totals}


def edge_flips(link: Link) -> Facts:
    ones, change = edited_labelling(link, "pink", TORUS, frozenset({"ABE", "DEH", "EFI"}), size=3)
    sketch = Sketch(TORUS, 17)
    sketch.flippable_edges(ones)
    sketch.show("edge_flips", "A torus whose edges can be flipped", HEIGHT, change)
    words.plain(f"Total {len(ones)}, {_parity(ones)}: this class is {_zero_or_not(TORUS, ones)}.", "explanation")
    return {"flipped_class": _zero_or_not(TORUS, ones)}


def exercise(link: Link) -> Facts:
    square = PROJECTIVE_PLANE.cup(PLANE_FENCE, PLANE_FENCE)
    left, right = st.columns([1.6, 1], vertical_alignment="center")
    with left:
        sketch = Sketch(PROJECTIVE_PLANE, 17)
        sketch.product(square if is_revealed(link) else frozenset())
        sketch.cocycles({"α": (PLANE_FENCE, BLUE)})
        sketch.show("exercise", "A projective plane of 10 triangles", HEIGHT)
    with right:
        if is_revealed(link):
            _show_worksheet(PROJECTIVE_PLANE, ("α", PLANE_FENCE), ("α", PLANE_FENCE))
        else:
            words.plain(f"α is 1 on the edges {', '.join(sorted(PLANE_FENCE))}.")
            words.plain(f"The triangles are {', '.join(PROJECTIVE_PLANE.simplices(3))}.")
    return {
        "square_count": len(square),
        "square_triangles": ", ".join(sorted(square)),
        "square_parity": _parity(square),
        "square_class": _zero_or_not(PROJECTIVE_PLANE, square),
        "plane_length": ring_of(PROJECTIVE_PLANE.result).cup_length,
    }
