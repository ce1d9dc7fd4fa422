//! Every example runs, and prints what its snapshot holds. One that prints nothing has a test of its own.

use roxmltree::{Document, Node};

use crate::support::{Folder, assert_close, files_in, items};

const SILENT: [&str; 3] = ["bounds-plot.nrl", "germany50.nrl", "guard.nrl"];

#[test]
fn examples_print_what_they_should() {
    let (folder, mut printing) = (Folder::with_examples(), Vec::new());
    for path in files_in("examples", "nrl") {
        let name = path.file_name().unwrap().to_str().unwrap();
        let run = folder.run(&[name], "");
        // EPANET's pumps and closed links get a warning each.
        let is_expected = |line: &str| {
            name == "water.nrl"
                && (line.starts_with("warning: Net3.inp has") || line.contains("help: to make them"))
        };
        assert!(run.status == 0 && run.stderr.lines().all(is_expected), "{name}: {}", run.stderr);
        if SILENT.contains(&name) {
            assert_eq!(run.stdout, "", "{name}");
        } else {
            insta::assert_snapshot!(name, run.stdout);
            printing.push(name.to_owned());
        }
    }
    let snapshots = files_in("tests/it/snapshots", "snap");
    let recorded =
        snapshots.iter().filter_map(|path| path.file_stem()?.to_str()?.strip_prefix("it__examples__"));
    assert_eq!(recorded.collect::<Vec<_>>(), printing, "a snapshot has no example that prints it");
}

#[test]
fn the_bounds_plot_draws_every_curve_of_the_bridge() {
    let folder = Folder::with_examples();
    let results = folder.json("load \"bounds-plot.nrl\"; curve");
    let rows = items(&results[0]["rows"]);
    assert_eq!(rows.len(), 51);
    for (step, row) in (0..).zip(rows) {
        let p = f64::from(step) / 50.0;
        // The bridge has 8 spanning trees, and stays connected without any one link.
        let connected = 8.0 * p.powi(3) * (1.0 - p).powi(2) + 5.0 * p.powi(4) * (1.0 - p) + p.powi(5);
        assert_close(&row["exact"], connected, &row.to_string());
    }
    let svg = folder.read("bounds.svg");
    let is_curve =
        |node: &Node| node.attribute("d").is_some_and(|path| path.split('L').count() == rows.len());
    let curves = Document::parse(&svg).unwrap().descendants().filter(is_curve).count();
    assert_eq!(curves, 11, "the exact value and ten bounds");
}

#[test]
fn germany50_defines_the_whole_backbone() {
    let results = Folder::with_examples().json(
        "load \"germany50.nrl\"; show; reliability traffic\n\
         for e in links { assert e.q == 12 / (12 + 450 * 8760 / e.dist) }",
    );
    assert_eq!(results[0]["name"], "germany50");
    assert_eq!(["nodes", "links", "components"].map(|key| &results[0][key]), [50, 88, 1]);
    assert_close(&results[1]["offered"], 2365.0, "the sum of its 662 demands");
}

#[test]
fn the_guard_fails_on_a_target_that_is_missed_and_claims_nothing() {
    let run = Folder::with_examples().run(&["guard.nrl", "--set", "target=99.9999%"], "");
    run.fails_with(1, "the backbone misses its target");
    assert_eq!(run.stdout, "");
}
