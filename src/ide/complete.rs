//! What may follow the text that has been typed so far.

use crate::collections::sorted_distinct;
use crate::formats::{FileFormat, LoadOption, PICTURE_EXTENSION};
use crate::interp::{Command, Constant, FUNCTIONS, Method, Workspace, help_topics};
use crate::model::{FIT, Kind, Name, TARGET_WORDS, TimeUnit, is_word_char, quoted, string_literal};
use crate::report::files::TableFormat;
use crate::syntax::ast::ClauseKind;
use crate::syntax::{STEPS, Takes};

const OTHER_WORDS: [&str; 16] = [
    "and",
    "or",
    "of",
    "per",
    "supply",
    "weight",
    "to",
    "up",
    "down",
    "where",
    "from",
    "into",
    "as",
    "step",
    "else",
    "descending",
];

/// The names in a workspace at one moment.
#[derive(Default)]
pub(crate) struct Vocabulary {
    elements: Vec<Name>,
    networks: Vec<Name>,
    variables: Vec<Name>,
    definitions: Vec<Name>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Completion {
    /// Where the replaced text starts, and what may replace it.
    Words(usize, Vec<String>),
    /// A folder, or a file with one of these extensions.
    Path(Vec<&'static str>),
}

/// What is being typed, and where in its statement.
struct Caret<'a> {
    /// The offset of the word or string under the cursor.
    start: usize,
    typed: &'a str,
    is_in_string: bool,
    /// The statement before that, and its last word.
    statement: &'a str,
    last_word: &'a str,
}

impl<'a> Caret<'a> {
    fn at_end_of(line: &'a str) -> Self {
        let open_quote = line.rfind('"').filter(|_| line.matches('"').count() % 2 == 1);
        let start = open_quote.unwrap_or_else(|| line.trim_end_matches(is_word_char).len());
        let before = line[..start].trim_end_matches(' ');
        let statement = before.rsplit([';', '\n']).next().unwrap_or_default().trim_start();
        Self {
            start,
            typed: line[start..].trim_start_matches('"'),
            is_in_string: open_quote.is_some(),
            statement,
            last_word: &statement[statement.trim_end_matches(is_word_char).len()..],
        }
    }

    /// The words of the language that fit.
    fn words<'w>(&self, words: impl IntoIterator<Item = &'w str>) -> Vec<String> {
        let fitting = words.into_iter().filter(|word| !self.is_in_string && word.starts_with(self.typed));
        fitting.map(str::to_owned).collect()
    }

    /// The names that fit, as a script must spell them.
    fn names(&self, names: &[Name]) -> Vec<String> {
        // Automatic link names would crowd out the nodes that they start with.
        let is_offered =
            |name: &str| self.typed.contains('-') || !(name.contains("--") || name.contains("->"));
        let fitting = names.iter().filter(|name| name.starts_with(self.typed) && is_offered(name));
        fitting.map(|name| if self.is_in_string { string_literal(name) } else { quoted(name) }).collect()
    }

    /// The extensions that fit, where a path is being typed.
    fn extensions(&self) -> Option<Vec<&'static str>> {
        match (self.statement, self.last_word) {
            _ if !self.is_in_string => None,
            (_, "load") | ("load traffic" | "load nodes", _) => Some(FileFormat::all_extensions(false)),
            (_, "save") => Some(FileFormat::all_extensions(true)),
            (statement, "into") if statement.starts_with("save") => Some(TableFormat::extensions().collect()),
            (statement, _) if statement.ends_with("table(") => Some(FileFormat::all_extensions(false)),
            (_, "into") => Some(vec![PICTURE_EXTENSION]),
            _ => None,
        }
    }
}

impl Vocabulary {
    pub(crate) fn of(workspace: &Workspace) -> Self {
        let mut elements = Vec::new();
        if let Some(network) = workspace.current_network() {
            let all = Kind::ALL.into_iter().flat_map(|kind| network.elements(kind));
            elements.extend(all.map(|element| network.name(element).clone()));
        }
        Self {
            elements,
            networks: workspace.network_names().cloned().collect(),
            variables: workspace.variables.keys().cloned().collect(),
            definitions: workspace.defined_names().cloned().collect(),
        }
    }

    /// `line` ends at the cursor.
    pub(crate) fn complete(&self, line: &str) -> Completion {
        let caret = Caret::at_end_of(line);
        match caret.extensions() {
            Some(extensions) => Completion::Path(extensions),
            None => Completion::Words(caret.start, sorted_distinct(self.candidates(&caret))),
        }
    }

