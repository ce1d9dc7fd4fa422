//! The rules of docs/architecture.md, checked against the source.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};
use syn::{Item, UseTree};

use crate::support::root;

/// From the crate's root, as in `["engine", "plan"]`.
type ModulePath = Vec<String>;

/// One file.
#[derive(Default)]
struct Module {
    text: String,
    /// Each name that a `use` brings in, with the path as written.
    imports: Vec<(String, Vec<String>)>,
    /// Every other `a::b` in the file, inside macros too.
    paths: Vec<Vec<String>>,
}

struct Crate(BTreeMap<ModulePath, Module>);

impl Module {
    fn add_items(&mut self, items: &[Item], is_nested: bool) {
        for item in items {
            match item {
                // In an inline module of tests, `super` is this file.
                Item::Use(import)
                    if is_nested && matches!(&import.tree, UseTree::Path(path) if path.ident == "super") => {}
                Item::Use(import) => self.add_import(&import.tree, Vec::new()),
                Item::Mod(inline) => inline.content.iter().for_each(|(_, items)| self.add_items(items, true)),
                _ => {}
            }
        }
    }

    fn add_import(&mut self, tree: &UseTree, prefix: Vec<String>) {
        let longer = |ident: &syn::Ident| [&prefix[..], &[ident.to_string()]].concat();
        match tree {
            UseTree::Path(path) => self.add_import(&path.tree, longer(&path.ident)),
            UseTree::Name(name) if name.ident == "self" => {
                self.imports.push((prefix[prefix.len() - 1].clone(), prefix))
            }
            UseTree::Name(name) => self.imports.push((name.ident.to_string(), longer(&name.ident))),
            UseTree::Rename(renamed) => {
                self.imports.push((renamed.rename.to_string(), longer(&renamed.ident)))
            }
            UseTree::Group(group) => {
                group.items.iter().for_each(|tree| self.add_import(tree, prefix.clone()))
            }
            UseTree::Glob(_) => self.paths.push(prefix),
        }
    }

    fn add_paths(&mut self, tokens: TokenStream) {
        let (mut path, mut colons, mut is_import) = (Vec::new(), 0, false);
        let mut is_visibility = false;
        for token in tokens {
            match &token {
                // A top-level `use` is read from the syntax tree, which knows its groups.
                TokenTree::Punct(mark) if is_import => is_import = mark.as_char() != ';',
                _ if is_import => {}
                TokenTree::Punct(mark) if mark.as_char() == ':' => colons += 1,
                TokenTree::Ident(word) if colons == 2 => {
                    path.push(word.to_string());
                    colons = 0;
                }
                other => {
                    self.paths.extend((path.len() > 1).then(|| path.clone()));
                    (path, colons) = (Vec::new(), 0);
                    match other {
                        TokenTree::Ident(word) if word == "use" => is_import = true,
                        TokenTree::Ident(word) => path.push(word.to_string()),
                        TokenTree::Group(group) if !is_visibility => self.add_paths(group.stream()),
                        _ => {}
                    }
                }
            }
            is_visibility = matches!(&token, TokenTree::Ident(word) if word == "pub");
        }
        self.paths.extend((path.len() > 1).then_some(path));
    }
}

impl Crate {
    fn read() -> Self {
        let mut modules = Self(BTreeMap::new());
        modules.add_folder(&root().join("src"), &[]);
        assert!(modules.0.len() > 100);
        modules
    }

    fn add_folder(&mut self, folder: &Path, parent: &[String]) {
        for file in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let stem = file.file_stem().unwrap().to_str().unwrap();
            let own = (!matches!(stem, "mod" | "lib")).then(|| stem.to_owned());
            let path: ModulePath = parent.iter().cloned().chain(own).collect();
            if file.is_dir() {
                self.add_folder(&file, &path);
                continue;
            }
            if file.extension().is_none_or(|own| own != "rs") {
                continue;
            }
            let text = std::fs::read_to_string(&file).unwrap();
            let mut module = Module::default();
            module.add_items(&syn::parse_file(&text).unwrap().items, false);
            module.add_paths(text.parse().unwrap());
            self.0.insert(path, Module { text, ..module });
        }
    }

    /// The file that defines what `path` names in the file `from`, through any re-exports. `None` for
    /// another crate's item.
    fn resolve(&self, from: &[String], path: &[String]) -> Option<ModulePath> {
        let mut at = from.to_vec();
        for (position, segment) in path.iter().enumerate() {
            let child = [&at[..], std::slice::from_ref(segment)].concat();
            let import =
                self.0[&at].imports.iter().find(|(name, written)| name == segment && written[0] != *segment);
            at = match (segment.as_str(), import) {
                ("crate", _) => Vec::new(),
                ("self", _) => at,
                ("super", _) => at[..at.len() - 1].to_vec(),
                _ if self.0.contains_key(&child) => child,
                (_, Some((_, written))) => {
                    return self.resolve(&at, &[written, &path[position + 1..]].concat());
                }
                _ => return (position > 0).then_some(at),
            };
        }
        Some(at)
    }

    /// The other files whose items this one names.
    fn imports_of(&self, file: &ModulePath) -> BTreeSet<ModulePath> {
        let module = &self.0[file];
        let written = module.imports.iter().map(|(_, path)| path).chain(&module.paths);
        written.filter_map(|path| self.resolve(file, path)).filter(|other| other != file).collect()
    }
}

