//! Functions of where nodes are.

use std::sync::Arc;

use indexmap::IndexSet;

use super::coerce::{as_name, as_number};
use super::names::find_node;
use crate::collections::sorted_distinct;
use crate::diagnostic::{Diagnostic, Fallible};
use crate::interp::state::{Draft, Interpreter};
use crate::model::{Element, Kind, NodeId, Number};
use crate::report::Value;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind};

/// The Earth's mean radius in km, by the IUGG.
const RADIUS: f64 = 6371.0088;

/// A bare word is a variable if there is one, and otherwise a node's name.
fn node(interpreter: &mut Interpreter, expr: &Expr) -> Fallible<(Arc<Draft>, NodeId)> {
    let name = match &*expr.kind {
        ExprKind::Variable(word)
            if !interpreter.workspace.variables.contains(word)
                && !interpreter.sources.text(expr.span).starts_with('$') =>
        {
            word.clone()
        }
        _ => as_name(&interpreter.evaluate(expr)?, expr.span)?,
    };
    let draft = interpreter.draft_in_view(expr.span)?;
    find_node(draft.network(), &name, expr.span).map(|node| (draft, node))
}

pub(super) fn neighbours(interpreter: &mut Interpreter, arguments: &[Expr], _: Span) -> Fallible<Value> {
    let (draft, own) = node(interpreter, &arguments[0])?;
    let network = draft.network();
    let links =
        sorted_distinct(network.links_at(own).map(|link| (network.entry(Element::Link(link)).serial, link)));
    let others: IndexSet<_> =
        links.into_iter().flat_map(|(_, link)| network.ends(link)).filter(|&end| end != own).collect();
    Ok(Value::list(
        others.into_iter().map(|other| Value::element(Kind::Node, network.node_name(other).clone())),
    ))
}

/// Its longitude and latitude, in radians.
fn position(interpreter: &mut Interpreter, expr: &Expr) -> Fallible<[f64; 2]> {
    let (draft, node) = node(interpreter, expr)?;
    let mut read = |key| {
        Fallible::Ok(
            as_number(
                &interpreter.read_attribute(&draft, Element::Node(node), key, &[], expr.span)?,
                expr.span,
            )?
            .to_f64(),
        )
    };
    let [x, y] = [read("x")?, read("y")?];
    if x.abs() > 360.0 || y.abs() > 90.0 {
        let entry = draft.network().entry(Element::Node(node));
        return Err(Diagnostic::error(format!(
            "the node `{}` is at ({x}, {y}), which is no longitude and latitude",
            entry.name
        ))
        .at(expr.span, "its place is needed here")
        .at(entry.origin, "declared here")
        .help("on a flat map, write `sqrt((.from.x - .to.x)^2 + (.from.y - .to.y)^2)`"));
    }
    Ok([x, y].map(f64::to_radians))
}

/// By the haversine formula, which keeps its digits for nodes that are close.
pub(super) fn distance(interpreter: &mut Interpreter, arguments: &[Expr], _: Span) -> Fallible<Value> {
    let [a, b] = [position(interpreter, &arguments[0])?, position(interpreter, &arguments[1])?];
    let haversine = |angle: f64| (angle / 2.0).sin().powi(2);
    let share = haversine(b[1] - a[1]) + a[1].cos() * b[1].cos() * haversine(b[0] - a[0]);
    Ok(Number::float(2.0 * RADIUS * share.sqrt().min(1.0).asin()).into())
}
