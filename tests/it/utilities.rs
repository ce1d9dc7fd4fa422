//! MATPOWER and EPANET files.

use serde_json::{Value, json};

use crate::support::{Folder, Run};

const CASE: &str = "function mpc = tiny
%{
mpc.bus = [ 5 1 0 ];
%}
mpc.version = '2';
mpc.bus = [ % 100% of it
  1, 3, 0, 0, 135/sqrt(3);
  2  1  1.5e1 0 11
  3  1  -4 ...
     0 11;
  4  4  9  0 11;
  5  1  .5 0 11
];
mpc.gen = [1 0 0 0 0 1 100 1 40 0; 1 0 0 0 0 1 100 1 2.5 0; 3 0 0 0 0 1 100 0 9 0];
mpc.branch = [
  1 2 0 0 0 25 0 0 0 0 1;
  2 3 0 0 0 0  0 0 0 0 1;
  1 3 0 0 0 7  0 0 0 0 0;
  3 4 0 0 0 7  0 0 0 0 1;
];
mpc.dcline = [3 5 1 0 0 0 0 1 1 -8 8];
mpc.bus_name = {'It''s [here'; \"50% ]\"};
";

const TOWN: &str = "[TITLE]
[Pumping station draft] of a town
[junctions]
;ID Elev Demand
 a 10 5 ; with \"a remark
 b 12 99
 \"c d\" 11 -2
[RESERVOIRS]
 Lake 40
[TANKS]
 T 30 3 1 5 20 0
[PIPES]
 1 a b 0800 200 100 0 CV
 2 b \"c d\" 300 150 100 closed
 3 T b 10 100 100
[PUMPS]
 P Lake a HEAD 1
[VALVES]
 V a T 100 PRV 30
 W a T 100 tcv 3
[DEMANDS]
 b 10
 b 2.5 day
[STATUS]
 P 0
 V Open
[COORDINATES]
 a 1.5 -2
[END]
anything
";

fn loaded(name: &str, text: &str, script: &str) -> Run {
    Folder::new().write(name, text).run(&["--format", "json", name, "-e", script], "")
}

fn printed(run: &Run) -> Vec<Value> {
    run.results("").iter().map(|result| result["values"].clone()).collect()
}

#[test]
fn a_case_gives_its_buses_and_the_lines_in_service() {
    let script =
        "for n in nodes { print n, n.load, n.generation, n.source }; for e in links { print e, e.capacity }";
    let run = loaded("tiny.m", CASE, script);
    let wanted = json!([
        ["1", 0, 42.5, true],
        ["2", 15, 0, false],
        ["3", 0, 0, false],
        ["5", 0.5, 0, false],
        ["1--2", 25],
        ["2--3", null],
        ["3--5", 8]
    ]);
    assert_eq!(json!(printed(&run)), wanted);
    assert!(
        run.stderr.contains("2 lines, 1 generating unit, 1 isolated node") && !run.stderr.contains("warning"),
        "{}",
        run.stderr
    );
    // Version 1 of the format has no structure around its tables.
    assert_eq!(
        json!(printed(&loaded("tiny.m", &CASE.replace("mpc.", "").replace('\n', "\r\n"), script))),
        wanted
    );
}

#[test]
fn code_that_would_change_a_case_is_counted() {
    let code = "x = mpc.bus(1, 3); mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;\nmpc.gen = [mpc.gen; g];\nmpc = scale_load(2, mpc);\nfor k=1:2 mpc.branch(k,11)=0; end\n[mpc.bus, x] = deal(1, 2); if mpc.bus(1, 1) == 1, end";
    let run = loaded("tiny.m", &format!("{CASE}{code}"), "for n in nodes { print n.load }");
    assert!(run.stderr.contains("5 statements that would change"), "{}", run.stderr);
    assert_eq!(printed(&run)[1], json!([15]));
}

#[test]
fn a_water_network_gives_its_sources_demands_and_kinds_of_link() {
    let script =
        "for n in nodes { print n, n.source }; for e in links { print e, e.type, e.status, e.one_way }
        default nodes [load = 0, x = 0]; default links [length = 0]
        sweep n in nodes { let load = n.load; let x = n.x }; sweep e in links { let length = e.length }";
    let run = loaded("town.inp", TOWN, script);
    let wanted = json!([
        ["a", false],
        ["b", false],
        ["c d", true],
        ["Lake", true],
        ["T", true],
        ["1", "pipe", "cv", true],
        ["2", "pipe", "closed", false],
        ["3", "pipe", "open", false],
        ["P", "pump", "closed", true],
        ["V", "valve", "open", true],
        ["W", "valve", "active", false],
        null,
        null
    ]);
    assert_eq!(json!(printed(&run)), wanted);
    let results = run.results("");
    let column = |result: usize, key: &str| {
        json!(crate::support::items(&results[result]["rows"]).iter().map(|row| &row[key]).collect::<Vec<_>>())
    };
    assert_eq!(
        [column(11, "load"), column(11, "x"), column(12, "length")],
        [json!([5, 12.5, 0, 0, 0]), json!([1.5, 0, 0, 0, 0]), json!([800, 300, 10, 0, 0, 0])]
    );

    // The lines that the warnings offer do what they say.
    let offered: Vec<_> = run
        .stderr
        .split('`')
        .filter(|part| part.starts_with("set links") || part.starts_with("remove"))
        .collect();
    let script = format!("{}; default links [p = 1]; show; reliability Lake to a", offered.join("; "));
    let results = loaded("town.inp", TOWN, &script).results("");
    assert_eq!((&results[0]["arcs"], &results[1]["reliability"]), (&json!(2), &json!(0.0)));
}

#[test]
fn a_broken_file_gets_an_error_at_its_line() {
    for (name, sound, broken, line, says) in [
        ("tiny.m", "2  1  1.5e1 0 11", "2  1  0 11", 8, "4 columns, but the others have 5"),
        ("tiny.m", "1.5e1", "Pd(2)", 8, "`Pd` must be a number"),
        ("tiny.m", "5  1  .5", "2  1  .5", 12, "already a bus 2"),
        ("tiny.m", "  2 3 0", "  2 7 0", 17, "no bus 7"),
        ("tiny.m", "0 0 0 25", "0 0 0 -25", 16, "`capacity`"),
        ("tiny.m", "[3 5 1 0 0 0 0 1 1 -8 8]", "[3 5 1]", 21, "no `Pmax`"),
        ("tiny.m", "0 0 1;\n];", "0 0 1;", 15, "never closed"),
        ("tiny.m", "mpc.gen =", "mpc.units =", 1, "no `gen` table"),
        ("tiny.m", "[3 5 1 0 0", "[3 5 1 2 + 3", 21, "arithmetic"),
        ("tiny.m", "-8 8];", "-8 8]';", 21, "not written out"),
        ("town.inp", "[PIPES]", "[ PIPS ]", 12, "did you mean [PIPES]"),
        ("town.inp", " b 10\n", " T 10\n", 22, "only a junction"),
        ("town.inp", "b 12 99", "b 12 9,9", 6, "decimals with a point"),
        ("town.inp", "3 T b 10 100 100", "3 T b 10", 15, "too short"),
        ("town.inp", "3 T b", "3 t b", 15, "no node has the id `t`"),
        ("town.inp", "3 T b", "1 T b", 13, "already a link"),
        ("town.inp", "0 CV", "0 shut", 13, "OPEN, CLOSED, CV"),
        ("town.inp", "PRV", "PVR", 19, "PRV"),
        ("town.inp", " b 10\n", " z 10\n", 22, "no junction"),
        ("town.inp", " P 0", " Q 0", 25, "no link"),
        ("town.inp", "[PIPES]", "[CONDUITS]", 12, "SWMM"),
    ] {
        let run =
            loaded(name, &if name == "tiny.m" { CASE } else { TOWN }.replacen(sound, broken, 1), "show");
        run.fails_with(2, says);
        assert!(
            run.stderr.contains(&format!("\n{line:>2} │")) || run.stderr.contains(&format!(" {line} │")),
            "{}",
            run.stderr
        );
    }
}
