//! Graphviz's DOT language, with its chains, subgraphs, defaults and `strict`.

use std::borrow::Cow;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::dot_tokens::{DotToken, TokenForm, Tokens};
use crate::diagnostic::{Diagnostic, Fallible, counted, grouped};
use crate::formats::cells::{Cell, Typing, take};
use crate::formats::converter::typed;
use crate::formats::export::{Dialect, Export, Fields};
use crate::formats::import::Import;
use crate::source::{Source, Span};

const MAX_DEPTH: usize = 100;
/// `{a b} -- {c d}` multiplies, so a small file could otherwise ask for any number.
const MAX_EDGES: usize = 5_000_000;

pub(in crate::formats) const DIALECT: Dialect = Dialect {
    reserved: [&["label", "pos"], &["name", "directed", "dir", "arrowhead", "arrowtail", "pos", "key"]],
    holds_nodes: true,
    holds_traffic: false,
    holds_backslashes: false,
    is_rich: true,
    names_by_id: true,
    has_typed_keys: false,
    // In DOT, quotes say nothing about a value's type.
    keeps_text: |text| typed(text).is_none(),
    mixing: None,
};

/// A graph or subgraph: its defaults for nodes and for edges, and its nodes.
#[derive(Clone, Default)]
struct Scope<'a> {
    defaults: [Vec<Cell<'a>>; 2],
    members: IndexSet<usize, FxBuildHasher>,
}

struct DotReader<'a> {
    tokens: Tokens<'a>,
    is_directed: bool,
    is_strict: bool,
    /// The edge between each pair in a strict graph, and otherwise that for each pair and `key`.
    known_edges: FxHashMap<([usize; 2], Cow<'a, str>), usize>,
    merged_edges: usize,
    nodes: IndexMap<Cow<'a, str>, (Vec<Cell<'a>>, Span), FxBuildHasher>,
    edges: Vec<([usize; 2], Vec<Cell<'a>>, Span)>,
    /// A named subgraph may be opened again.
    subgraphs: FxHashMap<Cow<'a, str>, Scope<'a>>,
}

/// A later value replaces an earlier one.
fn overwrite<'a>(cells: &mut Vec<Cell<'a>>, newer: &[Cell<'a>]) {
    cells.retain(|old| !newer.iter().any(|cell| cell.displaces(old)));
    cells.extend_from_slice(newer);
}

pub(in crate::formats) fn read(source: &Source) -> Fallible<Import> {
    let mut tokens = Tokens::new(source)?;
    let is_strict = tokens.eat("strict")?;
    let is_directed = tokens.eat("digraph")?;
    if !is_directed && !tokens.eat("graph")? {
        return Err(tokens.unexpected("`graph` or `digraph`"));
    }
    if tokens.is_at_id() {
        tokens.id()?;
    }
    let mut reader = DotReader {
        tokens,
        is_directed,
        is_strict,
        known_edges: FxHashMap::default(),
        merged_edges: 0,
        nodes: IndexMap::default(),
        edges: Vec::new(),
        subgraphs: FxHashMap::default(),
    };
    reader.block(&mut Scope::default(), 0)?;
    reader.tokens.eat(";")?;
    if reader.tokens.next.form != TokenForm::End {
        return Err(reader
            .tokens
            .unexpected("the end of the file")
            .help("put each graph in a file of its own"));
    }
    reader.into_import(source)
}

impl<'a> DotReader<'a> {
    fn block(&mut self, scope: &mut Scope<'a>, depth: usize) -> Fallible<()> {
        if depth > MAX_DEPTH {
            return Err(
                Diagnostic::too_deep(self.tokens.next.span, MAX_DEPTH).help("check for a missing `}`")
            );
        }
        self.tokens.expect("{")?;
        while !self.tokens.eat("}")? {
            if let Some(side) =
                ["node", "edge", "graph"].iter().position(|keyword| self.tokens.is_at(keyword))
            {
                self.tokens.advance()?;
                let cells = if self.tokens.is_at("[") {
                    self.attributes()?
                } else {
                    return Err(self.tokens.unexpected("`[`"));
                };
                scope.defaults.get_mut(side).into_iter().for_each(|defaults| overwrite(defaults, &cells));
            } else if !self.tokens.eat(";")? {
                self.nodes_or_edges(scope, depth)?;
            }
        }
        Ok(())
    }

