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
