//! Reading and writing topology files.

use rand::{RngExt, SeedableRng};
use serde_json::json;

use crate::oracle::{Features, Net};
use crate::support::{Folder, files_in, float, root};

/// The body of the script that `save` writes for a file, on one line.
fn model_in(name: &str, content: impl AsRef<[u8]>) -> String {
    let folder = Folder::new();
    folder.write(name, content).json(&format!("load \"{name}\"; save \"out.nrl\""));
    let saved = folder.read("out.nrl");
    saved.lines().filter_map(|line| line.strip_prefix("  ")).collect::<Vec<_>>().join("; ")
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn a_table_gives_one_network_however_it_was_saved() {
    let clean = "source,target,p,km\nKöln,Bonn,0.9,1234.5\n";
    let variants: Vec<Vec<u8>> = vec![
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into(),
        clean.replace('\n', "\r").into(),
        utf16(&format!("\u{feff}{}", clean.replace(',', "\t")), u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
        b"From;To;P;km\r\nK\xf6ln;Bonn;0,9;1.234,5\r\n;;;\r\n".to_vec(),
        "Ring, 2026\n,,\n\n SOURCE , Target ,Availability,km\n Köln , \"Bonn\",90 %,\"1,234.5\"\n".into(),
        "sep=;\n;from;to;Reliability (%);km\n0;Köln;Bonn;90;1 234,5\n# a note".into(),
    ];
    for content in variants {
        assert_eq!(
            model_in("a.csv", &content),
            "node Köln; node Bonn; Köln -- Bonn [p = 0.9, km = 1234.5]",
            "{content:?}"
        );
    }
}

#[test]
fn each_format_is_read_as_its_specification_says() {
    for (name, content, model) in [
        (
            "a.txt",
            "# u v p\n\"a \"\"b\"\"\" c#1 0.5 # note\nc#1 007\n",
            "node \"a \"\"b\"\"\"; node \"c#1\"; node 007; \"a \"\"b\"\"\" -- \"c#1\" [p = 0.5]; \"c#1\" -- 007",
        ),
        (
            "a.csv",
            "name,from,to,directed,MTBF (years),mttr\nx,a,b,yes,2,30 min\nx,a,b,,,",
            "node a; node b; x: a -> b [mtbf = 17520, mttr = 0.5]; \"x#2\": a -- b",
        ),
        (
            "a.gml",
            "Creator \"x\" graph [ edge [ source 1 target 2 note \"[a] & b &amp; c\" ] directed 1\n# comment\nnode [ id 1 label \" A \" graphics [ x 1 y -2.5 ] ] node [ id 2 label \"A\" Longitude 7 ] node [ id 3 label \"\" ] ]",
            "node \"A#1\" [x = 1, y = -2.5]; node \"A#2\" [Longitude = 7, x = 7]; node 3; \"A#1\" -> \"A#2\" [note = \"[a] & b & c\"]",
        ),
        (
            "a.graphml",
            "<!DOCTYPE graphml SYSTEM 'graphml.dtd'><graphml xmlns:y='y'><key id='k' attr.name='p' for='edge'><default>0.9</default></key><key id='j' attr.name='q'/><graph edgedefault='directed'>\
             <edge source='a' target='b'/><edge source='a' target='b' directed='false'><data key='j'>1e-3</data></edge><node id='group'><graph><node id='a'/></graph></node>\
             <node id='b'><data key='g'><y:ShapeNode><y:Geometry x='1' y='2'/><y:NodeLabel>B</y:NodeLabel></y:ShapeNode></data></node></graph></graphml>",
            "node a; node B [x = 1, y = 2]; a -> B [p = 0.9]; a -- B [q = 0.001]",
        ),
        (
            "a.dot",
            "/* c */ STRICT graph g { rankdir=LR; a -- b; edge [p=.9]\n subgraph s { edge [q=\"0.\" + \"2\"] node [p=1] b:n -- c } // c\n b -- a [km=3]; a -- {c d} -- e [p=0.5]; d [label=\"\\N!\", pos=\"1,2!\"] }",
            "node a; node b; node c [p = 1]; node \"d!\" [x = 1, y = 2]; node e; a -- b [km = 3]; b -- c [q = 0.2]; a -- c [p = 0.5]; a -- \"d!\" [p = 0.5]; c -- e [p = 0.5]; \"d!\" -- e [p = 0.5]",
        ),
        ("a.gv", "digraph { a -> b -> a; a -> b [dir=none] }", "node a; node b; a -> b; b -> a; a -- b"),
        (
            "a.json",
            r#"{"graph": {"demands": {"0": {"1": 2.50}}}, "nodes": [{"id": 0, "name": "NaN", "pos": [1, 2]}, {"id": 1}], "links": [{"source": 0, "target": 1, "key": 0, "capacity": Infinity, "q": 0.10000000000000000001, "load": {"peak": 3}, "no": null}]}"#,
            "node NaN [x = 1, y = 2]; node 1; NaN -- 1 [capacity = inf, q = 0.10000000000000000001, load_peak = 3]; traffic NaN -- 1 = 2.5",
        ),
        (
            "a.txt",
            "?SNDlib native format; type: network; version: 1.0\nMETA (\n origin = a smile :)\n)\nNODES (\n A ( 1 2 )\n B\n)\nLINKS (\n L ( A B ) 40.00 0 1 2 ( 155 156 )\n M ( A B ) 0.00 0 1 2 ( )\n)\nDEMANDS (\n D ( A B ) 1 7.00 UNLIMITED\n)\nADMISSIBLE_PATHS (\n D (\n P ( L )\n )\n)",
            "node A [x = 1, y = 2]; node B; L: A -- B [capacity = 40, routing_cost = 1, setup_cost = 2]; M: A -- B [routing_cost = 1, setup_cost = 2]; traffic A -- B = 7",
        ),
    ] {
        assert_eq!(model_in(name, content), model, "{content}");
    }
}

#[test]
fn faulty_files_are_explained() {
    let (folder, mut transcript) = (Folder::new(), String::new());
    let laughs = "<!DOCTYPE g [<!ENTITY a 'ha'><!ENTITY b '&a;&a;'>]><graphml>&b;</graphml>";
    for (name, content) in [
        ("a.txt", "a b 0.9\nb c 12.5"),
        ("a.txt", "New York Boston 0.9"),
        ("a.txt", ""),
        ("a.csv", "a,b,0.9"),
        ("a.csv", "source,target,p\na,b,0,9"),
        ("a.csv", "source,target,availability\na,b,99.9"),
        ("a.csv", "source,target,p\na,b,high"),
        ("a.csv", "source,target,p,q\na,b,0.9,0.2"),
        ("a.csv", "source,from,target\na,b,c"),
        ("a.csv", "source,target,km\na,b,\"1,234\""),
        ("a.csv", "source,target\n\"a,b\nc,d"),
        ("a.csv", "source,target,km\na,b,3\nTotal,,3"),
        ("a.csv", "PK\u{3}\u{4}\0\0 a workbook"),
        ("a.gml", "graph [\n node [ id 0 ]\n edge [ source 0"),
        ("a.gml", "graph [\n node [ id 0 ]\n edge [ source 0 target 1 ]\n]"),
        ("a.gml", "graph [\n node [ id 0 ]\n node [ id 0 ]\n]"),
        ("a.graphml", "<graphml><graph>\n<node id='A & B'/></graph></graphml>"),
        ("a.graphml", "<graphml><graph><hyperedge/></graph></graphml>"),
        ("a.graphml", laughs),
        ("a.dot", "graph { a -> b }"),
        ("a.dot", "graph { Palo-Alto -- b }"),
        ("a.json", "{\"nodes\": [],\n\"edges\": [{\"source\": 1},]}"),
        ("a.json", "{\"edges\": [{\"source\": 1}]}"),
        ("a.xlsx", "x"),
    ] {
        let run = folder.write(name, content).run(&[name], "");
        run.fails_with(2, name);
        transcript += &(run.stderr + "\n");
    }
    insta::assert_snapshot!(transcript);
}

#[test]
fn a_note_counts_what_is_unusual() {
    let folder = Folder::new();
    let run = folder.write("a.txt", "a b\nb a\nc c").run(&["a.txt"], "");
    assert_eq!(run.stderr, "note: a.txt has 1 parallel link, 1 self-loop, 2 separate components\n");
}

#[test]
fn names_that_look_alike_are_pointed_out_and_a_stray_byte_is_placed() {
    let folder = Folder::new();
    for twin in ["KÖLN", "Ko\u{308}ln", "Köln."] {
        folder
            .write("a.csv", format!("from,to\nKöln,b\nb,{twin}"))
            .run(&["a.csv"], "")
            .fails_with(0, "look alike");
    }
    folder.write("a.txt", b"K\xc3\xb6ln b\nb K\xf6ln").run(&["a.txt"], "").fails_with(2, "a.txt:2");
}

#[test]
fn traffic_is_read_as_a_matrix_or_as_rows() {
    let folder = Folder::new();
    for content in [
        ",a,b,c\na,0,2.5,\nc,1,-,0\n",
        "Busy hour\nfrom \\ to;a;b\na;;2,5\nc;1\n",
        "Source,Target,Gbps\na,b,2.5\nc,a,1",
        "a,b,2.5\nc,a,1",
    ] {
        let result = &folder
            .write("t.csv", content)
            .json("a -> b -> c [p = 1/2]; load traffic \"t.csv\"; reliability traffic")[0];
        assert_eq!((&result["offered"], &result["delivered"]), (&json!(3.5), &json!(1.25)), "{content}");
    }
    folder
        .write("t.csv", ",Bonn\nKoln,1")
        .run(&[], "Köln -- Bonn; load traffic \"t.csv\"")
        .fails_with(2, "did you mean `Köln`");
}

/// The files in tests/saved were written by released versions, and must never change.
#[test]
fn saved_scripts_open_whole() {
    for path in files_in("tests/saved", "nrl") {
        let (folder, saved) = (Folder::new(), std::fs::read_to_string(path).unwrap());
        folder.write("in.nrl", &saved).json("load \"in.nrl\"; save \"out.nrl\"");
        assert_eq!(folder.read("out.nrl"), saved);
    }
}

/// The values are those that each version gave for its own file.
#[test]
fn saved_scripts_keep_their_answers() {
    let answers = |version: &str, questions: &str| {
        let saved = std::fs::read_to_string(root().join(format!("tests/saved/{version}.nrl"))).unwrap();
        Folder::new().json(&format!("{saved}print {questions}"))[0]["values"].clone()
    };
    for (version, question, expected) in [
        ("0.1", "unreliability a to c", 0.01000197999901),
        ("0.2", "outages supply", 0.22092443742874748),
        ("0.2", "unreliability plant to 서울 via routes", 0.006336073210274932),
        ("0.2", "unreliability traffic", 0.005683656311033511),
        ("0.2", "lifetime plant to 서울", 63400.16818345587),
    ] {
        let got = float(&answers(version, question)[0]);
        assert!((got / expected - 1.0).abs() < 1e-8, "{version}: {question} is {got}");
    }
}

#[test]
fn a_saved_script_is_the_same_model_and_one_change_is_one_line() {
    let folder = Folder::new();
    for seed in 0..30 {
        let net = Net::random(seed, Features { capacities: true, routes: true, ..Features::mixed(seed) });
        let questions = "importance all exact; reliability pairs exact; show";
        let before = folder
            .json(&format!("{}{questions}; save \"a.nrl\"; set e0 [q = 1/7]; save \"b.nrl\"", net.script));
        assert_eq!(folder.json(&format!("load \"a.nrl\"; {questions}")), before);
        let [old, new] = ["a.nrl", "b.nrl"].map(|name| folder.read(name));
        assert_eq!(old.lines().count(), new.lines().count(), "{old}{new}");
        let changed: Vec<_> = old.lines().zip(new.lines()).filter(|(a, b)| a != b).collect();
        assert!(
            matches!(changed[..], [(_, line)] if line.contains("e0:") && line.contains("q = 1/7")),
            "{changed:?}"
        );
    }
}

#[test]
fn saving_keeps_defaults_and_the_digits_of_floats() {
    let folder = Folder::new();
    folder.json("let k = 100; let f = sqrt(4); default links [q = .d / k, u = .d * f]; a -- b [d = 1]; b -- c [d = 2, p = exp(-1e-20), big = 7^9000]; save \"a.nrl\"");
    let run = folder.run(&[], "load \"a.nrl\"; c -- d [d = 5]; for e in links { print e.q }; print unreliability b to c; set b -- c [same = .big == 7^9000]; save \"b.nrl\"");
    assert_eq!(run.stdout, "0.01\n1e-20\n0.05\n1e-20\n");
    assert!(folder.read("b.nrl").contains("same = true") && folder.read("a.nrl").contains("u = 2"));
}

#[test]
fn any_name_survives_a_round_trip_through_every_writer() {
    let pieces = [
        "a",
        "B",
        "7",
        "007",
        " ",
        "\"\"",
        "'",
        "\\",
        "\\N",
        ",",
        ";",
        "#",
        "&amp;",
        "&",
        "<",
        "]]>",
        "[",
        "=",
        "-",
        "--",
        "@",
        "%41",
        "{{",
        "}}",
        "é",
        "서",
        "😀",
        "{char(10)}",
        "{char(13)}",
        "{char(9)}",
        "{char(0)}",
        "{char(27)}",
        "{char(133)}",
        "{char(160)}",
        "{char(65279)}",
        "all",
        "source",
        "node",
    ];
    let (folder, mut random) = (Folder::new(), rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1));
    for _ in 0..40 {
        let mut names = std::collections::BTreeSet::new();
        while names.len() < 6 {
            names.insert(
                (0..random.random_range(0..4))
                    .map(|_| pieces[random.random_range(0..pieces.len())])
                    .collect::<String>(),
            );
        }
        let names: Vec<_> = names.into_iter().collect();
        let link = |at: usize| {
            let (label, sign) = (
                if at.is_multiple_of(2) { format!("\"{}\": ", names[at]) } else { String::new() },
                if at % 5 == 4 { "->" } else { "--" },
            );
            format!(
                "{label}\"{}\" {sign} \"{}\" [q = {at}e-7, capacity = inf, note = \"<'é' & \"\"b\"\">\"]\n",
                names[at],
                names[(at + 1) % 6]
            )
        };
        let script: String = (0..6).map(link).chain([link(1), link(3)]).collect();
        folder.json(&format!("network n {{\n{script}}}; save \"wanted.nrl\""));
        for extension in ["nrl", "csv", "tsv", "gml", "graphml", "dot", "json"] {
            // In two runs, or a `load` that did nothing would leave the right network in place.
            folder.json(&format!("load \"wanted.nrl\"; save \"n.{extension}\""));
            folder.write("got.nrl", "").json(&format!("load \"n.{extension}\"; save \"got.nrl\""));
            assert_eq!(
                folder.read("got.nrl"),
                folder.read("wanted.nrl"),
                "{}",
                folder.read(&format!("n.{extension}"))
            );
        }
        let rows: Vec<_> = csv::Reader::from_path(folder.path().join("n.csv"))
            .unwrap()
            .into_records()
            .map(Result::unwrap)
            .collect();
        assert_eq!(rows.len(), 8);
        assert!(rows.iter().flatten().all(|cell| !cell.starts_with(['=', '+', '-', '@', '\t', '\r'])));
    }
}

#[test]
fn other_formats_warn_of_what_they_cannot_hold() {
    let script = "e: a -- b [p = 1/3, availability = \"good\"]; node lone [x = 1]; risk r: e [q = 0.1]; route v: e; traffic a -- b = 1\n";
    let warning = Folder::new().run(&[], &format!("{script}save \"a.csv\""));
    for words in [
        "1 shared risk",
        "1 route",
        "traffic of 1 pair",
        "attributes of 1 node",
        "1 node without links",
        "rounds fractions",
        "`own_availability`",
    ] {
        warning.fails_with(0, words);
    }
}

#[test]
fn a_failed_save_leaves_the_old_file_and_no_other() {
    let folder = Folder::new();
    folder
        .write("a.nrl", "old")
        .run(&[], "a -- b; default links [p = .missing]; save \"a.nrl\"")
        .fails_with(2, "has no attribute `missing`");
    folder.run(&[], "a -- b; save \"nowhere/a.nrl\"").fails_with(2, "its folder does not exist");
    folder
        .write("self.nrl", "a -- b; save \"self.nrl\"")
        .run(&["self.nrl"], "")
        .fails_with(2, "the script that is running");
    assert_eq!(folder.read("self.nrl"), "a -- b; save \"self.nrl\"");
    assert_eq!(
        (folder.read("a.nrl").as_str(), std::fs::read_dir(folder.path()).unwrap().count()),
        ("old", 2)
    );
}

#[test]
#[cfg(unix)]
fn saving_keeps_hard_links_symbolic_links_and_the_owner() {
    use std::os::unix::fs::{MetadataExt, chown, symlink};
    let folder = Folder::new();
    let path = |name: &str| folder.path().join(name);
    folder.write("first.csv", "a longer text than the one that replaces it").write("owned.csv", "old");
    std::fs::hard_link(path("first.csv"), path("second.csv")).unwrap();
    symlink("not-yet.csv", path("dangling.csv")).unwrap();
    // Only root can give a file away. For others the owner is their own, and must stay so.
    let _ = chown(path("owned.csv"), Some(1234), Some(1234));
    let owner = || path("owned.csv").metadata().map(|file| (file.uid(), file.gid())).unwrap();
    let before = owner();
    folder.json("a -- b; save \"first.csv\"; save \"dangling.csv\"; save \"owned.csv\"");
    assert_eq!(
        ["second.csv", "not-yet.csv", "owned.csv"].map(|name| folder.read(name)),
        ["source,target\na,b\n"; 3]
    );
    assert!(path("dangling.csv").is_symlink() && owner() == before);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 5);
}

