//! Every place where a script names something.

use std::ops::Range;

use crate::model::{ImportKind, Kind, Name};
use crate::source::{Source, Span};
use crate::syntax::ast::{
    Assignment, DefinedBody, Definition, Edit, ElementRef, Expr, ExprKind, Loop, NameForm, NameRef, Needed,
    NodeSet, Query, Segment, Setting, Statement, StatementKind, TableStep, TargetRef, Word,
};

/// The fields that hold an element's name.
const NAME_FIELDS: [&str; 5] = ["name", "from", "to", "element", "node"];

/// Names in different spaces have nothing to do with each other.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Namespace {
    /// Without a kind, where a link, a node or a risk may stand.
    Element(Option<Kind>),
    Route,
    Network,
    /// With the definition that it is local to.
    Variable(Option<Name>),
    Definition,
    /// An attribute, a column or a result's key.
    Field,
    /// A path. It is a script's or a network's, or else another file's.
    File {
        is_loaded: bool,
    },
}

/// The first are the likeliest to be what a reader means by a name's definition.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Usage {
    Declaration,
    /// A link declares its ends too.
    Mention,
    Use,
}

/// How a name is written where it stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Spelling {
    Identifier,
    /// In quotes where it needs them.
    Name,
    String,
}

#[derive(Debug, Clone)]
pub(crate) struct Occurrence {
    pub(crate) space: Namespace,
    pub(crate) name: Name,
    pub(crate) usage: Usage,
    pub(crate) range: Range<usize>,
    pub(super) spelling: Spelling,
}

impl Occurrence {
    pub(super) fn names_the_same(&self, other: &Self) -> bool {
        let may_be_alike = matches!(
            (&self.space, &other.space),
            (Namespace::Element(None), Namespace::Element(_))
                | (Namespace::Element(_), Namespace::Element(None))
        );
        self.name == other.name && (self.space == other.space || may_be_alike)
    }
}

const NODE: Namespace = Namespace::Element(Some(Kind::Node));
const VARIABLE: Namespace = Namespace::Variable(None);

struct OccurrenceFinder<'s> {
    source: &'s Source,
    found: Vec<Occurrence>,
    /// Whether a `let` here makes a column of a sweep.
    is_in_sweep: bool,
}

pub(super) fn occurrences(statements: &[Statement], source: &Source) -> Vec<Occurrence> {
    let mut walker = OccurrenceFinder { source, found: Vec::new(), is_in_sweep: false };
    walker.block(statements);
    walker.found
}

