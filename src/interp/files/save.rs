//! `save`.

use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::{self, Contents, DefaultLine, FileFormat, literal};
use crate::interp::eval::units::by_hand::may_convert;
use crate::interp::state::draft::{DefaultRule, DefaultValue, Definitions};
use crate::interp::state::{Draft, Interpreter, Variables};
use crate::model::{Attributes, Quantity};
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
        let lines: Vec<_> =
            draft.defaults.iter().filter_map(|rule| default_line(rule, &self.sources)).collect();
        let is_written = |kind, key: &str| {
            // A float `p` may have been written as a `q`.
            let gives_key = |line: &DefaultLine| *line.key == *key || Attributes::are_rivals(&line.key, key);
            lines.iter().any(|line| line.kind == kind && gives_key(line))
        };
        let network = self.with_defaults(draft, |kind, key| !is_written(kind, key))?;
        Ok(formats::write_script(name, &network, &lines))
    }
}

/// The default as a script writes it, with its variables' values filled in, if that can be done.
fn default_line(rule: &DefaultRule, sources: &Sources) -> Option<DefaultLine> {
    let (key, value) = match &rule.value {
        DefaultValue::Constant(value) => literal(&rule.key, value),
        DefaultValue::Formula(formula, variables, definitions) => {
            (&*rule.key, self_contained(formula, variables, definitions, sources)?)
        }
    };
    Some(DefaultLine { kind: rule.kind, key: key.into(), value })
}

/// The formula's text with values in place of its variables, unless it is more than plain arithmetic.
fn self_contained(
    formula: &Expr,
    variables: &Variables,
    definitions: &Definitions,
    sources: &Sources,
) -> Option<String> {
    let mut text = Some(sources.text(formula.span)).filter(|text| !text.contains(['\n', '{']))?.to_owned();
    // From the right, so that a replacement moves nothing that is still to be replaced.
    let mut pending = vec![formula];
    let (mut numbers, mut filled_in) = (Vec::new(), Vec::new());
    while let Some(expr) = pending.pop() {
        match &*expr.kind {
            ExprKind::Number(number) => numbers.push(number.to_f64()),
            ExprKind::Quantity(quantity) => numbers.push(quantity.interval.value.to_f64()),
            ExprKind::Text(_) | ExprKind::Attribute(_) => {}
            ExprKind::Variable(name) => {
                let value = variables.get(name)?;
                let number = value.number().filter(|number| number.exact().is_some())?;
                let written = Quantity::new(number.clone(), value.unit()).literal();
                filled_in.push(number.to_f64());
                text.replace_range(
                    expr.span.start() - formula.span.start()..expr.span.end() - formula.span.start(),
                    &format!("({written})"),
                );
            }
            ExprKind::As(inner, _) | ExprKind::Negate(inner) | ExprKind::Not(inner) => pending.push(inner),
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
    // As a literal, a length of 8760 km would be read back as a conversion.
    numbers.extend(&filled_in);
    (!filled_in.iter().any(|&number| may_convert(number, &numbers))).then_some(text)
}
