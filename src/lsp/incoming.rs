//! Reads the client's messages. One that is faulty costs only itself.
//!
//! `lsp_server` reads them too, but it gives up on a faulty one without handing over its text.

use std::io::{self, BufRead, ErrorKind, Read};
use std::sync::LazyLock;

use lsp_server::{ErrorCode, Message};
use regex_lite::{Captures, Regex};
use serde_json::{Value as Json, json};

/// The next message, or the response that refuses it. After an error, nobody knows where a message starts.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Option<Result<Message, Json>>> {
    let Some(length) = content_length(input)? else { return Ok(None) };
    let mut body = Vec::new();
    if (input.take(length).read_to_end(&mut body)? as u64) < length {
        return Err(ErrorKind::UnexpectedEof.into());
    }
    Ok(Some(parse(&String::from_utf8_lossy(&body))))
}

/// `None` at the end of the stream.
fn content_length(input: &mut impl BufRead) -> io::Result<Option<u64>> {
    let mut length = None;
    for line in input.lines() {
        let line = line?;
        match line.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse().ok()
            }
            Some(_) => {}
            None if line.is_empty() && length.is_some() => return Ok(length),
            None if line.is_empty() => return Err(io::Error::other("a message has no Content-Length")),
            None => return Err(io::Error::other(format!("{line:?} is no header"))),
        }
    }
    Ok(None)
}

fn parse(text: &str) -> Result<Message, Json> {
    let refusal = |id: &Json, code: ErrorCode, message: &str| json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": message}});
    let value: Json = serde_json::from_str(text)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(text)))
        .map_err(|error| refusal(&Json::Null, ErrorCode::ParseError, &error.to_string()))?;
    let id = value["id"].clone();
    match serde_json::from_value(value) {
        // A request whose id cannot be read would pass for a notification, and never get an answer.
        Ok(message) if id.is_null() || !matches!(message, Message::Notification(_)) => Ok(message),
        _ => Err(refusal(&id, ErrorCode::InvalidRequest, "this is no request, response or notification")),
    }
}

/// An editor's text may hold half of a UTF-16 pair. Its stand-in is one unit long too, so columns still hold.
fn without_lone_surrogates(json: &str) -> String {
    static ESCAPE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?i)\\(?:ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}|(ud[89a-f][0-9a-f]{2})|.)")
            .expect("a valid pattern")
    });
    let mended = |escape: &Captures| escape.get(1).map_or(&escape[0], |_| "\u{fffd}").to_owned();
    ESCAPE.replace_all(json, mended).into_owned()
}
