//! The page as a whole.

use std::sync::Arc;

use indexmap::IndexSet;
use serde_json::json;

use super::maps::Maps;
use super::results::{answer, escaped, facts, result};
use crate::diagnostic::{Severity, counted};
use crate::report::{Report, Section};

/// Nothing may be fetched, whatever a name holds.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
const MAP_TOOLS: &str = r#"<div class="tools">
<select aria-label="Colour by"></select>
<input type="search" placeholder="Find a node or link" aria-label="Find a node or link">
<button data-zoom="1.6" aria-label="Zoom in">+</button><button data-zoom="0.625" aria-label="Zoom out">−</button>
<button data-zoom="0">Fit</button>
</div>"#;

pub(crate) enum RunEntry {
    Result(Arc<Report>),
    /// As it is shown on a terminal.
    Message(Severity, String),
}

#[derive(Default)]
pub(crate) struct GatheredRun {
    pub(crate) entries: Vec<RunEntry>,
    /// That of the current network at the end.
    pub(crate) summary: Option<Report>,
    /// All that were read.
    pub(crate) files: IndexSet<String>,
    /// What the call gave besides files.
    pub(crate) code: Vec<String>,
    pub(crate) seed: u64,
    /// Whether an error ended it.
    pub(crate) has_stopped: bool,
}

pub(crate) fn page(run: &GatheredRun) -> String {
    let mut maps = Maps::default();
    let network = run.summary.as_ref().and_then(|summary| summary.network.as_ref());
    let is_too_large =
        network.is_some_and(|network| maps.number_of(network).is_none() && network.1.node_count() > 0);
    let (mut body, mut overview, mut results) = (String::new(), String::new(), Vec::new());
    for entry in &run.entries {
        match entry {
            RunEntry::Message(severity, text) => {
                body += &format!("<pre class=\"message {}\">{}</pre>\n", class_of(*severity), escaped(text))
            }
            RunEntry::Result(report) => {
                let number = results.len();
                overview.extend(answer(report).map(|answer| {
                    format!(
                        "<tr><td><a href=\"#result-{number}\">{}</a></td><td>{}</td></tr>\n",
                        escaped(&report.title),
                        escaped(&answer)
                    )
                }));
                let (html, data) = result(number, report, &mut maps);
                body += &html;
                results.push(data);
            }
        }
    }
    let (drawings, map_data) = maps.drawn();
    // A `<` could end the script's element, and JSON can write it another way.
    let data = json!({"results": results, "maps": map_data}).to_string().replace('<', "\\u003c");

    let title = escaped(
        network
            .map(|(name, _)| &**name)
            .filter(|name| *name != "main")
            .or(run.files.first().map(String::as_str))
            .unwrap_or("netrel"),
    );
    let overview = if overview.lines().count() > 1 {
        format!("<section><h2>Answers</h2><table class=\"overview\">{overview}</table></section>\n")
    } else {
        String::new()
    };
    let aside = match drawings.is_empty() {
        true => String::new(),
        false => format!(
            "<aside>{MAP_TOOLS}\n<div class=\"frame\">{drawings}<div class=\"tip\" hidden></div></div><div class=\"legend\"></div></aside>\n"
        ),
    };
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n\
         <main>\n<h1>{title}</h1>\n{alert}{overview}{model}{body}{origin}</main>\n{aside}\
         <script type=\"application/json\" id=\"data\">{data}</script>\n<script>\n{map}{tables}</script>\n</body>\n</html>\n",
        style = include_str!("page.css"),
        map = include_str!("map.js"),
        tables = include_str!("page.js"),
        alert = alert(run),
        model = run.summary.as_ref().map_or(String::new(), |summary| model(summary, is_too_large)),
        origin = origin(run),
    )
}

fn class_of(severity: Severity) -> &'static str {
    match severity {
        Severity::Note => "note",
        Severity::Warning => "warning",
        _ => "error",
    }
}

/// Whoever is handed the page must not miss that something went wrong.
fn alert(run: &GatheredRun) -> String {
    let count = |is_it: fn(Severity) -> bool| {
        run.entries
            .iter()
            .filter(|entry| matches!(entry, RunEntry::Message(severity, _) if is_it(*severity)))
            .count()
    };
    let failed = count(|severity| severity == Severity::FailedAssertion);
    let warnings = count(|severity| severity == Severity::Warning);
    let sentences = [
        run.has_stopped.then(|| "The run stopped at an error, so results are missing.".to_owned()),
        (failed > 0).then(|| format!("{} failed.", counted(failed, "assertion"))),
        (warnings > 0).then(|| format!("It gave {}, shown below.", counted(warnings, "warning"))),
    ];
    let text = sentences.into_iter().flatten().collect::<Vec<_>>().join(" ");
    let class = if run.has_stopped || failed > 0 { "error" } else { "warning" };
    if text.is_empty() { text } else { format!("<p class=\"message {class}\">{text}</p>\n") }
}

fn model(summary: &Report, is_too_large: bool) -> String {
    let tables = summary
        .sections
        .iter()
        .filter_map(|section| if let Section::Facts(rows) = section { Some(facts(rows)) } else { None });
    let note = if is_too_large { "<p class=\"line\">It is too large to draw.</p>" } else { "" };
    format!(
        "<section><h2>The {}, as the run left it</h2>\n{}{note}</section>\n",
        escaped(&summary.title),
        tables.collect::<String>()
    )
}

fn origin(run: &GatheredRun) -> String {
    let files = run.files.iter().map(String::as_str).collect::<Vec<_>>().join("\n");
    let rows = [
        ("version", format!("netrel {}", env!("CARGO_PKG_VERSION"))),
        ("files", files),
        ("code", run.code.join("\n")),
        ("seed", run.seed.to_string()),
    ];
    let rows: Vec<_> = rows
        .into_iter()
        .filter(|(_, value)| !value.is_empty())
        .map(|(label, value)| vec![label.to_owned(), value])
        .collect();
    format!("<section class=\"origin\"><h2>Made from</h2>\n{}</section>\n", facts(&rows))
}
