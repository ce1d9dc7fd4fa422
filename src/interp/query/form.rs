//! Checks an analysis's target and clauses against the command table.

use crate::diagnostic::{Diagnostic, Fallible, either};
use crate::interp::commands::{Analysis, TargetForm};
use crate::source::Span;
use crate::syntax::ast::{Clause, ClauseKind, Query, TargetRef};

pub(super) fn check_form(
    command: &str,
    analysis: &Analysis,
    query: &Query,
    target_span: Span,
) -> Fallible<()> {
    let form = match &query.target {
        None => TargetForm::NoTarget,
        Some((TargetRef::Pairs, _)) => TargetForm::Pairs,
        Some((TargetRef::Traffic, _)) => TargetForm::Traffic,
        Some((TargetRef::Supply { .. }, _)) => TargetForm::Supply,
        Some((
            TargetRef::Reached { .. } | TargetRef::Together(_) | TargetRef::All(_) | TargetRef::Any(_),
            _,
        )) => TargetForm::Single,
    };
    let Some((_, allowed)) = analysis.forms.iter().find(|(known, _)| *known == form) else {
        return Err(misplaced_target(command, analysis, form, target_span));
    };
    let allowed = [&[ClauseKind::In], *allowed].concat();
    for (position, clause) in query.clauses.iter().enumerate() {
        if !allowed.contains(&clause.kind) {
            return Err(misplaced_clause(command, form, &allowed, clause));
        }
        // Conditions add up. Of any other clause, one of the two would be ignored.
        let earlier = query.clauses[..position].iter().find(|earlier| earlier.kind == clause.kind);
        if let Some(first) = earlier.filter(|_| clause.kind != ClauseKind::Given) {
            return Err(Diagnostic::error(format!("`{}` is given twice", clause.kind.word()))
                .at(clause.span, "again here")
                .at(first.span, "first here")
                .help("keep one of them"));
        }
    }
    if allowed.contains(&ClauseKind::With)
        && query.clauses.iter().all(|clause| clause.kind != ClauseKind::With)
    {
        return Err(Diagnostic::error(format!("`{command}` needs links to try"))
        .at(target_span, "`with` must follow this")
        .help("put them in a network of their own, as in `network options { a -- b }`, and add `with options`"));
    }
    check_conflicts(&query.clauses)
}

/// Each clause that cannot go with another, and why.
const CONFLICTS: [(ClauseKind, ClauseKind, &str); 4] = [
    (
        ClauseKind::Associated,
        ClauseKind::Within,
        "under unknown dependence no interval can be made narrow, so `associated` cannot go with `within`",
    ),
    (ClauseKind::Exact, ClauseKind::Within, "`within` rounds outward in floats, so it cannot be `exact`"),
    (ClauseKind::Using, ClauseKind::Within, "`using` picks an exact method, so it cannot go with `within`"),
    (
        ClauseKind::Exact,
        ClauseKind::After,
        "the chance of surviving a time is no fraction, so `after` cannot be `exact`",
    ),
];

fn check_conflicts(clauses: &[Clause]) -> Fallible<()> {
    let find = |kind| clauses.iter().find(|clause| clause.kind == kind);
    match CONFLICTS.iter().find_map(|&(own, other, reason)| find(other).and(find(own)).zip(Some(reason))) {
        Some((clause, reason)) => {
            Err(Diagnostic::error(reason).at(clause.span, "this clause").help("leave out one of the two"))
        }
        None => Ok(()),
    }
}

fn misplaced_target(command: &str, analysis: &Analysis, form: TargetForm, span: Span) -> Diagnostic {
    let message = match form {
        TargetForm::NoTarget => format!("`{command}` needs a target"),
        TargetForm::Single | TargetForm::Pairs | TargetForm::Traffic | TargetForm::Supply => {
            format!("`{command}` answers for one target at a time, so it cannot take {}", form.example())
        }
    };
    let targets = analysis.forms.iter().map(|(form, _)| *form).filter(|form| *form != TargetForm::NoTarget);
    Diagnostic::error(message)
        .at(span, "here")
        .help(format!("give it {}", either(targets.map(TargetForm::example))))
}

fn misplaced_clause(command: &str, form: TargetForm, allowed: &[ClauseKind], clause: &Clause) -> Diagnostic {
    let subject = match form {
        TargetForm::Pairs | TargetForm::Traffic | TargetForm::Supply => {
            format!("`{command}` of {}", form.example())
        }
        TargetForm::Single => format!("`{command}` of a single target"),
        TargetForm::NoTarget => format!("`{command}` without a target"),
    };
    let allowed: Vec<_> = allowed.iter().map(|kind| format!("`{}`", kind.word())).collect();
    Diagnostic::error(format!("`{}` has no meaning for {subject}", clause.kind.word()))
        .at(clause.span, format!("this clause {}", clause.kind.row().purpose))
        .help(format!("leave it out; the clauses here are {}", allowed.join(", ")))
}
