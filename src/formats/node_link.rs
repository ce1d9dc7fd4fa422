//! NetworkX's node-link JSON.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde_json::value::RawValue;

use super::cells::{Cell, Typing, required};
use super::export::{Dialect, Export, Fields, Plain};
use super::import::{Import, flag};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::source::{Source, Span};

/// Objects within an element are flattened this deep, and kept as text below that.
const FLATTENED_DEPTH: usize = 3;
const SHAPE: &str =
    "write {\"nodes\": [{\"id\": \"a\"}, ...], \"edges\": [{\"source\": \"a\", \"target\": \"b\"}, ...]}";
/// Python writes these, though JSON has no such words. Each stand-in is valid and of the same length.
const PYTHON_WORDS: [(&str, &str); 2] = [("Infinity", "1e999999"), ("NaN", "\" \"")];

pub(super) const DIALECT: Dialect = Dialect {
    reserved: [&["id", "name"], &["source", "target", "name", "directed", "key"]],
    holds_nodes: true,
    holds_traffic: true,
    holds_backslashes: true,
    is_rich: true,
    mixing: Some("it marks links among arcs with `directed: false`, which other tools take for arcs"),
};

/// Values stay as they are written, so that numbers keep every digit and errors have a place.
type Object<'a> = IndexMap<String, &'a RawValue, FxBuildHasher>;

struct JsonReader<'a> {
    source: &'a Source,
    /// The source's text, or a copy of the same length with stand-ins.
    text: &'a str,
}

pub(super) fn read(source: &Source) -> Fallible<Import> {
    let text = with_stand_ins(&source.text);
    let reader = JsonReader { source, text: &text };
    let whole: &RawValue = serde_json::from_str(&text).map_err(|error| reader.malformed(&error))?;
    let top = reader.object(whole)?;
    let is_directed =
        top.get("directed").map(|value| flag(&reader.cell("directed".into(), value))).transpose()?.flatten()
            == Some(true);
    let edges = match (top.get("edges"), top.get("links")) {
        (Some(edges), None) | (None, Some(edges)) => edges,
        (_, links) => {
            let problem = if links.is_some() { "but the file has both" } else { "but the file has neither" };
            return Err(Diagnostic::error(format!("expected a list called `edges` or `links`, {problem}"))
                .at(reader.span(whole), "in this object")
                .help(SHAPE));
        }
    };

    let mut import =
        if top.contains_key("nodes") { Import::with_declared_nodes() } else { Import::default() };
    for (position, node) in
        top.get("nodes").map_or(Ok(Vec::new()), |nodes| reader.list(nodes))?.into_iter().enumerate()
    {
        let mut cells = reader.cells(node)?;
        // D3 leaves ids out, and its links count the nodes from 0.
        let id =
            super::cells::take(&mut cells, "id").map_or_else(|| position.to_string().into(), |id| id.value);
        import.node(&id, "name", cells, reader.span(node))?;
    }
    for edge in reader.list(edges)? {
        let (mut cells, span) = (reader.cells(edge)?, reader.span(edge));
        let (from, to) =
            (required(&mut cells, "source", "edge", span)?, required(&mut cells, "target", "edge", span)?);
        // NetworkX numbers parallel edges.
        cells.retain(|cell| cell.key != "key");
        import.link([&from.value, &to.value], is_directed, cells, span)?;
    }
    let graph = top.get("graph").and_then(|graph| reader.object(graph).ok()).unwrap_or_default();
    for (from, row) in graph.get("demands").map_or(Ok(Object::default()), |demands| reader.object(demands))? {
        for (to, amount) in reader.object(row)? {
            import.demand(
                [&from, &to],
                is_directed,
                &reader.cell("".into(), amount).value,
                reader.span(amount),
            )?;
        }
    }
    Ok(import)
}

fn with_stand_ins(text: &str) -> Cow<'_, str> {
    if !PYTHON_WORDS.iter().any(|(word, _)| text.contains(word)) {
        return Cow::Borrowed(text);
    }
    let mut is_escaped = false;
    let is_delimiter = |c: char| {
        let is_quote = c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        is_quote
    };
    let outside = |part: &str| {
        PYTHON_WORDS.iter().fold(part.to_owned(), |part, (word, stand_in)| part.replace(word, stand_in))
    };
    text.split_inclusive(is_delimiter)
        .enumerate()
        .map(|(at, part)| if at % 2 == 0 { outside(part) } else { part.to_owned() })
        .collect()
}

impl<'a> JsonReader<'a> {
    fn span(&self, value: &RawValue) -> Span {
        let start = value.get().as_ptr() as usize - self.text.as_ptr() as usize;
        self.source.span(start, start + value.get().len())
    }

