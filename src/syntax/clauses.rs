//! Every clause, once: its word, the type of its argument and its help. The grammar lists the words too,
//! and a test keeps the two in step.

use strum::VariantArray;

use super::ast::{ClauseKind, ElementRef, Expr, NameRef, Setting, Word};

pub(crate) struct ClauseRow {
    pub(crate) word: &'static str,
    pub(crate) takes: Takes,
    pub(crate) usage: &'static str,
    /// Completes "this clause ...".
    pub(crate) purpose: &'static str,
}

/// The type of a clause's argument, with the setting that it becomes.
pub(crate) enum Takes {
    Nothing(Setting),
    /// Always this word.
    Keyword(&'static str, Setting),
    NetworkName(fn(NameRef) -> Setting),
    MethodName(fn(Word) -> Setting),
    States(fn(Vec<(ElementRef, bool)>) -> Setting),
    Amount(fn(Expr) -> Setting),
    Nodes(fn(Expr) -> Setting),
}

impl ClauseKind {
    pub(crate) fn row(self) -> ClauseRow {
        let row = |word, takes, usage, purpose| ClauseRow { word, takes, usage, purpose };
        match self {
            Self::In => row(
                "in",
                Takes::NetworkName(Setting::In),
                "in NAME",
                "asks about that network, not the current one",
            ),
            Self::Given => row(
                "given",
                Takes::States(Setting::Given),
                "given e1 down, a up",
                "fixes elements' own states",
            ),
            Self::Exact => {
                row("exact", Takes::Nothing(Setting::Exact), "exact", "computes a probability in fractions")
            }
            Self::Demand => row(
                "demand",
                Takes::Amount(Setting::Demand),
                "demand D",
                "asks that D can be carried from one node to another",
            ),
            Self::Via => row(
                "via",
                Takes::Keyword("routes", Setting::ViaRoutes),
                "via routes",
                "lets traffic follow only chains of whole routes",
            ),
            Self::Top => {
                row("top", Takes::Amount(Setting::Top), "top N", "keeps the first N rows of a ranked table")
            }
            Self::Order => row(
                "order",
                Takes::Amount(Setting::Order),
                "order K",
                "keeps the path or cut sets of at most K elements",
            ),
            Self::Using => row(
                "using",
                Takes::MethodName(Setting::Using),
                "using METHOD",
                "picks how a reliability is found: auto, joins, factoring or products",
            ),
            Self::Associated => row(
                "associated",
                Takes::Nothing(Setting::Associated),
                "associated",
                "keeps the bounds that hold when failures are positively dependent",
            ),
            Self::Within => row(
                "within",
                Takes::Amount(Setting::Within),
                "within 1%",
                "asks for an interval, and sets how narrow it must be",
            ),
            Self::After => row(
                "after",
                Takes::Amount(Setting::After),
                "after 5 years",
                "asks about that time, where all start new and nothing is repaired",
            ),
            Self::With => row(
                "with",
                Takes::NetworkName(Setting::With),
                "with NAME",
                "names the network whose links are the candidates",
            ),
            Self::Budget => row(
                "budget",
                Takes::Amount(Setting::Budget),
                "budget B",
                "asks for the best set of candidates that costs at most B",
            ),
            Self::At => {
                row("at", Takes::Nodes(Setting::At), "at {u, v}", "names the cut vertices to decompose at")
            }
        }
    }

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Self::VARIANTS.iter().copied()
    }

    pub(crate) fn find(word: &str) -> Option<Self> {
        Self::all().find(|kind| kind.word() == word)
    }

    pub(crate) fn word(self) -> &'static str {
        self.row().word
    }
}

#[cfg(test)]
mod tests {
    use super::ClauseKind;
    use crate::collections::sorted_distinct;
    use crate::model::{FIT, TimeUnit};

    /// The text of one rule of the grammar.
    fn rule(name: &str) -> &'static str {
        let grammar = include_str!("../../grammar/netrel.pest");
        let body = &grammar[grammar.find(&format!("\n{name} ")).unwrap()..];
        &body[body.find('{').unwrap() + 1..body.find('}').unwrap()]
    }

    #[test]
    fn the_grammar_has_the_clauses_and_units_of_the_tables() {
        let keywords = rule("clause")
            .split(|c: char| !c.is_alphabetic() && c != '_')
            .filter_map(|word| word.strip_prefix("kw_"));
        let in_table = ClauseKind::all().map(ClauseKind::word).chain(["routes"]);
        assert_eq!(sorted_distinct(keywords), sorted_distinct(in_table));

        let units = ["unit", "period"].into_iter().flat_map(|name| rule(name).split('"').skip(1).step_by(2));
        assert_eq!(sorted_distinct(units), sorted_distinct(TimeUnit::all_words().chain(["%", FIT.0])));
    }
}
