//! Topology files: one file here for each format, and what they share.

mod cells;
mod decode;
mod dot;
mod dot_tokens;
mod edge_list;
mod epanet;
mod export;
mod gml;
mod graphml;
mod import;
mod link_table;
mod matlab;
mod matpower;
mod node_link;
mod nrl;
mod sheet;
mod sndlib;
mod table;
mod traffic_table;
mod xml;

pub(crate) use self::decode::{Decoded, MAX_FILE_BYTES, decode, too_large};
pub(crate) use self::nrl::{DefaultLine, literal, write as write_script};
pub(crate) use self::table::{Contents, FORMATS, FileFormat, PICTURE_EXTENSION, TopologyFormat, extension};
pub(crate) use self::traffic_table::read as read_traffic;
