//! Random formulas with units keep their meaning, whatever their order, their size or their way through a script.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value;

use crate::support::{Folder, assert_close, float};
use crate::units::START;

const YEAR: f64 = 8760.0;

/// A factor as it is written, with its power of time and its size in powers of the hour.
const FACTORS: [(&str, i32, f64); 19] = [
    ("o", -1, 0.5 / YEAR),
    ("lam", -1, 0.2 / YEAR),
    ("(500 FIT)", -1, 5e-7),
    ("(5000 per hour)", -1, 5000.0),
    ("(3 per month)", -1, 3.0 / 730.0),
    ("o.downtime", 0, 5.0 / YEAR),
    ("o.unreliability", 0, 5.0 / YEAR),
    ("(30 min per year)", 0, 0.5 / YEAR),
    ("(1000 / o.downtime)", 0, 200.0 * YEAR),
    ("(o * 4 h)", 0, 2.0 / YEAR),
    ("o.duration", 1, 10.0),
    ("(90 min)", 1, 1.5),
    ("(20 years)", 1, 20.0 * YEAR),
    ("(3 days)", 1, 72.0),
    ("(1 / o)", 1, 2.0 * YEAR),
    ("e.mtbf", 1, 17510.0),
    ("e.spare", 1, 48.0),
    ("e.km", 0, 8760.0),
    ("7", 0, 7.0),
];

struct Product {
    /// Each with its operator.
    factors: Vec<String>,
    power: i32,
    size: f64,
}

impl Product {
    /// The first factor has a unit, so that the product is not bare.
    fn random(random: &mut Xoshiro256PlusPlus) -> Self {
        let mut product = Self { factors: Vec::new(), power: 0, size: 1.0 };
        for at in 0..random.random_range(1..=4) {
            let (text, power, size) = FACTORS[..if at == 0 { 17 } else { 19 }].choose(random).unwrap();
            let (operator, exponent) = if random.random_bool(0.35) { ('/', -1) } else { ('*', 1) };
            product.factors.push(format!("{operator} {text}"));
            product.power += power * exponent;
            product.size *= size.powi(exponent);
        }
        product
    }

    fn text(&self) -> String {
        format!("1 {}", self.factors.join(" "))
    }

    /// Prints a value as it is counted, and then in powers of the hour.
    fn probe(&self, value: &str) -> String {
        format!("print {value}, ({value}) * (2 h)^({0}) / 2^({0}) as %\n", -self.power)
    }
}

fn values(result: &Value) -> [f64; 2] {
    [0, 1].map(|at| float(&result["values"][at]))
}

/// A right formula may get a warning that it can be read in two ways, but none about its units.
fn assert_only_doubts(stderr: &str, context: &str) {
    let doubts = ["still counts as", "multiplied by 8760", "times days or weeks"];
    let mut warnings = stderr.lines().filter(|line| line.starts_with("warning"));
    assert_eq!(warnings.find(|line| !doubts.iter().any(|words| line.contains(words))), None, "{context}");
}

#[test]
fn a_product_means_the_same_in_any_order_and_by_any_way() {
    let (folder, mut random) = (Folder::new(), Xoshiro256PlusPlus::seed_from_u64(1));
    for _ in 0..150 {
        let mut product = Product::random(&mut random);
        let text = product.text();
        product.factors.shuffle(&mut random);
        let ways = [
            ("", text.as_str()),
            ("", &product.text()),
            ("let held = #", "held"),
            ("define same(x) = x", "same(#)"),
            ("", "first([#])"),
            ("for item in [#] { let last = item }", "last"),
            ("let swept = sweep item in [1] { let cell = # }", "first(swept).cell"),
            ("set links [own = #]", "e.own"),
            ("let held = #; default links [scaled = .spare / .spare * held]", "e.scaled"),
            ("save \"m.nrl\"; network other { }; load \"m.nrl\"", "e.own"),
            ("", "e.scaled"),
        ];
        let lines =
            ways.map(|(first, value)| format!("{first}\n{}", product.probe(value)).replace('#', &text));
        let script = format!("{START}{}", lines.concat());
        let run = folder.run(&["--format", "json"], &script);
        let results = run.results(&script);
        assert_eq!(results.len(), ways.len(), "{script}");
        assert_only_doubts(&run.stderr, &script);
        for (result, line) in results.iter().zip(&lines) {
            assert_close(&result["values"][0], values(&results[0])[0], &format!("{text}: {line}"));
            assert_close(&result["values"][1], 100.0 * product.size, line);
        }
    }
}

