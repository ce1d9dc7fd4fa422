//! Each script in tests/diagnostics is a list of mistakes, separated by empty lines. A snapshot holds
//! what netrel says to each.

use crate::support::{Folder, files_in};

#[test]
fn mistakes_are_explained() {
    let folder = Folder::new();
    for path in files_in("tests/diagnostics", "txt") {
        let mut transcript = String::new();
        for script in std::fs::read_to_string(&path).unwrap().split("\n\n") {
            let run = folder.write("x.nrl", script).run(&["x.nrl"], "");
            assert!(run.status != 0 && !run.stderr.contains("panicked"), "{script}\n{}", run.stderr);
            transcript += &format!("{}[exit {}]\n\n", run.stderr, run.status);
        }
        insta::assert_snapshot!(path.file_stem().unwrap().to_str().unwrap(), transcript);
    }
}
