//! Outages, missions and lifetimes, against the flow between the states of small networks.

use std::fmt::Write;

use rand::RngExt;
use serde_json::{Value, json};

use crate::oracle::{Features, Net, Target};
use crate::support::{Folder, assert_close, complete, float, grid, items, json, run, text};

const YEAR: f64 = 8760.0;

/// A network whose units have times that give just their probabilities.
pub struct Timed {
    net: Net,
    /// For each unit, the hours in a hundredth of its cycle.
    paces: Vec<f64>,
    pub script: String,
}

/// Connections, each with its weight and whether it works in each state.
pub type Weighted = Vec<(f64, Vec<bool>)>;

impl Timed {
    pub fn new(net: &Net) -> Self {
        let (mut net, mut paces) = (net.clone(), Vec::new());
        let mut script = net.script.clone();
        for unit in &net.units {
            let pace = net.random.random_range(1..40);
            let up = ["mtbf = #", "mttf = #", "failure_rate = 1 / #"][pace as usize % 3];
            let up = up.replace('#', &(unit.p * pace).to_string());
            if unit.p > 0 {
                writeln!(script, "set {} [{up}, mttr = {}]", unit.name, (100 - unit.p) * pace).unwrap();
            }
            paces.push(pace as f64);
        }
        Self { net, paces, script }
    }

    /// Takes a unit as down for good, as `given` does.
    pub fn take_down(&mut self, unit: usize) {
        self.net.units[unit].p = 0;
    }

    /// The units that are up in a state, each with its failures an hour.
    fn failures(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
        let units =
            self.net.units.iter().enumerate().filter(move |(unit, own)| state >> unit & 1 == 1 && own.p > 0);
        units.map(|(unit, own)| (unit, 1.0 / (own.p as f64 * self.paces[unit])))
    }

    fn probability(&self, state: usize, up: impl Fn(usize) -> f64) -> f64 {
        (0..self.paces.len())
            .map(|unit| if state >> unit & 1 == 1 { up(unit) } else { 1.0 - up(unit) })
            .product()
    }

    /// The share of the time that it is down, and for each unit the outages a year that its failures start.
    fn flow(&self, table: &[bool]) -> (f64, Vec<f64>) {
        let (mut down, mut started) = (0.0, vec![0.0; self.paces.len()]);
        for (state, &works) in table.iter().enumerate() {
            let probability = self.probability(state, |unit| self.net.units[unit].p as f64 / 100.0);
            down += if works { 0.0 } else { probability };
            for (unit, rate) in self.failures(state).filter(|(unit, _)| works && !table[state ^ 1 << unit]) {
                started[unit] += probability * rate * YEAR;
            }
        }
        (down, started)
    }

    fn survival(&self, table: &[bool], hours: f64) -> f64 {
        let up = |unit: usize| (-hours / (self.net.units[unit].p as f64 * self.paces[unit])).exp();
        (0..table.len()).filter(|&state| table[state]).map(|state| self.probability(state, up)).sum()
    }

    /// From each state, the mean time to the next failure, and then that from the state which it leads to.
    fn mean_life(&self, table: &[bool]) -> f64 {
        let mut remaining = vec![0.0; table.len()];
        for state in (0..table.len()).filter(|&state| table[state]) {
            let onward: f64 =
                self.failures(state).map(|(unit, rate)| rate * remaining[state ^ 1 << unit]).sum();
            remaining[state] = (1.0 + onward) / self.failures(state).fold(0.0, |sum, (_, rate)| sum + rate);
        }
        remaining[self.failures(table.len() - 1).map(|(unit, _)| 1 << unit).sum::<usize>()]
    }

