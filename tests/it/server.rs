//! The language server, with messages that the client in `editors/tests` would not send.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::support::{Folder, command, items};

struct Client {
    server: Child,
    answers: BufReader<ChildStdout>,
    /// The parameters of each `publishDiagnostics`.
    published: Vec<Value>,
}

impl Client {
    fn new() -> Self {
        let mut server = command().arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let answers = BufReader::new(server.stdout.take().unwrap());
        let mut client = Self { server, answers, published: Vec::new() };
        client.ask("initialize", json!({}));
        client
    }

    fn send(&mut self, body: &[u8]) {
        let input = self.server.stdin.as_mut().unwrap();
        write!(input, "Content-Length: {}\r\n\r\n", body.len()).and_then(|()| input.write_all(body)).unwrap();
    }

    fn notify(&mut self, method: &str, params: Value) {
        // No Rust string can hold half of a UTF-16 pair.
        self.send(
            json!({"method": method, "params": params}).to_string().replace("HALF", r"\ud83d").as_bytes(),
        );
    }

    fn receive(&mut self) -> Value {
        let header = self.answers.by_ref().lines().take(2).map(Result::unwrap).collect::<String>();
        let mut body = vec![0; header.strip_prefix("Content-Length: ").expect("no answer").parse().unwrap()];
        self.answers.read_exact(&mut body).unwrap();
        let message: Value = serde_json::from_slice(&body).unwrap();
        self.published.extend(message.get("params").cloned());
        message
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        self.send(json!({"id": 1, "method": method, "params": params}).to_string().as_bytes());
        let response = std::iter::repeat_with(|| self.receive()).find(|message| message["id"] == 1).unwrap();
        assert!(response["error"].is_null(), "{response}");
        response["result"].clone()
    }

    fn open(&mut self, uri: &str, text: &str) -> Vec<Value> {
        let document = json!({"uri": uri, "languageId": "netrel", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
        self.findings(uri)
    }

    /// Those of the document's latest check.
    fn findings(&mut self, uri: &str) -> Vec<Value> {
        let start = json!({"line": 0, "character": 0});
        let params = json!({"textDocument": {"uri": uri}, "range": {"start": start, "end": start}});
        // The fixes are null until the check has ended.
        let mut has_ended = || !self.ask("textDocument/codeAction", params.clone()).is_null();
        assert!((0..100).any(|_| has_ended()), "{uri} is not open");
        items(&self.published.iter().rfind(|params| params["uri"] == uri).expect(uri)["diagnostics"]).to_vec()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        drop(self.server.stdin.take());
        self.server.wait().unwrap();
    }
}

#[test]
fn a_faulty_message_is_refused_and_the_server_goes_on() {
    let mut client = Client::new();
    for (body, id, code) in [
        (&b"{\"id\": 2,"[..], json!(null), -32700),
        (b"", json!(null), -32700),
        (b"\xff\xfe", json!(null), -32700),
        (&[b'['; 1000], json!(null), -32700),
        (b"7", json!(null), -32600),
        (b"{\"id\": 3, \"method\": 4}", json!(3), -32600),
        (b"{\"id\": 5000000000, \"method\": \"shutdown\"}", json!(5_000_000_000u64), -32600),
    ] {
        client.send(body);
        let response = client.receive();
        assert_eq!((&response["id"], &response["error"]["code"]), (&id, &json!(code)), "{response}");
    }
    assert_eq!(client.open("untitled:1", "print nowhere").len(), 1);
}

#[test]
fn a_lone_surrogate_keeps_its_column() {
    let found = Client::new().open("untitled:1", "print \"HALF😀HALF\", nowhere # \\ud83d");
    assert_eq!(found[0]["range"]["start"]["character"], 14, "{found:?}");
}

#[test]
#[cfg(unix)]
fn a_file_is_found_however_its_uri_is_spelt() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path().join("é [1]")).unwrap();
    folder.write("é [1]/model.nrl", "a -- b [p = 0.9]");
    for start in ["file://", "file:", "file://localhost", "FILE://"] {
        for name in ["é [1]", "%C3%A9%20[1]", "%c3%a9%20%5B1%5D"] {
            let (mut client, uri) =
                (Client::new(), format!("{start}{}/{name}/study.nrl", folder.path().display()));
            let found = client.open(&uri, "let x = 1; print x\nload \"model.nrl\"; reliability a to z");
            assert!(found[0]["message"].as_str().unwrap().contains("no node called `z`"), "{uri}: {found:?}");
            let at = json!({"textDocument": {"uri": uri}, "position": {"line": 0, "character": 17}});
            assert_eq!(client.ask("textDocument/definition", at)["uri"], uri);
        }
    }
}

#[test]
#[cfg(unix)]
fn a_file_and_its_symbolic_link_are_two_documents() {
    let folder = Folder::new();
    let uri = |name: &str| format!("file://{}/{name}", folder.path().display());
    std::fs::create_dir(folder.path().join("other")).unwrap();
    folder.write("model.nrl", "").write("other/beside.nrl", "let x = 1");
    for (target, link) in [("../model.nrl", "other/link.nrl"), (".", "here")] {
        std::os::unix::fs::symlink(target, folder.path().join(link)).unwrap();
    }
    let mut client = Client::new();
    // As on the command line, a path starts from the folder of the link.
    assert!(client.open(&uri("other/link.nrl"), "load \"beside.nrl\"; print x").is_empty());

    for link in ["other/link.nrl", "here/model.nrl"].map(uri) {
        let mut client = Client::new();
        assert!(client.open(&link, "let unsaved = 1").is_empty());
        assert!(client.open(&uri("study.nrl"), "load \"model.nrl\"; print unsaved").is_empty());
        assert_eq!(client.open(&uri("model.nrl"), "print one; print two").len(), 2);
        assert!(client.findings(&link).is_empty());
        client.notify("textDocument/didClose", json!({"textDocument": {"uri": link}}));
        assert_eq!(client.findings(&uri("model.nrl")).len(), 2);
    }
}