#[test]
fn sums_and_comparisons_follow_from_sizes_in_one_unit() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    let (mut script, mut wanted) = (START.to_owned(), Vec::new());
    while wanted.len() < 300 {
        let [a, b] = [(); 2].map(|()| Product::random(&mut random));
        if a.power == b.power && (a.size / b.size - 1.0).abs() > 1e-9 {
            let (first, second) = (a.text(), b.text());
            script += &a.probe(&format!("{first} + {second}"));
            script += &a.probe(&format!("{second} + {first}"));
            script += &a.probe(&format!("max({first}, {second})"));
            script += &format!("print {first} < {second}\n");
            wanted.push((a.size, b.size, format!("{first} and {second}")));
        }
    }
    let run = Folder::new().run(&["--format", "json"], &script);
    assert_only_doubts(&run.stderr, "sums");
    for (results, (a, b, context)) in run.results("").chunks(4).zip(&wanted) {
        assert_close(&results[0]["values"][1], 100.0 * (a + b), context);
        assert_eq!(values(&results[0]), values(&results[1]), "{context}");
        assert_close(&results[2]["values"][1], 100.0 * a.max(*b), context);
        assert_eq!(results[3]["values"][0], a < b, "{context}");
    }
}

/// The sizes are those that a conversion by hand would have.
#[test]
fn a_result_is_in_proportion_to_its_data() {
    let sizes = [1.0, 12.0, 24.0, 365.0, 730.0, 8759.0, 8760.0, 8766.0, 8784.0, 17520.0, 525_600.0];
    let formulas = [
        ("o + lam * #", 0.5, 0.2),
        ("o + # / m", 0.5, 0.0876),
        ("o + 24 * lam * #", 0.5, 4.8),
        ("o.downtime + # * (u / 1000)", 5.0, 0.005),
        ("# / o + 1 h", 1.0, 2.0 * YEAR),
        ("1 / (o / #) + 1 h", 1.0, 2.0 * YEAR),
    ];
    let ways = [
        ("for n in [SIZE] { print FORMULA }", "n"),
        ("define f(n) = FORMULA; print f(SIZE)", "n"),
        ("set links [n = SIZE]; print FORMULA", "e.n"),
        ("set links [n = SIZE]; let n = e.n; print FORMULA", "n"),
        ("let n = 8760; for n in [SIZE] { }; print FORMULA", "n"),
        ("print first([SIZE] | select v = FORMULA).v", ".value"),
        ("print first(sweep n in [SIZE] { let v = FORMULA }).v", "n"),
    ];
    for ((formula, start, step), (way, name)) in formulas.iter().flat_map(|own| ways.map(|way| (own, way))) {
        let line = way.replace("FORMULA", &formula.replace('#', name));
        let script = START.to_owned() + &sizes.map(|size| line.replace("SIZE", &size.to_string())).join("\n");
        let run = Folder::new().run(&["--format", "json"], &script);
        // Years times a parameter of 8760 are likelier to be a conversion than data, so they get a warning.
        assert_eq!(run.stderr.is_empty(), !formula.starts_with("# / o"), "{line}");
        for (result, size) in run.results(&line).iter().zip(sizes) {
            assert_close(&result["values"][0], start + step * size, &format!("{line} at {size}"));
        }
    }
}

#[test]
fn a_saved_default_does_not_turn_its_data_into_a_conversion() {
    for size in [24, 365, 8760] {
        let results = Folder::new().json(&format!(
            "a -- b [f = 0.5 per year]
             for n in [{size}] {{ default links [failure_rate = .f * n * 365 / 24, mttr = 0] }}
             outages all; save \"m.nrl\"; load \"m.nrl\"; outages all"
        ));
        for result in results {
            assert_close(&result["per_year"], 0.5 * f64::from(size) * 365.0 / 24.0, &size.to_string());
        }
    }
}
