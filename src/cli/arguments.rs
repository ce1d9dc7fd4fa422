//! The command line's arguments, validated.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{ColorChoice, Parser, Subcommand};

use crate::terminal::{ErrorFormat, Format};

const EXAMPLES: &str = "\
Examples:
  netrel                                 open the REPL
  netrel study.nrl                       run a script
  netrel net.gml -e 'default links [p = 0.99]; reliability all'
  netrel study.nrl --set p=0.999 --format csv
  netrel study.nrl --format html > report.html
  netrel diff old.nrl new.nrl -e 'reliability all'
  netrel check *.nrl && netrel fmt --check *.nrl

Exit status: 0 done, 1 an assertion failed, 2 an error in the input or the call,
3 an analysis was too large for the limits, 130 interrupted.";

/// A small language for network reliability
#[derive(Debug, Parser)]
#[command(name = "netrel", version, after_help = EXAMPLES, disable_help_subcommand = true, subcommand_value_name = "TOOL", subcommand_help_heading = "Tools")]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) tool: Option<Tool>,

    /// Scripts to run and topology files to load, in order; - is standard input
    #[arg(value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,

    /// Run CODE after the files; may be repeated
    #[arg(short = 'e', long = "eval", value_name = "CODE", allow_hyphen_values = true)]
    pub(super) code: Vec<String>,

    /// Open the REPL after the files
    #[arg(short, long)]
    pub(super) interactive: bool,

    /// Override the script's top-level `let NAME`; may be repeated
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment)]
    pub(super) overrides: Vec<(String, String)>,

    /// How to write results
    #[arg(
        long,
        value_enum,
        default_value_t,
        global = true,
        hide_possible_values = true,
        value_name = "text|json|csv|html"
    )]
    pub(super) format: Format,

    /// How to write errors, warnings and notes
    #[arg(
        long,
        value_enum,
        default_value_t,
        global = true,
        hide_possible_values = true,
        value_name = "text|json"
    )]
    pub(super) errors: ErrorFormat,

    /// The longest that each analysis may take, such as 30s, 5min or 2h [default: none]
    #[arg(long, value_name = "TIME", value_parser = duration, global = true)]
    pub(super) time_limit: Option<Duration>,

    /// The most memory that each analysis may use, and the script besides, such as 500MB or 2GB [default: half of what is allowed]
    #[arg(long, value_name = "SIZE", value_parser = size, global = true)]
    pub(super) memory_limit: Option<u64>,

    /// How many threads to use; results do not depend on it [default: one for each core]
    #[arg(long, value_name = "N", value_parser = threads, global = true)]
    pub(super) threads: Option<NonZeroUsize>,

    /// The seed for `estimate` and random numbers
    #[arg(long, value_name = "N", default_value_t = 1, global = true)]
    pub(super) seed: u64,

    /// When to use colour; auto honours NO_COLOR
    #[arg(
        long,
        value_enum,
        default_value_t,
        global = true,
        hide_possible_values = true,
        value_name = "auto|always|never"
    )]
    color: ColorChoice,
}

#[derive(Debug, Subcommand)]
pub(super) enum Tool {
    /// Report errors and likely slips, without running an analysis or writing a file
    Check {
        /// Exit with 1 if there is a warning
        #[arg(long)]
        strict: bool,
        /// Scripts and topology files
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Rewrite scripts in the one canonical layout, keeping their comments
    Fmt {
        /// Change nothing, and exit with 1 if a file would change
        #[arg(long)]
        check: bool,
        /// Scripts; - formats standard input to standard output
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Show what changed between two models, and what that does to some results
    Diff {
        /// The model before the change, in any format
        old: PathBuf,
        /// The model after it
        new: PathBuf,
        /// Run CODE on both, and compare its results; may be repeated
        #[arg(short = 'e', long = "eval", value_name = "CODE", allow_hyphen_values = true)]
        code: Vec<String>,
        /// Exit with 1 if the model has changed
        #[arg(long)]
        exit_code: bool,
    },
    /// Serve an editor, by the Language Server Protocol on standard input and output
    Lsp {
        /// Some editors pass this, and it changes nothing
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a script that gives a shell completions for netrel
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Arguments {
    /// `None` is colour wherever the stream is a terminal.
    pub(super) fn color(&self) -> Option<bool> {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        match self.color {
            ColorChoice::Always => Some(true),
            ColorChoice::Auto
                if !is_set("NO_COLOR") && std::env::var_os("TERM").is_none_or(|term| term != "dumb") =>
            {
                None
            }
            _ => Some(false),
        }
    }
}

/// A positive number with one of the units, in any letter case.
fn measure(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let (_, scale) = units.iter().find(|(unit, _)| unit.eq_ignore_ascii_case(&text[digits.len()..]))?;
    digits.trim().parse::<f64>().ok().filter(|&value| value > 0.0).map(|value| value * scale)
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let units = [("ms", 1e-3), ("", 1.0), ("s", 1.0), ("m", 60.0), ("min", 60.0), ("h", 3600.0)];
    measure(text, &units)
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("write a time above 0, such as 500ms, 30s, 5min or 2h")
}

fn size(text: &str) -> Result<u64, &'static str> {
    let decimal = [
        ("B", 1.0),
        ("kB", 1e3),
        ("MB", 1e6),
        ("GB", 1e9),
        ("TB", 1e12),
        ("k", 1e3),
        ("M", 1e6),
        ("G", 1e9),
        ("T", 1e12),
    ];
    let binary =
        [("KiB", 1), ("MiB", 2), ("GiB", 3), ("TiB", 4)].map(|(unit, power)| (unit, 1024f64.powi(power)));
    measure(text, &[&decimal[..], &binary].concat())
        .map(|bytes| bytes as u64)
        .ok_or("write a size above 0 with its unit, such as 500MB or 2GB")
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').filter(|(name, _)| !name.trim().is_empty());
    parts
        .map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()))
        .ok_or("write a name, = and a value, such as p=0.99")
}

fn threads(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse()
        .ok()
        .filter(|count: &NonZeroUsize| count.get() <= 1024)
        .ok_or("write a whole number from 1 to 1024")
}
