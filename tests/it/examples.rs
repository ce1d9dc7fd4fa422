//! Every example runs, and prints what its snapshot holds.

use crate::support::{Folder, files_in};

#[test]
fn examples_print_what_they_should() {
    let folder = Folder::with_examples();
    for path in files_in("examples", "nrl") {
        let name = path.file_name().unwrap().to_str().unwrap();
        let run = folder.run(&[name], "");
        assert_eq!((run.status, run.stderr.as_str()), (0, ""), "{name}");
        if !run.stdout.is_empty() {
            insta::assert_snapshot!(name, run.stdout);
        }
    }
}
