"""Opens every lesson, and holds what its demonstrations computed against what its prose asserts."""

import re
from functools import partial
from importlib import import_module
from itertools import combinations
from math import pi

import pytest

from cupviz.ui.learn import small_complexes as small
from cupviz.ui.learn.lesson_files import fill_in, lessons
from tests.cases import ROOT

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
        "torus_product": "α⌣β = γ",
        "wedge_product": "α⌣β = 0",
        "value": 2,
    },
    "cocycles": {"classes": "1 loop class", "after_flips": 1, "sums": {"inner": 1, "outer": 1, "small": 0}},
    "products": {
        "one_product": 1,
        "mixed_total": 1,
        "square_total": 2,
        "flipped_class": "not zero",
        "torus_length": 2,
        "square_triangles": "ABD, BDE, DEF",
        "square_class": "not zero",
        "plane_length": 2,
    },
    "crossings": {
        "torus_product": "α⌣β = γ",
        "klein_product": "β⌣β = γ",
        "klein_square": "γ",
        "mixed_class": "α + β",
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
        "capped": "3",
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
        "voids": "γ = α⌣α, δ = β⌣β, ζ = α⌣β",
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
    "data": {"quasi": 2, "periodic": 1, "shows": "No", "grid_length": 2, "alike_length": 1},
    "unfolding": {"angles": "2 angles", "grid_product": "not zero", "alike_product": "zero", "alike_length": 1},
    "misreading": {
        "by_degree": "1, 2, 3 and 4",
        "klein_by_field": "2, 1, 1 and 1",
        "torus_by_field": "2, 2, 2 and 2",
        "by_landmarks": "1, 1, 2 and 2",
        "by_outliers": "2, 2, 1 and 1",
        "by_cleaning": "2, 1, 1 and 1",
        "rules_out": "No",
        "identified": "torus",
        "verdict": "Found: torus",
    },
    "links": {
        "linked_betti": "1, 2, 1",
        "loose_betti": "1, 2, 1",
        "linked_product": "α⌣β = γ",
        "loose_product": "α⌣β = 0",
        "linked_length": 2,
        "number": 2,
        "product": "α⌣β = 0",
        "solomon_z2": 1,
        "solomon_z3": 2,
        "chain_links": "2 links",
        "ends_product": "α⌣γ = 0",
        "asked": 1,
        "linked_pairs": 0,
    },
}


@pytest.fixture
def facts_by_demo(monkeypatch):
    recorded = {}

    def recording(name, demo, link):
        recorded[name] = demo(link)
        return recorded[name]

    for slug, lesson in lessons().items():
        module = import_module(f"cupviz.ui.learn.{slug}_lesson")
        for part in lesson.parts:
            monkeypatch.setattr(module, part.demo, partial(recording, part.demo, getattr(module, part.demo)))
    return recorded


@pytest.fixture
def facts_of(open_page, facts_by_demo):
    def facts_of(lesson, **query):
        facts_by_demo.clear()
        app = open_page("learn", lesson=lesson, **query)
        assert app.query_params["lesson"] in (lesson, [lesson])
        return {name: value for own in facts_by_demo.values() for name, value in own.items()}

    return facts_of


def question_page(slug):
    (page,) = (section.page for part in lessons()[slug].parts for section in part.sections if section.is_question)
    return page


@pytest.mark.slow
@pytest.mark.parametrize("slug", lessons())
def test_the_claims_and_links_of_a_lesson(facts_of, facts_by_demo, open_page, slug):
    lesson, facts = lessons()[slug], facts_of(slug, revealed=True)
    assert {name: facts[name] for name in CLAIMS[slug]} == CLAIMS[slug]
    assert fill_in(lesson.answer, facts) in lesson.choices
    links = [(each.page, each.query(facts_by_demo[part.demo])) for part in lesson.parts for each in part.links]
    assert links
    for page, query in links:
        blocks = [each.proto.body for each in open_page(page, **query).get("html")]
        assert [each for each in blocks if each.startswith("<div") and "cv-alert" in each] == []


@pytest.mark.parametrize("slug", lessons())
def test_a_section_fits_a_slide_and_a_phone(slug):
    for section in (section for part in lessons()[slug].parts for section in part.sections):
        assert len(section.text.split()) < 115, section.heading
        assert not re.search(r"\b(the|from) (left|right)\b", section.text), "a phone shows one column"


