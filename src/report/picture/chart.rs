//! A table's first column against its others, for the terminal or as SVG.

use unicode_width::UnicodeWidthStr;

use super::axis::{Axis, extent};
use super::canvas::{PALETTE, Point};
use super::svg::{Svg, shortened, text_width};
use crate::diagnostic::{counted, printable, the_first_few};
use crate::model::Name;
use crate::report::{Style, Table, Value, text};

const MARKERS: [char; 12] = ['*', 'o', '+', 'x', '#', '@', '%', '=', '~', '^', '&', '$'];
const DASHES: [&str; 3] = ["", "stroke-dasharray=\"7 5\"", "stroke-dasharray=\"1 5\""];
const MOST_BARS: usize = 40;
const TERMINAL_ROWS: usize = 18;

/// Points are shares of the plot's width and height, from its lower left corner.
pub(crate) struct Chart {
    /// Each with its runs of points. A missing value ends a run.
    series: Vec<(Name, Vec<Vec<Point>>)>,
    ticks: [Vec<(f64, String)>; 2],
    labels: [String; 2],
    /// The first column holds names. They then go down the side, and points are not joined.
    is_by_name: bool,
    /// For a ranking, each row's value as text. It is drawn as bars.
    bar_labels: Vec<String>,
    title: String,
}

fn finite(value: &Value) -> Option<f64> {
    value.number().map(|number| number.to_f64()).filter(|value| value.is_finite())
}

/// Whether it has names and one column of numbers that only fall or only rise, and far enough for bars to show it.
fn is_ranking(table: &Table) -> bool {
    let is_numeric = |&column: &usize| table.rows.iter().any(|row| finite(&row[column]).is_some());
    let [column @ (1..)] = (0..table.columns.len()).filter(is_numeric).collect::<Vec<_>>()[..] else {
        return false;
    };
    let values: Vec<_> = table.rows.iter().filter_map(|row| finite(&row[column])).collect();
    let [least, most] = extent(values.iter().copied());
    least >= 0.0 && least < 0.9 * most && (values.is_sorted() || values.iter().rev().is_sorted())
}

impl Chart {
    /// `failure_columns` are known to hold unreliabilities, and `ranked_by` is an analysis's own measure. `None` where
    /// there is nothing to plot.
    pub(crate) fn new(table: &Table, failure_columns: &[Name], ranked_by: Option<&Name>) -> Option<Self> {
        let Some(measure) = ranked_by else {
            return Self::of_columns(table, failure_columns, is_ranking(table));
        };
        let subjects: Vec<_> = ["element", "node", "elements", "from", "to"]
            .iter()
            .filter_map(|key| table.position(key))
            .collect();
        let name = |row: &[Value]| {
            subjects.iter().map(|&at| text::cell(&row[at], Style::Words)).collect::<Vec<_>>().join(" to ")
        };
        let rows = table
            .rows
            .iter()
            .zip(table.column(measure)?)
            .take(MOST_BARS)
            .map(|(row, value)| vec![name(row).into(), value.clone()]);
        let mut chart = Self::of_columns(
            &Table::new(&[&table.columns[*subjects.first()?], measure], rows),
            failure_columns,
            true,
        )?;
        if table.rows.len() > MOST_BARS {
            chart.title += &format!(", for the first {MOST_BARS} of {}", counted(table.rows.len(), "row"));
        }
        Some(chart)
    }

