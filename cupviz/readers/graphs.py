"""Graphs with named vertices: GraphML, networkx's edge lists and node-link JSON, and networkx's own objects."""

import io
import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
from scipy import sparse

from cupviz import limits
from cupviz.errors import InputError
from cupviz.notation import first_few
from cupviz.readers.annotations import with_annotations
from cupviz.readers.reading import WEIGHTS, Account, ColumnUse, Options, Reading, ShownRow, damaged, graph_size
from cupviz.readers.text import numbered_lines, to_number
from cupviz.spaces.graph import path_distances, reciprocal_lengths
from cupviz.spaces.metric import ROUNDING, DistanceMatrix, is_sparse
from cupviz.spaces.space import Records, described

Attributes = Mapping[Any, Any]
KEEP_SHORTEST = "Or say what a weight is (--weights), and the shortest edge of each pair is kept."
_REPEATED_EDGES = "Of several edges between two vertices the shortest was kept, and others were left out"
_WEIGHT_NAMES = ("weight", "length", "distance", "dist", "strength", "value")
_LISTED_EDGE = re.compile(r"\s*(\(.*?\)|[^\s,;]+)[\s,;](\(.*?\)|[^\s,;]+)[\s,;](\{.*\})\s*")
_ATTRIBUTE = re.compile(r"""['"]([^'"]*)['"]: (?:np\.\w+\()?('[^']*'|[^,)}]*)""")


class Edge(NamedTuple):
    tail: Hashable
    head: Hashable
    attributes: Attributes
    line: int = 0


def _number(value: Any) -> float | None:
    return None if isinstance(value, bool) else to_number(str(value))


def _weight_name(edges: list[Edge], chosen: str | None) -> tuple[str | None, list[str]]:
    """Choose the attribute that weighs the edges, and list all that could."""
    samples = {str(key): value for edge in edges for key, value in edge.attributes.items()}
    named = [key for name in _WEIGHT_NAMES for key in samples if key.lower() == name]
    names = list(dict.fromkeys([*named, *(key for key, value in samples.items() if _number(value) is not None)]))
    if chosen not in (None, *names):
        raise InputError(
            f"The edges have no {chosen!r:.40}. Their numbers are (--variable): {first_few(names, 12) or 'none'}.",
            "variable",
            names,
        )
    return chosen or next(iter(named), None), names


def _edge_weights(
    edges: list[Edge], places: Mapping[Hashable, int], weight: str | None, options: Options
) -> tuple[dict[tuple[int, int], float], list[str], int]:
    """Return the weight of each pair of vertices, notes on the edges that were left out, and how many were usable."""
    best, repeats, loops, missing = dict[tuple[int, int], float](), 0, 0, 0
    for tail, head, attributes, line in edges:
        given = 1.0 if weight is None else attributes.get(weight)
        value, pair = _number(given), (min(places[tail], places[head]), max(places[tail], places[head]))
        if pair[0] == pair[1]:
            loops += 1
        elif value is not None and value >= 0:
            repeats += best.get(pair, value) != value
            best[pair] = (max if options.weights == "strength" else min)(best.get(pair, value), value)
        elif (is_missing := given is None or value != value) and options.drop_missing:
            missing += 1
        else:
            edge = f"The edge from {tail!s:.40} to {head!s:.40}{f', at line {line},' if line else ''} has"
            if is_missing:
                raise InputError(
                    f"{edge} no {weight!s:.80}. Give it one, or leave out such edges (--drop-missing).", "drop_missing"
                )
            raise InputError(
                f"{edge} the {weight!s:.80} {given!s:.40}, which is not a number of 0 or more. Correct it."
            )
    counts = {
        "Loops were left out": loops,
        f"Edges without a {weight} were left out": missing,
        _REPEATED_EDGES: repeats,
    }
    return best, [f"{what}: {count:,}." for what, count in counts.items() if count], len(edges) - loops - missing


def _account(edges: list[Edge], weight: str | None, used: int) -> Account:
    uses = ColumnUse("from", "end", is_numeric=False), ColumnUse("to", "end", is_numeric=False)
    rows = tuple(
        ShownRow(
            line or place, tuple(str(cell)[:60] for cell in (tail, head, attributes.get(weight, "" if weight else 1)))
        )
        for place, (tail, head, attributes, line) in enumerate(edges[:6], start=1)
    )
    unit = "line" if edges and edges[0].line else "edge"
    return Account((*uses, ColumnUse(weight or "length", "length")), rows, unit, used)


