//! Estimates, on networks that are built to mislead them.

use netrel::Session;

use crate::oracle::{Features, Net, Target, ask};
use crate::support::{complete, float, grid};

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

/// Each is a name, a script and a target. In most, the likeliest cuts are a small part of the truth.
fn families() -> Vec<(&'static str, String, &'static str)> {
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

/// How often the simulation's own interval holds the exact value, and its mean ratio to that value.
fn coverage(script: &str, target: &str, within: f64, seeds: u64) -> (u64, f64) {
    let mut session = Session::new();
    session.run(&format!("{script}let exact = unreliability {target}")).unwrap();
    let question = format!(
        "let e = estimate {target} within {within}
         print e.unreliability_lower / exact, e.unreliability / exact, e.unreliability_upper / exact, e.guaranteed"
    );
    let (mut hits, mut sum) = (0, 0.0);
    for seed in 0..seeds {
        let line = session.set_seed(seed).run(&question).unwrap()[0].to_json();
        let result: serde_json::Value = serde_json::from_str(&line).unwrap();
        let [lower, ratio, upper] = [0, 1, 2].map(|at| float(&result["values"][at]));
        let holds = (lower..=upper).contains(&1.0);
        // A miss that the guaranteed interval has put right still counts as a miss.
        let is_replaced = result["values"][3] == true;
        assert!(upper - ratio <= 1.000_001 * within * ratio && (holds || !is_replaced), "{line}\n{target}");
        hits += u64::from(holds && !is_replaced);
        sum += ratio;
    }
    (hits, sum / seeds as f64)
}

#[test]
fn estimates_are_near_the_exact_value_in_every_family() {
    let mut all_hits = 0;
    for (name, script, target) in families() {
        let (hits, ratio) = coverage(&script, target, 0.2, 4);
        assert!(hits >= 3 && (ratio - 1.0).abs() < 0.12, "{name}: {hits} of 4, with a mean ratio of {ratio}");
        all_hits += hits;
    }
    assert!(all_hits >= 50, "{all_hits} of 56");
}

/// Prints the table in docs/performance.md.
#[test]
#[ignore = "takes minutes, in a release build"]
fn intervals_cover_in_every_family() {
    let mut least_hits = u64::MAX;
    for (name, script, target) in families() {
        let started = std::time::Instant::now();
        let (hits, ratio) = coverage(&script, target, 0.2, 200);
        println!(
            "| {name} | {}% | {ratio:.3} | {:.2} |",
            hits as f64 / 2.0,
            started.elapsed().as_secs_f64() / 200.0
        );
        least_hits = least_hits.min(hits);
    }
    assert!(least_hits >= 180);
}

#[test]
fn rare_estimates_serve_every_kind_of_target() {
    for seed in 0..24 {
        let mut net = Net::random(seed, Features { capacities: true, routes: true, ..Features::mixed(seed) });
        net.script +=
            &net.units.iter().map(|unit| format!("set {} [q = .q / 1000]\n", unit.name)).collect::<String>();
        let routed = net.has_routes().then(|| {
            [Target::Each(0, vec![1]), Target::Demand(0, 1, 1)].map(|target| Target::Routed(target.into()))
        });
        let targets = net
            .targets()
            .into_iter()
            .chain([Target::Demand(0, 1, 2)])
            .chain(routed.into_iter().flatten())
            .collect();
        for (case, [exact, estimate]) in ask(&net, targets, ["reliability @", "estimate @"]) {
            let (wanted, got) = (float(&exact["unreliability"]), float(&estimate["unreliability"]));
            assert!((got - wanted).abs() <= 0.12 * wanted, "{got:e} for {wanted:e}\n{}", case.context());
        }
    }
}