    fn nodes_or_edges(&mut self, scope: &mut Scope<'a>, depth: usize) -> Fallible<()> {
        let (start, is_subgraph) =
            (self.tokens.next.span, self.tokens.is_at("{") || self.tokens.is_at("subgraph"));
        let mut stops = vec![self.stop(scope, depth)?];
        let (own, other) = if self.is_directed { ("->", "--") } else { ("--", "->") };
        while self.tokens.eat(own)? {
            stops.push(self.stop(scope, depth)?);
        }
        if self.tokens.is_at(other) {
            return Err(self.tokens.unexpected(&format!("`{own}`")).help("a `graph` takes `--` and a `digraph` takes `->`; in a digraph, `[dir=none]` makes a two-way link"));
        }
        let cells = self.attributes()?;
        if let ([nodes], false) = (&stops[..], is_subgraph) {
            nodes.iter().for_each(|&node| overwrite(&mut self.nodes[node].0, &cells));
        }
        for hop in stops.windows(2) {
            if self.edges.len() + self.merged_edges + hop[0].len() * hop[1].len() > MAX_EDGES {
                return Err(Diagnostic::error(format!(
                    "too many edges: the limit is {}",
                    grouped(MAX_EDGES)
                ))
                .at(start, "with these")
                .help("an edge between subgraphs joins every node of one to every node of the other"));
            }
            hop[0]
                .iter()
                .flat_map(|&from| hop[1].iter().map(move |&to| [from, to]))
                .for_each(|ends| self.add_edge(ends, scope, &cells, start));
        }
        Ok(())
    }

