"""Opens every lesson, and holds what its demonstrations computed against what its prose asserts."""

from functools import partial
from importlib import import_module
from math import pi

import pytest

from cupviz.ui.learn.lesson_files import filled, lessons

SAME = "the same"
CLAIMS = {
    "barcodes": {
        "barcodes": SAME,
        "loops": "2 loops",
        "voids": "1 void",
        "torus_length": 2,
        "wedge_length": 1,
        "torus_region": "[2, ∞)",
        "early": 1,
        "late": 2,
    },
    "crossings": {
        "torus_product": "α⌣β = γ",
        "klein_product": "β⌣β = γ",
        "klein_square": "γ",
        "mixed_square": "γ",
        "length_z2": 2,
        "length_z3": 1,
        "loops_z2": 2,
        "loops_z3": 1,
    },
    "algorithm": {
        "barcodes": SAME,
        "first_region": "[2, ∞)",
        "other_region": "[2, 3)",
        "first_value": 2,
        "other_value": 1,
        "steps": 6,
    },
    "choices": {
        "functions": SAME,
        "point": "[3, ∞)",
        "before": 2,
        "after": 1,
        "region": "[1, ∞)",
        "value": 2,
        "degree": 2,
        "whole_value": 4,
    },
    "constructions": {
        "circle": 1,
        "length": 3,
        "wedge_of_circles": 1,
        "torus": 2,
        "sphere": 1,
        "asked": 3,
        "barcodes": SAME,
        "functions": SAME,
        "both": 2,
        "two_tori_bars": "2 bars",
        "torus_and_wedge_bars": "1 bar",
    },
    "stability": {
        "erosion": "π/4 ≈ 0.7854",
        "finest": "7π/24 ≈ 0.9163",
        "better": "Cup-length",
        "cup_bound": f"{pi / 8:.3g}",
        "bottleneck": f"{pi / 12:.3g}",
    },
    "data": {
        "quasi": 2,
        "periodic": 1,
        "shows": "No",
        "grid_claim": "Cup-length 2, proved for the whole data.",
        "alike_claim": "Cup-length 1 among the landmarks.",
    },
}


@pytest.fixture
def facts_of(open_page, monkeypatch):
    facts = {}

    def recording(demo, link):
        facts.update(own := demo(link))
        return own

    for slug, lesson in lessons().items():
        module = import_module(f"cupviz.ui.learn.{slug}_lesson")
        for name, _ in lesson.parts:
            monkeypatch.setattr(module, name, partial(recording, getattr(module, name)))

    def facts_of(lesson, **query):
        facts.clear()
        app = open_page("learn", lesson=lesson, **query)
        assert app.query_params["lesson"] in (lesson, [lesson])
        return facts

    return facts_of


@pytest.mark.parametrize("slug", lessons())
def test_the_claims_of_a_lesson(facts_of, open_page, slug):
    lesson, facts = lessons()[slug], facts_of(slug, revealed=True)
    assert {name: facts[name] for name in CLAIMS[slug]} == CLAIMS[slug]
    assert filled(lesson.answer, facts) in lesson.choices
    assert all(100 < len(text.split()) < 200 for _, text in lesson.parts)
    assert not any(
        "cv-alert" in element.proto.body
        for element in open_page(lesson.page, **lesson.query).get("html")
        if element.proto.body.startswith("<div")
    )


def test_the_triangles_change_while_the_class_does_not(facts_of):
    counts = set()
    for slide, bend in zip((4, 7, 4, 5, 7), range(5), strict=True):
        facts = facts_of("crossings", slide=slide, bend=bend, copy=slide + bend - (slide == 7))
        assert (facts["torus_product"], facts["klein_product"]) == ("α⌣β = γ", "β⌣β = γ")
        counts |= {facts["torus_triangles"], facts["klein_triangles"]}
    assert len(counts) > 2 and all(count % 2 for count in counts)
    facts = facts_of("crossings", field=3)
    assert (facts["klein_product"], facts["klein_triangles"]) == ("α⌣α = 0", 0)


@pytest.mark.parametrize("noise", [0.0, 0.02, 0.15])
def test_the_distance_stays_under_its_bound(facts_of, noise):
    facts = facts_of("stability", noise=noise)
    assert (noise > 0) == (float(facts["distance"]) > 0) and float(facts["distance"]) <= float(facts["bound"])


def test_few_landmarks_prove_nothing(facts_of):
    facts = facts_of("data", landmarks=80, signal="periodic")
    assert "proved" not in facts["grid_claim"] and facts["proved"] == "no interval"
    assert facts_of("data")["proved"].startswith("[")


def test_the_tower(facts_of):
    assert [facts_of("constructions", n=n)["length"] for n in (1, 5)] == [1, 5]
