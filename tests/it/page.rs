//! `--format html`.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{BRIDGE, Folder, grid, run};

const HOSTILE: &str = "</script><img src=x onerror=\"document.title='run'\">";

fn page(script: &str) -> String {
    let run = run(&["--format", "html", "--seed", "7"], script);
    assert_eq!(run.status, 0, "{}", run.stderr);
    run.stdout
}

fn hostile_model() -> String {
    format!(
        "{BRIDGE}let v = \"{}\"\n$v: t -- $v [p = 0.5, note = v]\nprint v; reliability all; importance all; draw; plot cuts all",
        HOSTILE.replace('"', "\"\"")
    )
}

#[test]
fn a_page_stands_alone_and_says_where_it_came_from() {
    let page = page(&hostile_model());
    for wanted in [
        concat!("netrel ", env!("CARGO_PKG_VERSION")),
        "<td>seed</td><td>7</td>",
        "Method: exact",
        "fails with probability 5.116e-1",
    ] {
        assert!(page.contains(wanted), "{wanted}");
    }
    assert!(!page.contains("<img") && !page.contains("<link") && !page.contains("<script src"));
}

#[test]
fn a_page_shows_that_its_run_went_wrong() {
    let failed =
        run(&["--format", "html"], &format!("{BRIDGE}reliability all\nassert false\nreliability s to z"));
    assert_eq!(failed.status, 2);
    for wanted in
        ["stopped at an error", "1 assertion failed", "there is no node called", "<h2>reliability all</h2>"]
    {
        assert!(failed.stdout.contains(wanted), "{wanted}");
    }
}

/// What `page-driver.js` sees as it uses the page.
fn in_browser(page: &str) -> Value {
    let folder = Folder::new();
    folder.write(
        "page.html",
        page.replace("</body>", &format!("<script>{}</script></body>", include_str!("page-driver.js"))),
    );
    let mut browser = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--window-size=1400,900",
        "--dump-dom",
    ]);
    // Chromium refuses to run as root inside its sandbox. A new folder belongs to the user who runs this.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&folder.path().metadata().unwrap()) == 0 {
        browser.arg("--no-sandbox");
    }
    let output = browser
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .arg(folder.path().join("page.html"))
        .output()
        .expect("Chromium is not installed");
    let dom = String::from_utf8(output.stdout).unwrap();
    let seen = dom.split_once("data-seen=\"").and_then(|(_, rest)| rest.split('"').next());
    let seen = seen
        .unwrap_or_else(|| panic!("the driver did not finish:\n{}", String::from_utf8_lossy(&output.stderr)));
    serde_json::from_str(&html_escape::decode_html_entities(seen)).unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn tables_and_the_map_answer_the_user() {
    let seen = in_browser(&page(&hostile_model()));
    assert_eq!(seen["injected"], false);
    assert_eq!(seen["first"], HOSTILE);
    assert_eq!([&seen["leastFirst"], &seen["filtered"]], [&json!("e3"), &json!(["e2"])]);
    assert!(seen["isPickedLit"] == true && seen["hasZoomed"] == true && seen["hasPanned"] == true, "{seen}");
    let tip = seen["tip"].as_str().unwrap();
    assert!(tip.contains("link e2") && tip.contains("p = 0.9") && tip.contains("birnbaum = "), "{tip}");
}

#[test]
#[ignore = "needs Chromium"]
fn a_table_of_ten_thousand_links_is_searched_whole_and_shown_in_part() {
    let seen = in_browser(&page(&format!(
        "{}e2: 0 -- 5040 [km = 1]\nlinks | select name, x = 1, km",
        grid(71, "km = 2")
    )));
    assert_eq!(
        [&seen["rows"], &seen["leastFirst"], &seen["filtered"]],
        [&json!(50), &json!("0--1"), &json!(["e2"])]
    );
    assert_eq!(seen["isPickedLit"], true);
}
