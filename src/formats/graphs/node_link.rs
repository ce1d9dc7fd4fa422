//! JSON with a list of nodes and one of links, as NetworkX, D3 and Cytoscape write it.

use std::borrow::Cow;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde_json::value::RawValue;

use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::cells::{Cell, PlainTable, Typing, required, take};
use crate::formats::converter::guessed;
use crate::formats::export::{Dialect, Export, Fields, Plain};
use crate::formats::import::{Import, flag};
use crate::source::{Source, Span};

/// Objects within an element are flattened this deep, and kept as text below that.
const FLATTENED_DEPTH: usize = 3;
const SHAPE: &str =
    "write {\"nodes\": [{\"id\": \"a\"}, ...], \"edges\": [{\"source\": \"a\", \"target\": \"b\"}, ...]}";
/// Python writes these, though JSON has no such words. Each stand-in is valid and of the same length.
const PYTHON_WORDS: [(&str, &str); 2] = [("Infinity", "1e999999"), ("NaN", "\" \"")];

/// JSON has no infinity, but this is a number, and one that readers round to it.
const INFINITY: &str = "1e999";

pub(in crate::formats) const DIALECT: Dialect = Dialect {
    reserved: [&["id", "name"], &["source", "target", "name", "directed", "key"]],
    holds_nodes: true,
    holds_traffic: true,
    holds_backslashes: true,
    is_rich: true,
    names_by_id: false,
    has_typed_keys: false,
    keeps_text: |_| true,
    mixing: Some("it marks links among arcs with `directed: false`, which other tools take for arcs"),
};

/// Values stay as they are written, so that numbers keep every digit and errors have a place.
type Object<'a> = IndexMap<String, &'a RawValue, FxBuildHasher>;

struct JsonElement<'a> {
    cells: Vec<Cell<'a>>,
    span: Span,
}

/// The nodes, if the file lists them, and the edges.
type Lists<'a> = (Option<Vec<JsonElement<'a>>>, Vec<JsonElement<'a>>);

struct JsonReader<'a> {
    source: &'a Source,
    /// The source's text, or a copy of the same length with stand-ins.
    text: &'a str,
}

