//! The `supply` target, against trying every state.

use std::collections::BTreeMap;

use num_rational::BigRational;
use rand::RngExt;
use serde_json::{Value, json};

use crate::measures::{check_quantity, check_ranking};
use crate::oracle::{Features, Net, Target, check_clauses, complement, to_float};
use crate::support::{Folder, assert_close, float, items, json, run};

/// The truth about the supply of one network.
pub struct Supplied<'a> {
    net: &'a Net,
    /// Each node of positive weight, its weight, and whether it is supplied in each state.
    consumers: Vec<(usize, u32, Vec<bool>)>,
    /// The nodes that no source reaches over any links.
    isolated: Vec<usize>,
}

impl<'a> Supplied<'a> {
    pub fn new(net: &'a Net, sources: &[usize], weights: &[u32], is_routed: bool) -> Self {
        let table = |node: usize| {
            let from = |&source: &usize| {
                let target = Target::Each(source, vec![node]);
                net.truth_table(&if is_routed { Target::Routed(target.into()) } else { target })
            };
            sources.iter().map(from).reduce(|a, b| a.iter().zip(b).map(|(a, b)| a | b).collect()).unwrap()
        };
        let weighted = weights.iter().enumerate().filter(|(_, weight)| **weight > 0);
        let is_isolated = |node: &usize| {
            sources
                .iter()
                .all(|&source| net.truth_table(&Target::Each(source, vec![*node])).last() == Some(&false))
        };
        Self {
            net,
            consumers: weighted.map(|(node, &weight)| (node, weight, table(node))).collect(),
            isolated: (0..weights.len()).filter(is_isolated).collect(),
        }
    }

    fn offered(&self) -> BigRational {
        whole(self.consumers.iter().map(|(_, weight, _)| weight).sum())
    }

    fn fails(&self, fixed: Option<(usize, bool)>) -> BigRational {
        let lost = self
            .consumers
            .iter()
            .map(|(_, weight, table)| complement(&self.net.reliability(table, fixed)) * whole(*weight));
        lost.sum::<BigRational>() / self.offered()
    }

    /// `down` has the bits of the units that `given` takes down.
    pub fn check(&self, question: &str, down: usize, result: &Value) {
        let after = |word: &str| {
            question.split(' ').skip_while(|own| *own != word).nth(1).map(|count| count.parse().unwrap())
        };
        let top = after("top").unwrap_or(usize::MAX);
        let context = format!("{}{question}: {result}", self.net.script);
        match result["command"].as_str().unwrap() {
            "importance" => self.check_importance(result, top, &context),
            "cuts" => self.check_cuts(result, [top, after("order").unwrap_or(usize::MAX)], down, &context),
            "estimate" => {
                let fails = to_float(&self.fails(None));
                assert!((float(&result["unreliability"]) - fails).abs() <= 0.2 * fails, "{context}");
            }
            _ => self.check_reliability(result, top, &context),
        }
    }

    fn check_reliability(&self, result: &Value, top: usize, context: &str) {
        let (fails, offered) = (self.fails(None), self.offered());
        let totals = [
            ("reliability", complement(&fails)),
            ("lost", &fails * &offered),
            ("delivered", complement(&fails) * &offered),
            ("unreliability", fails),
            ("offered", offered),
        ];
        totals.into_iter().for_each(|(key, wanted)| check_quantity(result, key, Some(wanted), context));
        let of_node = |(node, _, table): &(usize, u32, Vec<bool>)| {
            (json!(format!("n{node}")), complement(&self.net.reliability(table, None)))
        };
        let ranking: Vec<_> = self.consumers.iter().map(of_node).collect();
        let places = check_ranking(
            result,
            |row| row["node"].clone(),
            "unreliability",
            &ranking,
            top.min(ranking.len()),
        );
        for (place, row) in places.into_iter().zip(items(&result["rows"])) {
            assert_eq!(row["weight"], self.consumers[place].1, "{context}");
            check_quantity(row, "reliability", Some(complement(&ranking[place].1)), context);
        }
    }

    fn check_importance(&self, result: &Value, top: usize, context: &str) {
        let given = |unit: usize| [true, false].map(|is_up| self.fails(Some((unit, is_up))));
        let given: Vec<_> = (0..self.net.units.len()).map(given).collect();
        let ranking: Vec<_> = self
            .net
            .units
            .iter()
            .zip(&given)
            .map(|(unit, [up, down])| (json!(unit.name), down - up))
            .collect();
        let places =
            check_ranking(result, |row| row["element"].clone(), "birnbaum", &ranking, top.min(ranking.len()));
        let fails = self.fails(None);
        let ratio = |above: &BigRational, below: &BigRational| (*below != whole(0)).then(|| above / below);
        for (place, row) in places.into_iter().zip(items(&result["rows"])) {
            let [up, down] = &given[place];
            check_quantity(row, "improvement", Some(&fails - up), context);
            check_quantity(row, "criticality", ratio(&(&fails - up), &fails), context);
            check_quantity(row, "raw", ratio(down, &fails), context);
            check_quantity(row, "rrw", ratio(&fails, up), context);
        }
    }

