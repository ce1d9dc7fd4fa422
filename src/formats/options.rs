//! The options of `load`, each once: its word, its help and what it takes.

use strum::{Display, EnumString, VariantArray, VariantNames};

use crate::diagnostic::{Diagnostic, Fallible, every};
use crate::model::ImportKind;
use crate::model::{Name, string_literal};
use crate::source::Span;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Display, EnumString, VariantArray, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum LoadOption {
    Source,
    Target,
    Name,
    Columns,
    Format,
    Encoding,
    Sheet,
    Decimal,
    Directed,
    Twins,
}

#[derive(Debug, Clone)]
pub(crate) enum OptionValue {
    Text(Name),
    Texts(Vec<Name>),
    Flag(bool),
    /// Nothing that any option takes.
    Other,
}

impl LoadOption {
    pub(crate) fn words<'a>() -> impl Iterator<Item = &'a str> {
        <Self as VariantNames>::VARIANTS.iter().copied()
    }

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        <Self as VariantArray>::VARIANTS.iter().copied()
    }

    /// An example, and what it says.
    pub(crate) fn fact(self) -> [&'static str; 2] {
        match self {
            Self::Source => ["source = \"Site A\"", "the column of each link's first end"],
            Self::Target => ["target = \"Site B\"", "that of its second end"],
            Self::Name => ["name = \"UID\"", "what names the rows, or a graph's nodes"],
            Self::Columns => {
                ["columns = [\"source\", \"target\", \"km\"]", "a header, where the file has none"]
            }
            Self::Format => ["format = \"csv\"", "in place of the extension"],
            Self::Encoding => ["encoding = \"cp949\"", "the code page"],
            Self::Sheet => ["sheet = \"Links\"", "which sheet of a workbook"],
            Self::Decimal => ["decimal = \",\"", "the decimal mark: \",\" or \".\""],
            Self::Directed => ["directed = false", "whether every link is one-way"],
            Self::Twins => ["twins = \"merge\"", "a to b and b to a: \"merge\" or \"keep\""],
        }
    }

    fn check(self, value: &OptionValue) -> Result<(), &'static str> {
        let is_one_of =
            |choices: &[&str]| matches!(value, OptionValue::Text(text) if choices.contains(&&**text));
        let (fits, wanted) = match self {
            Self::Source | Self::Target | Self::Name | Self::Format | Self::Encoding | Self::Sheet => {
                (matches!(value, OptionValue::Text(_)), "a string")
            }
            Self::Columns => {
                (matches!(value, OptionValue::Texts(names) if !names.is_empty()), "a list of strings")
            }
            Self::Decimal => (is_one_of(&[",", "."]), "\",\" or \".\""),
            Self::Directed => (matches!(value, OptionValue::Flag(_)), "true or false"),
            Self::Twins => (is_one_of(&["merge", "keep"]), "\"merge\" or \"keep\""),
        };
        if fits { Ok(()) } else { Err(wanted) }
    }
}

impl OptionValue {
    fn written(&self) -> String {
        match self {
            Self::Text(text) => string_literal(text),
            Self::Texts(texts) => {
                format!("[{}]", texts.iter().map(|text| string_literal(text)).collect::<Vec<_>>().join(", "))
            }
            Self::Flag(flag) => flag.to_string(),
            Self::Other => String::new(),
        }
    }
}

/// One `load` statement. It knows how it was written, so that a message can show the line to write instead.
#[derive(Debug, Clone, Default)]
pub(crate) struct LoadOptions {
    pub(crate) import_kind: ImportKind,
    path: String,
    given: Vec<(LoadOption, OptionValue, Span)>,
}

impl LoadOptions {
    /// `path` is as a script writes it, and may be followed by `as NAME`.
    pub(crate) fn new(import_kind: ImportKind, path: String) -> Self {
        Self { import_kind, path, given: Vec::new() }
    }

