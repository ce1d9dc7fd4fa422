//! The editors' grammar, and the language server's manners. `editors/tests` tries its features through a real client.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{items, json, root, run};

fn read(path: &str) -> String {
    std::fs::read_to_string(root().join(path)).unwrap()
}

/// The words that the patterns with such scopes list, as `(one|two)`.
fn highlighted(is_wanted: fn(&str) -> bool) -> BTreeSet<String> {
    let grammar: Value = serde_json::from_str(&read("editors/vscode/netrel.tmLanguage.json")).unwrap();
    let patterns =
        items(&grammar["patterns"]).iter().filter(|pattern| is_wanted(pattern["name"].as_str().unwrap()));
    let groups = patterns
        .filter_map(|pattern| pattern["match"].as_str())
        .flat_map(|pattern| pattern.split(['(', ')']));
    let lists = groups
        .filter(|group| group.contains('|') && group.chars().all(|c| c.is_ascii_alphanumeric() || c == '|'));
    lists.flat_map(|list| list.split('|')).map(str::to_owned).collect()
}

fn listed(topic: &str, key: &str) -> Vec<String> {
    items(&json(&format!("help {topic}"))[0][key])
        .iter()
        .map(|form| form.as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn the_highlighted_words_are_those_of_the_language() {
    let functions: BTreeSet<_> = listed("functions", "forms")
        .iter()
        .map(|usage| usage.split('(').next().unwrap().to_owned())
        .collect();
    assert_eq!(highlighted(|scope| scope.starts_with("support.function")), functions);
    let units = listed("units", "forms").into_iter().filter(|form| !form.ends_with("UNIT"));
    assert_eq!(
        highlighted(|scope| scope.starts_with("constant.numeric")),
        units.collect::<Vec<_>>().join(", ").split(", ").map(str::to_owned).collect()
    );

    let grammar = read("grammar/netrel.pest");
    let mut words: BTreeSet<_> = grammar
        .lines()
        .filter_map(|line| line.strip_prefix("kw_")?.split(' ').next())
        .map(str::to_owned)
        .collect();
    words.extend(["ans", "true", "false", "inf"].map(str::to_owned));
    let pages = json(&listed("", "topics").iter().map(|topic| format!("help {topic}\n")).collect::<String>());
    let commands = pages
        .iter()
        .filter(|page| page.get("usage").is_some())
        .map(|page| page["topic"].as_str().unwrap().to_owned());
    words.extend(commands.filter(|name| !["undo", "history", "quit", "exit"].contains(&name.as_str())));
    assert_eq!(
        highlighted(|scope| !scope.starts_with("support.function") && !scope.starts_with("constant.numeric")),
        words
    );
}

#[test]
fn the_bindings_and_the_extension_have_the_crates_version() {
    let version = env!("CARGO_PKG_VERSION");
    assert!(read("python/Cargo.toml").contains(&format!("\nversion = \"{version}\"")));
    assert!(read("editors/vscode/package.json").contains(&format!("\"version\": \"{version}\"")));
}

#[test]
fn the_server_refuses_what_is_out_of_turn_and_ends_as_the_protocol_says() {
    let framed = |(id, method): (usize, &&str)| {
        let message = if *method == "exit" {
            json!({"method": method})
        } else {
            json!({"id": id, "method": method, "params": {}})
        };
        format!("Content-Length: {}\r\n\r\n{message}", message.to_string().len())
    };
    let serve = |methods: &[&str]| run(&["lsp"], &methods.iter().enumerate().map(framed).collect::<String>());
    let whole = serve(&[
        "textDocument/hover",
        "initialize",
        "textDocument/hover",
        "other",
        "shutdown",
        "other",
        "exit",
    ]);
    let answers = whole
        .stdout
        .split("Content-Length")
        .skip(1)
        .map(|frame| serde_json::from_str::<Value>(frame.split_once("\r\n\r\n").unwrap().1).unwrap());
    let codes: Vec<_> = answers.map(|answer| answer["error"]["code"].as_i64()).collect();
    assert_eq!(codes, [Some(-32002), None, Some(-32602), Some(-32601), None, Some(-32600)]);
    assert_eq!([whole.status, serve(&["initialize", "exit"]).status], [0, 1]);
    run(&["lsp"], "reliability all\n").fails_with(2, "started by an editor");
}
