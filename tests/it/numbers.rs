//! Arithmetic on results keeps their distance from 1, and their digits beyond the range of a float.

use netrel::Session;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::support::text;

#[track_caller]
fn printed(session: &mut Session, code: &str) -> String {
    session.run(code).unwrap_or_else(|stop| panic!("{stop}")).last().unwrap().to_string()
}

/// Whether `got` is within 1e-11 of `wanted`, relative, judged in logarithms so that any size will do.
#[track_caller]
fn assert_near(session: &mut Session, got: &str, wanted: &str) {
    let code = format!("print abs(ln(({got}) / ({wanted}))) < 1e-11, {got}, ({wanted}) * sqrt(1)");
    let line = printed(session, &code);
    assert!(line.starts_with("true"), "{got}: {line}");
}

#[test]
fn every_operator_keeps_the_distance_from_1() {
    for q in ["1e-18", "1e-200", "1e-400", "1e-3000"] {
        let mut session = Session::new();
        let setup = format!(
            "let q = {q}; a -- b [q = q]; c -- d [p = 0.9]; let r = reliability a to b; let w = reliability c to d"
        );
        session.run(&setup).unwrap();
        for (got, wanted) in [
            ("1 - r", "q"),
            ("-r + 1", "q"),
            ("r - 1", "-q"),
            ("1 - (r + r) / 2", "q"),
            ("1 - r / 1", "q"),
            ("1 - (r + 0)", "q"),
            ("1 - 3 * (r / 3)", "q"),
            ("100 - 100 * r", "100 * q"),
            ("1 / r - 1", "q"),
            ("1 - (0.1 * r + 0.9)", "q / 10"),
            ("1 - (w * r + (1 - w) * r * r)", "1.1 * q"),
            ("1 - (sqrt(2) * r + sqrt(3) * r) / (sqrt(2) + sqrt(3))", "q"),
            ("1 - (r + r - r * r)", "q * q"),
            ("1 - sqrt(r)", "q / 2"),
            ("2 - sqrt(4 * r)", "q"),
            ("1 - r^2.5", "2.5 * q"),
            ("1 - r^-3", "-3 * q"),
            ("1 - r^1e9", "1e9 * q - 5e17 * q * q"),
            ("-ln(r)", "q"),
            ("-log10(r) * ln(10)", "q"),
            ("1 - exp(ln(r))", "q"),
            ("1 - abs(-r)", "q"),
            ("1 - min(r, 1)", "q"),
            ("3 - sum([r, r, r])", "3 * q"),
            ("(1 - r)^2", "q * q"),
            ("sqrt(1 - r) * sqrt(1 - r)", "q"),
        ] {
            assert_near(&mut session, got, wanted);
        }
        let line = printed(
            &mut session,
            "print (r + r) / 2 < 1, r + r < 2, 100 * r >= 100 - q, floor(2 * r), r / 1 == r",
        );
        assert_eq!(line, "true true false 1 true", "{q}");
    }
}

/// The same expression is worked out from floats and from fractions.
#[test]
fn random_arithmetic_agrees_with_fractions() {
    fn mix(random: &mut Random, depth: usize) -> String {
        if depth == 0 {
            return format!("r{}", random.random_range(0..4));
        }
        let [a, b, c] = [0; 3].map(|_| mix(random, depth - 1));
        match random.random_range(0..5) {
            0 => format!("({a} * {b})"),
            1 => format!("({a} + {b} - {a} * {b})"),
            2 => format!("(({a} + 2 * {b}) / 3)"),
            3 => format!("({a} * {b} + (1 - {a}) * {c})"),
            _ => format!("({a}^2)"),
        }
    }
    let mut random = Random::seed_from_u64(1);
    let mut session = Session::new();
    for (number, q) in ["0.3", "1e-9", "7e-19", "3e-40"].iter().enumerate() {
        let code = format!(
            "network n {{ a -- b [q = {q}] }}; let r{number} = reliability all; let x{number} = 1 - {q}"
        );
        session.run(&code).unwrap();
    }
    for _ in 0..200 {
        let floats = mix(&mut random, 3);
        let exact = floats.replace('r', "x");
        assert_near(&mut session, &format!("1 - {floats}"), &format!("1 - {exact}"));
        let code = format!("let f = {floats}; let e = {exact}; print f == e, f < e + (1 - e) / 1e6, f < 1");
        assert_eq!(printed(&mut session, &code), "true true true", "{floats}");
    }
}

