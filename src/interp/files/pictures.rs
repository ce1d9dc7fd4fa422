//! `plot` and `draw`.

use crate::diagnostic::{Diagnostic, Fallible, Severity, grouped};
use crate::formats::{PICTURE_EXTENSION, extension};
use crate::interp::state::Interpreter;
use crate::report::picture::{Chart, Emphasis, MAX_DRAWN_NODES, draw};
use crate::report::{Report, Value};
use crate::source::Span;
use crate::syntax::ast::Expr;

impl Interpreter {
    pub(in crate::interp) fn plot(&mut self, expr: &Expr, path: Option<&Expr>) -> Fallible<()> {
        let value = self.evaluate(expr)?;
        let table = value
            .table()
            .ok_or_else(|| value.mismatch("a table", expr.span).help("`sweep` makes one: see `help plot`"))?;
        let (failure_columns, ranked_by) = match &value {
            Value::Report(report) => (&report.failure_columns[..], report.ranked_by.as_ref()),
            _ => (&[][..], None),
        };
        let chart = Chart::new(table, failure_columns, ranked_by).ok_or_else(|| {
            let error = Diagnostic::error("this table has no numbers to plot")
                .at(expr.span, "it needs rows, and numbers after its first column");
            error.help("in a `sweep`, each `let` makes a column")
        })?;
        if path.is_some() || self.settings.shows_pictures {
            return self.put_picture(
                Report::new("plot", chart.title()).field("rows", Value::Table(table.clone())),
                chart.svg(),
                path,
            );
        }
        let lines = chart.lines(self.host.line_width());
        let report = lines.into_iter().fold(Report::new("plot", chart.title()), Report::line);
        self.show(report.field("rows", Value::Table(table.clone())))
    }

    pub(in crate::interp) fn draw(
        &mut self,
        result: Option<&Expr>,
        path: Option<&Expr>,
        span: Span,
    ) -> Fallible<()> {
        if path.is_none() && !self.settings.shows_pictures && !self.is_checking() {
            return Err(Diagnostic::error("a drawing needs a file to go into")
                .at(span, "this has none")
                .help("add `into \"FILE.svg\"`, or run with `--format html`"));
        }
        let value = result.map(|result| self.evaluate(result)).transpose()?;
        // A result is drawn on the network that it was found for.
        let (name, network) = match &value {
            Some(Value::Report(report)) if let Some(network) = &report.network => network.clone(),
            _ => {
                let (name, draft) = self.workspace.current(span)?;
                (name, self.complete(&draft)?)
            }
        };
        let emphasis = match value.as_ref().zip(result) {
            Some((value, result)) => Emphasis::of(value, &network).ok_or_else(|| {
                value.mismatch("something to colour by", result.span).help(
                    "give a result of `importance`, `outages`, `cuts`, `paths`, `decompose`, `improve` or `reliability supply`, or a table of elements and numbers of 0 or more",
                )
            })?,
            None => Emphasis::default(),
        };
        if network.node_count() > MAX_DRAWN_NODES {
            let error = Diagnostic::new(
                Severity::TooLarge,
                format!("this network is too large to draw: the limit is {} nodes", grouped(MAX_DRAWN_NODES)),
            );
            return Err(error
                .at(span, "here")
                .help("`save \"net.graphml\"` gives a file for tools such as Gephi"));
        }
        let svg = if self.is_checking() { String::new() } else { draw(&name, &network, &emphasis) };
        let title = if emphasis.caption.is_empty() {
            format!("the network {name}")
        } else {
            format!("a drawing of {}", emphasis.caption)
        };
        self.put_picture(Report::new("draw", title), svg, path)
    }

    fn put_picture(&mut self, report: Report, svg: String, path: Option<&Expr>) -> Fallible<()> {
        path.map_or(Ok(()), |path| self.write_picture(path, &svg))?;
        if path.is_none() || self.settings.shows_saved_pictures {
            self.show(Report { picture: Some(svg), ..report })
        } else {
            Ok(())
        }
    }

    fn write_picture(&mut self, path: &Expr, svg: &str) -> Fallible<()> {
        let file = self.path(path)?;
        if extension(&file) != PICTURE_EXTENSION {
            return Err(Diagnostic::error("pictures are written as SVG")
                .at(path.span, "this has another extension")
                .help("end the name with .svg"));
        }
        self.write(&file, svg, path.span)
    }
}
