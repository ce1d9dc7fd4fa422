//! The keys of `decompose`.

use crate::interp::query::request::{Request, Subject};
use crate::report::keys::{Holds, Key, OUTCOMES, ROWS};
use crate::report::schema::{Drawing, Schema};

const fn list(name: &'static str, meaning: &'static str) -> Key {
    Key::new(name, Holds::List, meaning)
}

const BLOCKS: &[Key] = &[
    list("cut_vertices", "The nodes whose loss splits the network."),
    Key::new("blocks", Holds::Table, "The parts that the loss of no single node splits."),
];
const BRIDGES: Key = list("bridges", "The links whose loss splits the network.");
const SIZE: Key = Key::number("size", "How many links the block has.");
const LINKS: Key = list("links", "The links of the block.");

const CHAIN: &[Key] = &[
    list("series", "The elements that must all be up."),
    list("spanning", "The risks that reach into several blocks."),
    Key::new("cases", Holds::Table, "The states of those risks."),
];
const CHAIN_TERM: &[Key] = &[
    LINKS,
    list("terminals", "The nodes that the block must connect."),
    list("down", "The elements shared between the parts that are down."),
    Key::share("probability", "The probability of this case."),
];

const CUT: &[Key] = &[
    list("at", "The nodes at which the network is cut in two."),
    ROWS,
    list("near_links", "The links on the near side."),
    list("far_links", "The links on the far side."),
];
/// What tells one term at a cut from another. The text lists their meanings below its table.
pub(super) const CUT_STATE: [Key; 8] = [
    list("reached", "the cut vertices that the source reaches on the near side"),
    list("joined", "other groups that the near side connects"),
    list("arcs", "who else reaches whom on the near side"),
    list("waiting", "for each near terminal that is not yet reached, the vertices that lead to it"),
    list("returning", "the cut vertices that reach the source"),
    list("sending", "for each near terminal that cannot yet reach the source, the vertices that it reaches"),
    list("down", "failing cut vertices and risks that span the cut, where they are down"),
    Key::new("done", Holds::Flag, "whether the source has reached a sink already"),
];
const CUT_TERM: &[Key] = &[
    Key::share("near", "The probability that the near side is in this state."),
    Key::share("far", "The probability that the far side then makes the network work."),
    Key::share("product", "At a cut, near times far. In a case, the product of the blocks."),
];

pub(in crate::interp) fn schema(request: &Request) -> Schema {
    let keys = match request.subject {
        Subject::Structure => Schema::new(&[BLOCKS, &[BRIDGES]], &[&[SIZE, LINKS]]),
        _ if request.options.at.is_some() => Schema::new(&[OUTCOMES, CUT], &[&CUT_STATE, CUT_TERM]),
        // Whether a cut is chosen depends on the network.
        _ => Schema::new(&[OUTCOMES, BLOCKS, CHAIN, CUT], &[CHAIN_TERM, OUTCOMES, &CUT_STATE, CUT_TERM]),
    };
    Schema { drawing: Drawing::Pieces, ..keys }
}
