//! `save`.

use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::{self, Contents, DefaultLine, FileFormat, literal};
use crate::interp::eval::time::meeting::kind_to_meet;
use crate::interp::state::draft::{DefaultRule, DefaultValue, Definitions};
use crate::interp::state::{Draft, Interpreter};
use crate::model::{Attribute, Attributes, Kind, Model, Name, TimeKind, is_quantity};
use crate::report::Value;
use crate::source::{Sources, Span};
use crate::syntax::ast::{Expr, ExprKind};

impl Interpreter {
    pub(in crate::interp) fn save(&mut self, path: &Expr, span: Span) -> Fallible<()> {
        let (file, (name, draft)) = (self.path(path)?, self.workspace.current(span)?);
        // A default that fails for some element is an error now, not when the file is loaded.
        let complete = self.complete(&draft)?;
        let written = match FileFormat::of(&file).map(|format| &format.contents) {
            Some(Contents::Script) => Some((self.script_of(&name, &draft)?, Vec::new())),
            Some(Contents::Topology(format)) => format.write(&complete),
            None => None,
        };
        let (text, losses) = written.ok_or_else(|| {
            Diagnostic::error(format!("cannot save in the format of {}", file.display()))
                .at(path.span, "the extension decides the format")
                .help(format!("netrel writes {}", FileFormat::listed(true)))
        })?;
        self.write(&file, &text, path.span)?;
        if !losses.is_empty() {
            let warning = Diagnostic::warning(format!(
                "{} cannot hold the whole model: {}",
                file.display(),
                losses.join("; ")
            ));
            self.tell(&warning.at(path.span, "saved here").help("a .nrl file holds everything"));
        }
        Ok(())
    }

    /// Defaults stay defaults where a script can write them. The others become each element's own.
    fn script_of(&mut self, name: &str, draft: &Arc<Draft>) -> Fallible<String> {
        let has_timed = has_timed_attributes(&*self.complete(draft)?);
        let lines: Vec<_> =
            draft.defaults.iter().filter_map(|rule| default_line(rule, has_timed, &self.sources)).collect();
        let is_written = |kind, key: &str| {
            // A float `p` may have been written as a `q`.
            let gives_key = |line: &DefaultLine| *line.key == *key || Attributes::are_rivals(&line.key, key);
            lines.iter().any(|line| line.kind == kind && gives_key(line))
        };
        let network = self.with_defaults(draft, |kind, key| !is_written(kind, key))?;
        Ok(formats::write_script(name, &network, &lines))
    }
}

fn has_timed_attributes(network: &Model) -> bool {
    let elements = Kind::ALL.into_iter().flat_map(|kind| network.elements(kind));
    let mut attributes = elements.flat_map(|element| network.entry(element).attributes.iter());
    attributes.any(|(_, value)| matches!(value, Attribute::Timed(..)))
}

/// The default as a script writes it, with its variables' values filled in, if that can be done.
fn default_line(rule: &DefaultRule, has_timed: bool, sources: &Sources) -> Option<DefaultLine> {
    let (key, value) = match &rule.value {
        DefaultValue::Constant(value) => literal(&rule.key, value),
        DefaultValue::Formula(formula, variables, definitions) => {
            // Some keys refuse a duration that is written out. Its bare hours do as well, unless they may meet years.
            let meets_years = has_timed
                || variables
                    .values()
                    .any(|own| matches!(own.time_kind(), Some(TimeKind::Yearly | TimeKind::Years)));
            let literal = |value: &Value| {
                let number = value.number().filter(|number| number.exact().is_some())?;
                match value.time_kind() {
                    _ if meets_years && kind_to_meet(value) == Some(TimeKind::Duration) => None,
                    Some(TimeKind::Duration) if is_quantity(&rule.key) => Some(number.to_literal()),
                    Some(kind) => Some(kind.literal(number)),
                    None => Some(number.to_literal()),
                }
            };
            let variable = |name: &Name| literal(variables.get(name)?);
            (&*rule.key, self_contained(formula, variable, definitions, sources)?)
        }
    };
    Some(DefaultLine { kind: rule.kind, key: key.into(), value })
}

/// The formula's text with values in place of its variables, unless it is more than plain arithmetic.
fn self_contained(
    formula: &Expr,
    variable: impl Fn(&Name) -> Option<String>,
    definitions: &Definitions,
    sources: &Sources,
) -> Option<String> {
    let mut text = Some(sources.text(formula.span)).filter(|text| !text.contains(['\n', '{']))?.to_owned();
    // From the right, so that a replacement moves nothing that is still to be replaced.
    let mut pending = vec![formula];
    while let Some(expr) = pending.pop() {
        match &*expr.kind {
            ExprKind::Number(_) | ExprKind::Timed(..) | ExprKind::Text(_) | ExprKind::Attribute(_) => {}
            ExprKind::Variable(name) => {
                let written = variable(name)?;
                text.replace_range(
                    expr.span.start() - formula.span.start()..expr.span.end() - formula.span.start(),
                    &format!("({written})"),
                );
            }
            ExprKind::Negate(inner) | ExprKind::Not(inner) => pending.push(inner),
            ExprKind::Fields(inner, fields) if fields.is_empty() => pending.push(inner),
            ExprKind::Call(name, arguments)
                if !definitions.contains_key(&name.text) && *name.text != *"table" =>
            {
                pending.extend(arguments)
            }
            ExprKind::Chain(first, rest) => {
                pending.extend(std::iter::once(first).chain(rest.iter().map(|(_, next)| next)))
            }
            ExprKind::Compare(left, _, right) => pending.extend([left, right]),
            _ => return None,
        }
    }
    Some(text)
}
