//! What may follow the text that has been typed so far.

use std::path::Path;
use std::sync::Arc;

use super::caret::{Caret, bound_words};
use crate::collections::sorted_distinct;
use crate::formats::{FileFormat, LoadOption, PICTURE_EXTENSION, extension};
use crate::host::LocalHost;
use crate::interp::{Command, Constant, FUNCTIONS, Interpreter, Method, Outline, help_topics};
use crate::model::{FIT, Kind, Model, Name, TARGET_WORDS, TimeUnit, is_word_char, quoted, string_literal};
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
pub(crate) struct Vocabulary {
    outline: Outline,
    /// Those whose elements are offered.
    networks: Vec<Arc<Model>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum OfferKind {
    Variable,
    Function,
    Element(Kind),
    Network,
    Field,
    Keyword,
    Unit,
    File,
    Folder,
}

/// A text that may replace what has been typed.
pub(crate) type Completion = (String, OfferKind);

/// Finds the offers for one place.
struct Offering<'a> {
    vocabulary: &'a Vocabulary,
    caret: &'a Caret<'a>,
    text: &'a str,
}

impl Vocabulary {
    /// For a line that follows all that has been run.
    pub(crate) fn of_session(outline: Outline) -> Self {
        Self { networks: outline.networks().into_iter().take(1).collect(), outline }
    }

    /// For a place anywhere in a script, where any of its networks may be current. Its first check may not have ended.
    pub(crate) fn of_script(outline: Option<Outline>) -> Self {
        let outline = outline.unwrap_or_else(|| Outline::of(&Interpreter::new(Arc::new(LocalHost))));
        Self { networks: outline.networks(), outline }
    }

    /// Where the replaced text starts, and what may replace it. `text` ends at the cursor, and paths start from `folder`.
    pub(crate) fn complete(&self, text: &str, folder: &Path) -> (usize, Vec<Completion>) {
        let Some(caret) = Caret::at_end_of(text) else { return (text.len(), Vec::new()) };
        if let Some(extensions) = extensions(&caret) {
            let (within, typed) = caret.typed.split_at(caret.typed.rfind(['/', '\\']).map_or(0, |at| at + 1));
            return (
                text.len() - typed.len(),
                paths(self.outline.host.list(&folder.join(within)), typed, &extensions),
            );
        }
        let mut offers = sorted_distinct(Offering { vocabulary: self, caret: &caret, text }.offers());
        offers.dedup_by(|a, b| a.0 == b.0);
        (caret.start, offers)
    }
}

/// The extensions that fit, where a path is being typed.
fn extensions(caret: &Caret) -> Option<Vec<&'static str>> {
    match (caret.statement.as_str(), caret.last_word()) {
        _ if !caret.is_in_string => None,
        (_, "load") | ("load traffic" | "load nodes", _) => Some(FileFormat::all_extensions(false)),
        (_, "save") => Some(FileFormat::all_extensions(true)),
        (statement, "into") if statement.starts_with("save") => Some(TableFormat::extensions().collect()),
        (statement, _) if statement.ends_with("table(") => Some(FileFormat::all_extensions(false)),
        (_, "into") => Some(vec![PICTURE_EXTENSION]),
        _ => None,
    }
}

fn paths(entries: Vec<(String, bool)>, typed: &str, extensions: &[&str]) -> Vec<Completion> {
    let offer = |(name, is_folder): (String, bool)| {
        let literal = string_literal(&name);
        let spelt = &literal[1..literal.len() - 1];
        // A script may have no extension.
        let own = extension(Path::new(&name));
        match is_folder {
            _ if !name.starts_with(typed) || (name.starts_with('.') && typed.is_empty()) => None,
            true => Some((format!("{spelt}/"), OfferKind::Folder)),
            false => {
                (own.is_empty() || extensions.contains(&&*own)).then(|| (spelt.to_owned(), OfferKind::File))
            }
        }
    };
    entries.into_iter().filter_map(offer).collect()
}

