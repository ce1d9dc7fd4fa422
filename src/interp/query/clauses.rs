//! The arguments of an analysis's clauses.

use indexmap::IndexSet;
use num_bigint::Sign;

use super::request::{Method, Request, Subject};
use crate::diagnostic::{Diagnostic, Fallible, either, the_first_few};
use crate::interp::eval::coerce::{as_name, as_number};
use crate::interp::eval::names::find_node;
use crate::interp::state::Interpreter;
use crate::model::{Kind, Model, NodeId, Number, Origin, Unit, quoted};
use crate::report::figures;
use crate::solve::SuccessCriterion;
use crate::solve::assess::{NARROWEST, Tolerance};
use crate::syntax::ast::{Clause, ElementRef, Expr, ExprKind, Setting, Word};

impl Interpreter {
    /// Records a clause in the request, and returns its argument as a title writes it.
    pub(in crate::interp) fn apply_clause(
        &mut self,
        request: &mut Request,
        clause: &Clause,
    ) -> Fallible<String> {
        match &clause.setting {
            Setting::In(_) => Ok(quoted(&request.network_name)),
            Setting::Given(states) => self.given(request, states),
            Setting::Exact => {
                request.conditions.is_exact = true;
                Ok(String::new())
            }
            Setting::Demand(amount) => self.demand(request, amount, clause),
            Setting::ViaRoutes => via_routes(request, clause),
            Setting::Top(count) => self.count(count, clause.kind.word(), &mut request.options.top),
            Setting::Order(count) => self.count(count, clause.kind.word(), &mut request.options.order),
            Setting::Using(word) => {
                request.options.method = method(word)?;
                Ok(word.text.to_string())
            }
            Setting::Associated => {
                request.options.is_associated = true;
                Ok(String::new())
            }
            Setting::Within(share) => self.within(request, share),
            Setting::After(time) => self.after(request, time),
            Setting::With(other) => self.add_candidates(request, other),
            Setting::Budget(amount) => self.budget(request, amount),
            Setting::At(nodes) => self.cut(request, nodes),
        }
    }

    fn given(&mut self, request: &mut Request, states: &[(ElementRef, bool)]) -> Fallible<String> {
        let mut written = Vec::new();
        for (reference, is_up) in states {
            for element in self.elements_of(&request.network, reference, &Kind::ALL)? {
                let name = request.network.name(element);
                if request.conditions.given.insert(element, *is_up) == Some(!is_up) {
                    let error = Diagnostic::error(format!("`{name}` is given as both up and down"));
                    return Err(error
                        .at(reference.span, "this contradicts an earlier condition")
                        .help("keep one of the two"));
                }
                written.push(format!("{} {}", quoted(name), if *is_up { "up" } else { "down" }));
            }
        }
        Ok(if written.is_empty() { "nothing".to_owned() } else { the_first_few(written) })
    }

    fn count(&mut self, expr: &Expr, keyword: &str, option: &mut Option<usize>) -> Fallible<String> {
        let number = self.timeless_number(expr, &format!("`{keyword}`"))?;
        let count = number.to_integer().filter(|count| count.sign() == Sign::Plus).ok_or_else(|| {
            let error = Diagnostic::error(format!("`{keyword}` needs a whole number of 1 or more"));
            error.at(expr.span, format!("this is {number}")).help(format!("write, say, `{keyword} 3`"))
        })?;
        *option = Some(count.try_into().unwrap_or(usize::MAX));
        Ok(number.to_string())
    }

    fn within(&mut self, request: &mut Request, expr: &Expr) -> Fallible<String> {
        let number = self.timeless_number(expr, "`within`")?;
        let share = number.to_f64();
        if !(NARROWEST..=1.0).contains(&share) {
            return Err(Diagnostic::error(format!("`within` needs a share from {NARROWEST:e} to 100%"))
                .at(expr.span, format!("this is {number}"))
                .help("write, say, `within 1%`")
                .replacing(&number.to_string(), &format!("{number}%")));
        }
        request.options.within = Some(Tolerance { width: share, is_unasked: false });
        Ok(if share < 1e-5 {
            format!("{share:e}")
        } else {
            figures::significant(&Number::float(100.0 * share), 10) + "%"
        })
    }