    pub fn check(&self, connections: &Weighted, question: &str, result: &Value) {
        let context = &format!("{}{question}: {result}", self.script);
        let offered: f64 = connections.iter().map(|(weight, _)| weight).sum();
        let mean = |of: &dyn Fn(&[bool]) -> f64| {
            connections.iter().map(|(weight, table)| weight * of(table)).sum::<f64>() / offered
        };
        if result["command"] == "lifetime" {
            let (life, median) = (mean(&|table| self.mean_life(table)), result["median"].as_f64());
            let got = result["mean"].as_f64().unwrap_or(f64::INFINITY);
            assert!(got == life || (got - life).abs() <= 1e-9 * life, "{life} {context}");
            let survival = |hours| mean(&|table| self.survival(table, hours));
            let is_right = match median {
                None => survival(1e12) > 0.5 - 1e-9,
                Some(0.0) => survival(1e-12) < 0.5 + 1e-9,
                Some(hours) => (survival(hours) - 0.5).abs() < 1e-9,
            };
            return assert!(is_right, "{context}");
        }

        let count = |table: &[bool]| self.flow(table).1.iter().sum();
        check_outages(result, mean(&count), mean(&|table| self.flow(table).0), context);
        let rows = items(&result["rows"]);
        if result.get("lost_per_year").is_some() {
            assert_close(
                &result["lost_per_year"],
                offered * YEAR * mean(&|table| self.flow(table).0),
                context,
            );
            assert_eq!(
                rows.len(),
                if question.contains("top 2") { 2 } else { connections.len() },
                "{context}"
            );
            for row in rows {
                let (weight, table) =
                    &connections[row["node"].as_str().unwrap()[1..].parse::<usize>().unwrap()];
                assert_eq!(float(&row["weight"]), *weight, "{context}");
                check_outages(row, count(table), self.flow(table).0, context);
            }
            return;
        }
        let timed = self.net.units.iter().filter(|unit| unit.p > 0).count();
        assert_eq!(rows.len(), if question.contains("top 2") { timed.min(2) } else { timed }, "{context}");
        assert!(
            rows.is_sorted_by(|a, b| float(&a["per_year"]) >= float(&b["per_year"]) * (1.0 - 1e-9)),
            "{context}"
        );
        for row in rows {
            let unit = self.net.bits(&json!([row["element"]])).ilog2() as usize;
            assert_close(&row["per_year"], mean(&|table| self.flow(table).1[unit]), context);
        }
    }
}

fn check_outages(result: &Value, per_year: f64, down: f64, context: &str) {
    assert_close(&result["per_year"], per_year, context);
    assert_close(&result["downtime"], YEAR * down, context);
    if per_year > 0.0 {
        assert_close(&result["duration"], YEAR * down / per_year, context);
    } else {
        assert_eq!(result["duration"], Value::Null, "{context}");
    }
}

pub fn every_pair(net: &Net, of: impl Fn(Target) -> Target) -> Weighted {
    let pairs = (0..net.node_count).flat_map(|from| (0..net.node_count).map(move |to| (from, to)));
    pairs
        .filter(|(from, to)| from != to)
        .map(|(from, to)| (1.0, net.truth_table(&of(Target::Each(from, vec![to])))))
        .collect()
}

/// From n0 and n1, with a weight for each node.
pub fn every_node(net: &Net, weight: fn(usize) -> f64, of: impl Fn(Target) -> Target) -> Weighted {
    let of_node = |node| {
        let [first, second] = [0, 1].map(|source| net.truth_table(&of(Target::Each(source, vec![node]))));
        (weight(node), first.iter().zip(second).map(|(a, b)| a | b).collect())
    };
    (0..net.node_count).map(of_node).collect()
}

#[test]
fn outages_and_lifetimes_agree_with_the_flow_between_states() {
    for seed in 0..32 {
        let mut net = Net::random(seed, Features::mixed(seed));
        let mut targets: Vec<_> =
            net.targets().iter().map(|own| (own.to_string(), vec![(1.0, net.truth_table(own))])).collect();
        targets.push(("traffic".to_owned(), every_pair(&net, |own| own)));
        targets
            .push(("supply from {n0, n1}".to_owned(), every_node(&net, |node| node as f64 + 1.0, |own| own)));
        let timed = Timed::new(&net);
        let loads: String =
            (0..net.node_count).map(|node| format!("node n{node} [load = {}]\n", node + 1)).collect();
        let questions = |target: &str| {
            ["outages #\n", "outages # exact\n", "lifetime #\n"].map(|own| own.replace('#', target))
        };
        let all: String = targets.iter().flat_map(|(target, _)| questions(target)).collect();
        let results = json(&format!("{}{loads}{all}", timed.script));
        assert_eq!(results.len(), 3 * targets.len());
        for ((target, connections), results) in targets.iter().zip(results.chunks(3)) {
            questions(target)
                .iter()
                .zip(results)
                .for_each(|(question, result)| timed.check(connections, question, result));
            assert!(results[1]["per_year_exact"].is_string());
        }
    }
}

