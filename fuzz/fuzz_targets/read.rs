//! Fuzzes the reader that the environment variable `KIND` names.

#![no_main]

use std::sync::LazyLock;

static KIND: LazyLock<String> = LazyLock::new(|| std::env::var("KIND").unwrap_or_else(|_| "script".to_owned()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| netrel::fuzzing::feed(&KIND, bytes));
