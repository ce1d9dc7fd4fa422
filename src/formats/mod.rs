//! Data files: one file here for each format, and what they share.

mod cells;
mod converter;
mod decode;
mod directions;
mod epanet;
mod export;
mod graphs;
mod import;
mod matlab;
mod matpower;
mod nrl;
mod open;
mod options;
mod quantities;
mod sheets;
mod table;
mod tntp;
mod understood;

pub(crate) use self::decode::{Decoded, MAX_FILE_BYTES, decode, too_large};
pub(crate) use self::nrl::{DefaultLine, literal, write as write_script};
pub(crate) use self::open::DataFile;
pub(crate) use self::options::{LoadOption, LoadOptions, OptionValue};
pub(crate) use self::quantities::{names_quantity, unit_read_in_hours};
pub(crate) use self::sheets::workbook::sheet_names;
pub(crate) use self::table::{Contents, FORMATS, FileFormat, PICTURE_EXTENSION, extension, is_data_file};
pub(crate) use self::understood::{attribute_given_by, names_risks};