@pytest.mark.slow
@pytest.mark.parametrize("slug", lessons())
def test_no_control_takes_a_question_away_from_its_case(open_page, slug):
    def figures(**query):
        app = open_page("learn", lesson=slug, present=True, page=question_page(slug), **query)
        assert not app.get("select_slider") and not app.get("button_group") and len(app.toggle) == 1
        drawings = [each.proto.json for each in app.get("bidi_component") if "slides" not in each.proto.component_name]
        assert drawings
        return [re.sub(r'"subject": "\d+', "", each) for each in drawings]

    elsewhere = {"field": 3, "step": 2, "cocycle": "new", "landmarks": 40, "n": 1, "m": 15, "flipped": "none"}
    assert figures(**elsewhere) == figures()


def test_the_glossary_is_the_one_in_the_manual(open_page):
    assert (ROOT / "docs" / "glossary.md").read_text("utf-8") in open_page("learn", lesson="cocycles").markdown[
        -1
    ].value


@pytest.mark.slow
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
    facts = facts_of("stability", present=True, page=2, noise=noise)
    assert (noise > 0) == ("Play" in facts["invitation"])
    assert (noise > 0) == (float(facts["distance"]) > 0) and float(facts["distance"]) <= float(facts["bound"])


@pytest.mark.slow
def test_few_landmarks_prove_nothing(facts_of):
    facts = facts_of("data", landmarks=80, signal="periodic")
    assert facts["proved"] == "no interval"
    assert facts_of("data")["proved"].startswith("[")


def test_the_table_of_shapes_has_the_known_rings(facts_of):
    orientable = [(1, 0, 1, "no"), (0, 1, 1, "no"), (2, 1, 1, "no"), (2, 1, 2, "no")]
    for field, one_sided in ((2, [(2, 1, 2, "yes"), (1, 1, 2, "yes")]), (3, [(1, 0, 1, "no"), (0, 0, 0, "no")])):
        assert list(facts_of("crossings", field=field)["shapes"].values()) == orientable + one_sided


@pytest.mark.slow
def test_a_small_sample_of_a_circle_does_no_better_than_noise(facts_of):
    noise, few = (facts_of("misreading", present=True, page=8, data=data) for data in ("noise", "few"))
    for facts in (noise, few):
        assert facts["verdict"] == "Only a candidate: circle" and float(facts["false_alarm"]) > 0.05
    assert float(few["strength"]) <= float(noise["strength"])


@pytest.mark.slow
def test_the_tower(facts_of):
    for n, betti in ((1, "1, 1"), (5, "1, 5, 10, 10, 5, 1")):
        facts = facts_of("constructions", present=True, n=n)
        assert facts["length"] == n and facts["stages"][-1][-1].removesuffix(", 0") == betti


@pytest.mark.parametrize(
    ("complex_", "fences", "betti"),
    [
        (small.RING, [small.RING_FENCE], [1, 1, 0]),
        (small.TORUS, list(small.TORUS_FENCES.values()), [1, 2, 1]),
        (small.PROJECTIVE_PLANE, [small.PLANE_FENCE], [1, 1, 1]),
    ],
)
def test_the_rules_for_working_by_hand_agree_with_the_engine(complex_, fences, betti):
    assert complex_.result.betti_numbers(0) == betti
    flips = [complex_.edges_at(u) ^ complex_.edges_at(v) for u, v in combinations(complex_.simplices(1)[:4], 2)]
    assert all(complex_.is_zero(1, flip) for flip in flips)
    assert all(complex_.is_zero(2, complex_.triangles_at(edge)) for edge in complex_.simplices(2))
    for flip in flips:
        cocycles = [fence ^ flip for fence in fences]
        assert not any(complex_.odd_triangles(each) or complex_.is_zero(1, each) for each in cocycles)
        for product in (complex_.cup(front, back) for front in cocycles for back in fences if betti[2]):
            assert complex_.is_zero(2, product) == (len(product) % 2 == 0)


def test_a_labelling_in_the_link_is_judged(facts_of):
    for labels, verdict in (("BF", "odd on BCF, BEF."), ("none", "no hole."), ("AB-AE-AH-AD", "no hole.")):
        assert facts_of("cocycles", present=True, page=2, labels=labels)["verdict"].endswith(verdict)


@pytest.mark.slow
def test_only_the_look_alikes_let_the_bands_slide_apart(facts_of):
    counts = [
        (facts["grid_meeting"], facts["alike_meeting"])
        for facts in (facts_of("unfolding", present=True, page=3, bands=start) for start in (60, 180, 300))
    ]
    assert [(grid > 0, alike > 0) for grid, alike in counts] == [(True, False), (True, True), (True, False)]


@pytest.mark.slow
@pytest.mark.parametrize("other", [False, True])
def test_every_step_of_the_algorithm_has_its_cocycles(open_page, other):
    for step in range(6):
        open_page("learn", lesson="algorithm", other=other, step=step)
