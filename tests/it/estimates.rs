//! Estimates, on networks that are built to mislead them.

use netrel::Session;

use crate::oracle::{Features, Net, Target};
use crate::support::{complete, float, grid, json};

/// `count` separate chains of `length` links from one node to another.
fn chains([from, to]: [&str; 2], count: usize, length: usize, sign: &str, attributes: &str) -> String {
    let stop = |chain: usize, at: usize| match at {
        0 => from.to_owned(),
        _ if at == length => to.to_owned(),
        _ => format!("{from}{chain}_{at}"),
    };
    let link = |chain, at| {
        format!(
            "let i = {chain}; let j = {at}; {} {sign} {} [{attributes}]\n",
            stop(chain, at),
            stop(chain, at + 1)
        )
    };
    (0..count).flat_map(|chain| (0..length).map(move |at| link(chain, at))).collect()
}

/// A name, a script and a target.
type Family = (&'static str, String, &'static str);

/// In most, the likeliest cuts are a small part of the truth.
fn families() -> Vec<Family> {
    let bundle = |count, length, attributes| chains(["s", "t"], count, length, "--", attributes);
    let ducts: String = (0..5)
        .map(|at| format!("risk d{at}: s -- s{}_1, s{}_5 -- t [q = 0.05]\n", 2 * at, 2 * at + 1))
        .collect();
    let rungs: String = (0..5)
        .flat_map(|pair| {
            (1..8).map(move |at| format!("s{}_{at} -- s{}_{at} [q = 0.3]\n", 2 * pair, 2 * pair + 1))
        })
        .collect();
    let sides = "for i in 0..7 { s -- $i [p = 1]; \"{56 + i}\" -- t [p = 1] }\n";
    vec![
        ("12 chains, rare nodes", bundle(12, 5, "q = 0.1") + "default nodes [q = 1e-7]\n", "s to t"),
        ("20 chains and a spur", bundle(20, 20, "q = 0.03") + "t -- z [q = 1e-8]\n", "s to z"),
        ("one-way chains", chains(["s", "t"], 10, 8, "->", "q = 0.02") + "t -> z [q = 1e-9]\n", "s to z"),
        ("chains in shared ducts", bundle(10, 6, "q = 0.02") + &ducts + "node t [q = 1e-8]\n", "s to t"),
        (
            "a demand over chains",
            bundle(10, 4, "q = 0.02, capacity = 1 + i - 2 * floor(i / 2)") + "node s [q = 1e-8]\n",
            "s to t demand 4",
        ),
        (
            "q from 0.2 to 1e-7",
            bundle(10, 10, "q = 0.2 / (1 + j * j * j) / (1 + j)^3 + 0.02 * floor((j + i) / 9)"),
            "s to t",
        ),
        ("a demand on a grid", grid(5, "q = 0.003, capacity = 1"), "6 to 18 demand 2"),
        (
            "three kinds of cut",
            bundle(14, 8, "q = 0.03")
                + &chains(["t", "u"], 4, 20, "--", "q = 2.5e-4")
                + "u -- z [q = 2e-10]\n",
            "s to z",
        ),
        ("five ladders", bundle(10, 8, "q = 0.08") + &rungs, "s to t"),
        ("across a grid", grid(8, "q = 0.12") + sides, "s to t"),
        (
            "arcs there and back",
            chains(["s", "t"], 8, 6, "->", "q = 0.03") + &chains(["t", "s"], 5, 10, "->", "q = 0.006"),
            "{s, t}",
        ),
        ("below 1e-400", bundle(6, 8, "q = 1e-70 * (1 + j)"), "s to t"),
        ("a complete graph", complete(9, "q = 0.25"), "all"),
        ("common failure", grid(4, "q = 0.3"), "0 to 15"),
    ]
}

