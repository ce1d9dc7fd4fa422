//! The points and colours that all pictures share.

pub(super) type Point = [f64; 2];

/// Okabe and Ito's colours, which colour-blind readers can tell apart, without their yellow.
pub(super) const PALETTE: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
