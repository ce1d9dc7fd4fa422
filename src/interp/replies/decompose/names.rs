//! Vertices and channels as values and as text.

use crate::diagnostic::the_first_few;
use crate::interp::query::request::node_value;
use crate::model::{Kind, quoted};
use crate::report::Value;
use crate::solve::System;

pub(super) fn listed(values: &[Value]) -> String {
    if values.is_empty() {
        "none".to_owned()
    } else {
        the_first_few(values.iter().filter_map(Value::text).map(|name| quoted(name)))
    }
}

pub(super) fn nodes(system: &System, vertices: &[usize]) -> Vec<Value> {
    vertices.iter().map(|&vertex| node_value(system, vertex)).collect()
}

pub(super) fn links(system: &System, channels: impl Iterator<Item = usize>) -> Vec<Value> {
    channels.map(|channel| Value::element(Kind::Link, system.channels[channel].name.clone())).collect()
}
