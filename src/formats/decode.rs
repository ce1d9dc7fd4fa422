//! From bytes to text, however the file was saved.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

use super::options::{LoadOption, LoadOptions};

use crate::diagnostic::{Diagnostic, Fallible, Severity};

pub(crate) const MAX_FILE_BYTES: u64 = 256_000_000;

/// As much text as is looked at to guess a code page.
const SAMPLE_BYTES: usize = 100_000;
/// With fewer bytes beyond ASCII than this, a guess is often wrong.
const SURE_BYTES: usize = 40;

pub(crate) struct Decoded {
    /// With every line end as `\n`.
    pub(crate) text: String,
    /// Says that the encoding was a guess.
    pub(crate) note: Option<Diagnostic>,
    pub(crate) has_crlf: bool,
}

/// `name` is for messages.
pub(crate) fn decode(bytes: &[u8], name: &str, options: &LoadOptions) -> Fallible<Decoded> {
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(too_large(name));
    }
    let given = given_encoding(options)?;
    let (encoding, start, note) = match (Encoding::for_bom(bytes), given.or_else(|| evident(bytes))) {
        (Some((marked, start)), _) => {
            let is_overruled = given.is_some_and(|given| given.output_encoding() != marked.output_encoding());
            let warning = || {
                Diagnostic::warning(format!(
                    "{name} says itself that it is {}, so `encoding` is not used",
                    marked.name()
                ))
            };
            (marked, start, is_overruled.then(warning))
        }
        (None, Some(encoding)) => (encoding, 0, None),
        (None, None) => {
            let (encoding, note) = guess(bytes, name, options);
            (encoding, 0, Some(note))
        }
    };
    if let Some((label, span)) = options.text(LoadOption::Encoding)
        && encoding.decode_without_bom_handling(bytes).1
    {
        return Err(Diagnostic::error(format!("{name} is not text in the encoding {label}"))
            .at(span, "given here")
            .help("name another, or leave it out to have it found"));
    }
    if let (true, Err(error)) = (encoding == UTF_8 && !bytes.contains(&0), std::str::from_utf8(bytes)) {
        let line = 1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
        return Err(Diagnostic::error(format!(
            "{name}:{line} has a byte that is not UTF-8, though the rest of the file is"
        ))
        .help(format!("retype that line's accented letters and save the file as UTF-8, or if it is all in one code page, write, say, {}", options.line_with_text(LoadOption::Encoding, "windows-1252"))));
    }
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[start..]);
    let Some(text) = text.filter(|text| !text.contains('\0')) else {
        let help = match bytes.get(..2) {
            Some(b"PK") => "it looks like an archive: unpack it first",
            Some([0x1f, 0x8b]) => "it looks compressed: unpack it first",
            _ => "save it as text, in the UTF-8 or UTF-16 encoding",
        };
        return Err(
            Diagnostic::error(format!("{name} is not text in any encoding that netrel knows")).help(help)
        );
    };
    let has_crlf = text.contains("\r\n");
    // Some tools add a second byte-order mark, a second carriage return, or DOS's end-of-file mark.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    let text = if text.contains('\r') {
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    };
    Ok(Decoded { text, has_crlf, note })
}

/// Programs name code pages in more ways than the web does.
fn given_encoding(options: &LoadOptions) -> Fallible<Option<&'static Encoding>> {
    let Some((label, span)) = options.text(LoadOption::Encoding) else { return Ok(None) };
    let plain = label.trim().to_lowercase().replace(['_', ' '], "-");
    let code_page = ["cp", "windows-", "windows", "ms"]
        .iter()
        .find_map(|prefix| plain.strip_prefix(prefix))
        .unwrap_or(&plain);
    let standard = match code_page.trim_start_matches('-') {
        "932" | "sjis" | "shiftjis" => "shift_jis".to_owned(),
        "936" => "gbk".to_owned(),
        "950" => "big5".to_owned(),
        "866" => "ibm866".to_owned(),
        "65001" | "utf-8-sig" => "utf-8".to_owned(),
        "utf16" | "utf-16-le" => "utf-16le".to_owned(),
        "utf-16-be" => "utf-16be".to_owned(),
        "mac-roman" | "macroman" => "macintosh".to_owned(),
        "ansi" => "windows-1252".to_owned(),
        number if number.starts_with(|c: char| c.is_ascii_digit()) => format!("windows-{number}"),
        _ => plain.replace("latin-", "latin"),
    };
    let found =
        [label, &standard].into_iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    found.map(Some).ok_or_else(|| {
        Diagnostic::error(format!("there is no encoding called `{label}`")).at(span, "not known")
            .help("write, say, utf-8, utf-16le, windows-1250, windows-1251, iso-8859-2, koi8-r, cp949, shift_jis, gbk or big5")
    })
}

