//! `factor`, `formula` and `polynomial`: commands that show their working.

use num_traits::{One, Zero};

use super::reliability::{answered, require_factorable};
use crate::diagnostic::counted;
use crate::engine::Algorithm;
use crate::interp::query::request::{Reply, Request, components_value};
use crate::questions;
use crate::questions::factor::{FactorTree, factor as run_factoring, state_symbol};
use crate::questions::formula::Term;
use crate::report::keys::{Holds, Key, METHOD, OUTCOMES, ROWS, SOLVED_BY};
use crate::report::schema::Schema;
use crate::report::{Column, Record, Style, Table, Value, figures};
use crate::solve::Keep;

const EXPRESSION: Key = Key::new("expression", Holds::Text, "The reliability as a formula.");

pub(in crate::interp) fn factor_schema(_: &Request) -> Schema {
    let leaves = Key::number("leaves", "How many cases the factoring ends in.");
    let tree = Key::new("tree", Holds::Record, "The reductions and splits that lead to them.");
    Schema::new(&[OUTCOMES, &[METHOD, leaves, tree, EXPRESSION, SOLVED_BY]], &[])
}

pub(in crate::interp) fn formula_schema(_: &Request) -> Schema {
    let terms = Key::new("terms", Holds::Table, "The disjoint products.");
    let up = Key::new("up", Holds::List, "The elements that are up in this term.");
    let down = Key::new("down", Holds::List, "The elements that are down in this term.");
    Schema::new(&[OUTCOMES, &[METHOD, EXPRESSION, terms, SOLVED_BY]], &[&[up, down]])
}

pub(in crate::interp) fn polynomial_schema(_: &Request) -> Schema {
    let counts =
        Key::new("counts", Holds::List, "The counts of the table, as texts that keep all their digits.");
    let up = Key::number("up", "A number of links that are up.");
    let count = Key::new("count", Holds::Text, "How many states with so many links up work.");
    Schema::new(&[&[counts, EXPRESSION, ROWS]], &[&[up, count]])
}

pub(in crate::interp) fn factor(request: &Request) -> Reply {
    let (system, target) = request.problem(Keep::Unfixed)?;
    require_factorable(request, &target)?;
    let (answer, working) = run_factoring(&system, &target, true, &request.engine.budget)?;
    request.engine.solved_by.add([Algorithm::Factoring]);
    let mut report = answered(request, &answer).field("method", "factoring");
    if let Some(working) = working {
        let mut lines = vec![String::new()];
        draw_tree(&working.tree, "", &mut lines);
        lines.extend([
            String::new(),
            format!("{} {}", working.leaves, if working.leaves == 1 { "leaf" } else { "leaves" }),
            format!("R = {}", working.expression),
        ]);
        report = lines.into_iter().fold(report, |report, line| report.line(line));
        report = report
            .field("leaves", working.leaves)
            .field("tree", tree_value(&working.tree, request))
            .field("expression", working.expression);
    }
    Ok(report)
}

fn draw_tree(tree: &FactorTree, margin: &str, lines: &mut Vec<String>) {
    lines.extend(tree.steps.iter().map(|step| format!("{margin}{}: {}", step.rule, step.detail)));
    if let Some((name, branches)) = &tree.split {
        lines.push(format!("{margin}split on {name}"));
        for (branch, (corner, state, inset)) in
            branches.iter().zip([("├─", "works", "│  "), ("└─", "fails", "   ")])
        {
            lines.push(format!(
                "{margin}{corner} it {state}: R = {}",
                figures::works(&branch.reliability.works, 7)
            ));
            draw_tree(branch, &format!("{margin}{inset}"), lines);
        }
    }
}

