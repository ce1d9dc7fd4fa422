//! The loop that takes the client's messages, and publishes what each check finds.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument, DidOpenTextDocument,
    DidSaveTextDocument, Notification as _, PublishDiagnostics,
};
use lsp_types::{Diagnostic, DiagnosticSeverity};
use serde_json::{Value as Json, json};

use super::checker::{Checker, Event, LONGEST_CHECK};
use super::convert::path_of;
use super::documents::Documents;
use super::incoming;
use super::requests::{self, Freshness};
use crate::collections::sorted_distinct;
use crate::ide::Inspection;
use crate::stack::with_deep_stack;

/// How long a request waits for a check, where an earlier one will do.
const PATIENCE: Duration = Duration::from_millis(40);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

struct Server {
    stage: Stage,
    documents: Documents,
    checker: Checker,
    events: Receiver<Event>,
    /// What has come while a request was waiting for a check.
    postponed: VecDeque<Event>,
}

/// Serves on the standard streams until the client leaves. Returns whether it shut the server down first.
pub(crate) fn serve() -> io::Result<bool> {
    let (sender, events) = mpsc::channel();
    let checker = Checker::new(sender.clone());
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        loop {
            match incoming::read(&mut input) {
                Ok(Some(message)) => sender.send(message.map_or_else(Event::Refused, Event::Client)).ok()?,
                ended => return sender.send(Event::Ended(ended.err())).ok(),
            }
        }
    });
    let mut server = Server {
        stage: Stage::Starting,
        documents: Documents::default(),
        checker,
        events,
        postponed: VecDeque::new(),
    };
    with_deep_stack(|| server.run())?;
    Ok(server.stage == Stage::ShutDown)
}

fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

/// Its id may be null, which a `Response` cannot hold.
fn send_refusal(response: &Json) -> io::Result<()> {
    let (text, mut out) = (response.to_string(), io::stdout().lock());
    write!(out, "Content-Length: {}\r\n\r\n{text}", text.len()).and_then(|()| out.flush())
}

fn publish(uri: &str, diagnostics: Vec<Json>, version: Option<i32>) -> io::Result<()> {
    let mut params = json!({"uri": uri, "diagnostics": diagnostics});
    if let Some(version) = version {
        params["version"] = version.into();
    }
    send(Notification::new(PublishDiagnostics::METHOD.to_owned(), params))
}

impl Server {
    fn run(&mut self) -> io::Result<()> {
        loop {
            // Changes that have piled up are all taken in before a check starts.
            let waiting = self.postponed.pop_front().or_else(|| self.events.try_recv().ok());
            let event = waiting.unwrap_or_else(|| {
                self.checker.go_on(&self.documents.project, None);
                self.events.recv().unwrap_or(Event::Ended(None))
            });
            match event {
                Event::Ended(error) => return error.map_or(Ok(()), Err),
                Event::Checked(inspection) => self.take_inspection(inspection)?,
                Event::Refused(response) => send_refusal(&response)?,
                Event::Client(Message::Request(request)) => self.answer(request)?,
                Event::Client(Message::Notification(notification)) if notification.method == "exit" => {
                    return Ok(());
                }
                Event::Client(Message::Notification(notification)) if self.stage == Stage::Serving => {
                    self.take_notice(notification)?
                }
                Event::Client(_) => {}
            }
        }
    }

    fn take_notice(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        let (documents, item) = (&mut self.documents, &params["textDocument"]);
        let version = item["version"].as_i64().and_then(|version| version.try_into().ok()).unwrap_or(0);
        let changed = match (&*method, item["uri"].as_str()) {
            (DidOpenTextDocument::METHOD, Some(uri)) if let Some(text) = item["text"].as_str() => {
                Some(documents.add(uri, version, text))
            }
            (DidChangeTextDocument::METHOD, Some(uri))
                if let Ok(changes) = serde_json::from_value(params["contentChanges"].clone()) =>
            {
                let path = path_of(uri);
                documents.change(&path, version, changes);
                Some(path)
            }
            (DidCloseTextDocument::METHOD, Some(uri)) => {
                documents.remove(&path_of(uri));
                publish(uri, Vec::new(), None)?;
                None
            }
            (DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD, _) => None,
            _ => return Ok(()),
        };
        self.checker.outdate(changed.as_deref(), &documents.project);
        Ok(())
    }

