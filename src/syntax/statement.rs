//! Builds statements.

use super::ast::{
    Assignment, DefinedBody, Definition, Edit, ElementRef, Expr, ExprKind, Load, Loop, NameForm, NameRef,
    Statement, StatementKind, Word,
};
use super::grammar::{Builder, Node, Parts, Rule};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::model::{ImportKind, Kind};

impl Builder<'_> {
    /// A statement with an error is left out, and its error kept.
    pub(super) fn statements<'t>(&self, nodes: impl Iterator<Item = Node<'t>>) -> Vec<Statement> {
        let mut statements = Vec::new();
        for node in nodes.filter(|node| !matches!(node.as_rule(), Rule::separator | Rule::EOI)) {
            let span = self.span(&node);
            let built = if node.as_rule() == Rule::plain {
                let run = self.plain_runs.borrow_mut().remove(&span.start());
                run.map(|mut run| statements.append(&mut run)).ok_or_else(|| {
                    Diagnostic::error("expected a statement, but found a control character")
                        .at(span, "here")
                        .help("remove it")
                })
            } else {
                self.statement(node).map(|kind| statements.push(Statement { kind, span }))
            };
            self.errors.borrow_mut().extend(built.err());
        }
        statements
    }

    fn block(&self, node: Node) -> Vec<Statement> {
        self.statements(Parts::of(node))
    }

    fn statement(&self, node: Node) -> Fallible<StatementKind> {
        let rule = node.as_rule();
        let mut parts = match rule {
            Rule::expression => return Ok(StatementKind::Value(self.expression(node)?)),
            Rule::more_steps => {
                let span = self.span(&node);
                let ans = Expr { kind: ExprKind::Variable("ans".into()).into(), span };
                return Ok(StatementKind::Value(Expr {
                    kind: ExprKind::Steps(ans, self.steps(Parts::of(node))?).into(),
                    span,
                }));
            }
            Rule::link => return Ok(StatementKind::Edit(self.link(node)?)),
            _ => Parts::after_keyword(node),
        };
        Ok(match rule {
            Rule::network => {
                let name = self.name(parts.required())?;
                let from = self.name_after(Rule::kw_from, &mut parts)?;
                StatementKind::Network { name, from, body: self.block(parts.required()) }
            }
            Rule::use_network => StatementKind::Use(self.name(parts.required())?),
            Rule::binding => {
                StatementKind::Let(self.word(&parts.required()), self.expression(parts.required())?)
            }
            Rule::definition => StatementKind::Define(self.definition(parts)?.into()),
            Rule::print => StatementKind::Print(self.expressions(parts)?),
            Rule::assert => {
                StatementKind::Assert(self.expression(parts.required())?, self.expressions(parts)?.pop())
            }
            Rule::for_loop => StatementKind::For(self.loop_body(parts)?),
            Rule::conditional => self.conditional(parts)?,
            Rule::show => StatementKind::Show(self.names(&mut parts)?.pop()),
            Rule::help => {
                StatementKind::Help(parts.optional(Rule::name).map(|topic| self.topic(topic)).transpose()?)
            }
            Rule::load => {
                let import_kinds =
                    [(Rule::kw_traffic, ImportKind::Traffic), (Rule::kw_nodes, ImportKind::Nodes)];
                let import_kind = import_kinds.into_iter().find(|(keyword, _)| parts.has(*keyword));
                let (path, unit_as_name) = self.path_and_name(parts.required())?;
                StatementKind::Load(Load {
                    import_kind: import_kind.map_or(ImportKind::Network, |(_, import_kind)| import_kind),
                    path,
                    name: self.name_after(Rule::kw_as, &mut parts)?.or(unit_as_name),
                    options: self.attributes(&mut parts)?,
                })
            }
            Rule::save => match (self.expression(parts.required())?, self.expressions(parts)?.pop()) {
                (table, Some(path)) => StatementKind::SaveTable { table, path },
                (path, None) => StatementKind::Save(path),
            },
            Rule::plot => StatementKind::Plot {
                table: self.expression(parts.required())?,
                path: self.expressions(parts)?.pop(),
            },
            Rule::draw => {
                let result =
                    parts.optional(Rule::expression).map(|result| self.expression(result)).transpose()?;
                StatementKind::Draw { result, path: self.expressions(parts)?.pop() }
            }
            _ => StatementKind::Edit(self.edit(rule, &mut parts)?),
        })
    }

    /// In `load "FILE" as days`, the parser has taken the network's name for a unit.
    fn path_and_name(&self, node: Node) -> Fallible<(Expr, Option<NameRef>)> {
        let last = node.clone().into_inner().next_back().filter(|last| last.as_rule() == Rule::conversion);
        let words: Vec<_> = last.into_iter().flat_map(Parts::after_keyword).collect();
        let whole = self.expression(node)?;
        Ok(match (&*whole.kind, &words[..]) {
            (ExprKind::As(path, _), [word]) if word.as_str().chars().all(char::is_alphabetic) => {
                let name = NameRef { form: NameForm::Bare(word.as_str().into()), span: self.span(word) };
                (path.clone(), Some(name))
            }
            _ => (whole, None),
        })
    }

    fn edit(&self, rule: Rule, parts: &mut Parts) -> Fallible<Edit> {
        let plural = |parts: &mut Parts| {
            let kinds =
                [(Rule::kw_links, Kind::Link), (Rule::kw_nodes, Kind::Node), (Rule::kw_risks, Kind::Risk)];
            kinds.into_iter().find(|(keyword, _)| parts.has(*keyword)).map(|(_, kind)| kind)
        };
        Ok(match rule {
            Rule::node => Edit::Node(self.names(parts)?, self.attributes(parts)?),
            Rule::risk => Edit::Risk {
                name: self.name(parts.required())?,
                members: self.elements(parts)?,
                attributes: self.attributes(parts)?,
            },
            Rule::risks_from => {
                parts.required();
                Edit::RisksFrom(self.name(parts.required())?, self.attributes(parts)?)
            }
            Rule::route => Edit::Route { name: self.name(parts.required())?, links: self.elements(parts)? },
            Rule::traffic => Edit::Traffic {
                from: self.name(parts.required())?,
                is_one_way: parts.required().as_str() == "->",
                to: self.name(parts.required())?,
                amount: self.expression(parts.required())?,
            },
            Rule::remove => Edit::Remove(self.element(parts.required())?),
            _ => match plural(parts) {
                Some(kind) if rule == Rule::default => Edit::Default(kind, self.attributes(parts)?),
                Some(kind) => {
                    let filter =
                        parts.has(Rule::kw_where).then(|| self.expression(parts.required())).transpose()?;
                    Edit::SetAll { kind, filter, attributes: self.attributes(parts)? }
                }
                None => Edit::Set(self.element(parts.required())?, self.attributes(parts)?),
            },
        })
    }

    fn link(&self, node: Node) -> Fallible<Edit> {
        let mut parts = Parts::of(node);
        let opening = self.name(parts.required())?;
        let (name, first) = match parts.optional(Rule::name) {
            Some(first) => (Some(opening), self.name(first)?),
            None => (None, opening),
        };
        let mut hops = Vec::with_capacity(1);
        while let Some(hop) = self.hop(&mut parts)? {
            hops.push(hop);
        }
        if let (Some(name), 2..) = (&name, hops.len()) {
            return Err(Diagnostic::error(format!("one name cannot serve {} links", hops.len()))
                .at(name.span, "this would name them all")
                .help("write each named link as a statement of its own"));
        }
        Ok(Edit::Link { name, first, hops, attributes: self.attributes(&mut parts)? })
    }

    fn hop(&self, parts: &mut Parts) -> Fallible<Option<(NameRef, bool)>> {
        let connector = parts.optional(Rule::connector);
        connector.map(|connector| Ok((self.name(parts.required())?, connector.as_str() == "->"))).transpose()
    }

    fn definition(&self, mut parts: Parts) -> Fallible<Definition> {
        let name = self.word(&parts.required());
        let mut parameters: Vec<Word> = Vec::new();
        while let Some(parameter) = parts.optional(Rule::identifier).map(|node| self.word(&node)) {
            if let Some(first) = parameters.iter().find(|known| known.text == parameter.text) {
                return Err(Diagnostic::error(format!("two parameters are called `{}`", parameter.text))
                    .at(parameter.span, "this one")
                    .at(first.span, "and this one")
                    .help("rename one of them"));
            }
            parameters.push(parameter);
        }
        let body = match parts.optional(Rule::block) {
            Some(block) => DefinedBody::Template(self.block(block)),
            None => DefinedBody::Function(self.expression(parts.required())?),
        };
        Ok(Definition { name, parameters, body })
    }

    fn conditional(&self, mut parts: Parts) -> Fallible<StatementKind> {
        let mut branches = Vec::new();
        loop {
            branches.push((self.expression(parts.required())?, self.block(parts.required())));
            if !(parts.has(Rule::kw_else) && parts.has(Rule::kw_if)) {
                let otherwise = parts.next().map(|block| self.block(block)).unwrap_or_default();
                return Ok(StatementKind::If { branches, otherwise });
            }
        }
    }

    pub(super) fn loop_body(&self, mut parts: Parts) -> Fallible<Loop> {
        let variable = self.word(&parts.required());
        parts.required();
        Ok(Loop { variable, items: self.expression(parts.required())?, body: self.block(parts.required()) })
    }

    fn attributes(&self, parts: &mut Parts) -> Fallible<Vec<Assignment>> {
        parts
            .optional(Rule::attributes)
            .into_iter()
            .flat_map(Parts::of)
            .map(|node| self.assignment(node))
            .collect()
    }

    fn elements(&self, parts: &mut Parts) -> Fallible<Vec<ElementRef>> {
        std::iter::from_fn(|| parts.optional(Rule::element)).map(|element| self.element(element)).collect()
    }

    pub(super) fn element(&self, node: Node) -> Fallible<ElementRef> {
        let span = self.span(&node);
        let mut parts = Parts::of(node);
        let kinds = [(Rule::kw_link, Kind::Link), (Rule::kw_node, Kind::Node), (Rule::kw_risk, Kind::Risk)];
        let kind = kinds.into_iter().find(|(keyword, _)| parts.has(*keyword)).map(|(_, kind)| kind);
        Ok(ElementRef { kind, name: self.name(parts.required())?, to: self.hop(&mut parts)?, span })
    }

    pub(super) fn names(&self, parts: &mut Parts) -> Fallible<Vec<NameRef>> {
        std::iter::from_fn(|| parts.optional(Rule::name)).map(|name| self.name(name)).collect()
    }

    /// A topic may hold a hyphen, as `fussell-vesely` does.
    fn topic(&self, node: Node) -> Fallible<NameRef> {
        if node.as_str().starts_with(['"', '$']) {
            return self.name(node);
        }
        Ok(NameRef { form: NameForm::Bare(node.as_str().into()), span: self.span(&node) })
    }

    fn name_after(&self, keyword: Rule, parts: &mut Parts) -> Fallible<Option<NameRef>> {
        parts.has(keyword).then(|| self.name(parts.required())).transpose()
    }
}
