//! `improve`.

use crate::diagnostic::counted;
use crate::interp::query::request::{Reply, Request};
use crate::model::{Interval, Kind, Name, Number};
use crate::questions::improve::{Addition, Purchase, Study, best_set};
use crate::report::{Column, Style, Table, Value, bounded, figures};
use crate::solve::Keep;

const QUANTITIES: [&str; 2] = ["unreliability", "gain"];

pub(in crate::interp) fn run(request: &Request) -> Reply {
    let (names, candidates) = (&request.options.candidate_names, &request.options.candidates);
    let (before, additions, purchase) = request.serve(Keep::Unfixed, |solver, measure| {
        let study = Study::new(solver, measure, candidates);
        let (before, additions) = (study.bounds_with(&[])?, study.additions()?);
        let purchase =
            request.options.budget.as_ref().map(|budget| best_set(&study, &additions, budget)).transpose()?;
        let after = purchase.as_ref().map(|purchase| study.bounds_with(&purchase.chosen)).transpose()?;
        Ok((before, additions, purchase.zip(after)))
    })?;

    let home = request.network_naming_candidates();
    let link = |name: &Name| Value::Element(Kind::Link, name.clone(), Some(home.clone()));
    let mut report = request.report().facts(vec![vec!["now".to_owned(), failing(request, &before.fails)]]);
    report = request.quantities(report, [("reliability", before.works), ("unreliability", before.fails)]);
    let bought = purchase.as_ref().map(|(purchase, _)| purchase.chosen.clone());
    if let Some((Purchase { chosen, spent, is_optimal }, after)) = purchase {
        let chosen: Vec<_> = chosen.into_iter().map(|candidate| &names[candidate]).collect();
        let listed = if chosen.is_empty() {
            "nothing".to_owned()
        } else {
            chosen.iter().map(|name| &***name).collect::<Vec<_>>().join(", ")
        };
        let proof =
            if is_optimal { "no other set within the budget does better" } else { "a better set may exist" };
        report = report.more_facts(vec![
            vec!["add".to_owned(), listed],
            vec!["cost".to_owned(), format!("{}; {proof}", figures::significant(&spent, 10))],
            vec!["then".to_owned(), failing(request, &after.fails)],
        ]);
        report = report
            .field("chosen", Value::list(chosen.into_iter().map(link)))
            .field("spent", spent)
            .field("optimal", is_optimal);
        report = request.quantities(report, [("unreliability_after", after.fails)]);
    }

    report = report
        .line("")
        .line(format!("{}, each added alone, the largest gain first", counted(additions.len(), "candidate")));
    let row = |Addition { candidate, unreliability, gain }| {
        let own = &candidates[candidate];
        let mut row = vec![link(&names[candidate]), (&own.cost).into(), unreliability.into(), gain.into()];
        let ends = own.link.link().into_iter().flat_map(|link| request.network.ends(link));
        row.extend(ends.map(|end| Value::element(Kind::Node, request.network.node_name(end).clone())));
        row.extend(bought.as_ref().map(|bought| bought.contains(&candidate).into()));
        row
    };
    let mut keys = [&["element", "cost"], &QUANTITIES[..], &["from", "to"]].concat();
    keys.extend(bought.is_some().then_some("is_chosen"));
    let table = Table::new(&keys, request.first(additions).map(row));
    let columns = vec![
        Column::new("element", Style::Words),
        Column::new("cost", Style::Computed),
        Column::headed("unreliability", "fails", Style::Fails),
        Column::new("gain", Style::Fails),
    ];
    Ok(request.with_table(report, "rows", table, columns, &QUANTITIES))
}

fn failing(request: &Request, fails: &Interval) -> String {
    if let Some(fraction) = fails.value.exact().filter(|_| request.conditions.is_exact) {
        return format!("fails {fraction}");
    }
    let digits = |number: &Number| figures::fails(number, 7);
    format!("fails {}", if fails.is_bounded() { bounded::from_to(fails) } else { digits(&fails.value) })
}