/// Each folder or file of `src/`, with those that it may import, from the table in the manual.
fn layers() -> Vec<(String, Vec<String>)> {
    let page = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let names = |cell: &str| -> Vec<String> {
        cell.split('`')
            .skip(1)
            .step_by(2)
            .map(|name| name.trim_end_matches('/').trim_end_matches(".rs").to_owned())
            .collect()
    };
    let table = page
        .lines()
        .skip_while(|line| !line.starts_with("| in `src/`"))
        .skip(2)
        .take_while(|line| line.starts_with('|'));
    let rows = table.map(|line| line.split('|').collect::<Vec<_>>());
    rows.flat_map(|cells| names(cells[1]).into_iter().map(move |layer| (layer, names(cells[3])))).collect()
}

#[test]
fn each_layer_imports_just_what_the_manual_says_and_only_from_above() {
    const SHARED: [&str; 6] = ["collections", "random", "stack", "source", "model", "diagnostic"];
    let (source, layers) = (Crate::read(), layers());
    let position = |layer: &str| {
        layers
            .iter()
            .position(|(name, _)| name == layer)
            .unwrap_or_else(|| panic!("the manual lacks {layer}"))
    };
    let mut found = BTreeMap::<&str, BTreeSet<String>>::new();
    for file in source.0.keys().filter(|file| !file.is_empty() && file[0] != "main") {
        let imported = found.entry(&file[0]).or_default();
        for other in source.imports_of(file) {
            assert!(position(&other[0]) <= position(&file[0]), "{file:?} imports {other:?}");
            let is_shared = SHARED.contains(&&*other[0]) && file[0] != "engine";
            if other[0] != file[0] && !is_shared {
                imported.insert(other[0].clone());
            }
        }
    }
    let documented =
        layers.iter().map(|(layer, allowed)| (layer.as_str(), allowed.iter().cloned().collect()));
    assert_eq!(found, documented.collect());
}

#[test]
fn no_file_imports_itself_through_others() {
    let source = Crate::read();
    let mut left: BTreeMap<_, _> = source.0.keys().map(|file| (file, source.imports_of(file))).collect();
    assert!(
        left[&["solve", "method", "exact", "total"].map(str::to_owned).to_vec()]
            .contains(&vec!["engine".to_owned(), "weight".to_owned()])
    );
    // A file that imports none of those left, or that none of them imports, is on no cycle.
    loop {
        let is_used = |file: &ModulePath| left.values().any(|imports| imports.contains(file));
        let is_clear =
            |file: &&ModulePath| !is_used(file) || !left[file].iter().any(|other| left.contains_key(other));
        let Some(clear) = left.keys().copied().find(is_clear) else { break };
        left.remove(clear);
    }
    assert!(left.is_empty(), "these import each other: {:?}", left.keys());
}

#[test]
fn only_the_host_and_the_terminal_touch_the_outside() {
    let may_touch = ["cli", "lsp", "repl", "terminal", "main", "host/disk", "host/contract", "host/memory"];
    let marks = [
        "std::fs",
        "std::env",
        "std::process",
        "stdin(",
        "stdout(",
        "stderr(",
        "println!",
        "Instant",
        "SystemTime",
        "canonicalize",
        ".exists()",
        "memory_stats",
        "sysinfo",
        "disk::entries",
    ];
    for (file, module) in Crate::read().0 {
        let name = file.join("/");
        if !may_touch.iter().any(|allowed| name.starts_with(allowed)) {
            assert_eq!(marks.iter().find(|mark| module.text.contains(**mark)), None, "in {name}");
        }
    }
}
