import json
import logging
import math
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy
import pandas
import pytest

import netrel

BRIDGE = "default links [p = 0.9]; e1: s -- a; e2: s -- b; e3: a -- b; e4: a -- t; e5: b -- t"
DENSE = "network dense { for i in 1..30 { for j in 1..i - 1 { $i -- $j [q = 0.1] } } }"
ENDLESS = [
    "for i in 1..10000000 { for j in 1..10000000 { let x = j } }",
    "network g { for i in 0..399 { $i -- $(i + 1) [p = 0.5]; $i -- $(i + 20) [p = 0.5] } }; estimate 0 to 399 within 0.001%",
]


@pytest.fixture
def session():
    session = netrel.Session()
    session.run(BRIDGE)
    return session


def test_a_result_has_its_json_keys(session):
    answer = session.eval("reliability s to t")
    assert answer.unreliability == pytest.approx(0.02152, rel=1e-14)
    assert float(answer) == answer["reliability"] == answer.reliability
    assert float(session.eval("unreliability s to t")) == answer.unreliability
    for result in session.run("reliability all; importance all; cuts all; decompose all; bounds all"):
        assert dict(result) == json.loads(result.to_json())
    with pytest.raises(AttributeError, match="it has command, reliability"):
        _ = answer.rows


@pytest.mark.parametrize(
    ("code", "wanted"),
    [
        ("1 + 2", 3),
        ("0.1", Fraction(1, 10)),
        ("3^10000", 3**10000),
        ("sqrt(4)", 2.0),
        ("inf", math.inf),
        ('[1 / 3, "a", true]', [Fraction(1, 3), "a", True]),
        ("neighbours(s)", ["a", "b"]),
        ("(reliability s to t exact).unreliability", Fraction(269, 12500)),
        ("print 1, 2", [1, 2]),
        ("let x = 1", None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_plain_values_are_pythons_own(session, code, wanted):
    value = session.eval(code)
    assert value == wanted and type(value) is type(wanted)


def test_no_digit_is_lost_or_made_up(session):
    assert session.eval("reliability s to t exact").reliability == 1 - Fraction(269, 12500)
    tiny = session.eval("x -- y [q = 1e-200]; x -- y [q = 1e-200]; reliability x to y").unreliability
    assert isinstance(tiny, Decimal) and abs(tiny.scaleb(400) - 1) < Decimal("1e-12")
    bounded = session.eval(f"{DENSE}; reliability all within 1%")
    lost = bounded.unreliability
    assert (lost.lower, lost.upper) == (bounded.unreliability_lower, bounded.unreliability_upper)
    assert lost.lower < lost < lost.upper and bounded.reliability.lower < 1


@pytest.mark.parametrize(
    ("value", "code"),
    [
        (0.1, "1 / 10"),
        (numpy.float32(0.999), "0.999"),
        (numpy.int64(7), "7"),
        (numpy.bool_(True), "true"),
        (Decimal("1E-400"), "1e-400"),
        (Fraction(1, 3), "1 / 3"),
        (timedelta(minutes=30), "30 min"),
        (numpy.timedelta64(2, "D"), "2 days"),
        ('say "{x}"', '"say ""{{x}}"""'),
        (numpy.array([[1, 2], [3, 4]]), "[[1, 2], [3, 4]]"),
        (range(3), "[0, 1, 2]"),
    ],
)
def test_a_variable_is_what_a_script_would_write(session, value, code):
    session["v"] = value
    assert session.eval(f"v == {code}") is True


@pytest.mark.parametrize("repair", [timedelta(hours=12), numpy.timedelta64(720, "m")])
def test_a_timedelta_keeps_its_unit(session, repair):
    session["repair"] = repair
    session.run("network spur { a -- b [mtbf = 2 years, mttr = 1 h] }; use spur")
    session.run("let o = outages a to b; set links [q = o * repair]")
    assert session.eval("unreliability a to b").unreliability == pytest.approx(12 / (2 * 8760 + 1))
    assert session.eval("repair as days") == Fraction(1, 2)


def test_tables_cross_both_ways(session):
    session["t"] = pandas.DataFrame({"link": ["e1", "e2"], "q": [0.5, None]})
    session.run("for row in t | where has(.q) { set $row.link [q = row.q] }")
    frame = session.eval("links | select name, q | top 2").to_pandas()
    assert frame.to_dict("list") == {"name": ["e1", "e2"], "q": [0.5, 0.1]}
    assert list(session.eval("cuts all | top 0").to_pandas()) == ["elements", "probability"]
    assert session["t"].rows[1] == {"link": "e2", "q": None} and "u" not in session


def test_what_no_script_can_hold_is_refused(session):
    cycle = []
    cycle.append(cycle)
    for name, value, error in [("x", object(), TypeError), ("x", cycle, ValueError), ("a b", 1, netrel.InputError)]:
        with pytest.raises(error):
            session[name] = value
    with pytest.raises(ValueError, match="time_limit"):
        netrel.Session(time_limit=-1)


def test_errors_have_their_kind_and_place_and_leave_the_session_whole(session):
    with pytest.raises(netrel.InputError) as caught:
        session.run("print 1\nfor i in 1..2 { remove e1 }")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.line, error.column, len(error.results)) == (2, 24, 1) and "`e1`" in error.message
    assert "remove e1" in str(error) and session.eval("len(links)") == 5
    with pytest.raises(netrel.AssertionFailed, match="too low"):
        session.run('assert reliability all > 0.999, "too low"')
    with pytest.raises(netrel.LimitError):
        netrel.Session(time_limit=0.05).run(f"{DENSE}; reliability all exact")


def test_warnings_point_at_the_caller_and_notes_are_logged(session, tmp_path, caplog):
    with pytest.warns(netrel.ModelWarning, match="at most 1") as caught:
        session.eval("reliability all > 99")
    assert caught[0].filename == __file__
    path = tmp_path / 'odd "{name}".csv'
    path.write_text("x;y;0,5\nx;y;0,5\n")
    with caplog.at_level(logging.INFO, "netrel"):
        session.load(path, "pair", columns=["source", "target", "p"])
    assert session.eval("reliability all in pair").reliability == 0.75 and "parallel" in caplog.text


@pytest.mark.parametrize("code", ENDLESS)
def test_ctrl_c_stops_a_run_that_other_threads_have_outrun(session, code):
    # The timer's thread can run only if the analysis has let go of the GIL.
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        session.run(code)
    assert session.eval("len(links | top 5)") == 5


def answer_in_a_child(p):
    return netrel.Session().eval(f"a -- b -- c [p = {p}]; importance all")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_process_runs_and_sends_results_back(session):
    with multiprocessing.get_context("fork").Pool(2) as pool:
        results = pool.map_async(answer_in_a_child, [0.5, 0.25]).get(timeout=120)
    assert [result.rows[0]["birnbaum"] for result in results] == [0.5, 0.25]
    assert str(results[0]) == str(answer_in_a_child(0.5))


def test_results_and_pictures_show_in_a_notebook(session):
    results = session.run('t -- "<b>"; importance all; draw ans; plot importance all')
    assert "<td>t--&lt;b&gt;</td>" in results._repr_html_() and "<b>" not in results._repr_html_()
    assert [(result._repr_svg_() or "")[:4] for result in results] == ["", "<svg", "<svg"]


def test_the_command_comes_with_the_package():
    command = Path(sys.executable).with_name("netrel")
    done = subprocess.run([command, "-e", "print 1 + 1; assert false"], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (1, "2\n")


def test_networkx_and_pandas_are_optional():
    code = (
        "import sys, netrel; netrel.Session().eval('1'); assert not {'networkx', 'pandas', 'numpy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
