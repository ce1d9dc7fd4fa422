//! How a result colours a drawing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::axis::extent;
use super::canvas::PALETTE;
use crate::model::{Element, Kind, Model, Number};
use crate::report::keys::{ELEMENT, NODE};
use crate::report::schema::Drawing;
use crate::report::{Record, Report, Table, Value, figures};

/// From pale yellow to dark red, evenly darker.
const RAMP: [[f64; 3]; 4] =
    [[246.0, 208.0, 110.0], [240.0, 140.0, 50.0], [210.0, 55.0, 35.0], [115.0, 5.0, 40.0]];
const LEGEND_STEPS: usize = 5;
/// Of a ranking, and of a set.
const MOST_NAMED: [usize; 2] = [5, 12];
const UNLISTED: &str = "0, or not listed";
const ALARM: &str = "#c81e1e";

#[derive(Debug, Clone)]
pub(in crate::report) struct Look {
    pub(in crate::report) color: String,
    /// From 0 to 1. Heavier elements are drawn larger, and on top.
    pub(in crate::report) weight: f64,
}

#[derive(Default)]
pub(crate) struct Emphasis {
    pub(crate) caption: String,
    pub(in crate::report) looks: FxHashMap<Element, Look>,
    pub(in crate::report) heading: String,
    pub(in crate::report) legend: Vec<(Kind, Look, String)>,
    /// The links that the result picks out, which get their names beside them.
    pub(super) named: Vec<Element>,
    /// What the elements without a look of their own are.
    pub(super) others: &'static str,
    /// Whether an element may have the colour of a risk above it.
    shows_risks: bool,
}

/// Plain text stands for a node, or else a link or a risk.
pub(in crate::report) fn element(value: &Value, network: &Model) -> Option<Element> {
    match value {
        Value::Element(kind, name, _) => network.find(*kind, name),
        Value::Text(name) => {
            [Kind::Node, Kind::Link, Kind::Risk].into_iter().find_map(|kind| network.find(kind, name))
        }
        _ => None,
    }
}

fn elements(list: Option<&Value>, network: &Model) -> Vec<Element> {
    let find = |item: &Value| element(item, network);
    list.and_then(Value::items).unwrap_or_default().iter().filter_map(find).collect()
}

fn on_ramp(share: f64) -> Look {
    let place = share.clamp(0.0, 1.0) * (RAMP.len() - 1) as f64;
    let stop = (place as usize).min(RAMP.len() - 2);
    let [red, green, blue] = [0, 1, 2].map(|channel| {
        (RAMP[stop][channel] + (RAMP[stop + 1][channel] - RAMP[stop][channel]) * (place - stop as f64)) as u8
    });
    Look { color: format!("#{red:02x}{green:02x}{blue:02x}"), weight: share.clamp(0.0, 1.0) }
}

impl Emphasis {
    /// `None` for a value that says nothing about single elements.
    pub(crate) fn of(value: &Value, network: &Model) -> Option<Self> {
        let mut emphasis = Self { others: "other links", ..Self::default() };
        match value {
            Value::Report(report) => {
                emphasis.caption.clone_from(&report.title);
                let rows = report.rows()?;
                match report.schema.as_ref().map(|schema| schema.drawing) {
                    Some(Drawing::Nothing) => return None,
                    Some(Drawing::Values { kind, column, heading }) => {
                        let (names, others) =
                            if kind == Kind::Node { (NODE, "") } else { (ELEMENT, UNLISTED) };
                        emphasis.by_values(
                            rows.column(names.name)?.zip(rows.column(column.name)?),
                            kind,
                            network,
                        );
                        (emphasis.heading, emphasis.others) = (heading.to_owned(), others);
                    }
                    Some(Drawing::Pieces) => emphasis.by_pieces(report, network),
                    Some(Drawing::FirstSet(noun)) => emphasis.by_first_set(rows, noun, network)?,
                    Some(Drawing::Candidates) if let Some(chosen) = report.fields.get("chosen") => {
                        emphasis.by_plan(chosen, report, network)
                    }
                    None if !matches!(report.command, "value" | "sweep") => return None,
                    Some(Drawing::Candidates) | None => {
                        emphasis.by_table(rows, report.ranked_by.as_deref(), network)?
                    }
                }
            }
            Value::Record(row) => emphasis.by_set(row, "the set", network)?,
            Value::Table(table) => emphasis.by_table(table, None, network)?,
            Value::List(items) if items.is_empty() => emphasis.heading = "there is none".to_owned(),
            Value::List(_) | Value::Set(_) => emphasis
                .pick_out(&Some(elements(Some(value), network)).filter(|own| !own.is_empty())?, "picked"),
            _ => return None,
        }
        if emphasis.shows_risks {
            emphasis.heading += ", or a risk's";
        }
        Some(emphasis)
    }