    fn malformed(&self, error: &serde_json::Error) -> Diagnostic {
        let line_start: usize =
            self.text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let at = self.text.floor_char_boundary(line_start + error.column().saturating_sub(1));
        let reason = error.to_string();
        Diagnostic::error(format!(
            "this is not valid JSON: {}",
            reason.split(" at line ").next().unwrap_or_default()
        ))
        .at(self.source.span(at, at), "here")
        .help(if error.is_eof() {
            "the file may have been cut short"
        } else {
            "JSON takes double quotes, no comments, and no comma after a list's last item"
        })
    }

    fn expected(&self, what: &str, value: &RawValue) -> Diagnostic {
        Diagnostic::error(format!("expected {what}"))
            .at(self.span(value), "this is something else")
            .help(SHAPE)
    }

    fn object(&self, value: &'a RawValue) -> Fallible<Object<'a>> {
        serde_json::from_str(value.get()).map_err(|_| self.expected("an object in { }", value))
    }

    fn list(&self, value: &'a RawValue) -> Fallible<Vec<&'a RawValue>> {
        serde_json::from_str(value.get()).map_err(|_| self.expected("a list in [ ]", value))
    }

    fn cell(&self, key: Cow<'a, str>, value: &'a RawValue) -> Cell<'a> {
        let (raw, span) = (value.get(), self.span(value));
        match raw.as_bytes()[0] {
            b'"' if !raw.contains('\\') => Cell::new(key, &raw[1..raw.len() - 1], Typing::Text, span),
            b'"' => Cell::new(
                key,
                serde_json::from_str::<String>(raw).unwrap_or_else(|_| raw.to_owned()),
                Typing::Text,
                span,
            ),
            // A tuple as an id must match however it is laid out.
            b'[' | b'{' => Cell::new(key, raw.split_whitespace().collect::<String>(), Typing::Text, span),
            _ => Cell::new(key, &self.source.text[span.start()..span.end()], Typing::Guess, span),
        }
    }

    /// `{"load": {"peak": 3}}` gives `load_peak`, and `pos` gives `x` and `y`.
    fn cells(&self, element: &'a RawValue) -> Fallible<Vec<Cell<'a>>> {
        let (mut cells, mut position) = (Vec::new(), Vec::new());
        let mut pending: Vec<_> =
            self.object(element)?.into_iter().rev().map(|(key, value)| (key, value, 0)).collect();
        while let Some((key, value, depth)) = pending.pop() {
            match value.get().as_bytes()[0] {
                b'n' => {}
                b'{' if depth < FLATTENED_DEPTH => pending.extend(
                    self.object(value)?
                        .into_iter()
                        .rev()
                        .map(|(inner, value)| (format!("{key}_{inner}"), value, depth + 1)),
                ),
                b'[' if key == "pos" => position = self.list(value)?,
                _ => cells.push(self.cell(key.into(), value)),
            }
        }
        for (key, value) in ["x", "y"]
            .into_iter()
            .zip(position)
            .filter(|(key, _)| cells.iter().all(|cell| cell.key != *key))
            .collect::<Vec<_>>()
        {
            cells.push(self.cell(key.into(), value));
        }
        Ok(cells)
    }
}

pub(super) fn write(export: &Export) -> String {
    let string = |text: &str| serde_json::Value::from(text).to_string();
    let fields = |fields: &Fields| {
        let is_string = |value: &Plain| matches!(value, Plain::Text(_)) || value.text().ends_with("inf");
        fields
            .iter()
            .map(|(key, value)| {
                format!(
                    ", {}: {}",
                    string(key),
                    if is_string(value) { string(value.text()) } else { value.text().to_owned() }
                )
            })
            .collect::<String>()
    };
    let id = |node: usize| string(&export.nodes[node].0);
    let block = |lines: Vec<String>| {
        if lines.is_empty() { String::new() } else { format!("\n    {}\n  ", lines.join(",\n    ")) }
    };
    let demands = export.traffic.chunk_by(|a, b| a.0[0] == b.0[0]).map(|row| {
        format!(
            "{}: {{{}}}",
            id(row[0].0[0]),
            row.iter()
                .map(|([_, to], amount)| format!("{}: {amount}", id(*to)))
                .collect::<Vec<_>>()
                .join(", ")
        )
    });
    let nodes =
        export.nodes.iter().map(|(label, own)| format!("{{\"id\": {}{}}}", string(label), fields(own)));
    let edges = export.links.iter().map(|link| {
        let direction = if link.is_arc == export.has_arcs { "" } else { ", \"directed\": false" };
        format!(
            "{{\"source\": {}, \"target\": {}{direction}{}}}",
            id(link.ends[0]),
            id(link.ends[1]),
            fields(&link.fields)
        )
    });
    format!(
        "{{\n  \"directed\": {},\n  \"multigraph\": {},\n  \"graph\": {{\"demands\": {{{}}}}},\n  \"nodes\": [{}],\n  \"edges\": [{}]\n}}\n",
        export.has_arcs,
        export.has_parallels,
        block(demands.collect()),
        block(nodes.collect()),
        block(edges.collect()),
    )
}
