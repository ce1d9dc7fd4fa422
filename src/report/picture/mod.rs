//! Charts of tables, and drawings of networks.

mod axis;
mod canvas;
mod chart;
mod emphasis;
mod geometry;
mod labels;
mod layout;
mod network;
mod svg;
mod tiers;

pub(crate) use self::chart::Chart;
pub(crate) use self::emphasis::Emphasis;
pub(super) use self::emphasis::element;
pub(super) use self::geometry::Geometry;
pub(crate) use self::network::{MAX_DRAWN_NODES, draw};
