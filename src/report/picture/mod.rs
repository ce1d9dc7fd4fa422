//! Charts of tables, and drawings of networks.

mod axis;
mod chart;
mod emphasis;
mod labels;
mod layout;
mod network;
mod svg;

pub(crate) use self::chart::Chart;
pub(crate) use self::emphasis::Emphasis;
pub(crate) use self::network::{MAX_DRAWN_NODES, draw};

type Point = [f64; 2];

/// Okabe and Ito's colours, which colour-blind readers can tell apart, without their yellow.
const PALETTE: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
