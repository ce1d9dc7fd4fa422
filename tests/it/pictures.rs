//! `plot` and `draw`.

use roxmltree::Document;

use crate::support::{BRIDGE, Folder, grid, text};

fn picture(script: &str) -> String {
    let folder = Folder::new();
    folder.json(&format!("{script} into \"x.svg\""));
    let svg = folder.read("x.svg");
    assert!(Document::parse(&svg).is_ok() && !svg.contains("NaN") && !svg.contains("\"inf"), "{svg}");
    svg
}

fn texts(svg: &str) -> Vec<String> {
    Document::parse(svg)
        .unwrap()
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| node.text().map(str::to_owned))
        .collect()
}

/// An attribute of the shape whose tooltip is `name`.
fn look(svg: &str, name: &str, attribute: &str) -> String {
    let document = Document::parse(svg).unwrap();
    let tip =
        document.descendants().rfind(|node| node.has_tag_name("title") && node.text() == Some(name)).unwrap();
    tip.parent().unwrap().attribute(attribute).unwrap().to_owned()
}

#[test]
fn unreliabilities_get_a_log_scale_and_reliabilities_do_not() {
    let sweep = |command: &str| {
        format!("{BRIDGE}plot sweep x in 0..0.9 step 0.1 {{ set links [q = x]; let y = {command} all }}")
    };
    assert!(texts(&picture(&sweep("unreliability"))).contains(&"y (log scale, without 1 zero)".to_owned()));
    assert!(!picture(&sweep("reliability")).contains("log scale"));
    insta::assert_snapshot!(text(&format!(
        "{}\nplot sweep e in links {{ let without = unreliability all given $e down }}",
        sweep("reliability")
    )));
}

#[test]
fn degenerate_tables_and_networks_can_be_pictured() {
    for values in ["[0]", "[1, 1]", "[1e-300, 1e300]", "[-1e308, 1e308]", "[1e-320]"] {
        let script = format!("plot sweep x in {values} {{ let y = x; let fails = x }}");
        // Two series, each with a dot for each value.
        assert_eq!(picture(&script).matches("<circle").count(), 2 * values.split(',').count(), "{values}");
        assert!(text(&script).contains("* y   o fails"), "{values}");
    }
    for (network, shapes) in [
        ("network n {}", &[][..]),
        ("node a", &["a"]),
        ("a -- a; a -> a", &["a", "a--a", "a->a"]),
        ("a -- b; node a, b [x = 1, y = 1]", &["a", "a--b", "b"]),
        (
            "a -- b; c -- d; node a [x = 0, y = 0]; node b [x = 1e308, y = -1e308]",
            &["a", "a--b", "b", "c", "c--d", "d"],
        ),
    ] {
        let svg = picture(&format!("{network}; draw"));
        let document = Document::parse(&svg).unwrap();
        // The first title is that of the whole picture.
        let tips = document.descendants().filter(|node| node.has_tag_name("title")).skip(1);
        let mut drawn: Vec<_> = tips.map(|tip| tip.text().unwrap()).collect();
        drawn.sort_unstable();
        assert_eq!(drawn, shapes, "{network}");
    }
}

#[test]
fn names_stay_text() {
    let svg = picture("\"<script>&\" -- \"a{char(27)}]]>\"; draw");
    assert!(texts(&svg).contains(&"<script>&".to_owned()) && !svg.contains('\x1b'));
}

#[test]
fn parallel_links_and_opposite_arcs_are_drawn_apart() {
    let svg = picture("one: a -- b; two: a -- b; three: b -> a; draw");
    let controls: std::collections::HashSet<_> = ["one", "two", "three"]
        .map(|link| look(&svg, link, "d").split(['Q', ' ']).nth(3).unwrap().to_owned())
        .into();
    assert!(controls.len() == 3 && texts(&svg).contains(&"one way".to_owned()), "{svg}");
}

