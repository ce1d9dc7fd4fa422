//! SNDlib's native format: sections in parentheses, with one entry on each line.

use crate::diagnostic::{Diagnostic, Fallible, Severity};
use crate::formats::cells::{Cell, Typing, number};
use crate::formats::import::Import;
use crate::source::Source;

const SHAPES: [(&str, &str); 3] = [
    ("NODES", "ID ( LONGITUDE LATITUDE )"),
    ("LINKS", "ID ( SOURCE TARGET ) CAPACITY CAPACITY_COST ROUTING_COST SETUP_COST ( MODULES )"),
    ("DEMANDS", "ID ( SOURCE TARGET ) ROUTING_UNIT VALUE MAX_PATH_LENGTH"),
];

pub(in crate::formats) fn is_native(text: &str) -> bool {
    text.trim_start().get(..7).is_some_and(|start| start.eq_ignore_ascii_case("?SNDlib"))
}

/// Words and single parentheses, up to any comment.
fn words(line: &str) -> Vec<&str> {
    let parts = line
        .split_whitespace()
        .take_while(|word| !word.starts_with('#'))
        .flat_map(|word| word.split_inclusive(['(', ')']));
    parts
        .flat_map(|part| <[&str; 2]>::from(part.split_at(part.trim_end_matches(['(', ')']).len())))
        .filter(|word| !word.is_empty())
        .collect()
}

pub(in crate::formats) fn read(source: &Source) -> Fallible<Import> {
    let mut import = Import::with_declared_nodes();
    let mut lines = source
        .text
        .trim_start()
        .lines()
        .skip(1)
        .map(|line| (source.span_of(line.trim()), words(line)))
        .filter(|(_, words)| !words.is_empty());
    while let Some((opening, words)) = lines.next() {
        let section = match words[..] {
            [_, "(", ")"] => continue,
            [section, "("] => section.to_uppercase(),
            _ => {
                return Err(Diagnostic::error("expected the start of a section")
                    .at(opening, "here")
                    .help("a section opens with a line such as `NODES (`, and ends with `)`"));
            }
        };
        let (shape, mut depth, mut entries) = (SHAPES.iter().find(|(name, _)| *name == section), 1usize, 0);
        loop {
            let (span, words) = lines.next().ok_or_else(|| {
                Diagnostic::error("expected `)` to close this section")
                    .at(opening, "it is never closed")
                    .help("add the missing `)`; the file may have been cut short")
            })?;
            let count = |mark: &str| words.iter().filter(|word| **word == mark).count();
            // META holds free text, whose parentheses need not match.
            depth = if section == "META" {
                usize::from(words != [")"])
            } else {
                (depth + count("(")).saturating_sub(count(")"))
            };
            if depth == 0 && words == [")"] {
                break;
            }
            entries += 1;
            if let Some((name, shape)) = shape
                && !entry(&mut import, name, &words, source)?
            {
                return Err(Diagnostic::error(format!("expected an entry of {name}"))
                    .at(span, "this line has another shape")
                    .help(format!("write `{shape}`")));
            }
        }
        if shape.is_none() && section != "META" && entries > 0 {
            import.notes.push(Diagnostic::new(
                Severity::Note,
                format!("{} has a section {section}, which is not read", source.name),
            ));
        }
    }
    Ok(import)
}

/// Returns whether the words have the shape that the section wants.
fn entry(import: &mut Import, section: &str, words: &[&str], source: &Source) -> Fallible<bool> {
    let cell = |key: &'static str, word| Cell::new(key, word, Typing::Guess, source.span_of(word));
    let span = source.span_of(words[0]).to(source.span_of(words[words.len() - 1]));
    match (section, words) {
        ("NODES", &[id] | &[id, "(", ")"]) => import.node(id, "label", Vec::new(), span)?,
        ("NODES", &[id, "(", x, y, ")"]) => {
            import.node(id, "label", vec![cell("x", x.trim_end_matches(',')), cell("y", y)], span)?
        }
        ("LINKS", &[id, "(", from, to, ")", capacity, _, routing_cost, setup_cost, "(", .., ")"]) => {
            let installed = (!number(capacity, false).is_ok_and(|capacity| capacity.is_zero()))
                .then(|| cell("capacity", capacity));
            let cells =
                [cell("name", id), cell("routing_cost", routing_cost), cell("setup_cost", setup_cost)];
            import.link([from, to], false, installed.into_iter().chain(cells).collect(), span)?;
        }
        ("DEMANDS", &[_, "(", from, to, ")", _, amount, _]) => {
            import.demand([from, to], false, amount, span)?
        }
        _ => return Ok(false),
    }
    Ok(true)
}
