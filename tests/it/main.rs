//! End-to-end tests of the `netrel` command, by feature.

mod combinations;
mod diagnostics;
mod docs;
mod examples;
mod files;
mod language;
mod limits;
mod measures;
mod methods;
mod oracle;
mod pictures;
mod reliability;
#[cfg(unix)]
mod repl;
mod scale;
mod scripts;
mod support;
mod tools;
