"""Every kind of source, through every view and every export of each page, with and without a product chosen.

Each download is opened, and the Python on offer is run and compared with the screen. To test a new kind of source,
add a row to KINDS.
"""

import base64
import csv
import html
import io
import itertools
import json
import re
import warnings
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from unittest import mock
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from plotly.io.json import to_json_plotly
from scipy.spatial.distance import pdist, squareform

import cupviz
from cupviz.exports.files import contents
from cupviz.figures.animation import at_scale
from cupviz.invariants.result import origin_of, ring_of
from cupviz.prose import findings, summary
from cupviz.prose.comparisons import verdict
from cupviz.ui.controls.source import Source
from cupviz.ui.explore.description import VIEWS
from cupviz.ui.identify.description import VIEWS as IDENTIFY_VIEWS
from tests.cases import RP2, grid_surface
from tests.ui.driver import screen_of, upload
from tests.ui.test_pages import text_of

pytestmark = pytest.mark.slow


def table(rows, header=""):
    np.savetxt(text := io.StringIO(), rows, "%.6g", ",", header=header, comments="")
    return text.getvalue()


def torus_points():
    turns = 2 * np.pi / 7 * (np.indices((7, 7)).reshape(2, -1).T + np.random.default_rng(0).normal(0, 0.02, (49, 2)))
    return np.hstack([np.cos(turns), np.sin(turns)])


def tone(count, period, noise, channels=1):
    phases = 2 * np.pi * np.arange(count)[:, None] / period + np.arange(channels)
    return np.sin(phases) + np.random.default_rng(0).normal(0, noise, phases.shape)


def named_cloud():
    rows = table(torus_points()).splitlines()
    return "\n".join(["cell,a,b,c,d,type", *(f"<c{i}>,{row},$t{i % 3}$" for i, row in enumerate(rows))])


def torus_graph():
    edges = {edge for face in grid_surface(4, False) for edge in itertools.combinations(sorted(face), 2)}
    return "\n".join(["source,target,weight", *(f"v{u},v{v},1" for u, v in sorted(edges))])


def torus_mesh():
    u, v = 2 * np.pi / 4 * np.indices((4, 4)).reshape(2, -1)
    points, faces = (
        np.array([(2 + np.cos(v)) * np.cos(u), (2 + np.cos(v)) * np.sin(u), np.sin(v)]),
        grid_surface(4, False),
    )
    lines = [*table(points.T).replace(",", " ").splitlines(), *(f"3 {a} {b} {c}" for a, b, c in faces)]
    return "\n".join(["OFF", f"16 {len(faces)} 0", *lines])


def tube_points():
    u, v = 2 * np.pi * (np.indices((16, 8)).reshape(2, -1).T / (16, 8)).T
    return table(np.column_stack([(2 + np.cos(v)) * np.cos(u), (2 + np.cos(v)) * np.sin(u), np.sin(v)]))


def two_squares():
    corners = ["0,0,0", "2,0,0", "2,2,0", "0,2,0", "1,1,-1", "3,1,-1", "3,1,1", "1,1,1"]
    return "\n".join(["x,y,z,ring", *(f"{corner},<${i // 4}$>" for i, corner in enumerate(corners))])


def periodic_sheet():
    atoms = np.indices((7, 7, 1)).reshape(3, -1).T + np.random.default_rng(0).normal(0, 0.02, (49, 3))
    return "\n".join(["49", 'Lattice="7 0 0 1 7 0 0 0 9"', *(f"C {x:.3f} {y:.3f} {z:.3f}" for x, y, z in atoms)])


def picture():
    Image.fromarray(np.random.default_rng(0).integers(0, 250, (6, 7), np.uint8)).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def volume():
    np.save(file := io.BytesIO(), np.random.default_rng(0).integers(0, 9, (5, 5, 5)).astype(float))
    return file.getvalue()


def typed(faces):
    return Source("simplices", "\n".join(f"{' '.join(map(str, face))} : {i % 3}" for i, face in enumerate(faces)))


@dataclass(frozen=True)
class Kind:
    source: object  # what stands in the link, or (file name, function that gives the file's contents)
    options: dict = field(default_factory=dict)  # for reading the file
    settings: dict = field(default_factory=dict)  # in the links of Explore and Compare
    steps: str = ""  # that prepare it
    has_product: bool = True  # if not, a loop is chosen
    shape: object = ...  # what Identify must name. An ellipsis allows any answer, and False skips that page