pub(in crate::formats) fn read(source: &Source) -> Fallible<Import> {
    let text = with_stand_ins(&source.text);
    let reader = JsonReader { source, text: &text };
    let whole: &RawValue = serde_json::from_str(&text).map_err(|error| reader.malformed(&error))?;
    // Cytoscape's list of elements may stand alone.
    let top = if whole.get().starts_with('[') && whole.get().contains("\"data\"") {
        Object::from_iter([("elements".to_owned(), whole)])
    } else {
        reader.object(whole)?
    };
    let is_directed =
        top.get("directed").map(|value| flag(&reader.cell("directed".into(), value))).transpose()?.flatten()
            == Some(true);
    let (nodes, edges) = match top.get("elements") {
        Some(elements) if !top.contains_key("edges") && !top.contains_key("links") => {
            reader.cytoscape(elements)?
        }
        _ => match reader.node_link(&top, whole)? {
            (_, edges)
                if edges
                    .first()
                    .is_some_and(|edge| edge.cells.iter().any(|cell| cell.key == "data_target")) =>
            {
                reader.cytoscape(whole)?
            }
            lists => lists,
        },
    };
    let mut links = Vec::with_capacity(edges.len());
    for JsonElement { mut cells, span } in edges {
        let keys = if cells.iter().any(|cell| cell.key == "from")
            && cells.iter().all(|cell| !cell.key.eq_ignore_ascii_case("source"))
        {
            ["from", "to"]
        } else {
            ["source", "target"]
        };
        let ends =
            [required(&mut cells, keys[0], "edge", span)?, required(&mut cells, keys[1], "edge", span)?];
        // NetworkX numbers parallel edges.
        cells.retain(|cell| cell.key != "key");
        links.push((ends, JsonElement { cells, span }));
    }

    let mut import = if nodes.is_some() { Import::with_declared_nodes() } else { Import::default() };
    let ends = || links.iter().flat_map(|(ends, _)| ends);
    let nodes = nodes.unwrap_or_default();
    let names: FxHashSet<_> = nodes
        .iter()
        .flat_map(|node| &node.cells)
        .filter(|cell| cell.key == "name")
        .map(|name| &name.value)
        .collect();
    let are_counted = !ends().all(|end| end.typing == Typing::Text && names.contains(&end.value));
    let ids = add_nodes(&mut import, nodes, are_counted)?;
    let place = |end: &Cell| {
        end.value.parse::<usize>().ok().filter(|&place| end.typing == Typing::Guess && place < ids.len())
    };
    let is_by_place =
        ends().any(|end| !import.has_node(&end.value)) && ends().all(|end| place(end).is_some());
    if is_by_place && ends().any(|end| import.has_node(&end.value)) {
        let stray = ends().find(|end| !import.has_node(&end.value)).map(|end| end.span);
        let warning = Diagnostic::warning(
            "the links' ends are read as places in the list of nodes, from 0, and not as ids",
        )
        .at(stray, "no node has this id");
        import.notes.push(warning.help("if they are ids, declare that node or correct the link"));
    }
    for (ends, JsonElement { cells, span }) in links {
        let ends = ends
            .each_ref()
            .map(|end| place(end).filter(|_| is_by_place).map_or(&*end.value, |place| &*ids[place]));
        import.link(ends, is_directed, cells, span)?;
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

/// A list of objects, each of them a row.
pub(in crate::formats) fn read_rows(source: &Source) -> Fallible<PlainTable> {
    let text = with_stand_ins(&source.text);
    let reader = JsonReader { source, text: &text };
    let elements = reader.elements(serde_json::from_str(&text).map_err(|error| reader.malformed(&error))?)?;
    let columns: IndexSet<_> =
        elements.iter().flat_map(|element| &element.cells).map(|cell| &*cell.key).collect();
    let row = |element: &JsonElement| {
        columns.iter().map(|key| element.cells.iter().find(|cell| cell.key == *key).map(guessed)).collect()
    };
    Ok(PlainTable {
        columns: columns.iter().map(|&key| key.into()).collect(),
        rows: elements.iter().map(row).collect(),
        notes: Vec::new(),
    })
}

/// Returns their ids. D3 leaves ids out, and its links count the nodes from 0, or else name them.
fn add_nodes<'a>(
    import: &mut Import,
    nodes: Vec<JsonElement<'a>>,
    are_counted: bool,
) -> Fallible<Vec<Cow<'a, str>>> {
    let add = |(position, JsonElement { mut cells, span }): (usize, JsonElement<'a>)| {
        let name =
            cells.iter().find(|cell| cell.key == "name" && !are_counted).map(|name| name.value.clone());
        let id =
            take(&mut cells, "id").map(|id| id.value).or(name).unwrap_or_else(|| position.to_string().into());
        import.node(&id, "name", cells, span).map(|()| id)
    };
    nodes.into_iter().enumerate().map(add).collect()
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
    fn node_link(&self, top: &Object<'a>, whole: &RawValue) -> Fallible<Lists<'a>> {
        let edges = match (top.get("edges"), top.get("links")) {
            (Some(edges), None) | (None, Some(edges)) => edges,
            (_, links) => {
                let problem =
                    if links.is_some() { "but the file has both" } else { "but the file has neither" };
                return Err(Diagnostic::error(format!(
                    "expected a list called `edges` or `links`, {problem}"
                ))
                .at(self.span(whole), "in this object")
                .help(SHAPE));
            }
        };
        Ok((top.get("nodes").map(|nodes| self.elements(nodes)).transpose()?, self.elements(edges)?))
    }

    /// Its elements are in two lists, or all in one.
    fn cytoscape(&self, elements: &'a RawValue) -> Fallible<Lists<'a>> {
        let (nodes, edges) = match self.object(elements) {
            Ok(lists) => {
                let list = |key| lists.get(key).map_or(Ok(Vec::new()), |list| self.elements(list));
                (list("nodes")?, list("edges")?)
            }
            Err(_) => self
                .elements(elements)?
                .into_iter()
                .partition(|element| element.cells.iter().all(|cell| cell.key != "data_target")),
        };
        // All but its data and its position is about the drawing.
        let [mut nodes, mut edges] = [nodes, edges].map(|list| {
            let own = |cell: Cell<'a>| {
                let key = cell.key.strip_prefix("data_").or(cell.key.strip_prefix("position_"))?.to_owned();
                Some(Cell { key: key.into(), ..cell })
            };
            list.into_iter()
                .map(|JsonElement { cells, span }| JsonElement {
                    cells: cells.into_iter().filter_map(own).collect(),
                    span,
                })
                .collect::<Vec<_>>()
        });
        // NetworkX writes an id as text, but an end as the `value` that it came from.
        let get = |node: &JsonElement<'a>, key: &str| {
            node.cells.iter().find(|cell| cell.key == key).map(|cell| cell.value.clone())
        };
        let tuples: FxHashMap<_, _> = nodes
            .iter()
            .filter_map(|node| get(node, "value").filter(|value| value.starts_with('[')).zip(get(node, "id")))
            .collect();
        for end in edges
            .iter_mut()
            .flat_map(|edge| &mut edge.cells)
            .filter(|cell| cell.key == "source" || cell.key == "target")
        {
            end.value = tuples.get(&end.value).unwrap_or(&end.value).clone();
        }
        for node in nodes.iter_mut().filter(|node| get(node, "name").is_none()) {
            node.cells
                .iter_mut()
                .filter(|cell| cell.key == "label")
                .for_each(|label| label.key = "name".into());
        }
        // A node that only groups others is no part of the network.
        let values = |list: &[JsonElement<'a>], keys: &[&str]| -> FxHashSet<Cow<'a, str>> {
            list.iter()
                .flat_map(|element| &element.cells)
                .filter(|cell| keys.contains(&&*cell.key))
                .map(|cell| cell.value.clone())
                .collect()
        };
        let (groups, linked) = (values(&nodes, &["parent"]), values(&edges, &["source", "target"]));
        nodes.retain(|node| {
            !node
                .cells
                .iter()
                .any(|cell| cell.key == "id" && groups.contains(&cell.value) && !linked.contains(&cell.value))
        });
        Ok((Some(nodes), edges))
    }

    fn elements(&self, list: &'a RawValue) -> Fallible<Vec<JsonElement<'a>>> {
        self.list(list)?
            .into_iter()
            .map(|element| Ok(JsonElement { cells: self.cells(element)?, span: self.span(element) }))
            .collect()
    }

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
            _ if raw.trim_start_matches('-') == INFINITY => {
                Cell::new(key, raw.replace(INFINITY, "inf"), Typing::Guess, span)
            }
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

pub(in crate::formats) fn write(export: &Export) -> String {
    let string = |text: &str| serde_json::Value::from(text).to_string();
    let value = |value: &Plain| match value {
        Plain::Text(text) => string(text),
        other => other.text().replace("inf", INFINITY),
    };
    let fields = |fields: &Fields| {
        fields.iter().map(|(key, own)| format!(", {}: {}", string(key), value(own))).collect::<String>()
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
