//! The REPL, through a real pseudo-terminal.

use rexpect::session::PtySession;

use crate::support::{Folder, command, complete};

struct Terminal(PtySession);

impl Terminal {
    fn open(folder: &Folder, arguments: &[&str]) -> Self {
        let mut command = command();
        command
            .args(arguments)
            .current_dir(folder.path())
            .env("TERM", "xterm")
            .env("HOME", folder.path())
            .env("XDG_DATA_HOME", folder.path());
        let mut terminal = Self(rexpect::session::spawn_command(command, Some(60_000)).unwrap());
        terminal.sees("> ");
        terminal
    }

    fn types(&mut self, keys: &str) -> &mut Self {
        self.0.send(keys).and_then(|_| self.0.flush()).unwrap();
        self
    }

    /// Returns what came before.
    #[track_caller]
    fn sees(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    /// Types an entry, and returns what is shown up to the next prompt.
    #[track_caller]
    fn enters(&mut self, keys: &str) -> String {
        // The editor turns bracketed paste off when it hands over an entry, and on when it prompts again.
        self.types(keys).types("\r").sees("\x1b[?2004l");
        self.sees("\x1b[?2004h")
    }

    #[track_caller]
    fn gets(&mut self, keys: &str, wanted: &str) {
        let shown = self.enters(keys);
        assert!(shown.contains(wanted), "{keys:?} showed {shown:?}");
    }
}

#[test]
fn blocks_span_lines_and_errors_leave_the_workspace_as_it_was() {
    let folder = Folder::new();
    folder.write("bad.csv", "from,to,p\nx,y,7");
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.enters("network ring {\ra -- b [p = 0.5]\r}");
    terminal.sees("ring> ");
    terminal.gets("for i in 1..3 { a -- b [p = i / 2] }", "between 0 and 1");
    terminal.gets("load \"bad.csv\"", "between 0 and 1");
    terminal.gets("reliability all", "0.5");
    terminal.gets("print ans * 3", "1.5");
    terminal.types("quit\r").0.exp_eof().unwrap();
}

#[test]
fn tab_completes_commands_clauses_names_variables_and_paths() {
    let folder = Folder::new();
    folder.write("topology.txt", "\"New York\" Boston 0.25");
    let mut terminal = Terminal::open(&folder, &["--color", "never"]);
    terminal.enters("load \"topo\t\"");
    terminal.gets("reliab\t New\t to Bos\t exac\t", "1/4");
    terminal.enters("let velocity = 70 + 7");
    terminal.gets("print velo\t", "77");
    terminal.gets("reliability \"New\t to Boston in topo\t using prod\t", "products");
}

#[test]
fn undo_and_history_save_leave_a_script_that_runs() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path().join("sub")).unwrap();
    folder.write("net.txt", "a b 0.5");
    let mut terminal = Terminal::open(&folder, &["-i", "net.txt"]);
    for entry in [
        "e: a -- b [p = 0.5]",
        "nonsense",
        "remove e",
        "let without = reliability all",
        "undo",
        "assert false",
    ] {
        terminal.enters(entry);
    }
    terminal.gets("print without, reliability all", "0.5 0.75");
    terminal.enters("history save \"sub/study.nrl\"");
    let replay = folder.run(&["sub/study.nrl"], "");
    assert_eq!((replay.status, replay.stdout.as_str()), (0, "0.5 0.75\n"), "{}", replay.stderr);
}

#[test]
fn history_is_kept_searched_and_hinted() {
    let folder = Folder::new();
    let mut first = Terminal::open(&folder, &[]);
    first.gets("print 6 * 7 + 1000", "1042");
    first.types("\x04").0.exp_eof().unwrap();
    let mut second = Terminal::open(&folder, &[]);
    second.gets("\x126 *", "1042");
    second.types("pri").sees("\x1b[2mnt 6 * 7 + 1000");
    second.types("nt").sees("\x1b[1;34mprint");
}

#[test]
fn a_long_analysis_shows_progress_and_ctrl_c_keeps_the_workspace() {
    let folder = Folder::new();
    folder.write("k.nrl", complete(14, "p = 0.3"));
    let mut terminal = Terminal::open(&folder, &["-i", "k.nrl"]);
    terminal.types("estimate all within 1e-9\r").sees("Ctrl-C stops it");
    terminal.types("\x03").sees("interrupted");
    terminal.sees("\x1b[?2004h");
    terminal.gets("print len(links)", "91");
}

#[test]
fn a_long_table_shows_its_head() {
    let folder = Folder::new();
    Terminal::open(&folder, &[]).gets("sweep i in 1..100 { let j = i }", "70 more rows");
}

#[test]
fn a_saved_history_gives_no_other_numbers_than_the_session() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &["--seed", "7", "-i"]);
    for entry in [
        "a -- b [q = 1e-9]; let sets = cuts all",
        "a -- b [q = 1e-11]",
        "let r = reliability a to b; let sets = cuts all",
        "undo",
    ] {
        terminal.enters(entry);
    }
    let first_draw = folder.run(&["--seed", "7"], "print 1e-20, uniform(0, 1)").stdout;
    terminal.gets("print 1 - r, uniform(0, 1)", first_draw.trim());
    terminal.gets("history save \"study.nrl\"", "run it with --seed 7");
    assert_eq!(folder.run(&["--seed", "7", "study.nrl"], "").stdout, first_draw);
    assert!(folder.read("study.nrl").contains("let sets = \"lost with"));
}

#[test]
fn undo_never_repeats_a_draw_that_a_variable_holds() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[]);
    for entry in ["a -- b [q = uniform(0, 1)]", "let x = first(links).q", "undo"] {
        terminal.enters(entry);
    }
    terminal.gets("print x == uniform(0, 1)", "false");
    terminal.gets("history save \"study.nrl\"", "other random numbers");
}
