//! The manual is run. In each page, the `nrl` blocks form one script, and a `text` block straight after
//! one is its output. A `console` block is a shell session. Any other block must be listed here.

use crate::support::{Folder, files_in, items, json, root};

/// Blocks that cannot run inside a test, because they build the project or need other programs.
const NOT_RUN: [&str; 9] = [
    "cargo ",
    "python3 benches/",
    "KIND=",
    "parallel ",
    "#SBATCH",
    "netrel completions",
    ".ci/run",
    "pip install",
    "npm install",
];

struct Block {
    language: String,
    text: String,
}

fn blocks(page: &str) -> Vec<Block> {
    let fenced = page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
    fenced.map(|(language, text)| Block { language: language.to_owned(), text: text.to_owned() }).collect()
}

fn check_script(folder: &Folder, script: &str, printed_before: &mut usize, shown: Option<&Block>) {
    let run = folder.write("page.nrl", script).run(&["page.nrl"], "");
    assert_eq!(run.status, 0, "{}", run.stderr);
    assert_eq!(
        run.stdout[*printed_before..].trim(),
        shown.map_or("", |block| block.text.trim()),
        "the output shown for the end of:\n{script}"
    );
    *printed_before = run.stdout.len();
}

fn check_session(folder: &Folder, session: &str) {
    let binaries = std::path::Path::new(env!("CARGO_BIN_EXE_netrel")).parent().unwrap();
    for step in format!("\n{session}").split("\n$ ").skip(1) {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let line = format!("PATH=\"{}:$PATH\"; {{ {command}; }} 2>&1", binaries.display());
        let output =
            std::process::Command::new("sh").args(["-c", &line]).current_dir(folder.path()).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap().trim(), shown.trim(), "{command}");
    }
}

#[test]
#[cfg(unix)]
fn every_block_runs_and_prints_what_is_shown() {
    for path in files_in("docs", "md").into_iter().chain([root().join("README.md")]) {
        let folder = Folder::with_examples();
        std::os::unix::fs::symlink(".", folder.path().join("examples")).unwrap();
        let (mut blocks, mut script, mut printed) =
            (blocks(&std::fs::read_to_string(&path).unwrap()).into_iter().peekable(), String::new(), 0);
        while let Some(block) = blocks.next() {
            match block.language.as_str() {
                "nrl" => {
                    script += &block.text;
                    check_script(
                        &folder,
                        &script,
                        &mut printed,
                        blocks.next_if(|next| next.language == "text").as_ref(),
                    );
                }
                // The tests of the Python package run these.
                "pycon" if path.ends_with("python.md") => {}
                "console" => check_session(&folder, &block.text),
                _ => assert!(
                    block.language == "sh" && NOT_RUN.iter().any(|words| block.text.contains(words)),
                    "{path:?} has a block that is not run:\n{}",
                    block.text
                ),
            }
        }
    }
}

#[test]
fn the_reference_has_every_command_as_help_gives_it() {
    let reference = std::fs::read_to_string(root().join("docs/reference.md")).unwrap();
    let pages = json(
        &items(&json("help")[0]["topics"]).iter().map(|topic| format!("help {topic}\n")).collect::<String>(),
    );
    for page in pages.iter().filter(|page| page.get("usage").is_some()) {
        for usage in items(&page["usage"]) {
            assert!(
                reference.contains(&format!("`{}`", usage.as_str().unwrap())),
                "the reference lacks {usage}"
            );
        }
    }
}

#[test]
fn the_pictures_in_the_manual_are_what_netrel_draws() {
    let folder = Folder::with_examples();
    folder.json("load \"pictures.nrl\"; load \"bounds-plot.nrl\"; load \"fat-tree.nrl\"");
    for path in files_in("docs", "svg") {
        assert!(
            folder.read(path.file_name().unwrap().to_str().unwrap())
                == std::fs::read_to_string(&path).unwrap(),
            "{path:?} is out of date"
        );
    }
}

/// Each of these help pages comes from a table in the source. The manual's table must have just its rows.
#[test]
fn the_manual_lists_the_clauses_functions_units_and_formats_that_there_are() {
    for (topic, page, header) in [
        ("clauses", "reference", "| clause |"),
        ("functions", "reference", "| function |"),
        ("units", "reference", "| unit |"),
        ("formats", "formats", "| extension |"),
    ] {
        let text = std::fs::read_to_string(root().join(format!("docs/{page}.md"))).unwrap();
        let table = text
            .lines()
            .skip_while(|line| !line.starts_with(header))
            .skip(2)
            .take_while(|line| line.starts_with('|'));
        let first_cells = table.map(|row| row.split('|').nth(1).unwrap());
        let documented: Vec<_> = first_cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
        let help = &json(&format!("help {topic}"))[0];
        let known: Vec<_> = items(&help["forms"]).iter().map(|form| form.as_str().unwrap()).collect();
        assert_eq!(documented.join(", "), known.join(", "), "{topic}");
    }
}