    fn check_cuts(&self, result: &Value, [top, order]: [usize; 2], down: usize, context: &str) {
        let units = self.net.units.len();
        let is_supplied = |table: &[bool], set: usize| table[(table.len() - 1) & !set & !down];
        let members = |set: usize| (0..units).filter(move |unit| set >> unit & 1 == 1);
        let is_minimal = |set: usize| {
            self.consumers.iter().any(|(.., table)| {
                !is_supplied(table, set) && members(set).all(|unit| is_supplied(table, set ^ 1 << unit))
            })
        };
        let describe = |set: usize| {
            let cut_off: Vec<_> = self
                .consumers
                .iter()
                .filter(|(.., table)| is_supplied(table, 0) && !is_supplied(table, set))
                .collect();
            let probability: f64 =
                members(set).map(|unit| (100 - self.net.units[unit].p) as f64 / 100.0).product();
            let names: Vec<_> = cut_off.iter().map(|(node, ..)| format!("n{node}")).collect();
            (set, (probability, cut_off.iter().map(|(_, weight, _)| f64::from(*weight)).sum::<f64>(), names))
        };
        let mut wanted: BTreeMap<_, _> = (1..1usize << units)
            .filter(|&set| set.count_ones() as usize <= order && is_minimal(set))
            .map(describe)
            .collect();
        let mut losses: Vec<_> = wanted.values().map(|(probability, lost, _)| probability * lost).collect();
        losses.sort_by(|a, b| b.total_cmp(a));
        let lost_already: Vec<_> = self
            .consumers
            .iter()
            .filter(|(node, _, table)| !self.isolated.contains(node) && !is_supplied(table, 0))
            .map(|(node, ..)| format!("n{node}"))
            .collect();
        let empty_sets = usize::from(!lost_already.is_empty());
        assert!(result.get("count").is_none_or(|count| *count == empty_sets + wanted.len()), "{context}");
        assert_eq!(items(&result["rows"]).len(), (empty_sets + wanted.len()).min(top), "{context}");
        let (empty, others) = items(&result["rows"]).split_at(empty_sets);
        for row in empty {
            assert_eq!((&row["elements"], &row["cut_off"]), (&json!([]), &json!(lost_already)), "{context}");
        }
        for (row, loss) in others.iter().zip(losses) {
            let (probability, lost, names) = wanted.remove(&self.net.bits(&row["elements"])).expect(context);
            assert_close(&row["probability"], probability, context);
            assert_close(&json!(probability * float(&row["lost"])), loss, context);
            assert_eq!((float(&row["lost"]), &row["cut_off"]), (lost, &json!(names)), "{context}");
        }
    }
}

fn whole(number: u32) -> BigRational {
    BigRational::from_integer(number.into())
}

#[test]
fn supply_agrees_with_trying_every_state() {
    const QUESTIONS: [&str; 9] = [
        "reliability supply",
        "reliability supply exact top 2",
        "importance supply",
        "importance supply exact",
        "cuts supply",
        "cuts supply order 1",
        "cuts supply order 2 top 3",
        "cuts supply top 2",
        "estimate supply",
    ];
    for seed in 0..60 {
        let mut net = Net::random(seed, Features::mixed(seed));
        let sources = [0, net.node()];
        let weights: Vec<u32> = (1..=net.node_count)
            .map(|node| net.random.random_range(u32::from(node == net.node_count)..4))
            .collect();
        let loads: String = weights
            .iter()
            .enumerate()
            .map(|(node, weight)| format!("node n{node} [load = {weight}]\n"))
            .collect();
        net.script += &format!("{loads}node n0 [source = true]; node n{} [source = true]\n", sources[1]);
        let results =
            run(&["--format", "json"], &(net.script.clone() + &QUESTIONS.join("\n"))).results(&net.script);
        assert_eq!(results.len(), QUESTIONS.len());
        let supplied = Supplied::new(&net, &sources, &weights, false);
        for (question, result) in QUESTIONS.iter().zip(&results) {
            check_clauses(question, result);
            supplied.check(question, 0, result);
        }
    }
}

const FEEDER: &str = "default links [q = 0.1]; a -- b -- c; node a [source = true]; node b [load = 1, homes = 6]; node c [load = 3]\n";

#[test]
fn sources_and_weights_can_be_given_in_every_form() {
    for (target, lost) in [
        ("supply", 0.1 + 3.0 * 0.19),
        ("supply weight .homes", 0.6),
        ("supply weight (2 * .homes)", 1.2),
        ("supply weight 1/2", 0.05 + 0.095),
        ("supply from c", 0.1),
        ("supply from {a, c} weight 1", 0.01),
        ("supply weight 1 from $ends", 0.01),
        ("supply from ([\"a\", \"c\"]) weight two", 0.02),
        ("supply weight (len(.name) + two)", 3.0 * 0.29),
    ] {
        let script = format!("{FEEDER}let ends = {{a, c}}; let two = 2; reliability {target}");
        assert_close(&json(&script)[0]["lost"], lost, target);
    }
}