    fn of_columns(table: &Table, failure_columns: &[Name], has_bars: bool) -> Option<Self> {
        let numbers = |column: usize| table.rows.iter().filter_map(move |row| finite(&row[column]));
        let columns: Vec<_> =
            (1..table.columns.len()).filter(|&column| numbers(column).next().is_some()).collect();
        let values: Vec<_> = columns.iter().flat_map(|&column| numbers(column)).collect();
        values.first()?;
        let is_failure = |name: &Name| {
            failure_columns.contains(name)
                || ["unrel", "unavail", "fail"].iter().any(|word| name.to_lowercase().contains(word))
        };
        let [least, most] = extent(values.iter().copied().filter(|&value| value != 0.0));
        let are_failures = columns.iter().all(|&column| is_failure(&table.columns[column]));
        let is_log = least > 0.0 && most > 0.0 && (are_failures || (most <= 0.5 && most >= 1000.0 * least));
        // A bar's length is its value only from 0, or on a log scale from below the least.
        let y = match (has_bars, is_log && most >= 30.0 * least) {
            (false, _) => Axis::new(&values, is_log),
            (true, false) => Axis::new(&[&values[..], &[0.0]].concat(), false),
            (true, true) => Axis::new(&[most, least / 1.5], true),
        };
        let bar_labels = table
            .rows
            .iter()
            .filter(|_| has_bars)
            .map(|row| text::cell(&row[columns[0]], Style::Significant))
            .collect();

        let mut firsts: Vec<_> = numbers(0).collect();
        firsts.sort_by(f64::total_cmp);
        let is_by_name = firsts.len() < table.rows.len();
        // Values that crowd one end, as 1e-6, 1e-4 and 1e-2 do, want a logarithmic axis.
        let is_crowded = !is_by_name
            && firsts.len() > 2
            && firsts[0] > 0.0
            && firsts[(firsts.len() - 1) / 2] <= 0.12 * firsts[firsts.len() - 1];
        let x = (!is_by_name).then(|| Axis::new(&firsts, is_crowded));
        let row_share = |row: usize| 1.0 - (row as f64 + 0.5) / table.rows.len() as f64;
        let point = |row: usize, column: usize| {
            let up = y.share(finite(&table.rows[row][column])?)?;
            x.as_ref()
                .map_or(Some([up, row_share(row)]), |x| Some([x.share(finite(&table.rows[row][0])?)?, up]))
        };
        let mut order: Vec<_> = (0..table.rows.len()).collect();
        order.sort_by(|&a, &b| {
            finite(&table.rows[a][0]).unwrap_or(0.0).total_cmp(&finite(&table.rows[b][0]).unwrap_or(0.0))
        });
        let runs = |column: usize| {
            let points: Vec<_> = order.iter().map(|&row| point(row, column)).collect();
            points
                .split(Option::is_none)
                .filter(|run| !run.is_empty())
                .map(|run| run.iter().flatten().copied().collect())
                .collect()
        };
        let series: Vec<(Name, _)> =
            columns.iter().map(|&column| (table.columns[column].clone(), runs(column))).collect();

        let zeros = values.iter().filter(|&&value| y.is_log && value == 0.0).count();
        let scale = |axis: &Axis, zeros: usize| match (axis.is_log, zeros) {
            (false, _) => String::new(),
            (true, 0) => " (log scale)".to_owned(),
            (true, _) => format!(" (log scale, without {})", counted(zeros, "zero")),
        };
        let names = the_first_few(series.iter().map(|(name, _)| name));
        let title = format!("{names} against {}", table.columns[0]);
        let y_label = if names.len() <= 50 { names.clone() } else { "value".to_owned() } + &scale(&y, zeros);
        let (ticks, labels) = match x {
            Some(x) => ([x.ticks.clone(), y.ticks], [table.columns[0].to_string() + &scale(&x, 0), y_label]),
            None => {
                let names =
                    table.rows.iter().enumerate().map(|(row, cells)| {
                        (row_share(row), shortened(&printable(&cells[0].to_string()), 32))
                    });
                ([y.ticks, names.collect()], [y_label, table.columns[0].to_string()])
            }
        };
        Some(Self { series, ticks, labels, is_by_name, bar_labels, title })
    }

    pub(crate) fn title(&self) -> &str {
        &self.title
    }

    /// For a terminal of this many columns.
    pub(crate) fn lines(&self, terminal_width: usize) -> Vec<String> {
        let margin = self.ticks[1].iter().map(|(_, label)| label.width()).max().unwrap_or(0);
        let beside =
            self.bar_labels.iter().map(|label| label.width()).max().map_or(12, |widest| widest + 6).max(12);
        let width = terminal_width.min(100).saturating_sub(margin + beside).max(20);
        let steps = self.ticks[1].len() - usize::from(!self.is_by_name);
        let height = if self.is_by_name { steps } else { TERMINAL_ROWS.next_multiple_of(steps) + 1 };
        let column_of = |share: f64| (share * (width - 1) as f64).round() as usize;
        let row_of = |share: f64| {
            if self.is_by_name {
                ((1.0 - share) * height as f64) as usize
            } else {
                ((1.0 - share) * (height - 1) as f64).round() as usize
            }
        };
        let mut grid = vec![vec![' '; width]; height];
        for (run, marker) in self
            .series
            .iter()
            .zip(MARKERS.iter().cycle())
            .flat_map(|((_, runs), marker)| runs.iter().map(move |run| (run, *marker)))
        {
            let between = run.windows(2).filter(|_| !self.is_by_name).flat_map(|ends| {
                let steps = column_of(ends[1][0])
                    .abs_diff(column_of(ends[0][0]))
                    .max(row_of(ends[1][1]).abs_diff(row_of(ends[0][1])));
                (1..steps).map(move |step| {
                    [0, 1].map(|axis| {
                        ends[0][axis] + (ends[1][axis] - ends[0][axis]) * step as f64 / steps as f64
                    })
                })
            });
            between.chain(run.iter().copied()).for_each(|[x, y]| grid[row_of(y)][column_of(x)] = marker);
        }

        for (cells, label) in grid.iter_mut().zip(&self.bar_labels) {
            let length =
                cells.iter().position(|&cell| cell != ' ').filter(|_| label != "0").map_or(0, |end| end + 1);
            *cells = format!("{} {label}", "█".repeat(length)).chars().collect();
        }
        let mut side_labels = vec![""; height];
        self.ticks[1].iter().for_each(|(share, label)| side_labels[row_of(*share)] = label);
        let row = |(cells, label): (&Vec<char>, &str)| {
            format!(
                "{}{label} {}{}",
                " ".repeat(margin - label.width()),
                if label.is_empty() { '│' } else { '┤' },
                String::from_iter(cells)
            )
        };
        let (mut rule, mut under) = (vec!['─'; width], String::new());
        for (share, label) in &self.ticks[0] {
            rule[column_of(*share)] = '┬';
            if let Some(gap @ 1..) =
                (margin + 2 + column_of(*share)).checked_sub(under.len() + label.len() / 2)
            {
                under += &(" ".repeat(gap) + label);
            }
        }
        let legend = self
            .series
            .iter()
            .zip(MARKERS.iter().cycle())
            .map(|((name, _), marker)| format!("{marker} {name}"))
            .collect::<Vec<_>>();
        let below = [
            format!("{} └{}", " ".repeat(margin), String::from_iter(rule)),
            under,
            format!("{:>1$}", self.labels[0], margin + 2 + (width + self.labels[0].len()) / 2),
        ];
        let lines =
            [self.labels[1].clone()].into_iter().chain(grid.iter().zip(side_labels).map(row)).chain(below);
        lines
            .chain(legend.chunks(4).filter(|_| self.bar_labels.is_empty()).map(|entries| entries.join("   ")))
            .collect()
    }

