"""NetworkX graphs, to and from node-link JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Hashable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ._errors import InputError
from ._values import native

# The JSON needs these keys itself. As in a saved file, such an attribute gets `own_` before its name.
NODE_KEYS = frozenset({"id", "name"})
LINK_KEYS = frozenset({"source", "target", "key"})
# These are read from a text such as "1/3" too, and so can stay exact.
EXACT_KEYS = frozenset({"p", "q", "mtbf", "mttr", "capacity"})
SIMPLE_TYPES = (float, int, str, bool)


def _without_numpy(part: Any) -> Any:
    return tuple(map(_without_numpy, part)) if isinstance(part, tuple) else native(part)


def name_of(node: Hashable) -> str:
    """What `str` gives, though not of NumPy's numbers within a tuple."""

    return str(node if type(node) in SIMPLE_TYPES else _without_numpy(node)).strip()


def nodes_by_name(graph: Any) -> dict[str, Hashable]:
    nodes: dict[str, Hashable] = {}
    for node in graph:
        name = name_of(node)
        if name in nodes:
            raise InputError(f"the nodes {nodes[name]!r} and {node!r} would both be called `{name}`; rename one")
        if not name:
            raise InputError(f"the node {node!r} would have no name; rename it")
        nodes[name] = node
    return nodes


def _encodable(value: Any) -> Any:
    """For what JSON has no type."""
    value = native(value)
    if value is None or isinstance(value, SIMPLE_TYPES):
        return value
    if isinstance(value, Fraction | Decimal):
        return float(value)
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _with_attributes(fields: dict[str, Any], data: Mapping[Any, Any], taken: frozenset[str]) -> dict[str, Any]:
    for key, value in data.items():
        if type(value) not in SIMPLE_TYPES:
            value = native(value)
            if isinstance(value, Fraction | Decimal) and key in EXACT_KEYS:
                value = str(value)
            elif isinstance(value, list | tuple | set | frozenset) and key != "pos":
                # That is how a file lists a link's shared risks.
                names = map(name_of, value)
                value = "; ".join(names if isinstance(value, list | tuple) else sorted(names))
        if not (isinstance(value, float) and math.isnan(value)):
            fields[f"own_{key}" if key in taken else str(key)] = value
    return fields


def to_json(graph: Any, nodes: Mapping[str, Hashable]) -> str:
    """Each element has a line of its own, for errors to show."""
    names = {node: name for name, node in nodes.items()}
    encode = json.JSONEncoder(ensure_ascii=False, skipkeys=True, default=_encodable).encode

    def link(u: Hashable, v: Hashable, key: object, data: Mapping[Any, Any]) -> dict[str, Any]:
        fields = {"source": names[u], "target": names[v]}
        if isinstance(key, str):
            fields["name"] = key
        return _with_attributes(fields, data, LINK_KEYS)

    def lines(elements: list[dict[str, Any]], first_key: str) -> str:
        # One call for all is several times faster. Within a string, these quotes would be escaped.
        return encode(elements)[1:-1].replace(f', {{"{first_key}": ', f',\n{{"{first_key}": ')

    if graph.is_multigraph():
        links = [link(*edge) for edge in graph.edges(keys=True, data=True)]
    else:
        links = [link(u, v, None, data) for u, v, data in graph.edges(data=True)]
    listed = [_with_attributes({"id": names[node]}, data, NODE_KEYS) for node, data in graph.nodes(data=True)]
    demands = graph.graph.get("demands")
    traffic = {
        name_of(origin): {name_of(to): amount for to, amount in row.items()}
        for origin, row in (demands.items() if isinstance(demands, Mapping) else ())
    }
    head = f'"directed": {encode(graph.is_directed())}, "graph": {encode({"demands": traffic})}'
    return f'{{{head},\n"nodes": [\n{lines(listed, "id")}\n], "edges": [\n{lines(links, "source")}\n]}}'


def from_json(text: str, originals: Mapping[str, Hashable]) -> Any:
    """`originals` are the nodes that some names stand for."""
    import networkx

    data = json.loads(text)
    kinds = [[networkx.Graph, networkx.MultiGraph], [networkx.DiGraph, networkx.MultiDiGraph]]
    graph = kinds[data["directed"]][data["multigraph"]]()

    def node(name: str) -> Hashable:
        return originals.get(name, name)

    def restored(fields: dict[str, Any], taken: frozenset[str]) -> dict[str, Any]:
        if not has_renamed_keys:
            return fields
        return {key[4:] if key.startswith("own_") and key[4:] in taken else key: value for key, value in fields.items()}

    has_renamed_keys = '"own_' in text
    graph.add_nodes_from((node(fields.pop("id")), restored(fields, NODE_KEYS)) for fields in data["nodes"])
    graph.add_edges_from(
        (node(fields.pop("source")), node(fields.pop("target")), restored(fields, LINK_KEYS))
        for fields in data["edges"]
    )
    if demands := data["graph"]["demands"]:
        graph.graph["demands"] = {node(u): {node(v): amount for v, amount in row.items()} for u, row in demands.items()}
    return graph
