//! EPANET's input file: sections in brackets, with one entry on each line.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::cells::{Cell, Typing, number};
use super::import::Import;
use crate::diagnostic::{Diagnostic, Fallible, closest, counted};
use crate::model::{Attribute, Number};
use crate::source::{Source, Span};

/// The sections that are read: each with the fewest words of an entry, and its form.
const SECTIONS: [(&str, usize, &str); 9] = [
    ("JUNCTIONS", 2, "ID ELEVATION [DEMAND] [PATTERN]"),
    ("RESERVOIRS", 2, "ID HEAD [PATTERN]"),
    ("TANKS", 2, "ID ELEVATION LEVEL MIN_LEVEL MAX_LEVEL DIAMETER"),
    ("PIPES", 6, "ID NODE1 NODE2 LENGTH DIAMETER ROUGHNESS [LOSS] [STATUS]"),
    ("PUMPS", 4, "ID NODE1 NODE2 HEAD CURVE"),
    ("VALVES", 6, "ID NODE1 NODE2 DIAMETER TYPE SETTING [LOSS]"),
    ("DEMANDS", 2, "JUNCTION DEMAND [PATTERN]"),
    ("STATUS", 2, "LINK STATUS"),
    ("COORDINATES", 3, "NODE X Y"),
];

/// These say nothing of what is connected to what.
const OTHER_SECTIONS: [&str; 20] = [
    "TITLE",
    "TAGS",
    "PATTERNS",
    "CURVES",
    "CONTROLS",
    "RULES",
    "ENERGY",
    "EMITTERS",
    "LEAKAGE",
    "QUALITY",
    "SOURCES",
    "REACTIONS",
    "MIXING",
    "TIMES",
    "REPORT",
    "OPTIONS",
    "VERTICES",
    "LABELS",
    "BACKDROP",
    "ROUGHNESS",
];

/// The valves that close against a reverse flow, and the others.
const ONE_WAY_VALVES: [&str; 2] = ["prv", "psv"];
const TWO_WAY_VALVES: [&str; 5] = ["pbv", "fcv", "tcv", "gpv", "pcv"];

struct InputLine<'a> {
    source: &'a Source,
    section: &'static str,
    words: Vec<&'a str>,
}

impl<'a> InputLine<'a> {
    fn span(&self) -> Span {
        self.place(0).to(self.place(self.words.len() - 1))
    }

    fn place(&self, word: usize) -> Span {
        self.source.span_of(self.words[word])
    }

    fn number(&self, word: usize, what: &str) -> Fallible<Number> {
        let text = self.words[word];
        number(text, false).ok().filter(|number| !number.is_infinite()).ok_or_else(|| {
            Diagnostic::error(format!("the {what} must be a number, but it is `{text}`"))
                .at(self.place(word), "not a number")
                .help(if text.contains(',') {
                    "write decimals with a point"
                } else {
                    "check that no value is missing before it"
                })
        })
    }

