//! MATPOWER's case format: the tables `bus`, `gen`, `branch` and `dcline`, read as data.

use indexmap::IndexMap;

use super::cells::{Cell, Typing, number};
use super::import::Import;
use super::matlab::{self, Lexeme};
use crate::diagnostic::{Diagnostic, Fallible, Severity, counted};
use crate::model::{Attribute, Number};
use crate::source::{Source, Span};

const TABLES: [&str; 4] = ["bus", "gen", "branch", "dcline"];
const ISOLATED: f64 = 4.0;

/// A column's number, counting from 1 as the manual does, and its name there.
type Field = (usize, &'static str);

const BUS_NUMBER: Field = (1, "bus_i");
const BUS_TYPE: Field = (2, "type");
const BUS_LOAD: Field = (3, "Pd");
const UNIT_BUS: Field = (1, "bus");
const UNIT_STATUS: Field = (8, "status");
const UNIT_LIMIT: Field = (9, "Pmax");
const LINE_ENDS: [Field; 2] = [(1, "fbus"), (2, "tbus")];
const BRANCH_RATING: Field = (6, "rateA");
const BRANCH_STATUS: Field = (11, "status");
const DC_STATUS: Field = (3, "status");
const DC_LIMIT: Field = (11, "Pmax");

struct CaseRow<'a> {
    source: &'a Source,
    cells: Vec<&'a str>,
}

impl<'a> CaseRow<'a> {
    fn span(&self) -> Span {
        self.source.span_of(self.cells[0]).to(self.source.span_of(self.cells[self.cells.len() - 1]))
    }

    fn text(&self, (column, name): Field) -> Fallible<&'a str> {
        self.cells.get(column - 1).copied().ok_or_else(|| {
            Diagnostic::error(format!("this row has no `{name}`, which is column {column}"))
                .at(self.span(), format!("it has {}", counted(self.cells.len(), "column")))
                .help("give each row all the columns of MATPOWER's case format")
        })
    }

    fn number(&self, field: Field) -> Fallible<Number> {
        let text = self.text(field)?;
        number(text, false).map_err(|_| {
            Diagnostic::error(format!("`{}` must be a number, but it is `{text}`", field.1))
                .at(self.source.span_of(text), format!("column {}", field.0))
                .help("the file is read and not run, so write the value itself; MATPOWER's `savecase` does that")
        })
    }

    fn bus_number(&self, field: Field) -> Fallible<String> {
        let text = self.text(field)?;
        self.number(field)?.to_integer().map(|number| number.to_string()).ok_or_else(|| {
            Diagnostic::error(format!("a bus has a whole number, but this is `{text}`"))
                .at(self.source.span_of(text), format!("`{}`", field.1))
                .help("check that no column is missing before it")
        })
    }

    /// The bus that a column refers to, or `None` if that is isolated.
    fn bus(&self, field: Field, buses: &Buses) -> Fallible<Option<String>> {
        let id = self.bus_number(field)?;
        match buses.get(&id) {
            Some(generation) => Ok(generation.is_some().then_some(id)),
            None => Err(Diagnostic::error(format!("there is no bus {id}"))
                .at(self.source.span_of(self.text(field)?), "it is used here")
                .help("add it to the `bus` table, or correct the number")),
        }
    }
}

/// Each bus's generation, or `None` where it is isolated.
type Buses = IndexMap<String, Option<Number>>;

pub(super) fn read(source: &Source) -> Fallible<Import> {
    let mut import = Import::with_declared_nodes();
    let [bus_rows, units, branches, dc_lines] = tables(source, &mut import.notes)?;
    let missing = |name: &str| {
        Diagnostic::error(format!("{} has no `{name}` table", source.name))
            .at(source.span(0, 0), "expected a MATPOWER case")
            .help(format!("a case holds `mpc.{name} = [ ... ];`, written out in numbers"))
    };
    let mut buses = add_buses(&mut import, &bus_rows.ok_or_else(|| missing("bus"))?)?;
    let mut idle_units = 0;
    for row in units.ok_or_else(|| missing("gen"))? {
        let (bus, limit) = (row.bus(UNIT_BUS, &buses)?, row.number(UNIT_LIMIT)?);
        let is_in_service = row.number(UNIT_STATUS)?.to_f64() > 0.0;
        match bus.filter(|_| is_in_service).and_then(|bus| buses[&bus].as_mut()) {
            Some(generation) => *generation = generation.add(&limit).unwrap_or(Number::INFINITY),
            None => idle_units += 1,
        }
    }
    for (id, generation) in &buses {
        if let Some(generation) = generation {
            import.describe_node(id, "generation", Attribute::Number(generation.clone()));
            import.describe_node(id, "source", Attribute::Bool(generation.to_f64() > 0.0));
        }
    }
    let mut open_lines = 0;
    for row in branches.ok_or_else(|| missing("branch"))? {
        open_lines += usize::from(!add_line(&mut import, &row, BRANCH_STATUS, BRANCH_RATING, &buses)?);
    }
    for row in dc_lines.unwrap_or_default() {
        open_lines += usize::from(!add_line(&mut import, &row, DC_STATUS, DC_LIMIT, &buses)?);
    }
    let isolated = buses.values().filter(|generation| generation.is_none()).count();
    let left_out = [(open_lines, "line"), (idle_units, "generating unit"), (isolated, "isolated node")];
    let left_out: Vec<_> = left_out
        .into_iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, noun)| counted(count, noun))
        .collect();
    if !left_out.is_empty() {
        let note = format!("left out of {} as not in service: {}", source.name, left_out.join(", "));
        import.notes.push(Diagnostic::new(Severity::Note, note));
    }
    Ok(import)
}