KINDS = {
    "cloud": Kind(("cells.csv", named_cloud), shape="torus"),
    "noisy series": Kind(
        ("tone.csv", lambda: table(tone(500, 25, 0.4))), settings={"landmarks": 40}, has_product=False, shape="circle"
    ),
    "recording": Kind(
        Source("example", "breath-and-pulse,seconds=60"), settings={"landmarks": 60}, has_product=False, shape="torus"
    ),
    "several channels": Kind(
        ("channels.csv", lambda: table(np.c_[np.arange(160) / 10, tone(160, 16.3, 0.1, 3)], "time,p,q,r")),
        settings={"landmarks": 30},
        has_product=False,
        shape="circle",
    ),
    "distances": Kind(("matrix.csv", lambda: table(squareform(pdist(torus_points())))), shape="torus"),
    "graph": Kind(("edges.csv", torus_graph)),
    "mesh": Kind(("torus.off", torus_mesh), shape="torus"),
    "image": Kind(("pixels.png", picture), {"periodic": True, "superlevel": True}),
    "volume": Kind(("voxels.npy", volume), {"periodic": True}),
    "slices": Kind(("voxels.npy", volume), {"periodic": True}, {"flat": True, "slices": "1,2,3"}),
    "1D image": Kind(
        ("signal.csv", lambda: table(tone(30, 9, 0.2))), {"kind": "image", "periodic": True}, has_product=False
    ),
    "alpha": Kind(("tube.csv", tube_points), settings={"filtration": "alpha"}),
    "complement": Kind(("rings.csv", two_squares), settings={"filtration": "complement", "field": 3}),
    "linked example": Kind("example:hopf-link,count=24", shape="torus"),
    "periodic box": Kind(("sheet.xyz", periodic_sheet), {"periodic": True}, shape="torus"),
    "typed": Kind(typed(RP2), shape="projective-plane"),
    "built": Kind(Source.built([{"shape": "circle"}, {"join": "product", "shape": "circle", "enters": 1}])),
    "suspension": Kind(
        Source.built([{"shape": "rp2"}, {"join": "suspension"}, {"shape": "rp2", "enters": 1}]),
        settings={"bars": "steenrod"},
    ),
    "example": Kind("example:torus", settings={"field": 3, "flat": True, "threshold": 5}, shape="torus"),
    "prepared": Kind(("cells.csv", named_cloud), {"columns": ["a", "b"]}, steps="Sample(30,1)", has_product=False),
    "saved result": Kind(
        ("result.json", lambda: contents(cupviz.analyze(cupviz.example("klein")), "json")), shape=False
    ),
    "saved finding": Kind(("finding.json", lambda: contents(cupviz.identify(torus_points()), "json")), shape="torus"),
}
every_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
_made = cache(lambda make: make())
_picture_formats = itertools.cycle(["svg", "png", "pdf"])  # drawing is slow, so the figures take turns,
_pictures_drawn = set()  # and one that several paths share is drawn once


