//! `save`.

use std::rc::Rc;

use super::Session;
use super::draft::Draft;
use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::{self, TopologyFormat};
use crate::source::Span;
use crate::syntax::ast::Expr;

impl Session {
    pub(super) fn save(&mut self, path: &Expr, span: Span) -> Fallible<()> {
        let (file, (name, draft)) = (self.path(path)?, self.workspace.current(span)?);
        // A default that fails for some element is an error now, not when the file is loaded.
        let complete = self.complete(&draft)?;
        let (text, losses) = if formats::extension(&file) == "nrl" {
            (self.script_of(&name, &draft)?, Vec::new())
        } else {
            TopologyFormat::of(&file).and_then(|format| format.write(&complete)).ok_or_else(|| {
                let error = Diagnostic::error(format!("cannot save in the format of {}", file.display()))
                    .at(path.span, "the extension decides the format");
                error.help(format!("netrel writes {}", TopologyFormat::extensions(true)))
            })?
        };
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
    fn script_of(&mut self, name: &str, draft: &Rc<Draft>) -> Fallible<String> {
        let lines = draft.default_lines(&self.sources);
        let network = self.with_defaults(draft, |kind, key| {
            !lines.iter().any(|line| {
                line.kind == kind
                    && (*line.key == *key || crate::model::Attributes::are_rivals(&line.key, key))
            })
        })?;
        Ok(formats::write_script(name, &network, &lines))
    }
}