    fn demand(&mut self, request: &mut Request, expr: &Expr, clause: &Clause) -> Fallible<String> {
        let is_one_pair = match &request.subject {
            Subject::Single(SuccessCriterion::Reached { sources, sinks, .. }) => {
                matches!(sinks[..], [only] if !sources.contains(&only))
            }
            Subject::Single(_)
            | Subject::Structure
            | Subject::Pairs
            | Subject::Traffic
            | Subject::Supply(_) => false,
        };
        if let Subject::Single(SuccessCriterion::Reached { sources, sinks, .. }) = &request.subject
            && let [only] = sinks[..]
            && sources.len() > 1
            && sources.contains(&only)
        {
            return Err(Diagnostic::error(format!(
                "a demand is carried from one node to one other, but `{}` is also a source",
                request.network.node_name(only)
            ))
            .at(clause.span, "it would need no link")
            .help("leave it out of the sources"));
        }
        if !is_one_pair {
            return Err(Diagnostic::error("a demand is carried from one node to one other")
                .at(clause.span, "this needs a target of the form `s to t` or `any {a, b} to t`")
                .help("for several sinks, link each to one new node with `[p = 1, capacity = ...]`, and ask about that node"));
        }
        let amount = self.timeless_number(expr, "a demand")?;
        let Some(demand) = amount.to_rational().filter(|demand| demand.numer().sign() == Sign::Plus) else {
            return Err(Diagnostic::error("a demand must be a finite number above 0")
                .at(expr.span, format!("this is {amount}"))
                .help("leave out `demand` to ask only whether the two nodes are connected"));
        };
        request.conditions.demand = Some(demand);
        Ok(amount.to_string())
    }

    fn after(&mut self, request: &mut Request, expr: &Expr) -> Fallible<String> {
        let value = self.evaluate(expr)?;
        let unit = value.unit();
        let is_no_time = unit.power < 0 || unit.counted_years() < 0 || unit.origin == Origin::Percentage;
        let value = if is_no_time {
            value
        } else {
            self.in_unit(Unit::HOURS, "the time after `after`", value, expr)?
        };
        let hours = &*as_number(&value, expr.span)?;
        if hours.is_negative() || hours.is_infinite() || is_no_time {
            return Err(Diagnostic::error("`after` needs a finite time of 0 or more")
                .at(expr.span, "this is none")
                .help("write, say, `after 5 years`"));
        }
        request.conditions.after = Some(hours.clone());
        Ok(match &*expr.kind {
            ExprKind::Quantity(_) => self.sources.text(expr.span).to_owned(),
            _ => format!("{} h", figures::significant(hours, 10)),
        })
    }

    fn budget(&mut self, request: &mut Request, expr: &Expr) -> Fallible<String> {
        let amount = self.timeless_number(expr, "a budget")?;
        if amount.is_negative() {
            return Err(Diagnostic::error("a budget cannot be negative")
                .at(expr.span, format!("this is {amount}"))
                .help("write, say, `budget 3`"));
        }
        Ok(request.options.budget.insert(amount).to_string())
    }

    fn cut(&mut self, request: &mut Request, expr: &Expr) -> Fallible<String> {
        let (nodes, written) = self.node_set(&request.network, expr)?;
        request.options.at = Some(nodes);
        Ok(written)
    }

    /// The nodes that an expression names, each once, and how a title writes them.
    pub(super) fn node_set(&mut self, network: &Model, expr: &Expr) -> Fallible<(Vec<NodeId>, String)> {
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
        let nodes: Vec<_> = IndexSet::<_>::from_iter(nodes).into_iter().collect();
        let written =
            format!("{{{}}}", the_first_few(nodes.iter().map(|&node| quoted(network.node_name(node)))));
        Ok((nodes, written))
    }
}

fn via_routes(request: &mut Request, clause: &Clause) -> Fallible<String> {
    if request.network.routes().len() == 0 {
        return Err(Diagnostic::error("this network has no routes")
            .at(clause.span, "so no traffic could flow")
            .help("declare some, as in `route north: e1, e4`"));
    }
    request.conditions.is_routed = true;
    Ok("routes".to_owned())
}

fn method(word: &Word) -> Fallible<Method> {
    word.text.parse().map_err(|_| {
        Diagnostic::error(format!("there is no method called `{}`", word.text))
            .at(word.span, "not a method")
            .help(format!("write {}", either(Method::names())))
            .suggest(&word.text, Method::names())
    })
}