    fn add(&mut self, elements: Vec<Element>, kind: Kind, color: &str, weight: f64, label: String) {
        let look = Look { color: color.to_owned(), weight };
        self.legend.extend((!elements.is_empty() && !label.is_empty()).then(|| (kind, look.clone(), label)));
        self.looks.extend(elements.into_iter().map(|element| (element, look.clone())));
    }

    /// A table of the user's own, or what steps have left of a result.
    fn by_table(&mut self, table: &Table, ranked_by: Option<&str>, network: &Model) -> Option<()> {
        let first = table.records().next()?;
        if first.get("elements").is_some() {
            return self.by_set(&first, "the first set", network);
        }
        let (names, kind) =
            first.iter().find_map(|(key, value)| Some((key, element(value, network)?.kind())))?;
        match ranked_by
            .or_else(|| first.iter().find(|(_, value)| value.number().is_some()).map(|(key, _)| &**key))
        {
            Some(measure)
                if table.column(measure)?.any(|cell| cell.number().is_some_and(Number::is_negative)) =>
            {
                return None;
            }
            Some(measure) => {
                self.by_values(
                    table.column(names)?.zip(table.column(measure)?),
                    if kind == Kind::Node { kind } else { Kind::Link },
                    network,
                );
                (self.heading, self.others) = (measure.to_owned(), UNLISTED);
            }
            None => self.pick_out(
                &table.column(names)?.filter_map(|name| element(name, network)).collect::<Vec<_>>(),
                "listed",
            ),
        }
        Some(())
    }

    fn pick_out(&mut self, set: &[Element], label: &str) {
        for kind in [Kind::Link, Kind::Node] {
            self.add(
                set.iter().copied().filter(|element| element.kind() == kind).collect(),
                kind,
                ALARM,
                1.0,
                label.to_owned(),
            );
        }
        self.named =
            set.iter().copied().filter(|element| element.kind() == Kind::Link).take(MOST_NAMED[1]).collect();
    }

    fn by_plan(&mut self, chosen: &Value, report: &Report, network: &Model) {
        let chosen = elements(Some(chosen), network);
        let others = report.candidates.iter().copied().filter(|own| !chosen.contains(own)).collect();
        self.pick_out(&chosen, "to add");
        self.add(others, Kind::Link, PALETTE[0], 0.1, "other candidates".to_owned());
        (self.heading, self.others) = ("The best set within the budget".to_owned(), "links that are there");
    }

    fn by_first_set(&mut self, sets: &Table, noun: &str, network: &Model) -> Option<()> {
        let Some(first) = sets.records().next() else {
            self.heading = "there is none".to_owned();
            return Some(());
        };
        let rank = match (first.get("probability").and_then(Value::number), first.get("lost")) {
            (None, _) => "smallest",
            (_, Some(_)) => "costliest",
            (_, None) => "likeliest",
        };
        self.by_set(&first, &format!("the {rank} {noun}"), network)
    }