/// Networks that are too wide for the exact path to be taken, yet narrow enough for it to be compared with.
#[test]
fn bounded_outages_hold_the_exact_ones_and_are_as_narrow_as_asked() {
    let uneven = "for e in links { set $e [mtbf = 900 + 37 * len(e.name), mttr = 1 + len(e.name)] }\n";
    let hazards = "node 9, 20 [mtbf = 5000, mttr = 3]; risk duct: 0 -- 1, 12 -- 13 [mtbf = 1e5, mttr = 90]; set 3 -- 4 [mttr = 0]\n";
    let networks = [grid(9, "") + uneven, grid(8, "") + uneven + hazards, complete(10, "") + uneven];
    for (network, target) in
        networks.iter().flat_map(|own| ["0 to 7", "supply from 3", "traffic"].map(|target| (own, target)))
    {
        let results = json(&format!("{network}outages {target}; outages {target} within 1%"));
        let (exact, bounded) = (&results[0], &results[1]);
        let holds = |exact: &Value, bounded: &Value, key: &str, scale: f64| {
            let [lower, upper] = ["lower", "upper"].map(|end| float(&bounded[format!("{key}_{end}")]));
            let truth = float(&exact[key]);
            assert!(
                lower <= truth * (1.0 + 1e-12) && truth * (1.0 - 1e-12) <= upper,
                "{target} {key}: {truth} {bounded}"
            );
            assert!(upper - lower <= 0.01 * scale.max(lower), "{target} {key} is too wide: {lower} {upper}");
        };
        ["per_year", "unreliability", "downtime"].iter().for_each(|key| holds(exact, bounded, key, 0.0));
        holds(exact, bounded, "duration", f64::INFINITY);
        let (name, scale) = if target.starts_with("supply") {
            ("node", float(&exact["per_year"]))
        } else {
            ("element", f64::INFINITY)
        };
        for row in items(&bounded["rows"]) {
            holds(
                items(&exact["rows"]).iter().find(|own| own[name] == row[name]).unwrap(),
                row,
                "per_year",
                scale,
            );
        }
    }
}

const TWO_LINES: &str = "default links [failure_rate = 0.5 per year, mttr = 10 hours]; a -- b; a -- b; b -- c [failure_rate = 0]\n";