#[test]
fn comments_and_cdata_neither_hide_nor_feign_xml_markup() {
    let graph = |label: &str| {
        format!(
            "<graphml><key id='l' for='node' attr.name='label'/><graph><node id='a'><data key='l'>{label}</data></node></graph></graphml>"
        )
    };
    let folder = Folder::new();
    let deep = "<a>".repeat(300);
    for (content, name) in [
        (format!("<!-- <!ENTITY x 'y'> {deep} -->{}", graph("n")), "n"),
        (format!("<?xml version='1.0'?>\n<!DOCTYPE graphml SYSTEM \"graphml.dtd\">\n{}", graph("n")), "n"),
        (format!("<!DOCTYPE graphml [<!-- <!ENTITY --> <!ELEMENT a (b)>]>{}", graph("n")), "n"),
        (graph(&format!("<![CDATA[{deep}]]>")), &deep),
    ] {
        assert_eq!(
            folder.write("g.graphml", content).run(&["g.graphml", "-e", "print nodes"], "").stdout,
            format!("[{name}]\n")
        );
    }
    let hidden = format!("<!-- <graphml --><!DOCTYPE g [<!ENTITY x 'y'>]>{}", graph("&x;"));
    folder.write("g.graphml", hidden).run(&["g.graphml"], "").fails_with(2, "defines XML entities");
    let unwound = "<a><!-- </a> -->".repeat(100_000);
    folder.write("g.graphml", unwound).run(&["g.graphml"], "").fails_with(2, "nested too deeply");
}