#[test]
fn results_colour_their_links() {
    let colours = |result: &str| {
        let svg = picture(&format!("{BRIDGE}draw {result}"));
        ["e1", "e2", "e3", "e4"].map(|link| look(&svg, link, "stroke"))
    };
    let [importance, cut, sides] =
        ["importance s to t", "cuts s to t", "decompose s to t at {a, b}"].map(colours);
    assert!(importance[0] == importance[3] && importance[0] != importance[2]);
    assert!(
        [cut, sides]
            .iter()
            .all(|colours| colours[0] == colours[1] && colours[1] != colours[2] && colours[2] == colours[3])
    );
}

#[test]
fn the_automatic_layout_unfolds_a_grid() {
    let svg = picture(&(grid(5, "p = 1") + "draw"));
    let at =
        |node: usize| ["cx", "cy"].map(|axis| look(&svg, &node.to_string(), axis).parse::<f64>().unwrap());
    let apart = |a: usize, b: usize| (at(a)[0] - at(b)[0]).hypot(at(a)[1] - at(b)[1]);
    assert!(apart(0, 24) > 4.5 * apart(12, 13) && apart(4, 20) > 4.5 * apart(12, 13));
}

#[test]
fn the_links_that_a_result_picks_out_are_named() {
    let named = texts(&picture(&format!("{BRIDGE}draw cuts s to t top 1")));
    assert_eq!(["e1", "e2", "e3"].map(|link| named.contains(&link.to_owned())), [true, true, false]);
}

#[test]
fn a_fat_tree_is_drawn_in_tiers() {
    let folder = Folder::with_examples();
    folder.json("load \"fat-tree.nrl\"");
    let svg = folder.read("fat-tree.svg");
    let height = |node| look(&svg, node, "cy").parse::<f64>().unwrap();
    let tiers =
        [["core1_1", "core2_2"], ["agg1_1", "agg4_2"], ["edge1_1", "edge3_2"]].map(|nodes| nodes.map(height));
    assert!(
        tiers.iter().all(|[a, b]| a == b) && tiers.is_sorted_by(|above, below| above[0] < below[0]),
        "{tiers:?}"
    );
}

#[test]
fn labels_on_a_dense_map_do_not_cover_each_other() {
    let nodes: String =
        (0..120).map(|i| format!("node site{i} [x = {}, y = {}]\n", i * i % 37, i * 7 % 11)).collect();
    let svg = picture(&format!("{nodes}node far [x = 150, y = 90]; draw"));
    let document = Document::parse(&svg).unwrap();
    let labels = document
        .descendants()
        .filter(|node| node.has_tag_name("text") && node.text().is_some_and(|text| text.starts_with("site")));
    let places: Vec<_> = labels
        .map(|label| ["x", "y"].map(|axis| label.attribute(axis).unwrap().parse::<f64>().unwrap()))
        .collect();
    let overlap = |a: &[f64; 2], b: &[f64; 2]| (a[0] - b[0]).abs() < 30.0 && (a[1] - b[1]).abs() < 11.0;
    assert!(places.len() > 10 && places.iter().all(|a| places.iter().filter(|b| overlap(a, b)).count() == 1));
}

#[test]
fn a_ranking_is_drawn_as_bars_whose_lengths_are_its_values() {
    let script = "a -- b [p = 0.8]; b -- c [p = 0.4]; plot importance a to c";
    let svg = picture(script);
    let document = Document::parse(&svg).unwrap();
    let length = |path: &str| {
        let corners: Vec<f64> =
            path.split(['M', 'L', 'Z', ' ']).filter_map(|number| number.parse().ok()).collect();
        corners[2] - corners[0]
    };
    let lengths: Vec<_> = document
        .descendants()
        .filter_map(|node| node.attribute("d"))
        .filter(|path| path.ends_with('Z'))
        .map(length)
        .collect();
    assert!(lengths.len() == 2 && (lengths[0] / lengths[1] - 2.0).abs() < 0.01, "{lengths:?}");
    assert!(text(script).contains("█ 0.8"));
}