impl Offering<'_> {
    fn offers(&self) -> Vec<Completion> {
        let (caret, outline) = (self.caret, &self.vocabulary.outline);
        let with_elements = |words: Vec<Completion>| [self.elements(), words].concat();
        match (caret.statement.as_str(), caret.last_word()) {
            _ if caret.follows_dot => self.fields(),
            (statement, _) if statement.ends_with('$') => self.variables(),
            (statement, _) if statement.ends_with('|') => self.keywords(STEPS.map(|[word, ..]| word)),
            _ if caret.awaits_column() => self.fields(),
            (statement, _) if statement.starts_with("load ") && caret.awaits_key() => {
                self.keywords(LoadOption::words())
            }
            _ if caret.awaits_key() => self.keys(&outline.attribute_keys()),
            ("help", _) => self.keywords(help_topics()),
            ("load", _) => [self.keywords(["nodes", "traffic"]), self.variables()].concat(),
            ("default", _) => self.keywords(["links", "nodes", "risks"]),
            ("history", _) => self.keywords(["save"]),
            // These are about to make up a name.
            ("let" | "define" | "for" | "network", _) => Vec::new(),
            (statement, "from") if statement.contains("supply") => self.elements(),
            ("use" | "show", _) | (_, "from") => self.networks(),
            (_, "per") => self.words(TimeUnit::all_words(), OfferKind::Unit),
            (statement, "as") if !statement.starts_with("load ") => {
                self.words(TimeUnit::all_words().chain(["per", FIT.0]), OfferKind::Unit)
            }
            (_, "to") => with_elements(self.keywords(["all", "any"])),
            (statement, _) if statement.ends_with("--") || statement.ends_with("->") => self
                .elements()
                .into_iter()
                .filter(|(_, kind)| *kind == OfferKind::Element(Kind::Node))
                .collect(),
            // A link has help, but no word of its own.
            ("", _) => with_elements(
                [
                    self.keywords(Command::names().filter(|name| *name != "link")),
                    self.variables(),
                    self.definitions(),
                ]
                .concat(),
            ),
            _ => self.argument().unwrap_or_else(|| with_elements(self.any_word())),
        }
    }

    fn words<'w>(&self, words: impl IntoIterator<Item = &'w str>, kind: OfferKind) -> Vec<Completion> {
        let fitting =
            words.into_iter().filter(|word| !self.caret.is_in_string && word.starts_with(self.caret.typed));
        fitting.map(|word| (word.to_owned(), kind)).collect()
    }

    fn keywords<'w>(&self, words: impl IntoIterator<Item = &'w str>) -> Vec<Completion> {
        self.words(words, OfferKind::Keyword)
    }

    /// The name as a script must spell it, if it fits.
    fn name(&self, name: &str, kind: OfferKind) -> Option<Completion> {
        let Caret { typed, is_in_string, .. } = *self.caret;
        // Automatic link names would crowd out the nodes that they start with.
        let is_offered = || typed.contains('-') || !(name.contains("--") || name.contains("->"));
        (name.starts_with(typed) && is_offered())
            .then(|| (if is_in_string { string_literal(name) } else { quoted(name) }, kind))
    }

    fn elements(&self) -> Vec<Completion> {
        let of_network = |network: &Arc<Model>| {
            let all = Kind::ALL.into_iter().flat_map(|kind| network.elements(kind));
            all.filter_map(|element| self.name(network.name(element), OfferKind::Element(element.kind())))
                .collect::<Vec<_>>()
        };
        self.vocabulary.networks.iter().flat_map(of_network).collect()
    }

    fn networks(&self) -> Vec<Completion> {
        self.vocabulary
            .outline
            .workspace
            .network_names()
            .filter_map(|name| self.name(name, OfferKind::Network))
            .collect()
    }

    /// Here no word is special.
    fn keys(&self, keys: &[Name]) -> Vec<Completion> {
        let bare = |key: &Name| {
            Some((key.to_string(), OfferKind::Field))
                .filter(|_| !self.caret.is_in_string && key.chars().all(is_word_char))
        };
        keys.iter()
            .filter_map(|key| self.name(key, OfferKind::Field).map(|spelt| bare(key).unwrap_or(spelt)))
            .collect()
    }

    fn fields(&self) -> Vec<Completion> {
        let outline = &self.vocabulary.outline;
        let known = match self.caret.owner() {
            "" => self.caret.step_input().and_then(|input| outline.fields_of(input, true)),
            owner => outline.fields_of(owner, false),
        };
        self.keys(&known.unwrap_or_else(|| outline.element_fields()))
    }

    fn variables(&self) -> Vec<Completion> {
        let workspace = &self.vocabulary.outline.workspace;
        let in_text = bound_words(self.text)
            .into_iter()
            .filter(|word| workspace.defined_names().all(|name| **name != **word));
        self.words(workspace.variables.names().map(|name| &**name).chain(in_text), OfferKind::Variable)
    }

    fn definitions(&self) -> Vec<Completion> {
        self.words(self.vocabulary.outline.workspace.defined_names().map(|name| &**name), OfferKind::Function)
    }

    /// The choices for a clause's argument, where its type allows only a few.
    fn argument(&self) -> Option<Vec<Completion>> {
        let statement = &self.caret.statement;
        let is_loop = statement.starts_with("for") || statement.contains("sweep");
        match ClauseKind::find(self.caret.last_word())?.row().takes {
            // A loop has an `in` of its own.
            Takes::NetworkName(_) => (!is_loop).then(|| self.networks()),
            Takes::MethodName(_) => Some(self.keywords(Method::names())),
            Takes::Keyword(word, _) => Some(self.keywords([word])),
            Takes::Nothing(_) | Takes::States(_) | Takes::Amount(_) | Takes::Nodes(_) => None,
        }
    }

    fn any_word(&self) -> Vec<Completion> {
        let analyses = Command::all().iter().filter(|command| command.is_analysis());
        let follows_number = self.caret.last_word().starts_with(|c: char| c.is_ascii_digit());
        [
            self.keywords(ClauseKind::all().map(ClauseKind::word)),
            self.keywords(TARGET_WORDS.into_iter().chain(OTHER_WORDS)),
            self.keywords(analyses.map(|command| command.name).chain(Constant::names())),
            self.variables(),
            self.definitions(),
            self.words(FUNCTIONS.iter().map(|function| function.name), OfferKind::Function),
            self.words(TimeUnit::all_words().chain([FIT.0]).filter(|_| follows_number), OfferKind::Unit),
        ]
        .concat()
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;
    use std::sync::Arc;

    use super::Vocabulary;
    use crate::host::LocalHost;
    use crate::interp::{Interpreter, Outline};

    #[test]
    fn each_place_is_offered_what_fits_there() {
        let mut interpreter = Interpreter::new(Arc::new(LocalHost));
        let script = "\"New York\" -- a -- b [p = 0.9, km = 3]; let speed = 1; define ring() = 1; let r = importance all";
        interpreter.check_text(Path::new(""), script);
        let vocabulary = Vocabulary::of_session(Outline::of(&interpreter));
        for (text, wanted) in [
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
            ("print \"it is {spe", &["speed"]),
            ("print 3 ye", &["year", "years"]),
            ("print ye", &[]),
            ("print 1 # spe", &[]),
            ("a -- $s", &["speed"]),
            ("x -- y [p = 1\nfor i in 1..3 { reli", &["reliability"]),
            ("define f(length, b) {\n  print leng", &["length"]),
            ("help fo", &["for", "formats", "formula"]),
            ("x -- y [p = 1,\n k", &["km"]),
            ("load \"f.csv\" [sh", &["sheet"]),
            ("set links [q = .k", &["km"]),
            ("print r.ro", &["rows"]),
            ("print first(r).cr", &["criticality", "criticality_lower", "criticality_upper"]),
            ("print (lifetime all).me", &["mean", "median"]),
            ("importance all | s", &["select", "sort"]),
            ("let t = r # all\n  | where abs(.k", &["kind", "km"]),
            ("for x in cuts all in main | select elem", &["elements"]),
            ("save r | select big = .raw | sort .", &["big"]),
            ("load \"examples/ger", &["germany50.nrl"]),
            ("load \"exam", &["examples/"]),
            ("save \"examples/Net3", &[]),
        ] {
            let (_, offers) = vocabulary.complete(text, Path::new(env!("CARGO_MANIFEST_DIR")));
            assert_eq!(offers.iter().map(|(word, _)| word).collect::<Vec<_>>(), wanted, "{text}");
        }
    }
}