class Visit:
    """A page that has a source of some kind open, and a folder in which its Python runs."""

    def __init__(self, open_page, page, kind, slot="source", **query):
        self.computed, source = {}, kind.source
        self.app = open_page(page, **query, **{slot: "upload" if isinstance(source, tuple) else source})
        if isinstance(source, tuple):
            name, data = source[0], _made(source[1])
            Path(name).write_bytes(data.encode() if isinstance(data, str) else data)
            given = upload(self.app, name, data).query_params[slot]
            address = (given if isinstance(given, str) else given[-1]).partition("{")[0]
            source = address + json.dumps({"file": name} | kind.options)
        self.query = query | {slot: f"prepared:{kind.steps}:{source}" if kind.steps else source}

    def go(self, **query):
        """Follows a link, runs the Python on offer, and returns its variables."""
        self.app.query_params = {name: str(value) for name, value in (self.query | query).items()}
        self.screen, self.drawn = screen_of(self.app), {}
        self.text = html.unescape(re.sub("(?s)<script>.*?</script>|<[^>]*>", "", text_of(self.app)))
        assert 'role="alert"' not in text_of(self.app) and "The page shows" not in self.text, self.text
        assert "cannot be used" not in self.text
        for name in re.findall(r"# Download (\S+)", self.screen.python):
            Path(name).write_bytes(self.screen.downloads[name]())

        # The views share most of their Python, and a line that has run after the same lines need not run again.
        lines, variables = self.screen.python.splitlines(), {}
        for count, line in enumerate(lines, start=1):
            if call := re.fullmatch(r"(cupviz\.figures\.(\w+)\(.*\))\.show\(\)", line):
                self.drawn[call[2]] = json.loads(to_json_plotly(eval(call[1], variables)))
            elif (start := tuple(lines[:count])) in self.computed:
                variables = self.computed[start]
            else:
                exec(line, variables := dict(variables))
                self.computed[start] = variables
        return variables

    def check_statement(self, statement):
        self.claim = statement.claim
        assert " ".join(" ".join(statement).split()) in " ".join(self.text.split())

    def check_figures(self, keys, scale=None):
        """`keys` gives the key of the chart on screen for each function of `cupviz.figures`."""
        assert self.drawn
        for function, figure in self.drawn.items():
            on_screen = decoded(self.screen.figures[keys[function]])
            on_screen = on_screen if scale is None else at_scale(on_screen, scale)
            assert marks(decoded(figure), function) == marks(on_screen, function), function

    def check_downloads(self, subject, unfolding=None):
        """Opens each file, and compares it with what the Python has computed."""
        formats = {}
        for name, make in self.screen.downloads.items():
            stem, _, extension = name.rpartition(".")
            if extension in ("svg", "png", "pdf"):
                if extension == (formats.get(stem) or formats.setdefault(stem, next(_picture_formats))):
                    check_picture(make, extension)
            elif extension == "csv":
                check_table(make(), stem.rpartition("-")[2], subject, unfolding)
            elif extension == "html":
                assert html.escape(self.claim) in make().decode() and b"Plotly.newPlot" in make()
            elif name.endswith(f"-{type(subject).__name__.lower()}.json"):
                (path := Path("saved-again.json")).write_bytes(make())
                assert untitled(make()) == untitled(contents(subject, "json"))
                assert untitled(contents(cupviz.load(path), "json")) == untitled(make())
            elif extension == "tex":
                scale = float(re.search(r"at scale (\S+),", latex := make().decode())[1])
                assert latex == subject.multiplication_table(scale).to_latex()
            elif extension == "py":
                assert make().decode().strip() == self.screen.python
            else:
                assert make().strip()
        assert {name.rpartition(".")[2] for name in self.screen.downloads} >= {"json", "csv", "html", "py", "svg"}


def untitled(saved):
    """A typed space has its title from the page, and from its file in the Python."""
    return re.sub(rb'"title": "[^"]*"', b"", saved)


def decoded(value):
    """Plotly's JSON, with arrays for its lists of numbers, which it may have packed."""
    if isinstance(value, dict) and "bdata" in value:
        shape = [int(size) for size in value.get("shape", "-1").split(",")]
        return np.frombuffer(base64.b64decode(value["bdata"]), value["dtype"]).reshape(shape)
    if isinstance(value, dict):
        return {
            key: np.array(decoded(each), float) if key == "lifetime" else decoded(each) for key, each in value.items()
        }
    return [decoded(each) for each in value] if isinstance(value, list) else value


def marks(figure, function):
    """What a figure's traces draw. On screen the plots also have the slider's mark and an area for clicks."""
    traces = [trace for trace in figure["data"] if trace.get("name") != "scale"]
    if function == "barcode":  # its height on screen changes the rows, and which bars share a trace
        return sorted(bar for trace in traces if trace.get("meta") == "bar" for bar in bars_of(trace))
    return [
        (trace.get("name"), texts(trace.get("marker", {}).get("color")), *(texts(trace.get(axis)) for axis in "xyz"))
        for trace in traces
        if trace.get("meta") not in ("interval", "endless")
    ]


def bars_of(trace):
    xs = np.array(trace["x"], float)
    paths = np.split(xs, np.flatnonzero(np.isnan(xs))[:-1] + 1)
    return [(trace["opacity"], *texts([np.nanmin(path), np.nanmax(path)])) for path in paths]


def texts(values):
    given = [each for each in np.ravel(np.array(values, object)) if each is not None and each == each]
    return [each if isinstance(each, str) else f"{each:.4g}" for each in given]


def check_picture(make, extension):
    with mock.patch("cupviz.ui.controls.export_menu.figure_contents", lambda figure, _: figure.to_json()):
        if (digest := hash(make())) in _pictures_drawn:
            return
    _pictures_drawn.add(digest)
    with warnings.catch_warnings(action="error", category=UserWarning):  # such as of a trace that was left out
        data = make()
    if extension == "png":
        assert np.ptp(np.asarray(Image.open(io.BytesIO(data)).convert("L"))) > 100
    elif extension == "svg":
        assert len(list(ElementTree.fromstring(data).iter())) > 15
    else:
        assert data.startswith(b"%PDF") and data.rstrip().endswith(b"%%EOF")


