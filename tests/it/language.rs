//! Words, expressions and model statements.

use serde_json::json;

use crate::support::{BRIDGE, Folder, json, run, text};

#[track_caller]
fn prints(script: &str, wanted: &str) {
    assert_eq!(text(script).trim_end(), wanted, "{script}");
}

#[test]
fn arithmetic_is_exact_and_has_the_usual_precedence() {
    prints(
        "print 1/3 + 1/6, -2^2, 2^3^2, 2^-1, 0.1 + 0.2 == 0.3, 1 - 2 - 3, 2 * (3 + 4)",
        "0.5 -4 512 0.5 true -4 14",
    );
    prints("print 2 days / 30 min, 1 year, 24h, 90%, 1 / (2 years)", "96 8760 24 0.9 1/17520");
    prints("print not 1 > 2 and true or false, 1..3, 1..0, 1..0 step -1/2", "true [1, 2, 3] [] [1, 0.5, 0]");
    prints(
        "print min(3, 1), max([1, 2.5]), sum([]), len(\"서울\"), abs(-2), floor(2.9), log10(1000)",
        "1 2.5 0 2 2 2 3",
    );
}

#[test]
fn a_value_says_whether_it_is_exact() {
    prints("1/4\n1/3\nsqrt(4)", "0.25\n1/3 ≈ 0.3333333333\n≈ 2");
}

#[test]
fn strings_fill_in_values() {
    prints(
        r#"let i = 2; print "n{i + 1} {{x}} ""q"" C:\new {"in{i}"}{char(33)}""#,
        r#"n3 {x} "q" C:\new in2!"#,
    );
}

#[test]
fn command_words_are_not_reserved() {
    let script = "default links [p = 1/2]; paths -- load; set: load -- \"all\"; print -- let\n\
                  let reliability = 3; let show = 4; let load = 5\n\
                  print reliability + 1, reliability paths to \"all\", load; show";
    prints(script, "4 0.25 5\n4");
}

#[test]
fn names_are_text() {
    assert_eq!(json("007 -- 7 -- \"7\"; a -- A; 서울 -- \"New York\"; show")[0]["nodes"], 6);
}

#[test]
fn lists_may_span_lines_and_hold_comments() {
    prints(
        "a -- b [\n  p = 0.5, # half\n  dist = (1 +\n 2),\n]\nprint reliability {\n a, # one\n b\n}",
        "0.5",
    );
}

#[test]
fn rounding_decides_no_comparison() {
    prints(
        "a -- b -- c [p = 0.7]; x -- y [q = 1e-18]\nprint reliability a to c >= 49%, reliability x to y < 1, 1 - reliability x to y",
        "true true 1e-18",
    );
}

#[test]
fn a_float_probability_keeps_its_complement() {
    prints("a -- b [p = exp(-1e-20)]; print unreliability all", "1e-20");
}

#[test]
fn defaults_serve_links_before_and_after_with_the_variables_of_their_time() {
    let script = "let k = 10; a -- b [d = 1]; default links [q = .d / k]; let k = 99; b -- c [d = 2]; c -- d [p = 1, d = 9]\n\
                  print reliability all exact; set b -- c [d = 5]; print reliability all exact";
    prints(script, "0.72\n0.45");
}

#[test]
fn a_later_way_to_give_a_probability_replaces_an_earlier_one() {
    let script = "e: a -- b [p = 0.5]; set e [q = 0.1]; print reliability all exact\n\
                  default links [mttr = 1 h]; set e [mtbf = 3 h]; print reliability all exact\n\
                  set links where .p < 0.8 [q = .q / 5]; print reliability all exact";
    prints(script, "0.9\n0.75\n0.95");
}

#[test]
fn a_variant_leaves_its_base_alone() {
    let script = "network one { a -- b [p = 0.5] }\nnetwork two from one { a -- b [p = 0.5] }\n\
                  print reliability all, reliability all in one; use one; print reliability all";
    prints(script, "0.75 0.5\n0.5");
}

#[test]
fn unnamed_links_have_names() {
    prints("a -- b; b -- a; a -- b; a -> b; remove \"a--b#2\"; print links", "[a--b, a--b#3, a->b]");
}

#[test]
fn removing_a_node_takes_its_links_and_traffic() {
    let results = json(&format!(
        "{BRIDGE}risk r: e1, e2 [p = 1/2]; traffic a -- t = 1; remove a; reliability s to t exact; show"
    ));
    assert_eq!((&results[0]["reliability_exact"], &results[1]["links"]), (&json!("81/200"), &json!(2)));
}

