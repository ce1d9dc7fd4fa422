//! End-to-end tests of the `netrel` command and library, by feature.

mod architecture;
mod bounded;
mod combinations;
mod definitions;
mod diagnostics;
mod diff;
mod docs;
mod editors;
mod estimates;
mod examples;
mod files;
mod growth;
mod imports;
mod improve;
mod language;
mod limits;
mod measures;
mod methods;
mod numbers;
mod oracle;
mod page;
mod pictures;
mod reliability;
#[cfg(unix)]
mod repl;
mod scale;
mod scripts;
mod session;
mod sheets;
mod supply;
mod support;
mod tables;
mod targets;
mod time;
mod tools;
mod utilities;