    pub(crate) fn svg(&self) -> String {
        let widest = |texts: &mut dyn Iterator<Item = &str>| {
            texts.map(|text| text_width(&shortened(text, 40), 13.0)).fold(0.0, f64::max)
        };
        let (left, top, width) =
            (46.0 + widest(&mut self.ticks[1].iter().map(|(_, label)| label.as_str())), 20.0, 560.0);
        let height = if self.is_by_name { 20.0 * self.ticks[1].len().max(5) as f64 } else { 380.0 };
        let size = [
            left + width + 90.0 + widest(&mut self.series.iter().map(|(name, _)| &**name)),
            top + height.max(20.0 * self.series.len() as f64) + 60.0,
        ];
        let (mut svg, place) =
            (Svg::new(size, &self.title), |[x, y]: Point| [left + x * width, top + (1.0 - y) * height]);
        for (share, label) in &self.ticks[0] {
            svg.line(&[place([*share, 0.0]), place([*share, 1.0])], "#e4e4e4", 1.0, "");
            svg.text([left + share * width, top + height + 15.0], 12.0, "middle", "", label);
        }
        for (share, label) in &self.ticks[1] {
            if self.bar_labels.is_empty() {
                svg.line(&[place([0.0, *share]), place([1.0, *share])], "#e4e4e4", 1.0, "");
            }
            svg.text([left - 8.0, place([0.0, *share])[1]], 12.0, "end", "", label);
        }
        svg.line(&[[0.0, 1.0], [0.0, 0.0], [1.0, 0.0]].map(place), "#222", 1.2, "");
        svg.text([left + width / 2.0, top + height + 40.0], 14.0, "middle", "", &self.labels[0]);
        svg.text([-(top + height / 2.0), 16.0], 14.0, "middle", "transform=\"rotate(-90)\"", &self.labels[1]);
        if !self.bar_labels.is_empty() {
            for &[share, row] in self.series[0].1.iter().flatten() {
                let ([x, y], at) =
                    (place([share, row]), ((1.0 - row) * self.bar_labels.len() as f64) as usize);
                svg.polygon(&[[left, y - 7.0], [x, y - 7.0], [x, y + 7.0], [left, y + 7.0]], PALETTE[0]);
                svg.text([x + 5.0, y], 11.0, "start", "", &self.bar_labels[at]);
            }
            return svg.finish();
        }
        for (number, (name, runs)) in self.series.iter().enumerate() {
            let (color, dashes) =
                (PALETTE[number % PALETTE.len()], DASHES[number / PALETTE.len() % DASHES.len()]);
            for points in runs.iter().map(|run| run.iter().copied().map(place).collect::<Vec<_>>()) {
                if !self.is_by_name {
                    svg.line(&points, color, 2.0, dashes);
                }
                points
                    .iter()
                    .filter(|_| self.is_by_name || points.len() <= 12)
                    .for_each(|&point| svg.dot(point, 3.0, color, color, ""));
            }
            let (x, y) = (left + width + 30.0, top + 10.0 + 20.0 * number as f64);
            svg.line(&[[x, y], [x + 28.0, y]], color, 2.5, dashes);
            svg.text([x + 36.0, y], 13.0, "start", "", &shortened(name, 40));
        }
        svg.finish()
    }
}
