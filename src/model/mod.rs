//! The network as its author described it, and the numbers in it.

mod attributes;
mod chance;
mod import_kind;
mod life;
pub(crate) mod likeness;
mod meanings;
mod names;
mod network;
mod number;
mod quantity;
mod route;
mod time_unit;
mod unit;

pub(crate) use attributes::{Attribute, AttributeError, Attributes, PROBABILITY_KEYS, yes_or_no};
pub(crate) use chance::Chance;
pub(crate) use import_kind::ImportKind;
pub(crate) use life::ChanceError;
pub(crate) use life::{DOUBTFUL_RATE, LIFE_KEYS, Life, UP_TIME_KEYS, failure_frequency, up_time};
pub(crate) use meanings::{MEANINGS, Meaning, unit_of_attribute};
pub(crate) use names::{
    Name, TARGET_WORDS, defuse_formula, is_identifier, is_placeholder, is_word_char, quoted, restore_formula,
    string_literal,
};
pub(crate) use network::{Element, Entry, Kind, LinkId, Model, ModelError, NodeId, Pair, Route};
pub(crate) use number::{
    ArithmeticError, Calculated, DecimalError, Interval, Number, compare_fractions, complement_fraction,
    parse_decimal,
};
pub(crate) use quantity::{Quantity, recounted};
pub(crate) use time_unit::{FIT, HOURS_A_YEAR, TimeUnit};
pub(crate) use unit::{Origin, Unit};
