//! The arguments of an analysis's clauses.

use num_bigint::Sign;

use super::Session;
use super::names::{as_name, find_node};
use super::request::{Method, Request, Subject};
use crate::diagnostic::{Diagnostic, Fallible, either, the_first_few};
use crate::model::{Kind, Number, quoted};
use crate::report::figures;
use crate::solve::interval::NARROWEST;
use crate::syntax::ast::{Argument, Clause, ElementRef, Expr, ExprKind, Word};

impl Session {
    /// Records a clause in the request, and returns its argument as a title writes it.
    pub(super) fn apply_clause(&mut self, request: &mut Request, clause: &Clause) -> Fallible<String> {
        match (&*clause.keyword.text, &clause.argument) {
            (_, Argument::States(states)) => self.given(request, states),
            (_, Argument::Word(word)) => {
                method(word).map(|method| request.options.method = method).map(|()| word.text.to_string())
            }
            ("top", Argument::Value(expr)) => self.count(expr, "top", &mut request.options.top),
            ("order", Argument::Value(expr)) => self.count(expr, "order", &mut request.options.order),
            ("within", Argument::Value(expr)) => self.within(request, expr),
            ("demand", Argument::Value(expr)) => self.demand(request, expr, clause),
            (_, Argument::Value(expr)) => self.cut(request, expr),
            ("via", _) if request.network.routes().len() == 0 => {
                Err(Diagnostic::error("this network has no routes")
                    .at(clause.span, "so no traffic could flow")
                    .help("declare some, as in `route north: e1, e4`"))
            }
            ("via", _) => {
                request.conditions.is_routed = true;
                Ok("routes".to_owned())
            }
            (keyword, _) => {
                request.conditions.is_exact |= keyword == "exact";
                Ok(String::new())
            }
        }
    }

    fn given(&mut self, request: &mut Request, states: &[(ElementRef, bool)]) -> Fallible<String> {
        let mut written = Vec::new();
        for (reference, is_up) in states {
            let element = self.element(&request.network, reference, &Kind::ALL)?;
            let name = request.network.name(element);
            if request.conditions.given.insert(element, *is_up) == Some(!is_up) {
                let error = Diagnostic::error(format!("`{name}` is given as both up and down"));
                return Err(error
                    .at(reference.span, "this contradicts an earlier condition")
                    .help("keep one of the two"));
            }
            written.push(format!("{} {}", quoted(name), if *is_up { "up" } else { "down" }));
        }
        Ok(written.join(", "))
    }

    fn count(&mut self, expr: &Expr, keyword: &str, option: &mut Option<usize>) -> Fallible<String> {
        let number = self.number(expr)?;
        let count = number.to_integer().filter(|count| count.sign() == Sign::Plus).ok_or_else(|| {
            let error = Diagnostic::error(format!("`{keyword}` needs a whole number of 1 or more"));
            error.at(expr.span, format!("this is {number}")).help(format!("write, say, `{keyword} 3`"))
        })?;
        *option = Some(count.try_into().unwrap_or(usize::MAX));
        Ok(number.to_string())
    }

    fn within(&mut self, request: &mut Request, expr: &Expr) -> Fallible<String> {
        let share = self.number(expr)?;
        request.options.within = Some(share.to_f64()).filter(|share| (NARROWEST..=1.0).contains(share));
        let written = |share: f64| {
            if share < 1e-5 {
                format!("{share:e}")
            } else {
                figures::significant(&Number::float(100.0 * share), 10) + "%"
            }
        };
        request.options.within.map(written).ok_or_else(|| {
            let error = Diagnostic::error(format!("`within` needs a share from {NARROWEST:e} to 100%"))
                .at(expr.span, format!("this is {share}"));
            error.help("write, say, `within 1%`")
        })
    }

    fn demand(&mut self, request: &mut Request, expr: &Expr, clause: &Clause) -> Fallible<String> {
        if !matches!(&request.subject, Subject::Each(source, sinks) | Subject::Any(source, sinks) if sinks.len() == 1 && sinks[0] != *source)
        {
            return Err(Diagnostic::error("a demand is carried from one node to one other")
                .at(clause.span, "this needs a target of the form `s to t`")
                .help("for several sinks, link each to one new node with `[p = 1, capacity = ...]`, and ask about that node"));
        }
        let amount = self.number(expr)?;
        request.conditions.demand = amount.to_rational().filter(|demand| demand.numer().sign() == Sign::Plus);
        request.conditions.demand.as_ref().map(|_| amount.to_string()).ok_or_else(|| {
            let error = Diagnostic::error("a demand must be a finite number above 0")
                .at(expr.span, format!("this is {amount}"));
            error.help("leave out `demand` to ask only whether the two nodes are connected")
        })
    }

    fn cut(&mut self, request: &mut Request, expr: &Expr) -> Fallible<String> {
        let network = &request.network;
        let nodes = if let ExprKind::Set(names) = &*expr.kind {
            self.nodes(network, names)?
        } else {
            let value = self.evaluate(expr)?;
            let items = value.items().unwrap_or_else(|| [value].into());
            items
                .iter()
                .map(|item| find_node(network, &as_name(item, expr.span)?, expr.span))
                .collect::<Fallible<_>>()?
        };
        let nodes: Vec<_> = indexmap::IndexSet::<_>::from_iter(nodes).into_iter().collect();
        let written =
            format!("{{{}}}", the_first_few(nodes.iter().map(|&node| quoted(network.node_name(node)))));
        request.options.at = Some(nodes);
        Ok(written)
    }
}

fn method(word: &Word) -> Fallible<Method> {
    let names = Method::ALL.map(|(name, _)| name);
    Method::ALL.iter().find(|(name, _)| **name == *word.text).map(|(_, method)| *method).ok_or_else(|| {
        let error = Diagnostic::error(format!("there is no method called `{}`", word.text))
            .at(word.span, "not a method");
        error.help(format!("write {}", either(names))).suggest(&word.text, names)
    })
}
