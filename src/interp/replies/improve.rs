//! `improve`.

use crate::diagnostic::counted;
use crate::interp::query::request::{Reply, Request};
use crate::model::{Interval, Kind, Name, Number};
use crate::questions::improve::{Addition, Purchase, Study, best_set};
use crate::report::keys::{ELEMENT, ENDS, Holds, Key, OUTCOMES, ROWS, SOLVED_BY, UNRELIABILITY};
use crate::report::schema::{Drawing, Schema};
use crate::report::{Column, Style, Table, Value, bounded, figures};
use crate::solve::Keep;

const QUANTITIES: [&str; 2] = ["unreliability", "gain"];

const GAIN: Key =
    Key::share("gain", "How far the probability of failing falls when this candidate is added alone.");
const PLAN: &[Key] = &[
    Key::new("chosen", Holds::List, "The best set of candidates within the budget."),
    Key::number("spent", "What that set costs."),
    Key::new("optimal", Holds::Flag, "Whether no other set within the budget does better."),
    Key::share("unreliability_after", "The probability of failing with that set added.").more_is_worse(),
];
const CANDIDATE: &[Key] = &[ELEMENT, Key::number("cost", "What the candidate costs."), UNRELIABILITY, GAIN];
const IS_CHOSEN: Key = Key::new("is_chosen", Holds::Flag, "Whether it is in the best set.");

pub(in crate::interp) fn schema(_: &Request) -> Schema {
    Schema {
        ranked_by: Some(GAIN),
        is_answered_by_ranking: true,
        can_be_bounded: true,
        drawing: Drawing::Candidates,
        ..Schema::new(&[OUTCOMES, &[ROWS], PLAN, &[SOLVED_BY]], &[CANDIDATE, ENDS, &[IS_CHOSEN]])
    }
}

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
