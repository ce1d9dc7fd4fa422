//! What Tab offers.

use crate::interp::{Workspace, commands, known_words};
use crate::model::{Kind, Name, is_word_char, quoted, string_literal};

const TARGET_WORDS: [&str; 5] = ["to", "all", "any", "pairs", "traffic"];
const OTHER_WORDS: [&str; 8] = ["up", "down", "where", "from", "into", "as", "step", "else"];

/// The names in the workspace when the prompt was shown.
pub(super) struct Vocabulary {
    elements: Vec<Name>,
    networks: Vec<Name>,
    variables: Vec<Name>,
}

pub(super) enum Completion {
    /// Where the replaced text starts, and what may replace it.
    Words(usize, Vec<String>),
    Path,
}

impl Vocabulary {
    pub(super) fn of(workspace: &Workspace) -> Self {
        let of_kind = |kind| {
            workspace.current_network().into_iter().flat_map(move |network| {
                network.elements(kind).into_iter().map(|element| network.name(element).clone())
            })
        };
        // Automatic link names would crowd out the nodes that they start with.
        let elements = [Kind::Node, Kind::Link, Kind::Risk].into_iter().flat_map(of_kind).collect();
        Self {
            elements,
            networks: workspace.network_names().cloned().collect(),
            variables: workspace.variables.keys().cloned().collect(),
        }
    }

    /// `line` ends at the cursor.
    pub(super) fn complete(&self, line: &str) -> Completion {
        let open_quote = line.rfind('"').filter(|_| line.matches('"').count() % 2 == 1);
        let start = open_quote.unwrap_or_else(|| line.trim_end_matches(is_word_char).len());
        let (before, typed) = (line[..start].trim_end_matches(' '), line[start..].trim_start_matches('"'));
        let statement = before.rsplit([';', '\n']).next().unwrap_or_default().trim_start();
        let last_word = &statement[statement.trim_end_matches(is_word_char).len()..];
        let words = |words: &mut dyn Iterator<Item = &str>| {
            words
                .filter(|word| word.starts_with(typed) && open_quote.is_none())
                .map(str::to_owned)
                .collect::<Vec<_>>()
        };
        let names = |names: &[Name]| {
            let wants_link = typed.contains('-');
            let fitting = names.iter().filter(|name| {
                name.starts_with(typed) && (wants_link || !(name.contains("--") || name.contains("->")))
            });
            fitting
                .map(|name| if open_quote.is_some() { string_literal(name) } else { quoted(name) })
                .collect::<Vec<_>>()
        };
        let (variables, commands) = (
            || self.variables.iter().map(|name| &**name),
            || commands::Command::all().iter().map(|command| command.name),
        );
        let mut candidates = match (statement, last_word) {
            (_, "load" | "save" | "into") | ("load traffic", _) if open_quote.is_some() => {
                return Completion::Path;
            }
            _ if statement.ends_with('$') => words(&mut variables()),
            ("help", _) => words(&mut commands::topics()),
            ("history", _) => words(&mut ["save"].into_iter()),
            ("use" | "show", _) | (_, "from") => names(&self.networks),
            (_, "in") if !statement.starts_with("for") && !statement.contains("sweep") => {
                names(&self.networks)
            }
            (_, "using") => words(&mut commands::methods()),
            (_, "via") => words(&mut ["routes"].into_iter()),
            (_, "to") => [names(&self.elements), words(&mut ["all", "any"].into_iter())].concat(),
            ("", _) => [
                words(&mut commands().filter(|name| *name != "link").chain(variables())),
                names(&self.elements),
            ]
            .concat(),
            _ => {
                let clauses = commands::CLAUSES.iter().map(|clause| clause.keyword);
                let analyses = commands::Command::all()
                    .iter()
                    .filter(|command| command.is_analysis())
                    .map(|command| command.name);
                let mut all = clauses
                    .chain(TARGET_WORDS)
                    .chain(OTHER_WORDS)
                    .chain(variables())
                    .chain(analyses)
                    .chain(known_words());
                [names(&self.elements), words(&mut all)].concat()
            }
        };
        candidates.sort();
        candidates.dedup();
        Completion::Words(start, candidates)
    }
}
