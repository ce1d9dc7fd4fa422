//! GML, the Graph Modelling Language: nested lists of keys and values.

use std::borrow::Cow;
use std::cell::LazyCell;

use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, Fallible};
use crate::formats::cells::{Cell, Typing, required};
use crate::formats::export::{Dialect, Export, Fields, Plain};
use crate::formats::import::{Import, flag};
use crate::source::Source;

const MAX_DEPTH: usize = 100;

pub(in crate::formats) const DIALECT: Dialect = Dialect {
    reserved: [&["id", "label", "isGroup"], &["source", "target", "name", "directed", "key"]],
    holds_nodes: true,
    holds_traffic: false,
    holds_backslashes: true,
    is_rich: false,
    names_by_id: false,
    has_typed_keys: false,
    keeps_text: |_| true,
    mixing: Some("it marks links among arcs with `directed 0`, which other tools take for arcs"),
};

struct GmlReader<'a> {
    source: &'a Source,
    rest: &'a str,
    /// Whether the file is yEd's, which names an arrowhead only where there is one.
    is_drawing: bool,
}

struct GmlList<'a> {
    cells: Vec<Cell<'a>>,
    has_graphics: bool,
}

enum GmlEntry<'a> {
    Value(Cell<'a>),
    /// A key and `[`. The list's entries come next.
    List(&'a str),
}

pub(in crate::formats) fn read(source: &Source) -> Fallible<Import> {
    let mut reader = GmlReader { source, rest: &source.text, is_drawing: false };
    let mut import = None;
    while let Some(entry) = reader.entry(None)? {
        match entry {
            GmlEntry::List(key) if key.eq_ignore_ascii_case("graph") && import.is_some() => {
                return Err(Diagnostic::error("this file holds more than one graph")
                    .at(source.span_of(key), "the second")
                    .help("put each graph in a file of its own"));
            }
            GmlEntry::List(key) if key.eq_ignore_ascii_case("graph") => import = Some(reader.graph(key)?),
            GmlEntry::List(key) => drop(reader.cells(key)?),
            GmlEntry::Value(cell) => {
                reader.is_drawing |=
                    cell.key == "Creator" && ["yFiles", "yEd"].iter().any(|maker| cell.value.contains(maker))
            }
        }
    }
    import.ok_or_else(|| {
        Diagnostic::error("expected `graph [`, but the file has none")
            .at(source.span(0, 0), "from here on")
            .help("a GML file holds `graph [ node [ ... ] edge [ ... ] ]`")
    })
}

impl<'a> GmlReader<'a> {
    fn graph(&mut self, opener: &'a str) -> Fallible<Import> {
        let mut import = Import::with_declared_nodes();
        // `directed` may come after the edges that it applies to, and a group before those that show it to be a node.
        let (mut nodes, mut edges, mut is_directed) = (Vec::new(), Vec::new(), false);
        while let Some(entry) = self.entry(Some(opener))? {
            match entry {
                GmlEntry::Value(cell) if cell.key.eq_ignore_ascii_case("directed") => {
                    is_directed = flag(&cell)? == Some(true)
                }
                GmlEntry::Value(cell) => self.is_drawing |= cell.key == "hierarchic",
                GmlEntry::List(key) => {
                    let (GmlList { mut cells, has_graphics }, span) =
                        (self.cells(key)?, self.source.span_of(key));
                    if key.eq_ignore_ascii_case("node") {
                        // yEd may keep the text in a second label.
                        let drawn = cells
                            .iter()
                            .find(|cell| cell.key == "LabelGraphics_text" && !cell.is_blank())
                            .map(|cell| cell.value.clone());
                        if let Some((label, drawn)) = cells
                            .iter_mut()
                            .find(|cell| cell.key == "label" && cell.value.is_empty())
                            .zip(drawn)
                        {
                            label.value = drawn;
                        }
                        nodes.push((required(&mut cells, "id", key, span)?.value, cells, span));
                    } else if key.eq_ignore_ascii_case("edge") {
                        // NetworkX numbers parallel edges.
                        cells.retain(|cell| cell.key != "key");
                        self.is_drawing |=
                            has_graphics && cells.iter().any(|cell| cell.key.ends_with("Arrow"));
                        let ends = [
                            required(&mut cells, "source", key, span)?,
                            required(&mut cells, "target", key, span)?,
                        ];
                        edges.push((ends, GmlList { cells, has_graphics }));
                    }
                }
            }
        }

        let linked = LazyCell::new(|| {
            edges.iter().flat_map(|(ends, _)| ends).map(|end| &end.value).collect::<FxHashSet<_>>()
        });
        for (id, cells, span) in nodes {
            let is_group = cells.iter().any(|cell| cell.key == "isGroup" && cell.value != "0");
            if !is_group || linked.contains(&id) {
                import.node(&id, "label", cells, span)?;
            }
        }
        drop(linked);
        let (mut two_way, mut backward) = (0, 0);
        for ([from, to], list) in edges {
            let heads = self.arrowheads(&list).filter(|_| is_directed);
            let is_drawn_two_way = heads.is_some_and(|[at_source, at_target]| at_source == at_target);
            two_way += usize::from(is_drawn_two_way);
            backward += usize::from(heads == Some([true, false]));
            import.link(
                [&from.value, &to.value],
                is_directed && !is_drawn_two_way,
                list.cells,
                from.span.to(from.span.max(to.span)),
            )?;
        }
        import.note_arrows(&self.source.name, two_way, backward);
        Ok(import)
    }

    /// Whether an edge is drawn with one at its source, and one at its target, if its `graphics` say.
    fn arrowheads(&self, edge: &GmlList) -> Option<[bool; 2]> {
        if !edge.has_graphics || edge.cells.iter().any(|cell| cell.key.eq_ignore_ascii_case("directed")) {
            return None;
        }
        let drawn = |key: &str| {
            edge.cells
                .iter()
                .find(|cell| cell.key.strip_prefix("graphics_") == Some(key))
                .map(|cell| &*cell.value)
        };
        // yEd's spelling, and Cytoscape's.
        let ends = [["sourceArrow", "source_arrow"], ["targetArrow", "target_arrow"]]
            .map(|keys| keys.into_iter().find_map(drawn));
        match drawn("arrow") {
            Some(place) if ends == [None, None] => {
                Some([matches!(place, "first" | "both"), matches!(place, "last" | "both")])
            }
            None if ends == [None, None] && !self.is_drawing => None,
            _ => Some(ends.map(|shape| shape.is_some_and(|shape| !matches!(shape, "none" | "0")))),
        }
    }

    /// The rest of a list, with inner lists flattened: `graphics [ w 3 ]` gives `graphics_w`. The
    /// position that yEd, Gephi and Cytoscape keep there becomes `x` and `y`.
    fn cells(&mut self, opener: &'a str) -> Fallible<GmlList<'a>> {
        let (mut cells, mut open, mut has_graphics) = (Vec::new(), vec![opener], false);
        while let Some(&innermost) = open.last() {
            match self.entry(Some(innermost))? {
                None => drop(open.pop()),
                Some(GmlEntry::List(key)) if open.len() >= MAX_DEPTH => {
                    return Err(Diagnostic::too_deep(self.source.span_of(key), MAX_DEPTH)
                        .help("check for a missing `]`"));
                }
                Some(GmlEntry::List(key))
                    if ["node", "edge"].contains(&key) && ["node", "edge"].contains(&opener) =>
                {
                    return Err(self
                        .unclosed(innermost)
                        .at(self.source.span_of(key), format!("the next {key} starts here")));
                }
                Some(GmlEntry::List(key)) => {
                    has_graphics |= key == "graphics";
                    open.push(key);
                }
                Some(GmlEntry::Value(mut cell)) => {
                    let is_position = open[1..] == ["graphics"] && matches!(&*cell.key, "x" | "y");
                    if open.len() > 1 && !is_position {
                        cell.key = format!("{}_{}", open[1..].join("_"), cell.key).into();
                    }
                    cells.push(cell);
                }
            }
        }
        Ok(GmlList { cells, has_graphics })
    }

    /// The next entry of the list that `opener` began, or `None` at its end.
    fn entry(&mut self, opener: Option<&'a str>) -> Fallible<Option<GmlEntry<'a>>> {
        let key = match (self.token()?, opener) {
            ("", None) | ("]", Some(_)) => return Ok(None),
            ("", Some(opener)) => return Err(self.unclosed(opener)),
            (key, _) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => key,
            (other, _) => {
                return Err(Diagnostic::error(format!("expected a key, but found `{other}`"))
                    .at(self.source.span_of(other), "here")
                    .help("each key has one value; put text that holds spaces in double quotes, and match each `]` with a `[`"));
            }
        };
        let value = self.token()?;
        let span = self.source.span_of(value);
        Ok(Some(match value.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')) {
            Some(text) => {
                GmlEntry::Value(Cell::new(key, html_escape::decode_html_entities(text), Typing::Text, span))
            }
            None if value == "[" => GmlEntry::List(key),
            None if value.is_empty() || value == "]" => {
                let error = Diagnostic::error(format!("expected a value after `{key}`"))
                    .at(self.source.span_of(key), "this key has none");
                return Err(error.help("give it a value; if the file ends here, it may have been cut short"));
            }
            None => GmlEntry::Value(Cell::new(key, Cow::Borrowed(value), Typing::Guess, span)),
        }))
    }

    /// A bracket, a string with its quotes or a bare word; empty at the end of the file.
    fn token(&mut self) -> Fallible<&'a str> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest.trim_start_matches(|c| c != '\n').trim_start();
        }
        let length = match self.rest.as_bytes().first() {
            Some(b'[' | b']') => 1,
            Some(b'"') => self.rest[1..].find('"').map(|length| length + 2).ok_or_else(|| {
                Diagnostic::error("expected `\"` to close this string")
                    .at(self.source.span_of(&self.rest[..1]), "it is never closed")
                    .help("write a quote inside a string as &quot;")
            })?,
            _ => self
                .rest
                .find(|c: char| c.is_whitespace() || matches!(c, '[' | ']' | '"'))
                .unwrap_or(self.rest.len()),
        };
        let (token, rest) = self.rest.split_at(length);
        self.rest = rest;
        Ok(token)
    }

    fn unclosed(&self, opener: &str) -> Diagnostic {
        Diagnostic::error(format!("expected `]` to close this `{opener}`"))
            .at(self.source.span_of(opener), "this list is never closed")
            .help("add the missing `]`; if the file ends here, it may have been cut short")
    }
}