    fn take_inspection(&mut self, inspection: Option<Box<Inspection>>) -> io::Result<()> {
        let Some((path, inspection)) = self.checker.finish().zip(inspection) else { return Ok(()) };
        let mut diagnostics: Vec<_> =
            inspection.findings.iter().map(|finding| self.documents.diagnostic(finding)).collect();
        if !inspection.is_whole {
            let message = format!(
                "only the first {} s of this script were checked; `netrel check` does it all",
                LONGEST_CHECK.as_secs()
            );
            diagnostics.push(json!(Diagnostic {
                message,
                severity: Some(DiagnosticSeverity::INFORMATION),
                source: Some("netrel".to_owned()),
                ..Diagnostic::default()
            }));
        }
        let Some(document) = self.documents.open.get_mut(&path) else { return Ok(()) };
        let earlier = document.inspection.replace(*inspection);
        publish(&document.uri, diagnostics, Some(document.version))?;
        // Freeing a large model takes a while.
        rayon::spawn(move || drop(earlier));
        Ok(())
    }

    /// Waits for a document's check, for no longer than the request can bear.
    fn await_check(&mut self, path: &Path, freshness: Freshness) -> io::Result<()> {
        let has_one = self.documents.open.get(path).is_some_and(|document| document.inspection.is_some());
        let deadline = Instant::now()
            + match freshness {
                Freshness::None => return Ok(()),
                Freshness::Recent | Freshness::RecentWithNames if has_one => PATIENCE,
                Freshness::Recent | Freshness::RecentWithNames | Freshness::Current => Duration::from_secs(1),
            };
        while !self.checker.is_current(path) {
            self.checker.go_on(&self.documents.project, Some(path));
            // The check has a thread of its own, so these can be found meanwhile.
            if freshness == Freshness::RecentWithNames {
                self.documents.project.script(path);
            }
            match self.events.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(Event::Checked(inspection)) => self.take_inspection(inspection)?,
                Ok(other) => self.postponed.push_back(other),
                Err(_) => break,
            }
        }
        Ok(())
    }

    fn answer(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let outcome = match (self.stage, &*method) {
            (Stage::Starting, "initialize") => Ok(self.initialize(&params)),
            (Stage::Starting, _) => {
                Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".to_owned()))
            }
            (Stage::ShutDown, _) => {
                Err((ErrorCode::InvalidRequest, "the server has been shut down".to_owned()))
            }
            (Stage::Serving, "shutdown") => {
                self.stage = Stage::ShutDown;
                Ok(Json::Null)
            }
            (Stage::Serving, _) => match (requests::handler(&method), params["textDocument"]["uri"].as_str())
            {
                (None, _) => Err((ErrorCode::MethodNotFound, format!("netrel does not answer `{method}`"))),
                (_, None) => Err((ErrorCode::InvalidParams, "the request names no document".to_owned())),
                (Some((freshness, handler)), Some(uri)) => {
                    let path = self.documents.project.files.resolved(&path_of(uri));
                    self.await_check(&path, freshness)?;
                    if freshness == Freshness::Current && !self.checker.is_current(&path) {
                        Ok(Json::Null)
                    } else {
                        // One faulty answer must not cost the user the whole server.
                        catch_unwind(AssertUnwindSafe(|| handler(&mut self.documents, &path, params)))
                            .unwrap_or_else(|_| {
                                Err((
                                    ErrorCode::InternalError,
                                    "this is a fault in netrel; please report it with the file".to_owned(),
                                ))
                            })
                    }
                }
            },
        };
        send(match outcome {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        })
    }

    fn initialize(&mut self, params: &Json) -> Json {
        self.stage = Stage::Serving;
        let folders =
            params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let roots: Vec<_> =
            folders.chain([&params["rootUri"]]).filter_map(Json::as_str).map(path_of).collect();
        self.documents.project.files.roots = sorted_distinct(roots);
        json!({"capabilities": requests::capabilities(), "serverInfo": {"name": "netrel", "version": env!("CARGO_PKG_VERSION")}})
    }
}