def check_table(data, what, subject, unfolding):
    rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))
    assert rows and all(None not in (*row, *row.values()) for row in rows)
    if what == "angles" and unfolding:
        angles = [[float(row[name] or "nan") for name in row if name.startswith("angle")] for row in rows]
        placed = [np.array(each)[np.isfinite(each)] for each in (angles, unfolding.angles)]
        assert placed[0].size or unfolding.projective is not None
        np.testing.assert_allclose(np.sort(placed[0]), np.sort(placed[1]))
    elif what in ("cycles", "cocycles"):
        result = (subject.candidate or subject).result if isinstance(subject, cupviz.Finding) else subject
        for bar, own in itertools.groupby(rows, lambda row: row["bar"]):
            assert len(list(own)) == len(getattr(result, what[:-1])(bar))
    elif what != "angles":
        assert data.decode("utf-8-sig").encode() == contents(subject, "csv")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@every_kind
def test_explore(open_page, kind):
    visit = Visit(open_page, "explore", kind, **kind.settings)
    result = visit.go()["result"]
    ring = ring_of(result)
    chosen = max(range(len(result.diagram)), key=lambda i: (result.diagram[i, 2], np.diff(result.diagram[i, :2])))
    assert (len(ring.factors[chosen]) > 1) == kind.has_product
    product = {"pick": "-".join(ring.names[bar] for bar in ring.factors[chosen]), "scale": result.diagram[chosen, 0]}
    keys = {"barcode": "barcode", "cup_function": "plane", "cup_diagram": "plane", "persistence_diagram": "persistence"}
    for choice in ({}, product):
        for view in VIEWS:
            variables = visit.go(view=view, **choice)
            visit.check_statement(summary.headline(variables["result"]))
            assert ("space" in visit.drawn) == (view != "beside" and origin_of(result).space is not None)
            assert bool(choice) == ("bars=" in visit.screen.python or "interval=" in visit.screen.python)
            if view == "unfolded":
                visit.drawn.pop("space", None)  # on screen it takes the colours of the unfolded points
            scale = re.search(r"space\(result, scale=([^,)]+)", visit.screen.python)
            visit.check_figures(keys | {"space": "space", "unfolded": "unfolded"}, scale and float(scale[1]))
        assert "unfolding" in variables or not (choice and origin_of(result).cochains), visit.text
        visit.check_downloads(variables["result"], variables.get("unfolding"))


@every_kind
def test_identify(open_page, kind):
    visit = Visit(open_page, "identify", kind)
    if kind.shape is False:
        assert "Open it in Explore" in text_of(visit.app)
        return
    finding = visit.go()["finding"]
    assert kind.shape in (..., finding.shape)
    keys = {"unfolded": "unfolded", "evidence": "evidence", "barcode": "barcode", "cup_function": "function"}
    keys |= {"signal": "signal", "spectrum": "spectrum", "average_turn": "average turn"}
    visit.go(view="unfolded")
    switches = {group.label: group.options for group in visit.app.main.button_group}
    by_title = {title: view for view, title in IDENTIFY_VIEWS.items()} | {"Shape": "unfolded", "The space": "points"}
    views = [by_title[title] for title in switches["View"]]
    choices = [{}, *({"pick": pick} for pick in switches.get("Pick", [])[-1:])]
    for choice in choices:
        for view in ["unfolded"] if choice else views:
            variables = visit.go(view=view, **choice)
            visit.check_statement(findings.headline(finding))
            assert bool(choice) == ("bars=" in visit.screen.python)
            if view != "points":
                visit.check_figures(keys)
        visit.check_downloads(finding, variables.get("unfolding"))


@every_kind
def test_compare(open_page, kind):
    other = {"simplices": typed([(0, 1), (1, 2), (0, 2)]), "built": Source.built([{"shape": "sphere"}])}
    b = other.get(getattr(kind.source, "kind", ""), "example:wedge")  # two of a kind need two files
    b = "example:loose-rings,count=8" if "filtration" in kind.settings else b  # it must apply to both
    visit = Visit(open_page, "compare", kind, "a", b=b, **kind.settings)
    comparison = visit.go()["comparison"]
    assert comparison.erosion_distance > 0
    visit.check_statement(verdict(comparison))
    visit.check_figures({"erosion": "erosion"})
    visit.check_downloads(comparison)