    fn add_edge(&mut self, ends: [usize; 2], scope: &Scope<'a>, cells: &[Cell<'a>], span: Span) {
        let pair = if self.is_directed { ends } else { [ends[0].min(ends[1]), ends[0].max(ends[1])] };
        let fresh = self.edges.len();
        let key = if self.is_strict {
            Some("".into())
        } else {
            cells.iter().find(|cell| cell.key == "key").map(|cell| cell.value.clone())
        };
        let edge = key.map_or(fresh, |key| *self.known_edges.entry((pair, key)).or_insert(fresh));
        self.edges.extend((edge == fresh).then(|| (ends, scope.defaults[1].clone(), span)));
        self.merged_edges += usize::from(edge != fresh);
        overwrite(&mut self.edges[edge].1, cells);
    }

    /// The nodes of a subgraph or of a list; none for a graph's own `key = value`.
    fn stop(&mut self, scope: &mut Scope<'a>, depth: usize) -> Fallible<Vec<usize>> {
        if self.tokens.is_at("{") || self.tokens.eat("subgraph")? {
            let name = self.tokens.is_at_id().then(|| self.tokens.id()).transpose()?.map(|name| name.text);
            let known = name.as_ref().and_then(|name| self.subgraphs.remove(name));
            let mut inner = known
                .unwrap_or_else(|| Scope { defaults: scope.defaults.clone(), members: IndexSet::default() });
            if name.is_none() || self.tokens.is_at("{") {
                self.block(&mut inner, depth + 1)?;
            }
            let members: Vec<_> = inner.members.iter().copied().collect();
            scope.members.extend(members.iter().filter(|_| depth > 0));
            self.subgraphs.extend(name.map(|name| (name, inner)));
            return Ok(members);
        }
        let mut nodes = Vec::new();
        while nodes.is_empty() || self.tokens.eat(",")? {
            let DotToken { text, span, .. } = self.tokens.id()?;
            if self.tokens.eat("=")? {
                return self.tokens.id().map(|_| Vec::new());
            }
            // A port only says where on the node an edge is drawn.
            while self.tokens.eat(":")? {
                self.tokens.id()?;
            }
            let entry = self.nodes.entry(text);
            nodes.push(entry.index());
            entry.or_insert_with(|| (scope.defaults[0].clone(), span));
        }
        scope.members.extend(nodes.iter().filter(|_| depth > 0));
        Ok(nodes)
    }

    fn attributes(&mut self) -> Fallible<Vec<Cell<'a>>> {
        let mut cells: Vec<Cell> = Vec::new();
        while self.tokens.eat("[")? {
            while !self.tokens.eat("]")? {
                let key = self.tokens.id()?.text;
                self.tokens.expect("=")?;
                let value = self.tokens.id()?;
                cells.retain(|old| old.key != key);
                // Markup is no name, so such a node goes by its id.
                let text =
                    if value.form == TokenForm::Html && key == "label" { "".into() } else { value.text };
                cells.push(Cell::new(key, text, Typing::Guess, value.span));
                let _ = self.tokens.eat(",")? || self.tokens.eat(";")?;
            }
        }
        Ok(cells)
    }

    fn into_import(self, source: &Source) -> Fallible<Import> {
        let mut import = Import::default();
        for (id, (cells, span)) in &self.nodes {
            let mut cells = cells.clone();
            for label in cells.iter_mut().filter(|cell| cell.key == "label" && cell.value.contains('\\')) {
                label.value = ["\\n", "\\l", "\\r"]
                    .iter()
                    .fold(label.value.replace("\\N", id), |text, line_end| text.replace(line_end, " "))
                    .into();
            }
            if let Some(position) = take(&mut cells, "pos")
                .filter(|_| cells.iter().all(|cell| cell.key != "x" && cell.key != "y"))
            {
                let parts = position.value.trim_end_matches('!').split(',');
                cells.extend(
                    ["x", "y"]
                        .into_iter()
                        .zip(parts)
                        .map(|(key, value)| Cell::new(key, value.to_owned(), Typing::Guess, position.span)),
                );
            }
            import.node(id, "label", cells, *span)?;
        }
        let (mut two_way, mut backward, mut pointing) = (0, 0, 0);
        for (ends, mut cells, span) in self.edges {
            take(&mut cells, "pos");
            let direction = take(&mut cells, "dir").map(|cell| cell.value.to_lowercase());
            let direction = direction.as_deref().unwrap_or(if self.is_directed { "forward" } else { "none" });
            let [at_source, at_target] =
                [("back", "arrowtail"), ("forward", "arrowhead")].map(|(way, shape)| {
                    (direction == way || direction == "both")
                        && !cells
                            .iter()
                            .any(|cell| cell.key == shape && cell.value.eq_ignore_ascii_case("none"))
                });
            two_way += usize::from(
                self.is_directed && at_source == at_target && !matches!(direction, "none" | "both"),
            );
            backward += usize::from(self.is_directed && at_source && !at_target);
            pointing += usize::from(!self.is_directed && at_source != at_target);
            let ends = ends.map(|end| self.nodes.get_index(end).map_or("", |(id, _)| &**id));
            import.link(ends, self.is_directed && at_source != at_target, cells, span)?;
        }
        import.note_arrows(&source.name, two_way, backward);
        let merged = if self.is_strict {
            "merged, as the graph is strict"
        } else {
            "merged, as the `key` is the same"
        };
        for (count, noun, fate) in [
            (self.merged_edges, "repeated edge", merged),
            (pointing, "edge", "with `dir=back` or `dir=forward`, read as written, not as drawn"),
        ] {
            if count > 0 {
                import.note(format!("{} has {} {fate}", source.name, counted(count, noun)));
            }
        }
        Ok(import)
    }
}

pub(in crate::formats) fn write(export: &Export) -> String {
    let string = |text: &str| format!("\"{}\"", text.replace('"', "\\\""));
    let attributes = |fields: &Fields, extra: Option<String>| {
        let list: Vec<_> = fields
            .iter()
            .map(|(key, value)| format!("{}={}", string(key), string(value.text())))
            .chain(extra)
            .collect();
        if list.is_empty() { String::new() } else { format!(" [{}]", list.join(", ")) }
    };
    let (keyword, operator) = if export.has_arcs { ("digraph", "->") } else { ("graph", "--") };
    let mut text = format!("{keyword} {{\n");
    text.extend(export.nodes.iter().map(|(label, fields)| {
        let [x, y] =
            ["x", "y"].map(|key| fields.iter().find(|(own, _)| own == key).map(|(_, value)| value.text()));
        format!(
            "  {}{};\n",
            string(label),
            attributes(fields, x.zip(y).map(|(x, y)| format!("pos=\"{x},{y}\"")))
        )
    }));
    text.extend(export.links.iter().map(|link| {
        let [from, to] = link.ends.map(|end| string(&export.nodes[end].0));
        format!(
            "  {from} {operator} {to}{};\n",
            attributes(&link.fields, (link.is_arc != export.has_arcs).then(|| "dir=none".to_owned()))
        )
    }));
    text + "}\n"
}
