"""A graph from a GraphML file, which NetworkX reads once we have checked what it would misread."""

import re
from itertools import islice
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.graphs.arguments import Arguments
from freqbench.instances.formats.graphs.number_words import NUMBER
from freqbench.instances.formats.graphs.sizes import require_at_most
from freqbench.instances.formats.graphs.weights import UnreadWeights, WeightPolicy
from freqbench.instances.problem.builders import cells_and_separations
from freqbench.instances.problem.graph_attributes import NODE_ATTRIBUTES, unread_attributes
from freqbench.instances.problem.validation import MAX_CELLS, Distance, validated

from .errors import as_input_errors


def parse_graphml(text: str, weights: WeightPolicy) -> Arguments:
    """The graph. Attributes count as in `from_graph`, with the defaults that their keys state."""
    graph = _networkx_graph(text)
    attribute = _separation_attribute(graph, weights)
    cells, separations = cells_and_separations(graph, attribute)
    for a, b, distance in separations:
        validated(Distance, distance, f"the separation of {a!r} and {b!r}")
    return {"cells": cells, "separations": separations}


def _separation_attribute(graph: Any, weights: WeightPolicy) -> str:
    """The name of the edges' separation. Any other attribute that may be a rule is refused, unless it is left out."""
    separation = "separation"
    if weights is WeightPolicy.LEFT_OUT:
        return separation
    unread = unread_attributes(graph)
    if weights is WeightPolicy.SEPARATIONS and unread and unread[0].owner == "edge":
        edges = graph.edges(data=True)
        is_stated = any("separation" in attributes for *_, attributes in edges)
        if not is_stated:
            separation = unread.pop(0).name
    if not unread:
        return separation
    owner, name, likely_name = unread[0]
    finding = f"the {owner} attribute {name!r} is not read"
    if likely_name:
        finding += f" unless it is named {likely_name!r}"
    if weights is WeightPolicy.UNSETTLED:
        raise UnreadWeights(finding)
    raise InputError(f"{finding}; --format edges leaves out all such attributes")


def _networkx_graph(text: str) -> Any:
    node_tags = re.finditer(r"<(?:\w+:)?node\s", text)
    node_count = sum(1 for _ in islice(node_tags, MAX_CELLS + 1))
    require_at_most(node_count, MAX_CELLS, "nodes")
    import networkx as nx
    from defusedxml import ElementTree

    text = _without_declaration(text)
    with as_input_errors("GraphML"):
        root = ElementTree.fromstring(text)
        _require_one_whole_graph(root)
        _narrow_shared_keys(root)
        for edge in root.findall(".//{*}edge"):
            edge.attrib.pop("id", None)  # NetworkX would merge parallel edges of one id
        graph = nx.parse_graphml(ElementTree.tostring(root, encoding="unicode"))
    _apply_defaults(graph)
    _read_positions(graph)
    return graph


def _without_declaration(text: str) -> str:
    """The text without `<?xml ...?>`, whose encoding is undone already. All lines keep their numbers."""
    declaration = re.match(r"\s*<\?xml[^>]*\?>", text)
    if not declaration:
        return text
    line_breaks = "\n" * declaration[0].count("\n")
    return line_breaks + text[declaration.end() :]


def _require_one_whole_graph(root: Any) -> None:
    graph_count = len(root.findall(".//{*}graph"))
    if graph_count != 1:
        raise InputError(f"it holds {graph_count} graphs; expected one")
    declared = {node.get("id") for node in root.findall(".//{*}node")}
    for edge in root.findall(".//{*}edge"):
        for side in ("source", "target"):
            end = edge.get(side)
            if end not in declared:
                raise InputError(f"an edge ends at {end!r}, and there is no such node")
    if None in declared:
        raise InputError("a node has no id")


def _narrow_shared_keys(root: Any) -> None:
    """Give each key for `all` to the nodes or to the edges, whichever can use it. NetworkX would drop its default."""
    for key in root.findall("{*}key"):
        if key.get("for", "all") == "all":
            owner = "node" if key.get("attr.name") in NODE_ATTRIBUTES else "edge"
            key.set("for", owner)


def _apply_defaults(graph: Any) -> None:
    """Give each node and edge the defaults of the attributes that it lacks."""
    node_defaults = graph.graph.get("node_default", {})
    for _, attributes in graph.nodes(data=True):
        attributes.update(node_defaults | attributes)
    edge_defaults = graph.graph.get("edge_default", {})
    for *_, attributes in graph.edges(data=True):
        attributes.update(edge_defaults | attributes)


def _read_positions(graph: Any) -> None:
    """Turn positions that are text, as yEd's are, into numbers."""
    for _, attributes in graph.nodes(data=True):
        for axis in ("x", "y"):
            value = attributes.get(axis)
            if isinstance(value, str) and NUMBER.fullmatch(value):
                attributes[axis] = float(value)
