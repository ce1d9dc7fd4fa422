//! `paths` and `cuts`.

use crate::diagnostic::counted;
use crate::interp::query::request::{Reply, Request, units_value};
use crate::questions::sets::{minimal_sets, probabilities};
use crate::report::{Column, Style, Table};
use crate::solve::Keep;
use crate::solve::sets::{Family, Selection};

pub(in crate::interp) fn paths(request: &Request) -> Reply {
    listed(request, Family::Paths)
}

pub(in crate::interp) fn cuts(request: &Request) -> Reply {
    listed(request, Family::Cuts)
}

fn listed(request: &Request, family: Family) -> Reply {
    let (noun, column) = match family {
        Family::Paths => ("minimal path set", Column::headed("probability", "all work", Style::Works)),
        Family::Cuts => ("minimal cut set", Column::headed("probability", "all fail", Style::Fails)),
    };
    let (system, target) = request.problem(Keep::Unfixed)?;
    let selection =
        Selection { top: request.options.top, order: request.options.order, takes_any_tie: false };
    let budget = &request.engine.budget;
    let listing = minimal_sets(&system, &target, family, selection, budget)?;
    let chances = probabilities(&system, &listing.sets, family, budget)?;

    let within =
        selection.order.map_or(String::new(), |order| format!(" of at most {}", counted(order, "element")));
    let summary = match (listing.count, listing.sets.first()) {
        (_, Some(set)) if set.is_empty() => format!(
            "the network {}, whatever the state of its elements",
            if family == Family::Paths { "works" } else { "fails" }
        ),
        (Some(count), _) if count == listing.sets.len() => format!("{}{within}", counted(count, noun)),
        (Some(count), _) => format!("the most probable of {}{within}", counted(count, noun)),
        (None, _) => format!("the most probable {noun}s{within}"),
    };
    let mut report = request.report().line(summary);
    if let Some(count) = listing.count {
        report = report.field("count", count);
    }
    let rows =
        listing.sets.iter().zip(chances).map(|(set, chance)| vec![units_value(&system, set), chance.into()]);
    let columns = vec![column, Column::new("elements", Style::Words)];
    Ok(request.with_table(
        report,
        "rows",
        Table::new(&["elements", "probability"], rows),
        columns,
        &["probability"],
    ))
}
