//! Parses XML without expanding entities or recursing without end.

use roxmltree::{Document, Node};

use crate::diagnostic::{Diagnostic, Fallible};
use crate::source::{Source, Span};

const MAX_DEPTH: usize = 200;

/// The parser is left to refuse any document type, since that could define entities. A harmless one,
/// as older programs write, is passed over first.
pub(super) fn parse(source: &Source) -> Fallible<Document<'_>> {
    let mut text = source.text.trim_start();
    if let Some((doctype, rest)) = tags(text).next().filter(|(tag, _)| tag.starts_with("<!DOCTYPE")) {
        text = after_doctype(doctype, rest, source)?;
    }
    check_depth(text, source)?;
    Document::parse(text).map_err(|error| malformed(&error, text, source))
}

/// The children with this tag, in any namespace.
pub(super) fn children<'a, 'i>(
    parent: Node<'a, 'i>,
    tag: &'static str,
) -> impl Iterator<Item = Node<'a, 'i>> {
    parent.children().filter(move |child| child.tag_name().name() == tag)
}

pub(super) fn span(element: Node, source: &Source) -> Span {
    source.span_of(&element.document().input_text()[element.range()])
}

pub(super) fn required<'a>(element: Node<'a, '_>, name: &str, source: &Source) -> Fallible<&'a str> {
    element.attribute(name).ok_or_else(|| {
        let error = Diagnostic::error(format!("this <{}> has no `{name}`", element.tag_name().name()))
            .at(span(element, source), "here");
        error.help("a key and a node need an `id`, and an edge a `source` and a `target`")
    })
}

/// The one <graph> under the root.
pub(super) fn only_graph<'a, 'i>(root: Node<'a, 'i>, source: &Source) -> Fallible<Node<'a, 'i>> {
    let mut graphs = children(root, "graph");
    let graph = graphs.next().ok_or_else(|| {
        Diagnostic::error("expected a <graph> element")
            .at(span(root, source), "this has none")
            .help("check that the file is GraphML, GEXF or SNDlib's XML")
    })?;
    match graphs.next() {
        None => Ok(graph),
        Some(second) => Err(Diagnostic::error("this file holds more than one graph")
            .at(span(second, source), "the second")
            .help("put each graph in a file of its own")),
    }
}

/// Each tag or declaration, with the text after it. Comments, CDATA and instructions are none.
fn tags(mut text: &str) -> impl Iterator<Item = (&str, &str)> {
    std::iter::from_fn(move || {
        loop {
            text = &text[text.find('<')?..];
            let hidden = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
            let Some((open, close)) = hidden.into_iter().find(|(open, _)| text.starts_with(open)) else {
                break;
            };
            text = text[open.len()..].split_once(close)?.1;
        }
        // A document type's own declarations follow a `[`.
        let mut quote = None;
        let ends_tag = |c: char| {
            quote = if quote == Some(c) { None } else { quote.or(matches!(c, '"' | '\'').then_some(c)) };
            matches!(c, '>' | '[') && quote.is_none()
        };
        let (tag, rest) = text.split_at(text.find(ends_tag).map_or(text.len(), |at| at + 1));
        text = rest;
        Some((tag, rest))
    })
}

fn after_doctype<'a>(doctype: &str, mut rest: &'a str, source: &Source) -> Fallible<&'a str> {
    if !doctype.ends_with('[') {
        return Ok(rest);
    }
    for (tag, after) in tags(rest) {
        if let Some(keyword) = tag.get(..8).filter(|keyword| *keyword == "<!ENTITY") {
            return Err(Diagnostic::error("this file defines XML entities, which netrel does not expand")
                .at(source.span_of(keyword), "here")
                .help("write their text out in full, and remove the <!DOCTYPE>"));
        }
        if !tag.starts_with("<!") {
            // The root element.
            return Ok(&rest[rest.len() - after.len() - tag.len()..]);
        }
        rest = after;
    }
    Ok(rest)
}

/// The parser recurses once for each level.
fn check_depth(text: &str, source: &Source) -> Fallible<()> {
    let mut depth = 0usize;
    for (tag, _) in tags(text) {
        if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !tag.ends_with("/>") {
            depth += 1;
        }
        if depth > MAX_DEPTH {
            return Err(Diagnostic::too_deep(source.span_of(tag), MAX_DEPTH)
                .help("check for elements that are never closed"));
        }
    }
    Ok(())
}

fn malformed(error: &roxmltree::Error, text: &str, source: &Source) -> Diagnostic {
    let ends_early =
        matches!(error, roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream);
    let line = text
        .split('\n')
        .nth(error.pos().row as usize - 1)
        .filter(|_| !ends_early)
        .unwrap_or(&text[text.len()..]);
    let column = line.char_indices().nth(error.pos().col as usize - 1).map_or(line.len(), |(at, _)| at);
    let rest = &line[column..];
    let help = if ends_early {
        "the file may have been cut short"
    } else {
        "close each element, and in text write & as &amp; and < as &lt;"
    };
    // The parser counts lines from where it started, so its own place is left out.
    let reason = error.to_string().replace(&format!(" at {}", error.pos()), "");
    Diagnostic::error(format!("this is not well-formed XML: {reason}"))
        .at(source.span_of(&rest[..rest.ceil_char_boundary(1)]), "here")
        .help(help)
}