    /// Colours elements along the ramp, with a legend that shows it on this kind.
    fn by_values<'a>(
        &mut self,
        rows: impl Iterator<Item = (&'a Value, &'a Value)>,
        shown_on: Kind,
        network: &Model,
    ) {
        let rows = rows.filter_map(|(name, value)| {
            let element = element(name, network)?;
            // What may well be 0 gets no colour.
            let least = value.bounded().map_or(value.number()?, |interval| interval.ends()[0]);
            Some((element, value.number()?.to_f64())).filter(|_| least.to_f64() > 0.0)
        });
        let mut rows: Vec<_> = rows.collect();
        rows.sort_by(|a, b| b.1.total_cmp(&a.1));
        // A risk has no place on the map, so what it covers shows its value, where that is the larger.
        let (mut seen, mut placed) = (FxHashSet::default(), Vec::new());
        for (element, value) in rows {
            let mut pending = vec![element];
            while let Some(next) = pending.pop() {
                match (seen.insert(next), next.kind()) {
                    (false, _) => {}
                    (true, Kind::Risk) => pending.extend(network.members(next).iter().rev()),
                    (true, _) => placed.push((next, value)),
                }
            }
            self.shows_risks |= element.kind() == Kind::Risk;
        }
        let rows = placed;
        self.named = rows
            .iter()
            .map(|(element, _)| *element)
            .filter(|element| element.kind() == Kind::Link)
            .take(MOST_NAMED[0])
            .collect();
        let [least, most] = extent(rows.iter().map(|(_, value)| *value));
        // The values span many orders of magnitude, of which only the top few matter.
        let (is_log, floor) = (most > 20.0 * least, least.max(1e-6 * most));
        let is_flat = most - floor <= 1e-9 * most;
        let share = |value: f64| {
            if is_flat {
                1.0
            } else if is_log {
                (value / floor).ln() / (most / floor).ln()
            } else {
                (value - floor) / (most - floor)
            }
        };
        self.looks.extend(rows.iter().map(|&(element, value)| (element, on_ramp(share(value)))));
        for step in 0..if rows.is_empty() {
            0
        } else if is_flat {
            1
        } else {
            LEGEND_STEPS
        } {
            let share = 1.0 - step as f64 / (LEGEND_STEPS - 1) as f64;
            let value =
                if is_log { floor * (most / floor).powf(share) } else { floor + (most - floor) * share };
            let suffix = if share == 0.0 && floor > least { " or less" } else { "" };
            self.legend.push((
                shown_on,
                on_ramp(share),
                figures::significant(&Number::float(value), if most > 2.0 * floor { 2 } else { 4 }) + suffix,
            ));
        }
    }

    fn by_set(&mut self, row: &Record, label: &str, network: &Model) -> Option<()> {
        let set = elements(Some(row.get("elements")?), network);
        let probability = row.get("probability").and_then(Value::number);
        self.heading = probability
            .map_or("A minimal set".to_owned(), |own| format!("Probability {}", figures::works(own, 4)));
        for (number, (risk, members)) in network.risks().filter(|(risk, _)| set.contains(risk)).enumerate() {
            self.add(
                members.to_vec(),
                Kind::Link,
                PALETTE[number % PALETTE.len()],
                0.8,
                format!("the risk {}", network.name(risk)),
            );
        }
        self.add(elements(row.get("cut_off"), network), Kind::Node, PALETTE[0], 0.6, "cut off".to_owned());
        self.pick_out(&set, &format!("in {label}"));
        Some(())
    }

    fn by_pieces(&mut self, report: &Report, network: &Model) {
        let field = |key: &str| elements(report.fields.get(key), network);
        if report.fields.get("at").is_some() {
            self.add(field("near_links"), Kind::Link, PALETTE[0], 0.4, "near side".to_owned());
            self.add(field("far_links"), Kind::Link, PALETTE[4], 0.4, "far side".to_owned());
        } else {
            let blocks = report.rows().and_then(|table| table.column("links")).into_iter().flatten();
            let (bridges, mut larger): (Vec<_>, Vec<_>) =
                blocks.map(|links| elements(Some(links), network)).partition(|links| links.len() == 1);
            larger.sort_by_key(|links| std::cmp::Reverse(links.len()));
            for (number, links) in larger.into_iter().enumerate() {
                let label = if number < PALETTE.len() - 1 {
                    format!("a block of {} links", links.len())
                } else {
                    String::new()
                };
                self.add(links, Kind::Link, PALETTE[number % (PALETTE.len() - 1)], 0.4, label);
            }
            self.add(bridges.concat(), Kind::Link, "#000000", 0.4, "bridges".to_owned());
        }
        self.add(
            [field("at"), field("cut_vertices")].concat(),
            Kind::Node,
            ALARM,
            0.8,
            "cut vertices".to_owned(),
        );
        self.heading = "Pieces".to_owned();
    }
}
