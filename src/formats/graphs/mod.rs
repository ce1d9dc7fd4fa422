//! The formats of graph libraries and editors.

pub(super) mod dot;
mod dot_tokens;
mod gexf;
pub(super) mod gml;
pub(super) mod graphml;
pub(super) mod node_link;
pub(super) mod sndlib;
mod sndlib_xml;
mod xml;
pub(super) mod xml_graph;
