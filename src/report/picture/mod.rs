//! Charts of tables, and drawings of networks.

mod axis;
mod canvas;
mod chart;
mod emphasis;
mod labels;
mod layout;
mod network;
mod svg;

pub(crate) use self::chart::Chart;
pub(crate) use self::emphasis::Emphasis;
pub(crate) use self::network::{MAX_DRAWN_NODES, draw};