def graph_reading(vertices: Mapping[Hashable, Attributes], edges: list[Edge], options: Options, *said: str) -> Reading:
    """Build a graph. Vertices keep their order, and those that only the edges name come after them."""
    kind, notes = options.kind_among("a graph", "edges"), list(said)
    ends = (end for edge in edges for end in edge[:2])
    places = {name: place for place, name in enumerate(dict.fromkeys([*vertices, *ends]))}
    if not places:
        raise InputError("The graph has no vertices.")
    weight, variables = _weight_name(edges, options.variable)
    best, left_out, used = _edge_weights(edges, places, weight, options)
    pairs = np.array(list(best), int).reshape(-1, 2)
    matrix = sparse.coo_array((list(best.values()), tuple(pairs.T)), shape=(len(places),) * 2)
    space = graph_of_matrix(matrix, options)[0]
    names = np.array([str(name) for name in places], object)
    space = described(space, records=Records(np.arange(len(names)), len(names), names))

    others = [name for name in variables if name != weight]
    unread = f"{first_few(others, 8)} (--variable)"
    if weight is None and edges:
        notes.append(
            "No lengths are given, so every edge has length 1." + f" The edges also have {unread}." * bool(others)
        )
    elif others:
        notes.append(f"The edges' {weight} was read, and not {unread}.")
    summary, account = f"A graph: {graph_size(space)}", _account(edges, weight, used)
    reading = Reading(space, kind, summary, (*notes, *left_out), (kind,), account)
    keys = list(dict.fromkeys(key for attributes in vertices.values() for key in attributes))
    columns = {str(key): np.array([str(vertices.get(v, {}).get(key, "")) for v in places], object) for key in keys}
    reading = with_annotations(reading, columns)[0]
    return replace(reading, variables=(weight, *others) if weight else tuple(others))


def without_loops(matrix: Any) -> Any:
    stored = sparse.coo_array(matrix)
    kept = stored.row != stored.col
    return sparse.coo_array((stored.data[kept], (stored.row[kept], stored.col[kept])), shape=stored.shape)


def graph_of_matrix(matrix: Any, options: Options) -> tuple[DistanceMatrix, list[str]]:
    """Build a graph from a sparse matrix, with notes. Once `weights` is given, a pair may have several."""
    stored = without_loops(matrix) if options.weights == "strength" else sparse.coo_array(matrix)
    if not options.weights or stored.dtype.kind == "c" or not (stored.data >= 0).all():
        try:
            return DistanceMatrix(stored), []
        except InputError as error:
            if "one length" not in str(error) or options.weights:
                raise
            raise InputError(f"{error} {KEEP_SHORTEST}", "weights", WEIGHTS) from None
    weights, ends = stored.data.astype(float), np.sort(np.array([stored.row, stored.col], np.int64), axis=0)
    weights = weights.clip(max=limits.MAGNITUDE) if options.weights == "strength" else weights  # inf is no missing edge
    order = np.argsort(-weights if options.weights == "strength" else weights)
    pairs = (ends[0] * stored.shape[0] + ends[1])[order]
    _, first, same = np.unique(pairs, return_index=True, return_inverse=True)
    kept = order[first]
    repeats = np.count_nonzero(~np.isclose(weights[order], weights[kept][same], rtol=ROUNDING, atol=0))
    graph = DistanceMatrix(sparse.coo_array((weights[kept], tuple(ends[:, kept])), shape=stored.shape))
    return graph, [f"{_REPEATED_EDGES}: {repeats:,}."] if repeats else []


def _undirected(is_directed: object) -> tuple[str, ...]:
    return ("The directions of the edges were not used.",) if is_directed else ()


def read_networkx(graph: Any, options: Options) -> Reading:
    edges = [Edge(*edge) for edge in graph.edges(data=True)]
    return graph_reading(dict(graph.nodes(data=True)), edges, options, *_undirected(graph.is_directed()))


def is_json_graph(document: Mapping[str, Any]) -> bool:
    """Whether this is one of the forms that networkx writes: node-link, adjacency, Cytoscape's or a tree."""
    has_edges = "nodes" in document and {"links", "edges", "adjacency"} & document.keys()
    is_cytoscape = isinstance(elements := document.get("elements"), dict) and "nodes" in elements
    return bool(has_edges or is_cytoscape or {"id", "children"} <= document.keys())


def _nodes_and_links(document: Mapping[str, Any]) -> tuple[list[Any], list[Any]]:
    """Bring each form of JSON graph to records of nodes, and of links with a source and a target."""
    if "adjacency" in document:
        pairs = zip(document["nodes"], document["adjacency"], strict=True)
        links = [e | {"source": node["id"], "target": e.pop("id")} for node, near in pairs for e in map(dict, near)]
        return document["nodes"], links
    if "nodes" in document:
        return document["nodes"], document["links" if "links" in document else "edges"]
    if "elements" in document:
        nodes, links = ([each["data"] for each in document["elements"].get(key, ())] for key in ("nodes", "edges"))
        return nodes, links
    nodes = [document]
    for node in nodes:  # which grows
        nodes += node.get("children", ())
    return nodes, [
        {"source": node["id"], "target": child["id"]} for node in nodes for child in node.get("children", ())
    ]


