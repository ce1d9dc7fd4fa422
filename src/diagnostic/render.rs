//! Draws a diagnostic with miette.

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, MietteError, MietteSpanContents,
    Report, SourceCode, SourceSpan, SpanContents,
};

use super::{Diagnostic, Severity, printable};
use crate::source::{Sources, Span};

/// Bytes kept on each side of a label. miette panics on a label far along a very long line.
const MARGIN: usize = 70;

/// The window of one line that some labels point into.
struct Excerpt {
    name: String,
    text: String,
    line: usize,
    column: usize,
}

type Label = (Span, String);

/// Whether two labels are near enough on one line to share an excerpt.
fn are_neighbours(sources: &Sources, (a, _): &Label, (b, _): &Label) -> bool {
    let (first, last) = (*a.min(b), *a.max(b));
    a.source == b.source
        && first.end() <= last.start()
        && last.end() - first.start() < 2 * MARGIN
        && !sources.text(first.to(last)).contains('\n')
}

impl Excerpt {
    fn around(sources: &Sources, labels: &[Label]) -> (Self, Vec<LabeledSpan>) {
        let source = sources.get(labels[0].0.source);
        let text = &*source.text;
        // A place at the very end of the file is shown at the end of its last line.
        let start_of = |span: Span| text.floor_char_boundary(span.start().min(text.trim_end().len()));
        let main = start_of(labels[0].0);
        let line_start = text[..main].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[main..].find('\n').map_or(text.len(), |at| main + at);
        let from = text.floor_char_boundary(main.saturating_sub(MARGIN * labels.len()).max(line_start));
        let to = text.floor_char_boundary((main + 3 * MARGIN).min(line_end));
        let shown = |end: usize| {
            let part = text[from..text.floor_char_boundary(end.clamp(from, to))].replace('\t', "    ");
            format!("{}{}", if from > line_start { "…" } else { "" }, printable(&part))
        };
        let placed = labels.iter().map(|(span, label)| {
            let start = shown(start_of(*span)).len();
            LabeledSpan::new(
                Some(printable(label).into()),
                start,
                shown(span.end()).len().saturating_sub(start),
            )
        });
        let excerpt = Self {
            name: printable(&source.name).into_owned(),
            text: shown(to) + if to < line_end { "…\n" } else { "\n" },
            line: text[..line_start].bytes().filter(|&byte| byte == b'\n').count(),
            column: text[line_start..main].chars().count(),
        };
        (excerpt, placed.collect())
    }
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let (name, whole) = (self.name.clone(), (0, self.text.len()).into());
        Ok(Box::new(MietteSpanContents::new_named(
            name,
            self.text.as_bytes(),
            whole,
            self.line,
            self.column,
            1,
        )))
    }
}

/// The diagnostic as lines of text, ready for standard error.
pub(crate) fn render(diagnostic: &Diagnostic, sources: &Sources, color: bool) -> String {
    let details = &diagnostic.0;
    let (heading, severity) = match details.severity {
        Severity::Note => return format!("note: {}\n", printable(&details.message)),
        Severity::Warning => ("warning:", miette::Severity::Warning),
        _ => ("error:", miette::Severity::Error),
    };
    let mut theme = if color { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    (theme.characters.error, theme.characters.warning) = (heading.to_owned(), heading.to_owned());
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).with_context_lines(0);

    // Labels may lie in different files, so each line is drawn apart: the message goes above the first,
    // and the help below the last.
    let mut output = String::new();
    let lines: Vec<_> = details.labels.chunk_by(|a, b| are_neighbours(sources, a, b)).collect();
    let pieces = lines.len().max(1);
    for piece in 0..pieces {
        let mut drawn = MietteDiagnostic::new(printable(&details.message)).with_severity(severity);
        drawn.help =
            details.help.as_deref().filter(|_| piece + 1 == pieces).map(|help| printable(help).into());
        let report = match lines.get(piece).map(|labels| Excerpt::around(sources, labels)) {
            Some((excerpt, labels)) => Report::new(drawn.with_labels(labels)).with_source_code(excerpt),
            None => Report::new(drawn),
        };
        let mut text = String::new();
        if handler.render_report(&mut text, report.as_ref()).is_err() {
            text = format!("{heading} {}\n", printable(&details.message));
        }
        let lines = text.trim_start().lines().skip(usize::from(piece > 0));
        output.extend(lines.flat_map(|line| [line.trim_end(), "\n"]));
    }
    output
}