fn add_buses(import: &mut Import, rows: &[CaseRow]) -> Fallible<Buses> {
    let mut buses = Buses::new();
    for row in rows {
        let (id, load) = (row.bus_number(BUS_NUMBER)?, row.number(BUS_LOAD)?);
        let is_isolated = row.number(BUS_TYPE)?.to_f64() == ISOLATED;
        if buses.insert(id.clone(), (!is_isolated).then(|| Number::integer(0))).is_some() {
            return Err(Diagnostic::error(format!("there is already a bus {id}"))
                .at(row.span(), "declared again here")
                .help("give each bus a number of its own"));
        }
        if !is_isolated {
            import.node(&id, "label", Vec::new(), row.span())?;
            let load = if load.is_negative() { Number::integer(0) } else { load };
            import.describe_node(&id, "load", Attribute::Number(load));
        }
    }
    Ok(buses)
}

/// Returns whether the line is in service.
fn add_line(
    import: &mut Import,
    row: &CaseRow,
    status: Field,
    limit: Field,
    buses: &Buses,
) -> Fallible<bool> {
    let ends = (row.bus(LINE_ENDS[0], buses)?, row.bus(LINE_ENDS[1], buses)?);
    let (is_in_service, rating) = (!row.number(status)?.is_zero(), row.number(limit)?);
    let ((Some(from), Some(to)), true) = (ends, is_in_service) else { return Ok(false) };
    let text = row.text(limit)?;
    let capacity = if limit == BRANCH_RATING && rating.is_zero() { "inf" } else { text };
    let cell = Cell::new("capacity", capacity, Typing::Guess, row.source.span_of(text));
    import.link([&from, &to], false, vec![cell], row.span()).map(|()| true)
}

/// The first matrix that is given to each table. Any other statement that assigns to one gets a warning.
fn tables<'a>(source: &'a Source, notes: &mut Vec<Diagnostic>) -> Fallible<[Option<Vec<CaseRow<'a>>>; 4]> {
    let mut tables = [None, None, None, None];
    let (mut case_name, mut unrun) = (None, Vec::new());
    for statement in matlab::statements(source)? {
        match (table_named(statement[0]), &statement[1..]) {
            (Some(table), ["=", "[", inside @ .., "]"])
                if tables[table].is_none() && !inside.contains(&"[") =>
            {
                tables[table] = Some(even_rows(source, inside)?);
                case_name = statement[0].split_once('.').map(|(holder, _)| holder);
            }
            (None, ["=", ..]) if case_name == Some(statement[0]) => unrun.push(statement[0]),
            _ => unrun.extend(assigned(&statement).iter().find(|word| table_named(word).is_some())),
        }
    }
    if let Some(only) =
        unrun.iter().find(|word| table_named(word).is_some_and(|table| tables[table].is_none()))
    {
        return Err(Diagnostic::error(format!("`{only}` is not written out as one table of numbers"))
            .at(source.span_of(only), "this would have to be run")
            .help("write it as `[ ... ];`, or write the case out with `savecase`"));
    }
    if let Some(first) = unrun.first() {
        let warning =
            format!("{} has {} that would change its tables", source.name, counted(unrun.len(), "statement"));
        notes.push(Diagnostic::warning(warning).at(source.span_of(first), "this is not run").help(
            "the tables are read as written; to have the changes too, write the case out with `savecase`",
        ));
    }
    Ok(tables)
}

fn table_named(word: &str) -> Option<usize> {
    let field = word.split_once('.').map_or(word, |(_, field)| field);
    TABLES.iter().position(|&table| table == field)
}

/// What stands before a statement's last `=` that is no part of a comparison.
fn assigned<'s, 'a>(statement: &'s [Lexeme<'a>]) -> &'s [Lexeme<'a>] {
    let assigns = |&at: &usize| {
        statement[at] == "="
            && !statement[at - 1].ends_with(['=', '<', '>', '~', '!'])
            && statement.get(at + 1) != Some(&"=")
    };
    &statement[..(1..statement.len()).rfind(assigns).unwrap_or(0)]
}

/// A missing cell would shift the columns after it, so all rows must be as long as most are.
fn even_rows<'a>(source: &'a Source, inside: &[Lexeme<'a>]) -> Fallible<Vec<CaseRow<'a>>> {
    let rows: Vec<_> =
        matlab::rows(source, inside).into_iter().map(|cells| CaseRow { source, cells }).collect();
    let is_unfinished = |cell: &&&str| {
        cell.ends_with(['+', '-', '*', '/', '^', ':', '(']) || cell.starts_with(['*', '/', '^', ':', ')'])
    };
    if let Some(part) = rows.iter().flat_map(|row| &row.cells).find(is_unfinished) {
        return Err(Diagnostic::error(
            "a table is read and not run, so it cannot hold arithmetic with spaces",
        )
        .at(source.span_of(part), "this would shift the columns after it")
        .help("write the value itself"));
    }
    let mut lengths: Vec<_> = rows.iter().map(|row| row.cells.len()).collect();
    lengths.sort_unstable();
    let usual = lengths.get(lengths.len() / 2).copied().unwrap_or(0);
    match rows.iter().find(|row| row.cells.len() != usual) {
        Some(row) => Err(Diagnostic::error(format!(
            "this row has {}, but the others have {usual}",
            counted(row.cells.len(), "column")
        ))
        .at(row.span(), "here")
        .help("look for a missing or an extra number, and write decimals with a point")),
        None => Ok(rows),
    }
}