impl OccurrenceFinder<'_> {
    fn add(&mut self, space: Namespace, usage: Usage, name: &Name, span: Span, spelling: Spelling) {
        let text = self.source.text.get(span.start()..span.end()).unwrap_or_default();
        // The span may take in a `$` or a dot, and the `ans` that steps imply has no text at all.
        let own = text.trim_start_matches(['$', '.']);
        if own == &**name || (own.starts_with('"') && spelling != Spelling::Identifier) {
            self.found.push(Occurrence {
                space,
                name: name.clone(),
                usage,
                range: span.end() - own.len()..span.end(),
                spelling,
            });
        }
    }

    fn word(&mut self, space: Namespace, usage: Usage, word: &Word) {
        self.add(space, usage, &word.text, word.span, Spelling::Identifier);
    }

    fn name(&mut self, space: Namespace, usage: Usage, name: &NameRef) {
        match &name.form {
            NameForm::Bare(text) => self.add(space, usage, text, name.span, Spelling::Name),
            NameForm::Quoted(segments) if let [Segment::Text(text)] = &segments[..] => {
                self.add(space, usage, text, name.span, Spelling::Name)
            }
            NameForm::Quoted(segments) => self.segments(segments),
            NameForm::Held(variable) => {
                self.add(VARIABLE, Usage::Use, variable, name.span, Spelling::Identifier)
            }
            NameForm::Computed(value) => self.expr(value),
        }
    }

    fn names<'n>(&mut self, space: &Namespace, usage: Usage, names: impl IntoIterator<Item = &'n NameRef>) {
        names.into_iter().for_each(|name| self.name(space.clone(), usage, name));
    }

    fn segments(&mut self, segments: &[Segment]) {
        self.exprs(
            segments
                .iter()
                .filter_map(|segment| if let Segment::Value(value) = segment { Some(value) } else { None }),
        );
    }

    /// A string that stands for a name in this space, or else any value.
    fn text(&mut self, space: Namespace, value: &Expr) {
        match value.constant_text() {
            Some(text) => self.add(space, Usage::Use, text, value.span, Spelling::String),
            None => self.expr(value),
        }
    }

    fn elements<'e>(&mut self, elements: impl IntoIterator<Item = &'e ElementRef>) {
        for element in elements {
            match &element.to {
                Some((to, _)) => self.names(&NODE, Usage::Use, [&element.name, to]),
                None => self.name(Namespace::Element(element.kind), Usage::Use, &element.name),
            }
        }
    }

    fn assignments(&mut self, assignments: &[Assignment]) {
        for Assignment { key, value } in assignments {
            // A column that `select` only copies is declared elsewhere.
            if key.span != value.span {
                self.name(Namespace::Field, Usage::Declaration, key);
            }
            self.expr(value);
        }
    }

    fn block(&mut self, statements: &[Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        let file = Namespace::File {
            is_loaded: matches!(&statement.kind, StatementKind::Load(load) if load.import_kind == ImportKind::Network),
        };
        statement.kind.path().into_iter().for_each(|path| self.text(file.clone(), path));
        match &statement.kind {
            StatementKind::Edit(edit) => self.edit(edit),
            StatementKind::Network { name, from, body } => {
                self.name(Namespace::Network, Usage::Declaration, name);
                self.names(&Namespace::Network, Usage::Use, from);
                self.block(body);
            }
            StatementKind::Use(name) => self.name(Namespace::Network, Usage::Use, name),
            StatementKind::Show(name) => self.names(&Namespace::Network, Usage::Use, name),
            StatementKind::Let(variable, value) => {
                self.bind(variable, self.is_in_sweep);
                self.expr(value);
            }
            StatementKind::Define(definition) => self.definition(definition),
            StatementKind::Value(value)
            | StatementKind::SaveTable { table: value, .. }
            | StatementKind::Plot { table: value, .. } => self.expr(value),
            StatementKind::Draw { result, .. } => self.exprs(result),
            StatementKind::Print(values) => self.exprs(values),
            StatementKind::Assert(condition, message) => {
                self.exprs(std::iter::once(condition).chain(message))
            }
            StatementKind::For(for_loop) => self.looped(for_loop, false),
            StatementKind::If { branches, otherwise } => {
                for (condition, body) in branches {
                    self.expr(condition);
                    self.block(body);
                }
                self.block(otherwise);
            }
            StatementKind::Load(load) => {
                self.names(&Namespace::Network, Usage::Declaration, &load.name);
                self.exprs(load.options.iter().map(|option| &option.value));
            }
            StatementKind::Help(_) | StatementKind::Save(_) => {}
        }
    }

    fn bind(&mut self, variable: &Word, is_column: bool) {
        self.word(VARIABLE, Usage::Declaration, variable);
        if is_column {
            self.word(Namespace::Field, Usage::Declaration, variable);
        }
    }

    fn looped(&mut self, body: &Loop, is_sweep: bool) {
        self.bind(&body.variable, is_sweep);
        self.expr(&body.items);
        let outer = self.is_in_sweep;
        self.is_in_sweep |= is_sweep;
        self.block(&body.body);
        self.is_in_sweep = outer;
    }

    fn definition(&mut self, definition: &Definition) {
        self.word(Namespace::Definition, Usage::Declaration, &definition.name);
        let (start, outer) = (self.found.len(), std::mem::take(&mut self.is_in_sweep));
        definition.parameters.iter().for_each(|parameter| self.bind(parameter, false));
        match &definition.body {
            DefinedBody::Function(value) => self.expr(value),
            DefinedBody::Template(body) => self.block(body),
        }
        self.is_in_sweep = outer;

        // From its binding on, a variable is the definition's own.
        let mut locals = Vec::new();
        for inner in self.found[start..].iter_mut().filter(|inner| inner.space == VARIABLE) {
            locals.extend((inner.usage == Usage::Declaration).then(|| inner.name.clone()));
            if locals.contains(&inner.name) {
                inner.space = Namespace::Variable(Some(definition.name.text.clone()));
            }
        }
    }

    fn edit(&mut self, edit: &Edit) {
        match edit {
            Edit::Link { name, first, hops, attributes } => {
                self.names(&Namespace::Element(Some(Kind::Link)), Usage::Declaration, name);
                self.names(
                    &NODE,
                    Usage::Mention,
                    std::iter::once(first).chain(hops.iter().map(|(next, _)| next)),
                );
                self.assignments(attributes);
            }
            Edit::Node(names, attributes) => {
                self.names(&NODE, Usage::Declaration, names);
                self.assignments(attributes);
            }
            Edit::Risk { name, members, attributes } => {
                self.name(Namespace::Element(Some(Kind::Risk)), Usage::Declaration, name);
                self.elements(members);
                self.assignments(attributes);
            }
            Edit::RisksFrom(key, attributes) => {
                self.name(Namespace::Field, Usage::Use, key);
                self.assignments(attributes);
            }
            Edit::Route { name, links } => {
                self.name(Namespace::Route, Usage::Declaration, name);
                self.elements(links);
            }
            Edit::Traffic { from, to, amount, .. } => {
                self.names(&NODE, Usage::Use, [from, to]);
                self.expr(amount);
            }
            Edit::Default(_, attributes) => self.assignments(attributes),
            Edit::Set(element, attributes) => {
                self.elements([element]);
                self.assignments(attributes);
            }
            Edit::SetAll { filter, attributes, .. } => {
                self.exprs(filter);
                self.assignments(attributes);
            }
            Edit::Remove(element) => self.elements([element]),
        }
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &Expr) {
        match &*expr.kind {
            ExprKind::Number(_) | ExprKind::Quantity(_) => {}
            ExprKind::Text(segments) => self.segments(segments),
            ExprKind::Variable(name) => self.add(VARIABLE, Usage::Use, name, expr.span, Spelling::Identifier),
            ExprKind::List(items) => self.exprs(items),
            ExprKind::Set(members) => self.names(&Namespace::Element(None), Usage::Use, members),
            ExprKind::Call(function, arguments) => self.call(function, arguments),
            ExprKind::CallWithOptions(function, arguments, options) => {
                self.call(function, arguments);
                self.exprs(options.iter().map(|option| &option.value));
            }
            ExprKind::Attribute(key) => self.name(Namespace::Field, Usage::Use, key),
            ExprKind::Fields(base, fields) => {
                self.expr(base);
                self.names(&Namespace::Field, Usage::Use, fields);
            }
            ExprKind::As(operand, _) | ExprKind::Negate(operand) | ExprKind::Not(operand) => {
                self.expr(operand)
            }
            ExprKind::Chain(first, rest) => {
                self.exprs(std::iter::once(first).chain(rest.iter().map(|(_, operand)| operand)))
            }
            ExprKind::Compare(left, _, right) => {
                for (side, other) in [(left, right), (right, left)] {
                    if holds_name(other) {
                        self.text(Namespace::Element(None), side)
                    } else {
                        self.expr(side)
                    }
                }
            }
            ExprKind::Range { from, to, step } => self.exprs([from, to].into_iter().chain(step)),
            ExprKind::Steps(start, steps) => {
                self.expr(start);
                for step in steps {
                    match step {
                        TableStep::Where(value)
                        | TableStep::Sort { key: value, .. }
                        | TableStep::Top(value) => self.expr(value),
                        TableStep::Select(columns) => self.assignments(columns),
                    }
                }
            }
            ExprKind::Sweep(sweep) => self.looped(sweep, true),
            ExprKind::Query(query) => self.query(query),
        }
    }

    fn call(&mut self, function: &Word, arguments: &[Expr]) {
        self.word(Namespace::Definition, Usage::Use, function);
        for argument in arguments {
            match (&*function.text, &*argument.kind) {
                ("table", _) => self.text(Namespace::File { is_loaded: false }, argument),
                // A bare word is a variable if there is one, and otherwise a node.
                ("distance" | "neighbours", ExprKind::Variable(word)) if !self.is_bound(word) => {
                    self.add(NODE, Usage::Use, word, argument.span, Spelling::Name)
                }
                ("distance" | "neighbours", _) => self.text(NODE, argument),
                _ => self.expr(argument),
            }
        }
    }

    fn is_bound(&self, variable: &Name) -> bool {
        self.found.iter().rev().any(|known| known.space == VARIABLE && known.name == *variable)
    }

    fn query(&mut self, query: &Query) {
        query.target.iter().for_each(|(target, _)| self.target(target));
        for clause in &query.clauses {
            match &clause.setting {
                Setting::In(network) | Setting::With(network) => {
                    self.name(Namespace::Network, Usage::Use, network)
                }
                Setting::Given(states) => self.elements(states.iter().map(|(element, _)| element)),
                Setting::Demand(value)
                | Setting::Top(value)
                | Setting::Order(value)
                | Setting::Within(value)
                | Setting::After(value)
                | Setting::Budget(value)
                | Setting::At(value) => self.expr(value),
                Setting::Exact | Setting::ViaRoutes | Setting::Using(_) | Setting::Associated => {}
            }
        }
    }

    fn target(&mut self, target: &TargetRef) {
        match target {
            TargetRef::Reached { sources, sinks, .. } => {
                self.names(&NODE, Usage::Use, sources);
                self.node_set(sinks);
            }
            TargetRef::Together(nodes) => self.node_set(nodes),
            TargetRef::All(parts) | TargetRef::Any(parts) => {
                parts.iter().for_each(|(part, _)| self.target(part))
            }
            TargetRef::Supply { sources, weight } => self.exprs(sources.iter().chain(weight)),
            TargetRef::Pairs | TargetRef::Traffic => {}
        }
    }

    fn node_set(&mut self, set: &NodeSet) {
        self.names(&NODE, Usage::Use, set.names.iter().flatten());
        if let Needed::Count(amount) | Needed::Percent(amount) = &set.needed {
            self.expr(amount);
        }
    }
}

/// Whether it is a field such as `.from`, so that a string which it is compared with is a name.
fn holds_name(expr: &Expr) -> bool {
    let field = match &*expr.kind {
        ExprKind::Attribute(key) => Some(key),
        ExprKind::Fields(_, fields) => fields.last(),
        _ => None,
    };
    field.is_some_and(|field| matches!(&field.form, NameForm::Bare(key) if NAME_FIELDS.contains(&&**key)))
}