#[test]
fn rates_are_converted_where_they_meet_yearly_figures() {
    let values = json(
        "print 2 hours, 30 minutes, 1 week, 2 months, 876 per year, 500 FIT, 2 * 3 per day + 1, -48 per day",
    );
    assert_eq!(values[0]["values"], json!([2, 0.5, 168, 1460, 0.1, 5e-7, 1.25, -2]));
    // There are 0.00057 outages a year, and 10.3 seconds of downtime.
    let checks = "let o = outages a to c; let most = 0.001 per year; let least = most / 2
        assert least < o and o < most and o < 0.001 and 0.0005 < o.per_year
        assert 2 * o > most and o + most > 0.0015 and o / most > 0.5 and max(o, most) == 0.001
        assert o.downtime < 1 min per year and o.downtime > 0.1 min per year and o.downtime < 1 min
        assert sum(o.rows.per_year) > least and sum(o.per_year, 0) < most and o < 1 / (1000 years)
        for row in o { assert row.per_year < least and (row.per_year > least / 2 or row.element == \"b--c\") }
        for e in links { assert o < e.failure_rate or e.failure_rate == 0 }
        for row in (sweep x in [1] { let own = outages a to c within 1% }) { assert least < row.own and row.own < most }
        assert unreliability a to c < 1 min per year and 1 year * unreliability a to c < 1 min
        assert unreliability a to c < 1 min / 8760 and lifetime a to c > 2 years";
    assert_eq!(text(&format!("{TWO_LINES}{checks}")), "");
}

#[test]
fn an_attribute_remembers_that_it_is_a_rate_or_a_yearly_figure() {
    // The line fails once in twenty years, and is mended at once.
    let model = "network line { a -- b [failure_rate = 0.05 per year, mttr = 0] }
        let yearly = outages a to b exact; let years = 1 / yearly; let rate = 0.1 per year; let span = 10 years
        network main {
          default links [failure_rate = yearly * .k, mttr = 0, often = rate * .k, seldom = .k / span, lasts = years * .k]
          a -- b [k = 1, allowed = rate, seen = yearly, life = years, rough = sqrt(4) * rate]
        }";
    let checks = "let e = first(links); let o = outages a to b
        assert o == 0.05 and o < e.allowed and o < e.often and o < e.seldom and o < e.rough and 3 * o > e.allowed
        assert e.seen == 0.05 and e.seen == 0.05 per year and e.life == 20 years and e.lasts == 20 years
        assert len(links where .allowed > o) == 1
        set links [mtbf = .life * 365 * 24]; assert outages a to b == 0.05
        set links [mtbf = 2 * .life / 2]; assert outages a to b == 0.05";
    let folder = Folder::new();
    folder.json(&format!("{model}; save \"saved.nrl\"; {checks}"));
    folder.json(&format!("load \"saved.nrl\"; {checks}"));
    assert!(folder.read("saved.nrl").contains("allowed = 0.1 per year"));
}

#[test]
fn slips_about_time_are_explained() {
    for (rest, says) in [
        ("assert unreliability a to c < 5 min", "5 min per year"),
        ("let most = 2 * 5 min; assert most > (reliability a to c).unreliability", "most per year"),
        ("assert 1 - reliability a to c < 5 min", "5 min per year"),
        ("assert unreliability a to c within 1% < 5 min", "5 min per year"),
        (
            "weak: c -- d [p = 0.9]; outages a to d",
            "the link `weak` has a probability, but no `mtbf` and `mttr`",
        ),
        ("weak: c -- d [p = 0.9]; outages supply from a within 1%", "`weak`"),
        ("node b [failure_rate = \"high\", mttr = 1]; reliability all", "has a `failure_rate` that is not"),
        ("node b [weibull_shape = 2]; lifetime all", "no `weibull_scale`"),
        (
            "network n { a -- b [failure_rate = 1 per year] }; reliability all",
            "has `failure_rate` but no `mttr`",
        ),
        ("network n { a -- b }; lifetime all", "has no life or probability"),
        ("a -- c [mtbf = 2 per year]", "failure_rate"),
        ("print 500 FIT per year", "a rate already"),
        ("print 1 per 5 years", "`0.3 per year`"),
        ("reliability all after (0 - 1)", "finite time of 0 or more"),
        ("reliability all after 1 h exact", "cannot be `exact`"),
    ] {
        run(&[], &format!("{TWO_LINES}{rest}")).fails_with(2, says);
    }
    for (script, says) in [
        (
            "a -- b [failure_rate = 1 per year]; default links [mtbf = 9, mttr = 1]; reliability all",
            "overrides an element's own `failure_rate`",
        ),
        ("a -- b [mttf = 5]; default links [p = 0.9]; reliability all", "overrides an element's own `mttf`"),
        ("a -- b [failure_rate = 0.3]", "counts per hour"),
        ("a -- b [p = 0.9]; reliability all after 1 year", "nothing changes with time"),
        ("a -- b [p = 0.9, mttf = 5]; lifetime all", "only its life counts"),
    ] {
        run(&[], script).fails_with(0, says);
    }
}

#[test]
fn an_element_that_cannot_matter_needs_no_times() {
    for spare in ["c -- d [p = 0.9]", "b -- c [p = 0.9]", "z -> a [p = 0.9]; c -> z [p = 0.9]"] {
        let results = json(&format!("{TWO_LINES}{spare}; outages a to c"));
        assert_close(&results[0]["per_year"], 2.0 * (10.0 / 17530.0) * YEAR / 17530.0, spare);
    }
}

#[test]
fn a_script_keeps_its_own_names_and_attributes() {
    let script =
        "per -- after -- outages [p = 0.5, failure_rate = \"low\", mttf = true]; let per = 2; let week = 3
        reliability after to per; print per * week";
    let results = json(script);
    assert_eq!((&results[0]["reliability"], &results[1]["values"]), (&json!(0.5), &json!([6])));
}

#[test]
fn short_missions_and_rare_outages_keep_their_digits() {
    let script = "a -- b [mtbf = 1e6]; a -- b [weibull_shape = 3, weibull_scale = 10]
        print unreliability all after 1e-9, 1e400 * unreliability all after 1e-100, 1e434 * reliability all after 1e9
        set links [mtbf = 1e200, mttr = 1]; print 1e400 * outages all, 1e400 * outages supply from a";
    let results = json(script);
    assert_close(&results[0]["values"][0], 1e-45, script);
    assert_close(&results[0]["values"][1], 1e-9, script);
    assert!((float(&results[0]["values"][2]) - 0.507_595_889_754_945_7).abs() < 1e-9, "{}", results[0]);
    assert_close(&results[1]["values"][0], 2.0 * YEAR, script);
    assert_close(&results[1]["values"][1], YEAR, script);
    assert!(
        !text("a -- b [mtbf = 9]; reliability all after 1 h; reliability all after 1 h within 1%")
            .contains("a year")
    );
}

#[test]
fn lifetimes_hold_for_steep_flat_and_unequal_lives() {
    let gamma_of_1_01 = 0.994_325_851_191_506;
    for (network, mean) in [
        ("a -- b [weibull_shape = 100, weibull_scale = 7]", 7.0 * gamma_of_1_01),
        ("a -- b [weibull_shape = 0.2, weibull_scale = 1]", 120.0),
        ("a -- b [mtbf = 1e-6]; a -- b [mtbf = 1e12]", 1e12),
        // One time in a billion, it lasts a trillion hours.
        ("a -- b [mtbf = 1]; a -- c [p = 1e-9]; c -- b [mtbf = 1e12]", 1001.0),
    ] {
        let got = float(&json(&format!("{network}; lifetime a to b"))[0]["mean"]);
        assert!((got - mean).abs() < 1e-9 * mean, "{network}: {got}");
    }
}

#[test]
fn outages_are_said_in_words_and_can_be_drawn() {
    let said = text(&format!(
        "{TWO_LINES}node a [source = true]; node c [customers = 40]; outages supply weight .customers"
    ));
    assert!(said.contains("once in 1,750 years, for 5 hours") && said.contains("(SAIFI)"), "{said}");
    let folder = Folder::new();
    folder.json(&format!("{TWO_LINES}draw outages a to c into \"o.svg\""));
    assert!(folder.read("o.svg").contains("Outages started a year"));
}

#[test]
fn a_yearly_figure_is_converted_wherever_hours_are_needed() {
    let start = "a -- b [mtbf = 2 years - 10 h, mttr = 10 h]; let o = outages a to b\n";
    for attribute in
        ["failure_rate = o.per_year", "mtbf = 1 / o.per_year", "mtbf = 8760 / o", "failure_rate = o / 8760"]
    {
        let script = format!("{start}c -- d [{attribute}, mttr = 0]; outages c to d");
        assert!((float(&json(&script)[0]["per_year"]) - 0.5).abs() < 1e-12, "{script}");
    }
    for (rest, status, says) in [
        ("assert o.downtime / 8760 < 5 min per year", 1, "assert"),
        ("print o * 10 years", 2, "number of years"),
        ("print o < 5 min", 2, "how often"),
        ("print unreliability a to b < 10 min / 2", 2, "per year"),
        ("let r = 500 FIT; c -- d [mttf = r]", 2, "this is a rate"),
        ("reliability a to b after 1 per year", 2, "needs parentheses"),
        ("reliability a to b after 50%", 2, "finite time"),
        ("node a [failure_rate = 1 per year]; outages a to b", 2, "`failure_rate` but no `mttr`"),
        ("node a [failure_rate = 1 per year]; reliability a to b", 0, "never fails"),
        ("set links [failure_rate = 1 per year]; outages a to b", 0, "not used where there is an `mtbf`"),
        ("c -- d [rate = 0.1]; set c -- d [failure_rate = .rate]", 0, "counts per hour"),
        (
            "c -- d [mttf = 5]; default links [weibull_shape = 2, weibull_scale = 9]; lifetime c to d",
            0,
            "overrides",
        ),
    ] {
        run(&[], &format!("{start}{rest}")).fails_with(status, says);
    }
}

#[test]
fn bounds_hold_to_the_last_digit() {
    let results = json(
        "a -- b [mtbf = 1000, mttr = 2]; outages all within 1%; set links [mtbf = 1e9]; outages all within 1%",
    );
    // Each truth lies just beyond these floats.
    assert!(float(&results[0]["per_year_upper"]) > 8.742_514_970_059_88, "{}", results[0]);
    assert!(float(&results[1]["reliability_lower"]) < 0.999_999_998_000_000_1, "{}", results[1]);
}

/// `o` is 0.5 outages a year.
const HALF_A_YEAR: &str =
    "network line { x -- y [failure_rate = 0.5 per year, mttr = 0] }; let o = outages x to y exact\n";

#[test]
fn arithmetic_on_a_yearly_figure_keeps_its_meaning() {
    for (up_time, years) in [
        ("2 / o", 4.0),
        ("0.5 / o", 1.0),
        ("30 * (1 / o)", 60.0),
        ("1 / abs(-o)", 2.0),
        ("1 / ceil(o)", 1.0),
        ("8760 / o", 2.0),
        ("24 * 365 / o", 2.0),
        ("24 / o * 365", 2.0),
        ("1 / o * 365 * 24", 2.0),
        ("1 / (o / 365 / 24)", 2.0),
        ("1 / (1 / (1 / o))", 2.0),
        ("1.365 / o", 2.73),
        ("2 * 8760 / o", 4.0),
        ("0.25 * 8760 / o", 0.5),
        ("1 / o * days * 24", 2.0),
        ("1 / o * 12 * 730", 2.0),
        ("1 / o * (1 year / 1 day) * 24", 2.0),
        ("8766 / o", 8766.0 / 4380.0),
        ("1 / o * 52 * 168", 8736.0 / 4380.0),
        ("1 / (o / days)", 730.0),
        ("1 / o * 1 year", 2.0),
        ("(8760 - 10) / o", 8750.0 / 4380.0),
        ("365.2425 * 24 / o", 2.0 * 365.2425 / 365.0),
        ("1 / (o / (2 * 8760))", 4.0),
        ("1 / o + 31536000 seconds", 3.0),
    ] {
        let printed = json(&format!(
            "{HALF_A_YEAR}let days = 365; network m {{ a -- b [mtbf = {up_time}] }}; print first(links).mtbf"
        ));
        assert_close(&printed[0]["values"][0], years * YEAR, up_time);
    }
    assert_eq!(text(&format!("{HALF_A_YEAR}print abs(-o) < 0.6 per year, 10 / o > 19 years")), "true true\n");
}

#[test]
fn only_a_constant_that_makes_a_year_converts_a_rate() {
    for (product, yearly) in [
        ("r * 364", 0.364),
        ("r * 365", 0.365),
        ("r * 12.365", 0.012_365),
        ("r * 120 * 73", 8.76),
        ("r * first(links).km", 8.76),
        ("8760 * 0.001 per year", 8.76),
        ("r * 8760", 0.001),
        ("24 * r * 365", 0.001),
    ] {
        let script =
            format!("{HALF_A_YEAR}set links [km = 8760]; let r = 0.001 per year; print o + {product}");
        let run = run(&["--format", "json"], &script);
        assert_close(&run.results("")[0]["values"][0], 0.5 + yearly, product);
        let is_doubtful = ["r * 120 * 73", "r * first(links).km"].contains(&product);
        assert_eq!(run.stderr.contains("in spite of its factor"), is_doubtful, "{product}: {}", run.stderr);
    }
}

#[test]
fn what_may_have_been_converted_already_gets_a_warning() {
    for rest in [
        "a -- b [mtbf = (8760 * 0.9) / o]",
        "define hours() = 8760; a -- b [failure_rate = o / hours()]",
        "let daily = o / 365; a -- b [failure_rate = daily / 24]",
        "a -- b [failure_rate = o * (1 / 8760)]",
        "print o < 0.2 per year * 8000",
        "print max(o, 0.2 per year * 8000)",
        "a -- b [mtbf = min(4000 / o, 5000 / o)]",
        "reliability x to y after (4000 / o)",
    ] {
        run(&[], &format!("{HALF_A_YEAR}{rest}")).fails_with(0, "in spite of its factor");
    }
    let plain =
        run(&[], &format!("{HALF_A_YEAR}print o / 365 > 0, 50000 / o; a -- b [failure_rate = o / 365]"));
    assert_eq!(plain.stderr, "");
}

#[test]
fn a_script_that_converts_a_quotient_itself_is_left_alone() {
    let script = "let y = 1 / (2 years) * 365 * 24; a -- b [mtbf = 1 / y]; print first(links).mtbf, y * 10 years / (1 year)";
    assert_eq!(text(script), "2 5\n");
}

#[test]
fn a_saved_default_or_column_means_what_it_did() {
    let folder = Folder::new();
    let before = folder.json(&format!(
        "{HALF_A_YEAR}let km = 365; save [o] into \"o.csv\"
         save [1] | select from = \"a\", to = \"b\", MTBF = 1 / o, weibull_scale = 1 / o into \"t.csv\"
         network m {{ default links [failure_rate = .f / km, mttr = 0]; a -- b [f = o] }}; outages all; save \"m.nrl\""
    ));
    assert_close(&before[0]["per_year"], 0.5 / 365.0, "the model");
    assert_close(&folder.json("load \"m.nrl\"; outages all")[0]["per_year"], 0.5 / 365.0, "its copy");
    let printed = folder.json(
        "load \"t.csv\"; let o = first(table(\"o.csv\"))
         print first(links).mtbf, first(links).weibull_scale, o.per_year < 0.6 per year, has(o.rows)",
    );
    assert_eq!(printed[0]["values"], serde_json::json!([17520, 17520, true, false]));
}

#[test]
fn check_finds_a_guard_that_points_the_wrong_way() {
    for (guard, status) in [
        ("reliability all > 5 min per year", 1),
        ("unreliability all < 99.9%", 1),
        ("reliability all > 99.9", 1),
        ("reliability all > 1 - 5 min per year", 0),
        ("unreliability all < 5 min per year", 0),
        ("unreliability all given a down > 0.99", 0),
    ] {
        let folder = Folder::new();
        folder.write("g.nrl", format!("a -- b [q = 1e-6]; assert {guard}"));
        assert_eq!(folder.run(&["check", "--strict", "g.nrl"], "").status, status, "{guard}");
    }
}

#[test]
fn what_goes_by_years_is_saved_with_its_meaning() {
    let folder = Folder::new();
    let model = format!(
        "{HALF_A_YEAR}let life = 10 years
         network m {{ a -- b [f = o.per_year]; default links [failure_rate = .f + 1 / life, mttr = 0] }}
         save \"m.nrl\"; save \"m.gml\"; save links | select from, to, failure_rate = .f, mttr into \"m.csv\""
    );
    folder.run(&[], &model).fails_with(0, "it writes `f` as a plain number");
    assert_close(&folder.json("load \"m.nrl\"; outages a to b")[0]["per_year"], 0.6, "a script");
    assert_close(&folder.json("load \"m.csv\"; outages a to b")[0]["per_year"], 0.5, "a table");
    folder.write("plain.nrl", folder.read("m.nrl").replace(" per year * 8760", ""));
    assert_eq!(folder.run(&["diff", "--exit-code", "m.nrl", "plain.nrl"], "").status, 1);
}

#[test]
fn a_time_that_is_likely_meant_otherwise_gets_a_warning() {
    for (script, says) in [
        ("a -- b [failure_rate = 0.2 + 0.3 per year]", "added to a rate"),
        (
            "a -- b [q = 1e-6]; print unreliability all * 1 year < 7 min per year",
            "a duration is compared with a rate",
        ),
        ("a -- b [mtbf = 1 / 0.24, mttr = 16]; outages all", "under repair most of the time"),
        ("default links [mtbf = 1000]; default links [failure_rate = 2 per year]", "is not used where"),
        (
            "a -- b [failure_rate = 1 per year]; set links [mtbf = 9]; set links [failure_rate = 0]",
            "is not used where",
        ),
        ("a -- b [p = 0.9]; assert reliability all > 5 min per year", "a limit on `unreliability`"),
        ("a -- b [p = 0.9]; assert unreliability all < 99.9%", "a limit on `reliability`"),
    ] {
        run(&[], script).fails_with(0, says);
    }
    run(&[], "a -- b [q = 1e-4]; assert unreliability all < 4 min per month")
        .fails_with(1, "48 minutes a year");
}

/// `o` is 0.5 outages a year, of 10 hours each; `m` is a duration, `lam` a rate and `e` a link.
const FIVE_HOURS_A_YEAR: &str = "x -- y [mtbf = 2 years - 10 h, mttr = 10 h]; let o = outages x to y exact
    let m = 100000 hours; let lam = 0.2 per year; let e = first(links); let km = 1200\n";

#[test]
fn textbook_formulas_come_out_in_the_right_unit() {
    for (formula, wanted) in [
        ("o + 8760 / m", 0.5876),
        ("o + 24 * 365 / m", 0.5876),
        ("o + 365 / m * 24", 0.5876),
        ("o + 1 year / m", 0.5876),
        ("o + 8760 / e.mtbf", 0.5 + 8760.0 / 17510.0),
        ("o + 1 / m", 0.5876),
        ("o + lam * 1 year", 0.7),
        ("o + lam * km", 240.5),
        ("o * 20000 + 20000 * lam", 14000.0),
        ("o * 5 + lam * 5 years", 3.5),
        ("o * 5 + 5 years * 0.2 per year", 3.5),
        ("o.downtime * 5000 per hour + 12000 per year", 37000.0),
        ("o.downtime * (100 per min) + 12000 per year", 42000.0),
        ("o.downtime + 2 per year * 4 hours", 13.0),
        ("o.downtime + 4 hours * (2 per year)", 13.0),
        ("o.downtime + 4 hours * 2 per year", 13.0),
        ("o.downtime + lam * e.mttr", 7.0),
        ("o.downtime + 0.3 * e.mttr", 8.0),
        ("o.downtime + 0.3 * o.downtime / o", 8.0),
        ("o.downtime + (lam * 2 months) per hour", 297.0),
        ("o.downtime + e.mttr / (e.mtbf + e.mttr) * 365 * 24", 10.0),
        ("o.downtime + 8760 * unreliability x to y", 10.0),
        ("o.downtime + (1 year * unreliability x to y) per year", 10.0),
        ("6 hours - o.downtime + 4 hours per year", 5.0),
        ("o + (o / 12 per month)", 1.0),
        ("1 / (1 + lam * 876 h) * 102", 100.0),
        ("1 / o - e.mttr", 17510.0),
        ("1 / o - o.downtime / o", 17510.0),
        ("1 / o + 1 / lam", 7.0 * YEAR),
        ("1 / o + e.mttr / 8760", 2.0 + 10.0 / YEAR),
        ("1 / o + m / 1 year", 2.0 + 1e5 / YEAR),
        ("1 / o / (o / (2 * o))", 4.0),
        ("1 / o * lam", 0.4),
        ("(1 / o) / (1 / o + 876 * e.mttr)", 2.0 / 3.0),
        ("e.mttr / (1 / o) * 1752", 1.0),
        ("(1 / o) / (1 / lam)", 0.4),
        ("o + (unreliability x to y) * 1 year * 5000 per hour + 500 per year", 25500.5),
        ("o + e.q * 1 year * (5000 per hour) + 500 per year", 25500.5),
        ("o + lam * (lam * 24 hours) * 365", 0.54),
        ("o + lam * 10 hours * (5000 per hour)", 10000.5),
        ("100 - 876 * o.downtime / 8760", 99.5),
        ("round(o.downtime / 8760, 4) * 1e4", 6.0),
        ("0.5 - 876 hours per year", 0.4),
        ("(unreliability x to y) / (1 / 17520) + 2 h", 12.0),
        ("min(1 / o, 1 year)", YEAR),
        ("mean(1 / o, 3 years)", 2.5 * YEAR),
        ("max(e.mtbf, 1 / o)", 2.0 * YEAR),
        ("floor(uniform(o, 0.6 per year) + 1)", 1.0),
        ("first([o.per_year, 2 per year] | sort .value)", 0.5),
        ("len((0.25 per year..1 per year step 0.25 per year) | where .value > o)", 2.0),
        ("o + round(lam * 1 year / 3, 2) per year", 0.57),
        ("-ln(exp(-(o per year) * 73 days))", 0.1),
        ("-ln(exp(-o * 73 days / 1 year))", 0.1),
    ] {
        let run = run(&["--format", "json"], &format!("{FIVE_HOURS_A_YEAR}print {formula}"));
        assert_close(&run.results(formula)[0]["values"][0], wanted, formula);
        assert_eq!(run.stderr, "", "{formula}");
    }
}

#[test]
fn a_number_in_doubtful_units_never_meets_a_time_in_silence() {
    let probabilities = "worked out from probabilities";
    for (formula, status, says) in [
        ("o.downtime + lam * 2 months", 2, "may not be one"),
        ("o > 100 / e.mtbf", 2, "may not be one"),
        ("max(o.downtime, e.mttr / e.mtbf)", 2, "may not be one"),
        ("exp(-o * 30 days)", 2, "hours a year"),
        ("exp(-o * e.mttr)", 2, "hours a year"),
        ("o < lam * lam * 20 hours", 2, "may not be one"),
        ("o < 2 * lam^2 * 10 hours", 2, "may not be one"),
        ("1; set links [failure_rate = 8760 / m]", 0, "total for a year"),
        ("e.q < 5 min", 0, probabilities),
        ("sum(links.q) < 5 min", 0, probabilities),
        ("1 - (reliability x to y exact)^2 < 5 min", 0, probabilities),
        ("8760 / m < lam", 0, "total for a year"),
        ("lam * 1 year < 0.1 per year", 0, "total for a year"),
        ("8760 * unreliability x to y < 5 min per year", 0, "total for a year"),
        ("o.downtime / 12 < 10 min per month", 0, "shorter time"),
        ("o.downtime / 365 < 10 seconds per day", 0, "shorter time"),
        ("12 / o > 36 months", 0, "its factor of 12"),
        ("round(lam * 40, 2)", 0, "rounded as so much an hour"),
        ("o + round((lam * 365) * 24, 9)", 0, "in spite of its factor"),
        ("o + max(lam, abs((lam * 365) * 24))", 0, "in spite of its factor"),
        ("o + mean(lam + (lam * 365) * 24)", 0, "in spite of its factor"),
        ("2 * unreliability x to y < 5 min", 0, probabilities),
        ("(unreliability x to y) + (unreliability all) < 5 min", 0, probabilities),
        ("mean(unreliability x to y exact, unreliability all exact) < 5 min", 0, probabilities),
    ] {
        let run = run(&[], &format!("{FIVE_HOURS_A_YEAR}print {formula}"));
        assert!(run.status == status && run.stderr.contains(says), "{formula}: {}", run.stderr);
    }
}

#[test]
fn some_columns_of_saved_outages_are_still_yearly() {
    let script = "save o | select element, per_year into \"o.csv\"; print len(table(\"o.csv\") | where .per_year > 1 per year)";
    assert_eq!(Folder::new().json(&format!("{FIVE_HOURS_A_YEAR}{script}"))[0]["values"], json!([0]));
}
