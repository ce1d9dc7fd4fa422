import itertools
import math
import random
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import networkx
import numpy
import pandas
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


def test_numpy_strings_and_any_list_of_risks_carry_over():
    graph = networkx.from_edgelist(numpy.array([["a", "b"], ["a", "c"], ["c", "b"]]))
    ducts = [numpy.array([1, 2]), [1, None, numpy.nan], {numpy.str_("x"): 1}.keys()]
    networkx.set_edge_attributes(graph, dict(zip(graph.edges, ducts)), "duct")
    session = session_of(graph)
    session.run("default links [p = 1]; risks from .duct [q = 0.1]")
    assert session.eval("risks") == ["1", "2", "x"]
    assert session.eval("reliability a to b").reliability == pytest.approx(0.9 * 0.99)


def test_demands_are_read_in_each_form_or_refused():
    graph = networkx.Graph([(1, 2, {"p": 0.9}), (2, 3, {"p": 0.5})])
    for demands in ({1: {2: 100}}, {(1, 2): 100}, pandas.DataFrame({2: [100, None]}, index=[1, 3])):
        graph.graph["demands"] = demands
        assert session_of(graph).eval("reliability traffic").reliability == pytest.approx(0.9)
    for demands in (numpy.ones((3, 3)), [(1, 2, 100)], {1: 100}):
        graph.graph["demands"] = demands
        with pytest.raises(netrel.InputError, match="demands"):
            session_of(graph)


def test_a_duration_goes_only_where_hours_do():
    day = timedelta(days=1)
    session = session_of(networkx.Graph([(1, 2, {"mtbf_h": 9 * day, "mttr": day})]))
    assert session.eval("reliability all").reliability == pytest.approx(0.9)
    for key in ("mtbf_days", "MTTR (days)", "p"):
        with pytest.raises(netrel.InputError, match="counts as its hours"):
            session_of(networkx.Graph([(1, 2, {key: day})]))


def test_a_probability_keeps_its_distance_from_0_and_1():
    near_one = Decimal("0.99999999999999999999")
    session = session_of(networkx.Graph([(1, 2, {"availability": near_one})]))
    assert session.eval("reliability all").unreliability == pytest.approx(1e-20, abs=0)
    session.run("2 -- 3 [q = 1e-400]")
    assert [data for *_, data in session.to_networkx().edges(data=True)] == [{"p": near_one}, {"q": Decimal("1e-400")}]


def test_each_network_gets_its_own_nodes_back():
    session = session_of(networkx.path_graph(3), name="numbers")
    session.add_graph(networkx.Graph([("0", "1")]), "texts")
    assert list(session.to_networkx()) == ["0", "1"]
    session.run("network own { 0 -- 7 }; use numbers")
    assert list(session.to_networkx()) == [0, 1, 2]
    assert list(session.to_networkx("own")) == ["0", "7"]


def test_a_frame_keeps_its_index_and_the_digits_that_it_shows():
    session = netrel.Session()
    p = numpy.array([0.9999999], dtype="float32")
    frame = pandas.DataFrame({"link": ["e1"], "p": p, "built": [pandas.Timestamp("2020-01-02")]})
    session["frame"], session["column"] = frame.set_index("link"), frame["p"]
    assert session.eval("print first(frame).link, first(frame).built") == ["e1", "2020-01-02T00:00:00"]
    assert session.eval("1 - first(frame).p") == session.eval("1 - first(column)") == Fraction(1, 10**7)
    with pytest.raises(ValueError, match="a name of its own"):
        session["twice"] = pandas.DataFrame([[1, 2]], columns=["a", "a"])
    assert session.eval("a -- b; a -- b; polynomial all").to_pandas()["count"].sum() == 3
    assert float(session.run("1/4")[0]) == 0.25