#[test]
fn a_failed_assertion_lets_the_script_run_on() {
    let run = run(&[], "assert 1 > 2, \"first\"\nprint \"on\"\nassert true");
    run.fails_with(1, "assertion failed: first");
    assert_eq!(run.stdout, "on\n");
}

#[test]
fn a_syntax_error_anywhere_runs_nothing() {
    let run = run(&[], "print 1\nprint (");
    run.fails_with(2, "expected `)`");
    assert_eq!(run.stdout, "");
}

#[test]
fn files_then_code_run_in_one_workspace_with_paths_from_the_script() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path().join("sub")).unwrap();
    folder.write("sub/net.txt", "a b 0.5\n").write("sub/main.nrl", "load \"net.txt\" as mine\n");
    let run = folder
        .run(&["-e", "print reliability all in mine", "sub/main.nrl", "-", "-e", "print x"], "let x = 2");
    assert_eq!(run.stdout, "0.5\n2\n");
}

#[test]
fn a_probability_under_another_name_is_never_passed_over_in_silence() {
    for (model, key) in [
        ("default links [p = 0.9]; a -- b [P = 0.5]", "P"),
        ("a -- b [availability = 0.5]; default links [q = 0.1]", "availability"),
        ("default links [mtbf = 9, mttr = 1]; a -- b [MTTR = 5]", "MTTR"),
        ("a -- b [p = 0.9]; node a [unavailability = 0.5]", "unavailability"),
        ("e: a -- b [p = 0.9]; set e [P = 0.5]", "P"),
        ("default links [p = 0.9, capacity = 1]; a -- b [Capacity = 5]", "Capacity"),
    ] {
        let run = run(&[], &format!("{model}; for i in 1..3 {{ node z; print reliability a to b }}"));
        assert_eq!(
            (run.stdout.as_str(), run.stderr.matches("warning:").count()),
            ("0.9\n0.9\n0.9\n", 1),
            "{model}"
        );
        assert!(
            run.stderr.starts_with(&format!("warning: `{key}` is an attribute of your own")),
            "{}",
            run.stderr
        );
    }
    for model in [
        "a -- b [availability = 0.9]; default links [p = .availability]",
        "a -- b [availability = 0.9]; set links [p = .availability]",
        "a -- b [p = 0.9]; node a [P = 120, Q = 40]",
    ] {
        let run = run(&[], &format!("{model}; print reliability all"));
        assert_eq!((run.stdout.as_str(), run.stderr.as_str()), ("0.9\n", ""), "{model}");
    }
}

#[test]
fn directed_turns_links_and_their_routes() {
    let both_ways = "for l in links { print reliability a to b, reliability b to a via routes, l.directed }";
    let script = format!(
        "default links [p = 0.5]; e: a -> b; route r: e; set links [directed = false]; {both_ways}; set e [directed = true]; {both_ways}"
    );
    prints(&script, "0.5 0.5 false\n0.5 0 true");
    prints("a -- b [p = 0.5, directed = true]; print reliability b to a", "0");
    run(&[], "e: a -- b; f: c -- b; route r: e, f; set links [directed = true]")
        .fails_with(2, "points against");
    run(&[], "default links [directed = true]").fails_with(0, "a default cannot give a direction");
}

#[test]
fn an_edit_in_one_networks_block_never_changes_another() {
    for switch in ["use x", "network x {}"] {
        run(&[], &format!("network x {{ a -- b }}; network y {{ {switch}; b -- c }}"))
            .fails_with(2, "this would edit `x`");
    }
    prints(
        "network x { a -- b }; network y { use x; let n = len(links); use y; b -- $n }; print links",
        "[b--1]",
    );
}

#[test]
fn a_number_over_a_duration_is_refused_in_a_clause_too() {
    run(&[], "a -- b [p = 1, capacity = 1]; reliability a to b demand 1/2 year").fails_with(2, "ambiguous");
}

#[test]
fn print_lays_out_results_that_are_no_number() {
    prints("a -- b [p = 2/3]; print \"R is\", bounds all", "R is from 0.6666666 to 0.6666667");
    assert_eq!(text(&format!("{BRIDGE}print cuts all")), text(&format!("{BRIDGE}cuts all")));
}

#[test]
fn failed_assertions_are_counted_at_the_end() {
    let run = run(&[], "for i in 1..3 { assert i == 2 }; print \"done\"");
    assert_eq!((run.status, run.stderr.lines().last()), (1, Some("error: 2 assertions failed")));
}

#[test]
fn a_probability_compared_with_a_percentage_that_lacks_its_sign_is_pointed_out() {
    run(&[], "a -- b [p = 0.5]; assert unreliability all < 5").fails_with(0, "write `5%`");
}
