//! Rows and columns, from text or from a workbook.

pub(super) mod any_table;
mod bare;
mod cell_text;
mod columns;
pub(super) mod edge_list;
mod ends;
mod link_rows;
pub(super) mod link_table;
mod matrix;
pub(super) mod node_table;
mod number_formats;
mod numerals;
mod odd_rows;
mod ods_spans;
mod python;
mod rows;
pub(super) mod traffic_table;
pub(super) mod workbook;
