import itertools
import math
import random
from fractions import Fraction

import networkx
import numpy
import pytest

import netrel


def session_of(graph, **options):
    session = netrel.Session()
    session.add_graph(graph, **options)
    return session


def by_every_state(graph, source, target):
    edges = list(graph.edges(data="p"))
    total = 0
    for state in itertools.product([False, True], repeat=len(edges)):
        working = networkx.create_empty_copy(graph)
        working.add_edges_from((u, v) for (u, v, _), is_up in zip(edges, state) if is_up)
        if networkx.has_path(working, source, target):
            total += math.prod(p if is_up else 1 - p for (_, _, p), is_up in zip(edges, state))
    return total


@pytest.mark.filterwarnings("ignore::netrel.ModelWarning")
@pytest.mark.parametrize("kind", [networkx.Graph, networkx.DiGraph, networkx.MultiGraph, networkx.MultiDiGraph])
def test_every_kind_of_graph_gives_what_trying_every_state_does(kind):
    draws, nodes = random.Random(1), [(0, "a"), 7, "New York", (numpy.int64(1), 2)]
    for _ in range(10):
        graph = kind()
        graph.add_nodes_from(nodes)
        for _ in range(7):
            graph.add_edge(draws.choice(nodes), draws.choice(nodes), p=Fraction(draws.randint(1, 6), 7))
        session = session_of(graph)
        session["s"], session["t"] = ends = draws.sample(nodes, 2)
        assert session.eval("reliability $s to $t exact").reliability == by_every_state(graph, *ends)


def test_attributes_carry_over_and_back():
    graph = networkx.MultiDiGraph(demands={1: {(2, 3): 4}})
    graph.add_node(1, name="Köln", id=9, source=numpy.bool_(True), pos=numpy.array([6.9, 50.9]))
    graph.add_edge(1, (2, 3), "main", p=numpy.float32(0.9), source="survey", ducts=["x", "y"], km=float("nan"))
    graph.add_edge(1, (2, 3), capacity=math.inf, count=numpy.int64(2))
    session = session_of(graph)
    session.run("default links [p = 0.5]")
    assert session.eval("reliability 1 to all exact").reliability == Fraction(19, 20)
    back = session.to_networkx()
    assert type(back) is type(graph) and back.graph == graph.graph
    assert dict(back.nodes) == {1: {"name": "Köln", "id": 9, "source": True, "x": 6.9, "y": 50.9}, (2, 3): {}}
    assert [data for _, _, data in back.edges(data=True)] == [
        {"name": "main", "p": 0.9, "source": "survey", "ducts": "x; y"},
        {"capacity": math.inf, "count": 2, "p": 0.5},
    ]


def test_links_among_arcs_and_twins_keep_their_meaning():
    session = netrel.Session()
    session.run("a -- b [p = 0.5]; b -> c [p = 0.5]; c -> b [p = 0.5]")
    with pytest.warns(netrel.ModelWarning, match="directed"):
        graph = session.to_networkx()
    answers = [session_of(graph, merge_twins=flag).eval("reliability all").reliability for flag in (False, True)]
    assert answers == [0.125, 0.25]


def test_a_graph_that_cannot_be_a_network_says_why():
    with pytest.raises(netrel.InputError, match="would both be called `1`"):
        session_of(networkx.Graph([(1, "1")]))
    with pytest.raises(netrel.InputError, match='(?s)between 0 and 1.*"source": "a"'):
        session_of(networkx.Graph([("a", "b", {"p": 99})]))
    with pytest.raises(TypeError, match="NetworkX"):
        session_of({"a": "b"})
