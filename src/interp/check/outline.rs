//! What a workspace holds, for completion and hover. Nothing here runs an analysis or changes anything.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::diagnostic::{counted, the_first_few};
use crate::host::Host;
use crate::interp::replies::show;
use crate::interp::state::{Draft, Findings, Interpreter, Workspace};
use crate::model::{Attribute, Chance, Element, Kind, Meaning, Model, Name, quoted};
use crate::report::{Report, Style, Value, figures, text};
use crate::source::{Source, Sources, Span};
use crate::stack::with_deep_stack;
use crate::syntax;
use crate::syntax::ast::{Expr, ExprKind, NameForm, Statement, StatementKind, TableStep};

/// Every element has these, or may have.
const COMMON_FIELDS: [&str; 7] = ["name", "from", "to", "p", "q", "directed", "members"];

#[derive(Clone)]
pub(crate) struct Outline {
    pub(crate) host: Arc<dyn Host>,
    pub(crate) workspace: Workspace,
    sources: Sources,
}

impl Outline {
    pub(crate) fn of(interpreter: &Interpreter) -> Self {
        Self {
            host: interpreter.host.clone(),
            workspace: interpreter.workspace.clone(),
            sources: interpreter.sources.clone(),
        }
    }

    /// One that only checks, and says nothing.
    fn scratch(&self) -> Interpreter {
        let mut scratch = Interpreter::new(self.host.clone());
        (scratch.workspace, scratch.sources) = (self.workspace.clone(), self.sources.clone());
        scratch.run.findings = Some(Findings { is_trial: true, ..Findings::default() });
        scratch
    }

    pub(crate) fn source(&self, span: Span) -> &Source {
        self.sources.get(span.source)
    }

    /// The current one first, and without their defaults.
    pub(crate) fn networks(&self) -> Vec<Arc<Model>> {
        self.drafts().into_iter().map(|draft| draft.network.clone()).collect()
    }

    fn drafts(&self) -> Vec<Arc<Draft>> {
        let mut drafts = self.workspace.drafts();
        drafts.sort_by_key(|(name, _)| Some(name) != self.workspace.current_name());
        drafts.into_iter().map(|(_, draft)| draft).collect()
    }

    /// Those in use, and those that have a meaning.
    pub(crate) fn attribute_keys(&self) -> Vec<Name> {
        let mut keys: IndexSet<Name> = Meaning::keys().chain(["source", "load"]).map(Name::from).collect();
        for draft in self.drafts() {
            keys.extend(draft.defaults.iter().map(|rule| rule.key.clone()));
            for element in Kind::ALL.into_iter().flat_map(|kind| draft.network().elements(kind)) {
                keys.extend(draft.network().entry(element).attributes.iter().map(|(key, _)| key.clone()));
            }
        }
        keys.into_iter().collect()
    }

    pub(crate) fn element_fields(&self) -> Vec<Name> {
        COMMON_FIELDS.map(Name::from).into_iter().chain(self.attribute_keys()).collect()
    }

    /// What may follow `code` after a dot, or with `in_step`, what a step on it can read. `None` where that is not known.
    pub(crate) fn fields_of(&self, code: &str, in_step: bool) -> Option<Vec<Name>> {
        let mut scratch = self.scratch();
        with_deep_stack(|| match &syntax::parse(&scratch.sources.add("", code)).statements[..] {
            [Statement { kind: StatementKind::Value(expr), .. }] => {
                self.fields_of_expr(&mut scratch, expr, in_step)
            }
            _ => None,
        })
    }

    /// Steps and sweeps may be long, so they are judged by their form.
    fn fields_of_expr(&self, scratch: &mut Interpreter, expr: &Expr, in_step: bool) -> Option<Vec<Name>> {
        match &*expr.kind {
            ExprKind::Fields(inner, fields) if fields.is_empty() => {
                self.fields_of_expr(scratch, inner, in_step)
            }
            ExprKind::Steps(start, steps) => match steps
                .iter()
                .rev()
                .find_map(|step| if let TableStep::Select(columns) = step { Some(columns) } else { None })
            {
                Some(columns) => Some(
                    columns
                        .iter()
                        .filter_map(|column| {
                            if let NameForm::Bare(key) = &column.key.form { Some(key.clone()) } else { None }
                        })
                        .collect(),
                ),
                None => self.fields_of_expr(scratch, start, true),
            },
            ExprKind::Sweep(sweep) => {
                let bound = sweep.body.iter().filter_map(|statement| {
                    if let StatementKind::Let(name, _) = &statement.kind { Some(name) } else { None }
                });
                Some(std::iter::once(&sweep.variable).chain(bound).map(|word| word.text.clone()).collect())
            }
            ExprKind::Range { .. } => Some(vec!["value".into()]),
            _ => self.fields_of_value(&scratch.evaluate(expr).ok()?, in_step),
        }
    }