    fn measure(&self, word: usize, key: &'static str) -> Fallible<Cell<'a>> {
        self.number(word, key)?;
        // Leading zeros would make it a code.
        let digits = self.words[word].trim_start_matches('0');
        let text = if digits.starts_with(|c: char| c.is_ascii_digit()) { digits } else { self.words[word] };
        Ok(Cell::new(key, text, Typing::Guess, self.place(word)))
    }

    /// One of `known`, which are in lower case.
    fn keyword(&self, word: usize, known: &[&'static str]) -> Fallible<&'static str> {
        known.iter().copied().find(|known| self.words[word].eq_ignore_ascii_case(known)).ok_or_else(|| {
            Diagnostic::error(format!("`{}` has no meaning here", self.words[word]))
                .at(self.place(word), "this word")
                .help(format!("write one of {}", known.join(", ").to_uppercase()))
        })
    }

    fn unknown(&self, what: &str) -> Diagnostic {
        Diagnostic::error(format!("there is no {what} with the id `{}`", self.words[0]))
            .at(self.place(0), "it is used here")
            .help("declare it, or correct the id; letter case counts")
    }
}

struct WaterLink<'a> {
    line: &'a InputLine<'a>,
    kind: &'static str,
    status: &'static str,
    is_one_way: bool,
    measures: Vec<Cell<'a>>,
}

pub(super) fn read(source: &Source) -> Fallible<Import> {
    let mut import = Import::with_declared_nodes();
    let lines = entries(source, &mut import.notes)?;
    add_nodes(&mut import, &lines)?;
    let links = links(&lines)?;
    let count = |test: fn(&WaterLink) -> bool| links.iter().filter(|link| test(link)).count();
    let caveats = [
        (
            count(|link| link.is_one_way),
            "a pump, a check valve or a pressure valve",
            "two-way",
            "arcs",
            "set links where .one_way [directed = true]",
        ),
        (
            count(|link| link.status == "closed"),
            "closed at the start",
            "usable",
            "unusable",
            "remove (links where .status == \"closed\")",
        ),
    ];
    for (count, what, taken_as, instead, line) in caveats.into_iter().filter(|(count, ..)| *count > 0) {
        let warning = format!(
            "{} has {} that {} {what}, read as {taken_as}",
            source.name,
            counted(count, "link"),
            if count == 1 { "is" } else { "are each" }
        );
        import
            .notes
            .push(Diagnostic::warning(warning).help(format!("to make them {instead}, write `{line}`")));
    }
    for WaterLink { line, kind, status, is_one_way, measures } in links {
        let cell = |key, text, typing| Cell::new(key, text, typing, line.span());
        let mut cells = vec![
            cell("name", line.words[0], Typing::Text),
            cell("type", kind, Typing::Text),
            cell("status", status, Typing::Text),
            cell("one_way", if is_one_way { "true" } else { "false" }, Typing::Guess),
        ];
        cells.extend(measures);
        import.link([line.words[1], line.words[2]], false, cells, line.span())?;
    }
    Ok(import)
}

fn in_section<'l, 'a>(
    lines: &'l [InputLine<'a>],
    section: &'static str,
) -> impl Iterator<Item = &'l InputLine<'a>> {
    lines.iter().filter(move |line| line.section == section)
}

fn add_nodes(import: &mut Import, lines: &[InputLine]) -> Fallible<()> {
    let mut demands = IndexMap::new();
    for line in lines.iter().filter(|line| matches!(line.section, "JUNCTIONS" | "RESERVOIRS" | "TANKS")) {
        line.number(1, "height")?;
        import.node(line.words[0], "label", Vec::new(), line.span())?;
        if line.section == "JUNCTIONS" {
            let base = if line.words.len() > 2 { line.number(2, "demand")? } else { Number::integer(0) };
            demands.insert(line.words[0], base);
        } else {
            import.describe_node(line.words[0], "source", Attribute::Bool(true));
        }
    }
    // A junction's categories of demand take the place of its own.
    let mut by_category = FxHashMap::<&str, Number>::default();
    for line in in_section(lines, "DEMANDS") {
        let amount = line.number(1, "demand")?;
        if demands.contains_key(line.words[0]) {
            let total = by_category.entry(line.words[0]).or_insert(Number::integer(0));
            *total = total
                .add(&amount)
                .map_err(|error| Diagnostic::error(error).at(line.place(1), "this demand"))?;
        } else if import.has_node(line.words[0]) {
            return Err(Diagnostic::error(format!(
                "`{}` is a source, and only a junction has a demand",
                line.words[0]
            ))
            .at(line.span(), "here")
            .help("remove the line, or give the demand to a junction"));
        } else if !line.words[0].eq_ignore_ascii_case("multiply") {
            return Err(line.unknown("junction"));
        }
    }
    for (id, base) in demands {
        let demand = by_category.remove(id).unwrap_or(base);
        let is_inflow = demand.is_negative();
        import.describe_node(
            id,
            "load",
            Attribute::Number(if is_inflow { Number::integer(0) } else { demand }),
        );
        import.describe_node(id, "source", Attribute::Bool(is_inflow));
    }
    add_coordinates(import, lines)
}

fn add_coordinates(import: &mut Import, lines: &[InputLine]) -> Fallible<()> {
    let (placed, stray): (Vec<_>, Vec<_>) =
        in_section(lines, "COORDINATES").partition(|line| import.has_node(line.words[0]));
    for line in placed {
        for (word, key) in [(1, "x"), (2, "y")] {
            let coordinate = Attribute::Number(line.number(word, "coordinate")?);
            coordinate
                .check(&key.into())
                .map_err(|error| Diagnostic::bad_attribute(&error, line.place(word)))?;
            import.describe_node(line.words[0], key, coordinate);
        }
    }
    if let Some(first) = stray.first() {
        import.notes.push(
            Diagnostic::warning(format!(
                "the coordinates of {} are left out",
                counted(stray.len(), "undeclared node")
            ))
            .at(first.place(0), "no node has this id")
            .help("declare it, or remove the line"),
        );
    }
    Ok(())
}

fn links<'a>(lines: &'a [InputLine<'a>]) -> Fallible<Vec<WaterLink<'a>>> {
    let mut links = IndexMap::<&str, WaterLink>::new();
    for line in lines {
        let Some(link) = link(line)? else { continue };
        if let Some(first) = links.insert(line.words[0], link) {
            return Err(Diagnostic::error(format!(
                "there is already a link with the id `{}`",
                line.words[0]
            ))
            .at(line.span(), "declared again here")
            .at(first.line.span(), "first declared here")
            .help("give each pipe, pump and valve an id of its own"));
        }
    }
    for line in in_section(lines, "STATUS") {
        if line.words.len() > 2 {
            return Err(Diagnostic::error("a status is read for one link at a time")
                .at(line.span(), "this has more than `LINK STATUS`")
                .help("write a line for each link of the range"));
        }
        let link = links.get_mut(line.words[0]).ok_or_else(|| line.unknown("link"))?;
        link.status = match number(line.words[1], false) {
            // A number is a valve's setting, or a pump's speed.
            Ok(_) if link.kind == "valve" => "active",
            Ok(speed) if speed.is_zero() => "closed",
            Ok(_) => "open",
            Err(_) => line.keyword(1, &["open", "closed", "active"])?,
        };
    }
    Ok(links.into_values().collect())
}

/// `None` for a line that declares no link.
fn link<'a>(line: &'a InputLine<'a>) -> Fallible<Option<WaterLink<'a>>> {
    let link =
        |kind, status, is_one_way, measures| Some(WaterLink { line, kind, status, is_one_way, measures });
    Ok(match line.section {
        "PIPES" => {
            let measures = vec![line.measure(3, "length")?, line.measure(4, "diameter")?];
            line.number(5, "roughness")?;
            // The minor loss may be left out before the status.
            let status = (6..line.words.len().min(8))
                .find(|&word| word == 7 || number(line.words[word], false).is_err());
            let status = status.map_or(Ok("open"), |word| line.keyword(word, &["open", "closed", "cv"]))?;
            link("pipe", status, status == "cv", measures)
        }
        "PUMPS" => {
            let stops = |pair: &[&str]| {
                pair[0].eq_ignore_ascii_case("speed")
                    && number(pair[1], false).is_ok_and(|speed| speed.is_zero())
            };
            link(
                "pump",
                if line.words[3..].windows(2).any(stops) { "closed" } else { "open" },
                true,
                Vec::new(),
            )
        }
        "VALVES" => {
            let kind = line.keyword(4, &[&ONE_WAY_VALVES[..], &TWO_WAY_VALVES].concat())?;
            link("valve", "active", ONE_WAY_VALVES.contains(&kind), vec![line.measure(3, "diameter")?])
        }
        _ => None,
    })
}

/// The entries of the sections that are read.
fn entries<'a>(source: &'a Source, notes: &mut Vec<Diagnostic>) -> Fallible<Vec<InputLine<'a>>> {
    let (mut entries, mut current, mut is_title) = (Vec::new(), None, false);
    for line in source.text.lines() {
        let words = words(line);
        let Some(first) = words.first() else { continue };
        if let Some(heading) = line.trim_start().strip_prefix('[') {
            let name = heading.split([']', ';']).next().unwrap_or_default().trim().to_uppercase();
            // EPANET knows a section by its first four letters, but a title may start with anything.
            let is_called =
                |section: &str| name.starts_with(&section[..4]) && (!is_title || section.starts_with(&name));
            let section = SECTIONS.iter().find(|(section, ..)| is_called(section));
            let is_known = section.is_some() || OTHER_SECTIONS.into_iter().any(is_called);
            match &*name {
                "END" => break,
                "CONDUITS" | "SUBCATCHMENTS" => {
                    return Err(Diagnostic::error("this is a SWMM model, and not an EPANET network")
                        .at(source.span_of(first), "only SWMM has this section")
                        .help("export its conduits as a table, and load that"));
                }
                _ if is_known => {}
                _ if let Some(meant) = closest(&name, SECTIONS.map(|(section, ..)| section)) => {
                    return Err(Diagnostic::error(format!("EPANET has no section [{name}]"))
                        .at(source.span_of(first), "this section")
                        .help(format!("did you mean [{meant}]?")));
                }
                _ if is_title => continue,
                _ => notes.push(
                    Diagnostic::warning(format!("EPANET has no section [{name}], so it is not read"))
                        .at(source.span_of(first), "this section")
                        .help("check its spelling"),
                ),
            }
            (current, is_title) = (section, is_called("TITLE"));
        } else if let Some(&(section, least_words, form)) = current {
            let entry = InputLine { source, section, words };
            if entry.words.len() < least_words {
                return Err(Diagnostic::error(format!("this entry of [{section}] is too short"))
                    .at(entry.span(), format!("it has {}", counted(entry.words.len(), "value")))
                    .help(format!("write `{form}`, with spaces or tabs between")));
            }
            entries.push(entry);
        }
    }
    Ok(entries)
}

/// Up to any comment. Double quotes around a word let it hold spaces.
fn words(line: &str) -> Vec<&str> {
    let (mut words, mut rest) = (Vec::new(), line.split(';').next().unwrap_or_default().trim_start());
    while !rest.is_empty() {
        let quoted = rest.strip_prefix('"').and_then(|inside| inside.split_once('"'));
        let (word, after) = quoted.or(rest.split_once(char::is_whitespace)).unwrap_or((rest, ""));
        words.extend((!word.is_empty()).then_some(word));
        rest = after.trim_start();
    }
    words
}