#[test]
fn a_script_keeps_its_own_names() {
    let script =
        "supply -- from -- weight [p = 0.5]; let supply = 2; reliability supply to weight; print supply";
    let results = json(script);
    assert_eq!((&results[0]["reliability"], &results[1]["values"]), (&json!(0.25), &json!([2])));
}

#[test]
fn what_cannot_be_supplied_is_explained() {
    for (rest, says) in [
        ("node c [load = -1]; reliability supply", "the node `c`"),
        ("node c [load = \"high\"]; cuts supply", "the node `c`"),
        ("reliability supply weight .homs", "did you mean `homes`"),
        ("reliability supply weight 0", "nothing to supply"),
        ("reliability supply weight 2 h", "duration"),
        ("reliability supply from {}", "no source"),
        ("node a [source = false]; reliability supply", "`supply from {a, b}`"),
        ("node c [load = sqrt(2)]; reliability supply exact", "a node's weight is a float"),
    ] {
        run(&[], &format!("{FEEDER}{rest}")).fails_with(2, says);
    }
    let island =
        run(&["--format", "json"], &format!("{FEEDER}far -- away; node far [load = 4]; cuts supply"));
    assert!(
        island.stderr.contains("no source reaches 1 node even with everything up: far"),
        "{}",
        island.stderr
    );
    assert_eq!(island.results("")[0]["rows"][0]["cut_off"], json!(["b", "c"]));
}

const SPUR: &str =
    "default links [mtbf = 1 year, mttr = 8 h, capacity = 1]; x: s -- farm; y: s -- b; z: s -- b
risk duct: x [mtbf = 9 years, mttr = 8 h]; route r: y; node s [source = true]\n";

#[test]
fn what_a_condition_has_cut_off_is_the_empty_cut() {
    for (conditions, cut_off) in [
        ("given x down", json!(["farm"])),
        ("given duct down", json!(["farm"])),
        ("given farm down", json!(["farm"])),
        ("given s down", json!(["s", "farm", "b"])),
        ("via routes", json!(["farm"])),
    ] {
        for selection in ["", "order 1", "top 1"] {
            let first = &json(&format!("{SPUR}cuts supply {conditions} {selection}"))[0]["rows"][0];
            assert_eq!((&first["elements"], &first["cut_off"]), (&json!([]), &cut_off), "{conditions}");
            assert_eq!(
                [float(&first["probability"]), float(&first["lost"])],
                [1.0, items(&cut_off).len() as f64]
            );
        }
    }
    let apart = run(&[], "a -- b [p = 0.9]; node far [load = 1]; cuts supply from a");
    assert!(apart.stdout.contains("even with everything up: far"), "{}", apart.stdout);
}

#[test]
fn an_analysis_of_further_failures_warns_of_what_is_lost_already() {
    for (question, says) in [
        ("cuts supply given x down", "with x down, no source reaches 1 node: farm"),
        ("importance supply given duct down", "with duct down, no source reaches 1 node: farm"),
        ("outages supply via routes", "over the routes, no source reaches 1 node: farm"),
        ("outages traffic given x down", "with x down, some traffic is always lost"),
        ("outages s to b demand 2 given y down", "with y down, this target cannot work"),
        ("cuts all given y down, z down", "with y, z down, this target cannot work"),
        ("for e in [\"x\", \"duct\"] { cuts supply given $e down }", "with duct down"),
    ] {
        run(&[], &format!("{SPUR}{question}")).fails_with(0, says);
    }
    let harmless = "cuts supply given y down; outages traffic given y down; reliability all given x down";
    assert_eq!(run(&[], &format!("{SPUR}{harmless}")).stderr, "");
}

#[test]
fn rare_losses_keep_their_digits() {
    let script = format!(
        "{FEEDER}set links [q = 1e-400]; print (unreliability supply) * 1e400, (estimate supply).unreliability * 1e400"
    );
    let values = json(&script)[0]["values"].clone();
    assert_close(&values[0], 1.75, &script);
    assert!((float(&values[1]) - 1.75).abs() < 0.2, "{values}");
}

#[test]
fn a_drawing_colours_the_nodes_that_lose_supply() {
    let folder = Folder::new();
    folder.json(&format!("{FEEDER}draw reliability supply into \"s.svg\""));
    let svg = folder.read("s.svg");
    // The two ends of the ramp, on a node and in the legend.
    assert!(
        svg.contains("Probability of no supply")
            && ["#730528", "#f6d06e"].iter().all(|color| svg.matches(color).count() == 2),
        "{svg}"
    );
}

#[test]
fn the_formatter_keeps_a_weight_apart_from_its_word() {
    let folder = Folder::new();
    folder.write("s.nrl", "reliability supply from {a, b} weight .load top 3\n");
    assert_eq!(folder.run(&["fmt", "--check", "s.nrl"], "").status, 0);
}