#[test]
fn rounding_alone_makes_no_difference() {
    let script = "s -- a -- t -- b -- s [p = 0.93]; a -- b [p = 0.71]
        let r = reliability s to t; let f = reliability s to t using factoring
        print r / f == 1, r - f == 0, r + (unreliability s to t using products) == 1, sqrt(r)^2 == r
        print sqrt(2)^2 == 2, exp(0.1) * exp(-0.1) == 1, 3 * (sqrt(1) / 3) - 1, floor(10 * (0.3 * sqrt(1)))
        print 0.1 * sqrt(1) + 0.9, 1e6 + sqrt(2) == 1000001.414213562, inf > r, r * inf";
    assert_eq!(text(script), "true true true true\ntrue true 0 3\n1 true true inf\n");
}

#[test]
fn every_analysis_keeps_digits_below_the_range_of_a_float() {
    let mut session = Session::new();
    session
        .run("default links [q = 1e-200]; s -- a; s -- a; a -- t; a -- t; s -- b [p = 1e-400]; b -- t")
        .unwrap();
    for (got, wanted) in [
        ("1 - reliability s to t", "2e-400"),
        ("1 - (reliability s to t using factoring)", "2e-400"),
        ("1 - (formula s to t)", "2e-400"),
        ("1 - (decompose s to t)", "2e-400"),
        ("1 - (bounds s to t within 1%).lower", "2e-400"),
        ("min((decompose s to t at {a, b}).product)", "1e-800"),
        ("min((paths s to t).probability)", "1e-400"),
    ] {
        assert_near(&mut session, got, wanted);
    }
    let script =
        "default links [q = 1e-200]; a -- b; a -- b; let r = reliability all; print r, log10(1 - r); 1 - r";
    assert_eq!(text(script), "1 - 1e-400 -400\n≈ 1e-400\n");
}

#[test]
fn bounds_are_rounded_outward_in_every_cell() {
    let shown = text("a -- b [p = 2/3]; bounds a to b");
    let rows: Vec<_> = shown.lines().filter(|line| line.contains("network")).collect();
    assert_eq!(rows.len(), 3);
    assert!(rows.iter().all(|row| row.ends_with("0.6666666  0.6666667  3.333e-1    3.334e-1")), "{shown}");
}

#[test]
fn functions_keep_a_distance_from_any_round_number() {
    for q in [1e-14, 1e-18, 1e-40] {
        let script = format!(
            "x -- y [q = {q:e}]; let r = reliability x to y; let t = reliability traffic
             print 2 - 2^r, exp(1) - exp(r), ln(100) - ln(100 * r), log10(100) - log10(100 * r), 4^0.3 - (4 * r)^0.3, t.offered - t.delivered"
        );
        let slopes = [2.0 * 2f64.ln(), 1f64.exp(), 1.0, 1.0 / 10f64.ln(), 0.3 * 4f64.powf(0.3), 1.0];
        for (got, slope) in
            crate::support::items(&crate::support::json(&script)[0]["values"]).iter().zip(slopes)
        {
            crate::support::assert_close(got, slope * q, &script);
        }
    }
    let script =
        "x -- y -- z [q = 1e-18]; print 100 * (reliability x to y), max((importance x to z).birnbaum) < 1";
    assert_eq!(crate::support::text(script), "100 - 1.0000000000000001e-16 true\n");
}
