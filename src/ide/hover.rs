//! What there is to say of the word under the pointer.

use std::ops::Range;
use std::path::Path;

use super::highlight::{TokenClass, tokens};
use super::navigate::{declaration, kinds_of};
use super::occurrences::{Namespace, Occurrence};
use super::project::Project;
use crate::diagnostic::printable;
use crate::host::Answer;
use crate::interp::{Outline, page_on};
use crate::report::Report;

/// The word's place, and a plain text whose columns line up.
pub(crate) fn hover(
    project: &mut Project,
    path: &Path,
    offset: usize,
    outline: Option<&Outline>,
) -> Option<(Range<usize>, String)> {
    let script = project.script(path)?;
    if let Some(own) = script.at(offset).next() {
        let described = match &own.space {
            Namespace::Element(kind) => outline?.describe_element(kinds_of(kind), &own.name).map(shown),
            Namespace::Network => outline?.describe_network(&own.name).map(shown),
            Namespace::Variable(_) | Namespace::Definition => {
                declared(project, path, own, outline).or_else(|| help(&own.name))
            }
            // `source`, `name` and `load` mean something else as words of the language.
            Namespace::Field => {
                help(&own.name).filter(|text| text.starts_with("attributes") || text.starts_with("measures"))
            }
            Namespace::Route | Namespace::File { .. } => None,
        };
        return described.map(|text| (own.range.clone(), text));
    }
    let text = &script.lines.text;
    let mut end = text[..offset].rfind('\n').map_or(0, |at| at + 1);
    let (word, class) = tokens(text[end..].lines().next()?).find(|(token, _)| {
        end += token.len();
        end > offset
    })?;
    help(word)
        .filter(|_| !matches!(class, TokenClass::Comment | TokenClass::Text))
        .map(|text| (end - word.len()..end, text))
}

fn shown(report: Report) -> String {
    Answer(report.into()).to_string()
}

fn help(word: &str) -> Option<String> {
    page_on(word)
        .map(|page| shown(page).split("\n  example:").next().unwrap_or_default().trim_end().to_owned())
}

/// The line that declares it with the comment above, and a variable's value.
fn declared(
    project: &mut Project,
    path: &Path,
    wanted: &Occurrence,
    outline: Option<&Outline>,
) -> Option<String> {
    let (script, own) = declaration(project, path, wanted)?;
    let text = &script.lines.text;
    let start = text[..own.range.start].rfind('\n').map_or(0, |at| at + 1);
    let mut lines: Vec<_> =
        text[..start].lines().rev().map(str::trim).take_while(|line| line.starts_with('#')).take(8).collect();
    lines.reverse();
    lines.extend(text[start..].lines().next().map(|line| line.trim().trim_end_matches([' ', '{'])));
    let mut described = lines.into_iter().map(printable).collect::<Vec<_>>().join("\n");
    if wanted.space == Namespace::Variable(None)
        && let Some(value) = outline.and_then(|outline| outline.describe_variable(&wanted.name))
    {
        described += &format!("\nat the end of the script: {}", printable(&value));
    }
    Some(described)
}