pub(in crate::formats) fn write(export: &Export) -> String {
    // GML is ASCII, and has no backslash escapes.
    let string = |text: &str| {
        // Every reader knows these two by name, and not all by number.
        let spelt = text.chars().map(|c| match c {
            '"' => "&quot;".to_owned(),
            '&' => "&amp;".to_owned(),
            c if c.is_ascii() => c.to_string(),
            c => format!("&#{};", u32::from(c)),
        });
        format!("\"{}\"", spelt.collect::<String>())
    };
    let value = |value: &Plain| match value {
        Plain::Number(digits) if digits.ends_with("inf") => {
            if digits == "inf" { "+INF" } else { "-INF" }.to_owned()
        }
        // A real number needs its point.
        Plain::Number(digits) if !digits.contains('.') => digits.replace('e', ".0e"),
        Plain::Number(digits) => digits.clone(),
        other => string(other.text()),
    };
    let fields = |fields: &Fields| {
        fields.iter().map(|(key, own)| format!(" {key} {}", value(own))).collect::<String>()
    };
    let mut text = format!(
        "graph [\n  directed {}\n  multigraph {}\n",
        u8::from(export.has_arcs),
        u8::from(export.has_parallels)
    );
    text.extend(
        export
            .nodes
            .iter()
            .enumerate()
            .map(|(id, (label, own))| format!("  node [ id {id} label {}{} ]\n", string(label), fields(own))),
    );
    text.extend(export.links.iter().map(|link| {
        let direction = if link.is_arc == export.has_arcs { "" } else { " directed 0" };
        format!(
            "  edge [ source {} target {}{direction}{} ]\n",
            link.ends[0],
            link.ends[1],
            fields(&link.fields)
        )
    }));
    text + "]\n"
}
