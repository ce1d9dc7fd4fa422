//! End-to-end tests of the `netrel` command, by feature.

mod diagnostics;
mod examples;
mod files;
mod language;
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