    fn candidates(&self, caret: &Caret) -> Vec<String> {
        let with_elements = |words: Vec<String>| [caret.names(&self.elements), words].concat();
        match (caret.statement, caret.last_word) {
            (statement, _) if statement.ends_with('$') => {
                caret.words(self.variables.iter().map(|name| &**name))
            }
            (statement, _) if statement.ends_with('|') => caret.words(STEPS.map(|[word, ..]| word)),
            ("help", _) => caret.words(help_topics()),
            ("load", _) => caret.words(["nodes", "traffic"].into_iter().chain(self.variables())),
            (statement, "") if statement.starts_with("load ") && statement.ends_with(['[', ',']) => {
                caret.words(LoadOption::words())
            }
            ("history", _) => caret.words(["save"]),
            (statement, "from") if statement.contains("supply") => caret.names(&self.elements),
            ("use" | "show", _) | (_, "from") => caret.names(&self.networks),
            (_, "per") => caret.words(TimeUnit::all_words()),
            (_, "to") => with_elements(caret.words(["all", "any"])),
            ("", _) => {
                // A link has help, but no word of its own.
                let commands = Command::names().filter(|name| *name != "link");
                with_elements(caret.words(commands.chain(self.variables())))
            }
            _ => self.argument(caret).unwrap_or_else(|| with_elements(self.any_word(caret))),
        }
    }

    /// The choices for a clause's argument, where its type allows only a few.
    fn argument(&self, caret: &Caret) -> Option<Vec<String>> {
        let is_loop = caret.statement.starts_with("for") || caret.statement.contains("sweep");
        match ClauseKind::find(caret.last_word)?.row().takes {
            // A loop has an `in` of its own.
            Takes::NetworkName(_) => (!is_loop).then(|| caret.names(&self.networks)),
            Takes::MethodName(_) => Some(caret.words(Method::names())),
            Takes::Keyword(word, _) => Some(caret.words([word])),
            Takes::Nothing(_) | Takes::States(_) | Takes::Amount(_) | Takes::Nodes(_) => None,
        }
    }

    fn any_word(&self, caret: &Caret) -> Vec<String> {
        let analyses = Command::all().iter().filter(|command| command.is_analysis());
        let follows_number = caret.last_word.starts_with(|c: char| c.is_ascii_digit());
        [
            caret.words(ClauseKind::all().map(ClauseKind::word)),
            caret.words(TARGET_WORDS.into_iter().chain(OTHER_WORDS)),
            caret.words(self.variables()),
            caret.words(analyses.map(|command| command.name)),
            caret.words(Constant::names()),
            caret.words(FUNCTIONS.iter().map(|function| function.name)),
            caret.words(TimeUnit::all_words().chain([FIT.0]).filter(|_| follows_number)),
        ]
        .concat()
    }

    /// With the definitions, which may stand wherever they may.
    fn variables(&self) -> impl Iterator<Item = &str> {
        self.variables.iter().chain(&self.definitions).map(|name| &**name)
    }
}

#[cfg(test)]
mod tests {
    use super::{Completion, Vocabulary};

    #[test]
    fn each_place_is_offered_what_fits_there() {
        let vocabulary = Vocabulary {
            elements: vec!["New York".into(), "a".into(), "a--b".into()],
            networks: vec!["main".into()],
            variables: vec!["speed".into()],
            definitions: vec!["ring".into()],
        };
        for (line, wanted) in [
            ("reli", &["reliability"][..]),
            ("reliability Ne", &["\"New York\""]),
            ("reliability x to a", &["a", "all", "any"]),
            ("remove \"a-", &["\"a--b\""]),
            ("reliability all withi", &["within"]),
            ("reliability all in ", &["main"]),
            ("reliability all via ", &["routes"]),
            ("reliability all using f", &["factoring"]),
            ("print sq", &["sqrt"]),
            ("print rin", &["ring"]),
            ("importance all | s", &["select", "sort"]),
            ("print 3 ye", &["year", "years"]),
            ("print ye", &[]),
            ("a -- $", &["speed"]),
            ("help fo", &["for", "formats", "formula"]),
        ] {
            let Completion::Words(_, words) = vocabulary.complete(line) else { panic!("{line}") };
            assert_eq!(words, wanted, "{line}");
        }
        let has_text_files = |line| matches!(vocabulary.complete(line), Completion::Path(extensions) if extensions.contains(&"txt"));
        assert!(has_text_files("load \"ne") && !has_text_files("save \"ne"));
    }
}