/// A simple part fails with about 1e-22, by more cuts than are listed. A mesh in series with it is safer, but
/// with every q at its square root would fail a thousand times as often.
fn series_families() -> Vec<Family> {
    let simple = |ends, sign| chains(ends, 3, 16, sign, "q = 3e-9");
    let mesh = |ends, sign| chains(ends, 20, 6, sign, "q = 0.012");
    let both = simple(["s", "m"], "--") + &mesh(["m", "t"], "--");
    let at_two_nodes = chains(["s", "m"], 2, 16, "--", "q = 3e-9")
        + &chains(["n", "s"], 1, 16, "--", "q = 3e-9")
        + &chains(["m", "t"], 10, 6, "--", "q = 0.012")
        + &chains(["t", "n"], 10, 6, "--", "q = 0.012")
        + "m -- n [q = 0.01]\n";
    let by_nodes = chains(["s", "m"], 3, 17, "--", "p = 1")
        + "for i in 0..2 { for j in 1..16 { node \"s{i}_{j}\" [q = 3e-9] } }\n";
    let under_risks = |[from, to]: [&str; 2], links: usize, risks: usize, q: f64| {
        format!(
            "for i in 1..{links} {{ \"{to}{{i}}\": {from} -- {to} [p = 1]
             for j in 1..{risks} {{ risk \"{to}{{i}}_{{j}}\": \"{to}{{i}}\" [q = {q}] }} }}\n"
        )
    };
    vec![
        ("in series at two nodes", at_two_nodes, "s to t"),
        ("arcs in series", mesh(["s", "m"], "->") + &simple(["m", "t"], "->"), "s to t"),
        ("failing nodes in series", by_nodes + &mesh(["m", "t"], "--"), "{s, m, t}"),
        (
            "risks in series",
            under_risks(["s", "m"], 3, 16, 3e-9) + &under_risks(["m", "t"], 20, 6, 0.012),
            "all",
        ),
        ("in series, with a detour", both.clone() + &chains(["t", "s"], 1, 10, "--", "q = 0.01"), "s to t"),
        ("supply in series", both.clone() + "node m [load = 1]; node t [load = 2]\n", "supply from s"),
        ("traffic in series", both + "traffic s -- t = 1; traffic m -- t = 2\n", "traffic"),
    ]
}

/// The simulation's own intervals for a family, seed after seed.
struct Trials {
    session: Session,
    question: String,
    /// The trials so far in which bounds did not cut the simulation short.
    simulated: u64,
}

impl Trials {
    const WITHIN: f64 = 0.2;

    fn new((_, script, target): &Family) -> Self {
        let mut session = Session::new();
        session.run(&format!("{script}let exact = unreliability {target}")).unwrap();
        let question = format!(
            "let e = estimate {target} within {}
             print e.unreliability_lower / exact, e.unreliability_upper / exact, e.guaranteed, e.samples",
            Self::WITHIN
        );
        Self { session, question, simulated: 0 }
    }

    /// If the interval holds the exact value, the ratio of its middle to that. The estimate itself would show
    /// nothing, since bounds put it right. For the same reason, an interval that they replace is a miss.
    fn hit(&mut self, seed: u64) -> Option<f64> {
        let line = self.session.set_seed(seed).run(&self.question).unwrap()[0].to_json();
        let result: serde_json::Value = serde_json::from_str(&line).unwrap();
        let [lower, upper] = [0, 1].map(|at| float(&result["values"][at]));
        let (middle, holds) = ((lower + upper) / 2.0, (lower..=upper).contains(&1.0));
        self.simulated += u64::from(result["values"][3] != 0);
        let is_replaced = result["values"][2] == true;
        assert!(upper - middle <= 1.000_001 * Self::WITHIN * middle && (holds || !is_replaced), "{line}");
        (holds && !is_replaced).then_some(middle)
    }

    /// The hits, and their mean ratio.
    fn coverage(&mut self, seeds: u64) -> (u64, f64) {
        let ratios: Vec<_> = (0..seeds).filter_map(|seed| self.hit(seed)).collect();
        (ratios.len() as u64, ratios.iter().sum::<f64>() / ratios.len() as f64)
    }
}

#[test]
fn estimates_are_near_the_exact_value_in_every_family() {
    let mut all_hits = 0;
    for family in families() {
        let ((hits, ratio), name) = (Trials::new(&family).coverage(2), family.0);
        assert!(hits >= 1 && (ratio - 1.0).abs() < 0.16, "{name}: {hits} of 2, with a mean ratio of {ratio}");
        all_hits += hits;
    }
    assert!(all_hits >= 24, "{all_hits} of 28");
}

/// A simulation that loses the simple part misses by a factor of two or more, with every seed.
#[test]
fn a_mesh_does_not_hide_a_part_in_series_with_it() {
    for family in series_families() {
        let mut trials = Trials::new(&family);
        assert!((0..2).any(|seed| trials.hit(seed).is_some()), "{}", family.0);
    }
}

#[test]
#[ignore = "takes minutes, in a release build"]
fn intervals_cover_in_every_family() {
    measure_coverage(families());
}

#[test]
#[ignore = "takes minutes, in a release build"]
fn intervals_cover_in_series() {
    measure_coverage(series_families());
}

/// Prints rows of the table in docs/performance.md.
fn measure_coverage(families: Vec<Family>) {
    let seeds = std::env::var("SEEDS").map_or(200, |seeds| seeds.parse().unwrap());
    let mut too_low = Vec::new();
    for family in families {
        let mut trials = Trials::new(&family);
        let (hits, ratio) = trials.coverage(seeds);
        println!("| {} | {hits} of {} | {ratio:.3} |", family.0, trials.simulated);
        // Three standard deviations below 95%.
        let expected = 0.95 * trials.simulated as f64;
        if hits as f64 <= expected - 3.0 * (0.05 * expected).sqrt() {
            too_low.push(family.0);
        }
    }
    assert!(too_low.is_empty(), "{too_low:?}");
}

/// From m to t, and too wide to bound closely. It fails less than its 36 chains would alone, which is with 1.1e-25.
fn tangled_mesh() -> String {
    let rung =
        |chain: usize, at: usize| format!("m{chain}_{at} -- m{}_2 [q = 0.99]\n", (5 * chain + 7 * at) % 36);
    let rungs: String = (0..36).flat_map(|chain| (1..4).map(move |at| rung(chain, at))).collect();
    chains(["m", "t"], 36, 4, "--", "q = 0.055") + &rungs
}

#[test]
fn a_block_that_can_be_solved_adds_no_error() {
    let network = chains(["s", "m"], 3, 20, "--", "q = 1e-9") + &tangled_mesh();
    let result = &json(&format!("{network}node m [q = 1e-24]; estimate s to t within 20%"))[0];
    let solved = 20e-9f64.powi(3) + 1e-24;
    assert!(
        (0.999_999 * solved..solved + 1.1e-25).contains(&float(&result["unreliability_lower"])),
        "{result}"
    );
    assert!(float(&result["unreliability"]) < 1.2 * solved, "{result}");
}

/// The last link leaves no cut vertex. With this seed, the simulation alone is a little too low.
#[test]
fn an_estimate_is_no_less_than_the_likeliest_cuts_show() {
    let network = chains(["s", "m"], 3, 11, "--", "q = 2e-9") + &tangled_mesh() + "s -- t [q = 0.5]\n";
    let answers = Session::new().set_seed(2).run(&(network + "estimate s to t within 20%")).unwrap();
    let ratio = answers[0].number("unreliability").unwrap() / (0.5 * 22e-9f64.powi(3));
    assert!((0.999_999..1.1).contains(&ratio), "{ratio}");
}

#[test]
fn an_estimate_stays_within_bounds_that_are_at_hand() {
    let results = json(&(grid(3, "q = 0.1") + "reliability all; estimate all within 20%"));
    let [exact, estimate] = [0, 1].map(|at| float(&results[at]["unreliability"]));
    assert!((estimate / exact - 1.0).abs() < 1e-9 && results[1]["guaranteed"] == false, "{}", results[1]);
}

/// Bounds say nothing below the range of a float, so there the network is split into blocks, and no check hides
/// what the simulation found.
#[test]
fn rare_estimates_serve_every_kind_of_target() {
    for (seed, factor) in (0..24).flat_map(|seed| [(seed, "1e-3"), (seed, "1e-400")]) {
        let mut net = Net::random(seed, Features { capacities: true, routes: true, ..Features::mixed(seed) });
        net.script += &net
            .units
            .iter()
            .map(|unit| format!("set {} [q = .q * {factor}]\n", unit.name))
            .collect::<String>();
        let routed = net.has_routes().then(|| {
            [Target::Each(0, vec![1]), Target::Demand(0, 1, 1)].map(|target| Target::Routed(target.into()))
        });
        let targets =
            net.targets().into_iter().chain([Target::Demand(0, 1, 2)]).chain(routed.into_iter().flatten());
        let check = |target| {
            format!(
                "let exact = unreliability {target}; let e = estimate {target}
                 assert abs((e.unreliability_lower + e.unreliability_upper) / 2 - exact) <= 0.12 * exact
                 assert abs(e.unreliability - exact) <= 0.12 * exact\n"
            )
        };
        json(&(net.script.clone() + &targets.map(check).collect::<String>()));
    }
}