    pub(crate) fn add(&mut self, option: LoadOption, value: OptionValue, span: Span) -> Fallible<()> {
        if let Some((_, first)) = self.get(option) {
            return Err(Diagnostic::error(format!("`{option}` is given twice"))
                .at(span, "again here")
                .at(first, "first here")
                .help("keep one of them"));
        }
        option.check(&value).map_err(|wanted| {
            Diagnostic::error(format!("`{option}` must be {wanted}"))
                .at(span, "this is something else")
                .help(format!("write, say, `{}`", option.fact()[0]))
        })?;
        self.given.push((option, value, span));
        Ok(())
    }

    fn get(&self, option: LoadOption) -> Option<(&OptionValue, Span)> {
        self.given.iter().find(|(own, ..)| *own == option).map(|(_, value, span)| (value, *span))
    }

    pub(super) fn has(&self, option: LoadOption) -> bool {
        self.get(option).is_some()
    }

    pub(super) fn text(&self, option: LoadOption) -> Option<(&str, Span)> {
        match self.get(option)? {
            (OptionValue::Text(text), span) => Some((text, span)),
            _ => None,
        }
    }

    pub(super) fn columns(&self) -> Option<(&[Name], Span)> {
        match self.get(LoadOption::Columns)? {
            (OptionValue::Texts(names), span) => Some((names, span)),
            _ => None,
        }
    }

    pub(super) fn directed(&self) -> Option<bool> {
        self.get(LoadOption::Directed).map(|(value, _)| matches!(value, OptionValue::Flag(true)))
    }

    pub(super) fn merges_twins(&self) -> Option<bool> {
        self.text(LoadOption::Twins).map(|(choice, _)| choice == "merge")
    }

    pub(super) fn decimal_mark(&self) -> Option<char> {
        self.text(LoadOption::Decimal)?.0.chars().next()
    }

    /// Refuses an option that would have no effect on `what`.
    pub(crate) fn allow_only(&self, allowed: &[LoadOption], what: &str) -> Fallible<()> {
        match self.given.iter().find(|(option, ..)| !allowed.contains(option)) {
            None => Ok(()),
            Some((option, _, span)) => {
                Err(Diagnostic::error(format!("`{option}` has no meaning for {what}"))
                    .at(*span, "given here")
                    .help(format!(
                        "leave it out; the options here are {}",
                        every(allowed.iter().map(|own| format!("`{own}`")))
                    )))
            }
        }
    }

    /// The statement in backquotes, with these options beside the others that it has.
    pub(super) fn line_with(&self, extra: &[(LoadOption, OptionValue)]) -> String {
        let kept = self
            .given
            .iter()
            .map(|(option, value, _)| (option, value))
            .filter(|(option, _)| extra.iter().all(|(own, _)| own != *option));
        let all: Vec<_> = kept
            .chain(extra.iter().map(|(option, value)| (option, value)))
            .map(|(option, value)| format!("{option} = {}", value.written()))
            .collect();
        if self.import_kind == ImportKind::Table {
            return format!("`table({})`", [vec![self.path.clone()], all].concat().join(", "));
        }
        let list = if all.is_empty() { String::new() } else { format!(" [{}]", all.join(", ")) };
        let verb = match self.import_kind {
            ImportKind::Network | ImportKind::Table => "load",
            ImportKind::Nodes => "load nodes",
            ImportKind::Traffic => "load traffic",
        };
        format!("`{verb} {}{list}`", self.path)
    }

    pub(super) fn line_with_text(&self, option: LoadOption, text: &str) -> String {
        self.line_with(&[(option, OptionValue::Text(text.into()))])
    }

    pub(super) fn line_with_columns(&self, names: impl IntoIterator<Item = impl Into<Name>>) -> String {
        self.line_with(&[(
            LoadOption::Columns,
            OptionValue::Texts(names.into_iter().map(Into::into).collect()),
        )])
    }

    /// The statement that loads the same file for something else.
    pub(super) fn line_for(&self, import_kind: ImportKind) -> String {
        let quoted_path = self.path.rfind("\" as ").map_or(&*self.path, |end| &self.path[..=end]);
        Self::new(import_kind, quoted_path.to_owned()).line_with(&[])
    }
}