def read_json_graph(document: Mapping[str, Any], options: Options) -> Reading:
    def rest(record: Attributes, *known: str) -> Attributes:
        return {key: value for key, value in record.items() if key not in known}

    with damaged("JSON graph"):
        nodes, links = _nodes_and_links(document)
        vertices: dict[Hashable, Attributes] = {
            str(node.get("id", place)): rest(node, "id", "children") for place, node in enumerate(nodes)
        }
        edges = [Edge(str(e["source"]), str(e["target"]), rest(e, "source", "target", "key")) for e in links]
        _check_ends(vertices, edges)
    return graph_reading(vertices, edges, options, *_undirected(document.get("directed")))


def _check_ends(vertices: Mapping[Hashable, Attributes], edges: Iterable[Edge]) -> None:
    if unknown := [end for edge in edges for end in edge[:2] if vertices and end not in vertices]:
        raise InputError(
            f"An edge ends at {unknown[0]!r:.40}, which is not among the nodes. Add that node, or correct the edge."
        )


def read_graphml(data: bytes, options: Options) -> Reading:
    if b"<!ENTITY" in data.replace(b"\0", b""):
        raise InputError("This GraphML file defines entities, which are not read. Export it without them.")
    with damaged("GraphML file"):
        root = ElementTree.parse(io.BytesIO(data)).getroot()
        keys = {key.get("id"): key for key in root.iterfind("{*}key")}

        def attributes(element: ElementTree.Element, domain: str) -> Attributes:
            given = defaults[domain] | {each.get("key"): each.text for each in element.iterfind("{*}data")}
            named = ((keys[key].get("attr.name", key) if key in keys else key, text) for key, text in given.items())
            return {name: text.strip() for name, text in named if text and text.strip()}

        defaults = {
            domain: {
                name: key.findtext("{*}default")
                for name, key in keys.items()
                if key.get("for", "all") in (domain, "all")
            }
            for domain in ("node", "edge")
        }
        graph, *others = root.findall("{*}graph") or [root]
        if graph.find(".//{*}hyperedge") is not None:
            raise InputError("This GraphML file has hyperedges. List them as simplices, one to a line: 'a b c : 1.5'.")
        vertices: dict[Hashable, Attributes] = {
            node.attrib["id"]: attributes(node, "node") for node in graph.iterfind(".//{*}node")
        }
        edges = [
            Edge(e.attrib["source"], e.attrib["target"], attributes(e, "edge")) for e in graph.iterfind(".//{*}edge")
        ]
    notes = [f"The first of the file's {len(others) + 1:,} graphs was read."] if others else []
    return graph_reading(vertices, edges, options, *notes, *_undirected(graph.get("edgedefault") == "directed"))


def is_listed_with_attributes(line: str) -> bool:
    """Whether a line is an edge as networkx writes it: a b {'weight': 1.5}."""
    return bool((found := _LISTED_EDGE.fullmatch(line[:2000])) and re.match(r"""\{(\}|['"][^'"]*['"]:)""", found[3]))


def read_edge_list(text: str, options: Options) -> Reading:
    edges = []
    for number, line in numbered_lines(text):
        if found := _LISTED_EDGE.fullmatch(line[:2000]):
            edges.append(Edge(found[1], found[2], dict(_ATTRIBUTE.findall(found[3])), number))
        elif not line.startswith("#"):
            raise InputError(
                f"At line {number}, {line.strip()!r:.60} is not of the form \"a b {{'weight': 1.5}}\". Correct it, or "
                "if the names hold spaces, save the graph as GraphML."
            )
    names = sorted({str(end) for edge in edges for end in edge[:2]})
    if all(re.fullmatch("-?[0-9]{1,30}", name) for name in names):
        names.sort(key=int)
    return graph_reading({name: {} for name in names}, edges, options)


def apply_graph_options(reading: Reading, options: Options) -> Reading:
    """Turn a graph's strengths into lengths, and measure along its paths, if the options say so."""
    if not isinstance(space := reading.space, DistanceMatrix) or not is_sparse(space):
        return reading
    notes, weights = (
        list(reading.notes),
        [use.name for use in reading.account.columns if use.role == "length"] if reading.account else [],
    )
    if options.weights == "strength":
        space = reciprocal_lengths(space)
        notes.append("Each weight w was taken as a strength, and became the length 1/w.")
    elif options.weights is None and any(
        re.search("(?i)weight|strength|sim|count|score|value", name) for name in weights
    ):
        notes.append("The weights were taken as lengths. If a higher one means closer, they are strengths (--weights).")
    if options.shortest_paths:
        space = path_distances(space)
        is_split = np.isinf(space.matrix[0]).any()
        notes.append(
            "Distances are along the shortest paths." + " Points that no path joins stay apart." * bool(is_split)
        )
    return replace(reading, space=space, notes=tuple(notes), weights=options.weights or reading.weights)
