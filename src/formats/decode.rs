//! From bytes to text, however the file was saved.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::diagnostic::{Diagnostic, Fallible, Severity};

pub(crate) const MAX_FILE_BYTES: u64 = 256_000_000;

pub(crate) struct Decoded {
    /// With every line end as `\n`.
    pub(crate) text: String,
    /// Says that the encoding was a guess.
    pub(crate) note: Option<Diagnostic>,
    pub(crate) has_crlf: bool,
}

/// `name` is for messages.
pub(crate) fn decode(bytes: &[u8], name: &str) -> Fallible<Decoded> {
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(too_large(name));
    }
    let (encoding, start) = Encoding::for_bom(bytes).unwrap_or_else(|| (detect(bytes), 0));
    if let (true, Err(error)) = (encoding == UTF_8 && !bytes.contains(&0), std::str::from_utf8(bytes)) {
        let line = 1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
        return Err(Diagnostic::error(format!(
            "{name}:{line} has a byte that is not UTF-8, though the rest of the file is"
        ))
        .help("retype that line's accented letters, and save the file as UTF-8"));
    }
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[start..]);
    let Some(text) = text.filter(|text| !text.contains('\0')) else {
        let help = match bytes.get(..2) {
            Some(b"PK") => "it looks like a workbook or an archive: export the sheet as CSV, or unpack it",
            Some([0x1f, 0x8b]) => "it looks compressed: unpack it first",
            _ => "save it as text, in the UTF-8 or UTF-16 encoding",
        };
        return Err(
            Diagnostic::error(format!("{name} is not text in any encoding that netrel knows")).help(help)
        );
    };
    let is_guess = encoding == WINDOWS_1252 && declared(bytes).is_none();
    let note =
        format!("{name} is not UTF-8, so it was read as Windows-1252; if names look wrong, save it as UTF-8");
    let has_crlf = text.contains("\r\n");
    // Some tools add a second byte-order mark, a second carriage return, or DOS's end-of-file mark.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    let text = if text.contains('\r') {
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    };
    Ok(Decoded { text, has_crlf, note: is_guess.then(|| Diagnostic::new(Severity::Note, note)) })
}

/// The encoding of a file without a byte-order mark.
fn detect(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(512)];
    let zeros = |parity| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > 8 * even && 8 * odd > head.len() => UTF_16LE,
        (even, odd) if even > 8 * odd && 8 * even > head.len() => UTF_16BE,
        _ if is_mostly_utf8(bytes) => UTF_8,
        _ => declared(bytes).unwrap_or(WINDOWS_1252),
    }
}

/// Legacy text is almost never valid UTF-8 by chance, so a few stray bytes mean a damaged UTF-8 file.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let stray: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    stray == 0
        || stray
            <= bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count()
}

/// The legacy encoding that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = head.strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.output_encoding() != UTF_8)
}

pub(crate) fn too_large(name: &str) -> Diagnostic {
    Diagnostic::error(format!("{name} is too large: the limit is {} MB", MAX_FILE_BYTES / 1_000_000))
        .help("keep only the links and the attributes that the analysis needs")
}