/// For text in a legacy code page. Short Western text is easily taken for another Latin one, so only another script is
/// believed.
fn guess(bytes: &[u8], name: &str, options: &LoadOptions) -> (&'static Encoding, Diagnostic) {
    let mut sample = Vec::new();
    for line in bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')).filter(|line| !line.is_ascii()) {
        sample.extend_from_slice(&line[..line.len().min(SAMPLE_BYTES - sample.len())]);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    let likeliest = detector.guess(None, Utf8Detection::Deny);
    let decoded = |encoding: &'static Encoding| encoding.decode_without_bom_handling(&sample).0;
    let western = decoded(WINDOWS_1252);
    let line_for = |encoding: &'static Encoding| {
        options.line_with_text(LoadOption::Encoding, &encoding.name().to_lowercase())
    };
    let read_as = |encoding: &str| format!("{name} is not UTF-8, so it was read as {encoding}");

    if is_other_script(&decoded(likeliest)) {
        let text = decoded(likeliest);
        let example = words(&text).find(|word| !word.is_ascii()).unwrap_or_default();
        let found = format!("{}, with words such as `{example}`", read_as(likeliest.name()));
        let advice = format!("if names look wrong, name the encoding, as in {}", line_for(likeliest));
        return match sample.iter().filter(|byte| !byte.is_ascii()).count() {
            ..SURE_BYTES => {
                (likeliest, Diagnostic::warning(found).help(format!("so little text says little: {advice}")))
            }
            _ => (likeliest, Diagnostic::new(Severity::Note, format!("{found}; {advice}"))),
        };
    }
    let rival = if likeliest == WINDOWS_1252 {
        words(&western).find_map(rival_for).unwrap_or(likeliest)
    } else {
        likeliest
    };
    let other = decoded(rival);
    let note = match words(&western).zip(words(&other)).find(|(a, b)| a != b) {
        Some((as_read, otherwise)) => {
            Diagnostic::warning(format!("{}, but {} looks likelier", read_as("Windows-1252"), rival.name()))
                .help(format!(
                    "if `{as_read}` should be `{otherwise}`, write {}; if not, name the right one there",
                    line_for(rival)
                ))
        }
        None => Diagnostic::new(
            Severity::Note,
            format!("{}; if names look wrong, save it as UTF-8", read_as("Windows-1252")),
        ),
    };
    (WINDOWS_1252, note)
}

/// For a word that no Western language has: a sign within it, as in `£ódŸ`, or nothing but accented letters.
fn rival_for(word: &str) -> Option<&'static Encoding> {
    let has_inner_sign = word
        .chars()
        .zip(word.chars().skip(1))
        .any(|(sign, next)| "£¥³¹¼¾¯".contains(sign) && next.is_alphabetic());
    let is_all_accented = word.chars().count() > 1 && word.chars().all(|c| c >= 'À' && c.is_alphabetic());
    has_inner_sign.then_some(WINDOWS_1250).or(is_all_accented.then_some(WINDOWS_1251))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_ascii() && !c.is_ascii_alphabetic()).filter(|word| !word.is_empty())
}

/// Whether most words beyond ASCII have two letters in a row that are not Latin. An accented letter that is misread
/// stands alone.
fn is_other_script(text: &str) -> bool {
    let is_foreign = |c: char| c.is_alphabetic() && c >= '\u{370}' && !('\u{1e00}'..'\u{1f00}').contains(&c);
    let (mut foreign, mut latin) = (0, 0);
    for word in words(text).filter(|word| !word.is_ascii()) {
        if word.chars().zip(word.chars().skip(1)).any(|(a, b)| is_foreign(a) && is_foreign(b)) {
            foreign += 1;
        } else if word.contains(|c: char| c.is_ascii()) {
            latin += 1;
        }
    }
    foreign > latin
}

/// The encoding of a file without a byte-order mark, where no guess is needed.
fn evident(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(512)];
    let zeros = |parity| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > 8 * even && 8 * odd > head.len() => Some(UTF_16LE),
        (even, odd) if even > 8 * odd && 8 * even > head.len() => Some(UTF_16BE),
        _ if is_mostly_utf8(bytes) => Some(UTF_8),
        _ => declared(bytes),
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
