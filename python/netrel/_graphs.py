"""NetworkX graphs, to and from node-link JSON."""

from __future__ import annotations

import json
import math
import re
import sys
from collections.abc import Collection, Hashable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ._errors import InputError
from ._values import is_duration, native

# The JSON needs these keys itself. As in a saved file, such an attribute gets `own_` before its name.
NODE_KEYS = frozenset({"id", "name"})
LINK_KEYS = frozenset({"source", "target", "key"})
# These are read from a text such as "1/3" too, and so can stay exact.
PROBABILITY_KEYS = frozenset({"p", "q", "reliability", "unreliability", "availability", "unavailability"})
EXACT_KEYS = PROBABILITY_KEYS | {"mtbf", "mttr", "capacity"}
# A duration crosses as its hours, so a key must not say that it is in something else.
OTHER_UNIT = re.compile(r"(?<![a-z])(s|sec|second|min|minute|d|day|wk|week|mo|month|y|yr|year)s?\W*$")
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


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def _converted(key: str, value: Any) -> Any:
    """A value of any other than the simple types."""
    if is_duration(value) and (key.lower() in PROBABILITY_KEYS | {"capacity"} or OTHER_UNIT.search(key.lower())):
        raise InputError(f"a duration counts as its hours, which `{key}` does not hold; give it a number")
    value = native(value)
    if isinstance(value, Fraction | Decimal) and key.lower() in EXACT_KEYS:
        return str(value)
    if isinstance(value, Mapping):
        return _with_attributes({}, value, frozenset())
    if isinstance(value, Collection) and not isinstance(value, str | bytes) and key != "pos":
        # That is how a file lists a link's shared risks.
        names = [name_of(item) for item in value if not _is_missing(native(item))]
        return "; ".join(sorted(names) if isinstance(value, set | frozenset) else names)
    return value


def _with_attributes(fields: dict[str, Any], data: Mapping[Any, Any], taken: frozenset[str]) -> dict[str, Any]:
    for key, value in data.items():
        if type(value) not in SIMPLE_TYPES:
            value = _converted(str(key), value)
        if not _is_missing(value):
            fields[f"own_{key}" if key in taken else str(key)] = value
    return fields


def _traffic(demands: Any) -> dict[str, dict[str, Any]]:
    """From `demands[a][b]`, `demands[a, b]` or a data frame with a row for each origin."""
    if hasattr(demands, "itertuples"):
        demands = demands.to_dict("index")
    unreadable = InputError('the graph\'s "demands" must be a dict of dicts, a dict of pairs or a data frame')
    if not isinstance(demands, Mapping):
        raise unreadable
    traffic: dict[str, dict[str, Any]] = {}
    for origin, row in demands.items():
        if not isinstance(row, Mapping):
            if not (isinstance(origin, tuple) and len(origin) == 2):
                raise unreadable
            origin, row = origin[0], {origin[1]: row}
        amounts = {name_of(to): amount for to, amount in row.items() if not _is_missing(native(amount))}
        traffic.setdefault(name_of(origin), {}).update(amounts)
    return traffic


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
    traffic = _traffic(graph.graph.get("demands", {}))
    head = f'"directed": {encode(graph.is_directed())}, "graph": {encode({"demands": traffic})}'
    return f'{{{head},\n"nodes": [\n{lines(listed, "id")}\n], "edges": [\n{lines(links, "source")}\n]}}'


def _number(text: str) -> float | Decimal:
    """A `Decimal` where a float would lose a tiny value, or a probability's distance from 1."""
    number = float(text)
    is_at_risk = abs(number) < sys.float_info.min or 1 - 1e-6 < number <= 1
    return Decimal(text) if is_at_risk and Decimal(text) != Decimal(repr(number)) else number


def from_json(text: str, added: Sequence[Mapping[str, Hashable]]) -> Any:
    """`added` has graphs' nodes by their names. The last that has most of these nodes gives them their objects back."""
    import networkx

    data = json.loads(text, parse_float=_number)
    kinds = [[networkx.Graph, networkx.MultiGraph], [networkx.DiGraph, networkx.MultiDiGraph]]
    graph = kinds[data["directed"]][data["multigraph"]]()

    names = {fields["id"] for fields in data["nodes"]}
    alike = (nodes for nodes in reversed(added) if 2 * len(names & nodes.keys()) > min(len(names), len(nodes)))
    originals: Mapping[str, Hashable] = next(alike, {})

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
