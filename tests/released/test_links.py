"""Links with the URL parameters of release 03ae7ae restore their view."""

import html
import re

import pytest

TRIANGLE = "simplices:eNpLVEhSsFIw4EpSSAbTiWDaEEhDRIy4AH1eBuY"
LINKS = [
    ("explore", {"source": "example:klein,surface=5", "field": 3}, ["Klein bottle, surface = 5", "over Z/3"]),
    (
        "explore",
        {"source": "example:torus", "pick": "α-β", "flat": True},
        ["α⌣β is not zero on [2, ∞)", "Cut open=True"],
    ),
    ("explore", {"at": "1.5,2.5", "scale": 1, "view": "diagram"}, ["[1.5, 2.5] is 1", "at scale 1 ", "View=diagram"]),
    ("explore", {"at": "2,inf", "view": "beside"}, ["[2, ∞) is 2", "View=beside"]),
    (
        "explore",
        {"source": "example:sampled-circle", "landmarks": 40, "max_dim": 1, "threshold": 1.5, "min_persistence": 0.2},
        ["40 landmarks", "up to degree 1, cut off at 1.5", "shorter than 0.2"],
    ),
    ("explore", {"source": "example:sampled-circle", "landmarks": "all"}, ["Use every point=True"]),
    ("explore", {"source": 'built:[{"shape":"rp2"},{"join":"product","shape":"circle"}]'}, ["RP² × circle"]),
    ("explore", {"source": TRIANGLE}, ["Your simplices", "3 vertices", "Cup-length 1."]),
    ("explore", {"source": "upload"}, ["Source=upload"]),
    (
        "compare",
        {"a": "example:wedge", "b": "example:torus", "threshold": 10, "field": 3, "swapped": True},
        ["Erosion distance 4 up to scale 10", "α⌣β of B", "over Z/3"],
    ),
    (
        "learn",
        {"lesson": "barcodes", "scale": 1, "present": True},
        ["Barcodes can't see this", "Scale=1", "Present=True"],
    ),
    (
        "learn",
        {"lesson": "crossings", "slide": 6, "bend": 2, "field": 3, "copy": 5},
        ["counts crossings", "Slide the blue curve=6", "Bend both curves=2", "Coefficients=3", "Slide the copy=5"],
    ),
    ("learn", {"lesson": "algorithm", "other": True, "step": 4}, ["Cap the other loop=True", "their products=4"]),
    (
        "learn",
        {"lesson": "choices", "cocycle": "new", "guess": 2, "revealed": True},
        ["oldest bar=new", "prediction=2", "The answer"],
    ),
    ("learn", {"lesson": "constructions", "n": 2}, ["Circle factors=2"]),
    ("learn", {"lesson": "stability", "noise": 0.02, "m": 15}, ["Noise=0.02", "circle, m=15"]),
    ("learn", {"lesson": "data", "signal": "periodic", "landmarks": 80}, ["Signal=periodic", "Landmarks=80"]),
]


def seen(app):
    """The page's words, and each control as label=value."""
    texts = [html.unescape(re.sub(r"<[^>]*>", "", each.proto.body)) for each in app.get("html")]
    controls = [
        each for kind in ("select_slider", "toggle", "checkbox", "radio", "button_group") for each in app.get(kind)
    ]
    return " ".join(
        [*texts, *(each.value for each in app.markdown), *(f"{each.label}={each.value}" for each in controls)]
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "query", "words"), LINKS, ids=[f"{page}-{'-'.join(query)}" for page, query, _ in LINKS]
)
def test_a_link_restores_its_view(open_page, page, query, words):
    text = seen(open_page(page, **query))
    assert [each for each in words if each not in text] == [] and "cannot be used" not in text