fn tree_value(tree: &FactorTree, request: &Request) -> Value {
    let steps = tree
        .steps
        .iter()
        .map(|step| Record::from([("rule", step.rule.into()), ("detail", step.detail.as_str().into())]));
    let works = Value::from(&tree.reliability.works);
    let mut record = Record::from([("steps", Value::list(steps)), ("reliability", works.clone())]);
    if request.conditions.is_exact {
        record.push("reliability_exact", works.exact_twin());
    }
    if let Some((name, branches)) = &tree.split {
        record.push("split", name.as_str().into());
        record.push("up", tree_value(&branches[0], request));
        record.push("down", tree_value(&branches[1], request));
    }
    record.into()
}

pub(in crate::interp) fn formula(request: &Request) -> Reply {
    let ((system, measure), has_chances) =
        request.with_or_without_probabilities(true, |keep| request.measured(keep))?;
    let formula = questions::formula::formula(&system, measure.borrowed(), true, &request.engine.budget)?;
    request.engine.solved_by.add([Algorithm::Products]);
    let product = |Term { up, down }: &Term| {
        let mut states: Vec<_> = up
            .iter()
            .map(|&component| (component, true))
            .chain(down.iter().map(|&component| (component, false)))
            .collect();
        states.sort_unstable();
        joined(
            states
                .into_iter()
                .map(|(component, is_up)| state_symbol(&system.components[component].name, is_up)),
            "*",
            "1",
        )
    };
    let products: Vec<_> = formula.terms.iter().map(product).collect();
    let summary = format!(
        "{} from {}",
        counted(products.len(), "disjoint term"),
        counted(formula.path_count, "minimal path set")
    );
    let opening = match has_chances {
        true => answered(request, &formula.reliability).line(""),
        false => request.report().field("reliability", Value::Null).field("unreliability", Value::Null),
    };
    let report = opening.field("method", "products").line(summary);
    let lines = products
        .iter()
        .enumerate()
        .map(|(position, product)| format!("{} {product}", if position == 0 { "R =" } else { "  +" }));
    let terms = Table::new(
        &["up", "down"],
        formula
            .terms
            .iter()
            .map(|term| vec![components_value(&system, &term.up), components_value(&system, &term.down)]),
    );
    let report = lines.fold(report, |report, line| report.line(line));
    Ok(report
        .field("expression", joined(products.iter().cloned(), " + ", "0"))
        .field("terms", Value::Table(terms.into())))
}

pub(in crate::interp) fn polynomial(request: &Request) -> Reply {
    let (system, measure) = request.measured(Keep::Links)?;
    let counts = questions::polynomial::polynomial(&system, measure.borrowed(), &request.engine)?;
    let links = counts.len() - 1;
    let power = |base: char, exponent: usize| {
        (exponent > 0).then(|| if exponent == 1 { base.to_string() } else { format!("{base}^{exponent}") })
    };
    let terms = counts.iter().enumerate().filter(|(_, count)| !count.is_zero()).map(|(up, count)| {
        joined(
            [(!count.is_one()).then(|| count.to_string()), power('p', up), power('q', links - up)]
                .into_iter()
                .flatten(),
            "*",
            "1",
        )
    });
    let expression = joined(terms, " + ", "0");
    let shown =
        if expression.len() < 2000 { &expression } else { "the sum over k of count*p^k*q^(links - k)" };
    let table = Table::new(
        &["up", "count"],
        counts.iter().enumerate().map(|(up, count)| vec![up.into(), count.to_string().into()]),
    );
    let columns = vec![
        Column::headed("up", "links up", Style::Words),
        Column::headed("count", "working states", Style::Words),
    ];
    let report = request
        .report()
        .line(format!("R = {shown}"))
        .line(format!("for {} that each work with p = 1 - q", counted(links, "link")))
        .line("");
    Ok(report
        .field("counts", Value::list(counts.iter().map(ToString::to_string)))
        .field("expression", expression)
        .table("rows", table, columns))
}

fn joined(parts: impl Iterator<Item = String>, separator: &str, if_none: &str) -> String {
    Some(parts.collect::<Vec<_>>().join(separator))
        .filter(|text| !text.is_empty())
        .unwrap_or_else(|| if_none.to_owned())
}
