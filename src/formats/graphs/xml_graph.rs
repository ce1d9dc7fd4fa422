//! The XML formats, told apart by their root element.

use super::{gexf, graphml, sndlib_xml, xml};
use crate::diagnostic::Fallible;
use crate::formats::import::Import;
use crate::source::Source;

pub(in crate::formats) fn read(source: &Source) -> Fallible<Import> {
    let document = xml::parse(source)?;
    let root = document.root_element();
    match root.tag_name().name() {
        "gexf" => gexf::read(root, source),
        "network" => sndlib_xml::read(root, source),
        _ => graphml::read(root, source),
    }
}
