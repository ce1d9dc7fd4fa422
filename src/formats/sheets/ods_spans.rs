//! The merged cells of an OpenDocument sheet, which the workbook library does not report.

use std::error::Error;
use std::io::{Cursor, Read};

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::formats::decode::MAX_FILE_BYTES;

pub(super) const ROWS_SPANNED: &str = "table:number-rows-spanned";

/// Each cell of `sheet` that spans several rows, down its first column.
pub(super) fn merged_regions(workbook: &[u8], sheet: &str) -> Result<Vec<Dimensions>, Box<dyn Error>> {
    let mut content = String::new();
    let mut archive = zip::ZipArchive::new(Cursor::new(workbook))?;
    archive.by_name("content.xml")?.take(MAX_FILE_BYTES).read_to_string(&mut content)?;

    let mut reader = Reader::from_str(&content);
    let (mut regions, mut is_in_sheet) = (Vec::new(), false);
    let (mut row, mut next_row, mut column) = (0u32, 0u32, 0u32);
    loop {
        let tag = match reader.read_event()? {
            Event::Start(tag) | Event::Empty(tag) => tag,
            Event::Eof => return Ok(regions),
            _ => continue,
        };
        match tag.name().0 {
            "table:table" => is_in_sheet = attribute(&tag, "table:name").as_deref() == Some(sheet),
            "table:table-row" if is_in_sheet => {
                (row, column) = (next_row, 0);
                next_row = row.saturating_add(count(&tag, "table:number-rows-repeated"));
            }
            "table:table-cell" | "table:covered-table-cell" if is_in_sheet => {
                let last_row = row.saturating_add(count(&tag, ROWS_SPANNED) - 1);
                if last_row > row {
                    regions.push(Dimensions::new((row, column), (last_row, column)));
                }
                column = column.saturating_add(count(&tag, "table:number-columns-repeated"));
            }
            _ => {}
        }
    }
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag.try_get_attribute(name).ok()??;
    Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}

/// 1 where the attribute is left out.
fn count(tag: &BytesStart, name: &str) -> u32 {
    attribute(tag, name).and_then(|text| text.parse().ok()).unwrap_or(1).max(1)
}