    fn fields_of_value(&self, value: &Value, in_step: bool) -> Option<Vec<Name>> {
        let columns = value.table().map(|table| table.columns.clone()).unwrap_or_default();
        let (fields, mut columns): (Vec<_>, _) = match value {
            Value::Unknown => return None,
            Value::Element(..) => return Some(self.element_fields()),
            Value::List(items) | Value::Set(items) => {
                let of_items = self.fields_of_value(items.first()?, false)?;
                return Some(if of_items.is_empty() && in_step { vec!["value".into()] } else { of_items });
            }
            Value::Expected(expected) => (expected.fields.clone(), expected.columns.clone()),
            Value::Report(report) => (report.fields.iter().map(|(key, _)| key.clone()).collect(), columns),
            Value::Record(record) => (record.iter().map(|(key, _)| key.clone()).collect(), columns),
            _ => (Vec::new(), columns),
        };
        if in_step && columns.iter().any(|key| matches!(&**key, "element" | "node")) {
            columns.extend(self.element_fields());
        }
        Some(if in_step { columns } else { [fields, columns].concat() })
    }

    fn find(&self, kinds: &[Kind], name: &str) -> Option<(Arc<Draft>, Element)> {
        let within = |draft: Arc<Draft>| {
            kinds.iter().find_map(|&kind| draft.network().find(kind, name)).map(|element| (draft, element))
        };
        self.drafts().into_iter().find_map(within)
    }

    /// Where an element was declared.
    pub(crate) fn origin(&self, kinds: &[Kind], name: &str) -> Option<Span> {
        self.find(kinds, name).and_then(|(draft, element)| draft.network().entry(element).origin)
    }

    /// With its defaults, and the probability that they give.
    pub(crate) fn describe_element(&self, kinds: &[Kind], name: &str) -> Option<Report> {
        let (draft, element) = self.find(kinds, name)?;
        let network =
            with_deep_stack(|| self.scratch().complete(&draft)).unwrap_or_else(|_| draft.network.clone());
        let relation = match element {
            Element::Link(link) => {
                let [from, to] = network.ends(link).map(|end| quoted(network.node_name(end)));
                format!("{from} {} {to}", if network.is_arc(link) { "->" } else { "--" })
            }
            Element::Node(node) => counted(network.links_at(node).count(), "link"),
            Element::Risk(_) => {
                the_first_few(network.members(element).iter().map(|&member| network.name(member)))
            }
        };
        let attributes = &network.entry(element).attributes;
        let shown = |value: &Attribute| text::cell(&value.clone().into(), Style::Computed);
        let mut facts: Vec<_> =
            attributes.iter().map(|(key, value)| vec![key.to_string(), shown(value)]).collect();
        if let Ok(Some(chance)) = Chance::of(attributes) {
            facts.push(vec!["fails".to_owned(), figures::fails(&chance.works.complement(), 4)]);
        }
        Some(
            Report::new("help", format!("{} {}: {relation}", element.kind().word(), quoted(name)))
                .facts(facts),
        )
    }

    pub(crate) fn describe_network(&self, name: &Name) -> Option<Report> {
        let draft = self.workspace.named(name, None).ok()?;
        Some(show::summary(
            name,
            &with_deep_stack(|| self.scratch().complete(&draft)).unwrap_or_else(|_| draft.network.clone()),
        ))
    }

    /// Its value when the script has ended, where that is known without an analysis.
    pub(crate) fn describe_variable(&self, name: &str) -> Option<String> {
        Some(match self.workspace.variables.get(name)? {
            Value::Unknown => return None,
            Value::Expected(expected) => format!("a result with {}", the_first_few(expected.keys())),
            value if let Some(table) = value.table() => {
                format!("{} with {}", counted(table.rows.len(), "row"), the_first_few(&table.columns))
            }
            Value::List(items) | Value::Set(items) => {
                the_first_few(items.iter().map(|item| text::cell(item, Style::Brief)))
            }
            value => text::cell(value, Style::Computed),
        })
    }
}
