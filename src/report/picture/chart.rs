//! A table's first column against its others, for the terminal or as SVG.

use unicode_width::UnicodeWidthStr;

use super::axis::{Axis, extent};
use super::canvas::{PALETTE, Point};
use super::svg::{Svg, shortened, text_width};
use crate::diagnostic::{counted, printable, the_first_few};
use crate::model::Name;
use crate::report::{Table, Value};

const MARKERS: [char; 12] = ['*', 'o', '+', 'x', '#', '@', '%', '=', '~', '^', '&', '$'];
const DASHES: [&str; 3] = ["", "stroke-dasharray=\"7 5\"", "stroke-dasharray=\"1 5\""];
const TERMINAL_ROWS: usize = 18;

/// Points are shares of the plot's width and height, from its lower left corner.
pub(crate) struct Chart {
    /// Each with its runs of points. A missing value ends a run.
    series: Vec<(Name, Vec<Vec<Point>>)>,
    ticks: [Vec<(f64, String)>; 2],
    labels: [String; 2],
    /// The first column holds names. They then go down the side, and points are not joined.
    is_by_name: bool,
    title: String,
}

fn finite(value: &Value) -> Option<f64> {
    value.number().map(|number| number.to_f64()).filter(|value| value.is_finite())
}

impl Chart {
    /// `failure_columns` are known to hold unreliabilities. `None` where there is nothing to plot.
    pub(crate) fn new(table: &Table, failure_columns: &[Name]) -> Option<Self> {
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
        let y = Axis::new(
            &values,
            least > 0.0 && most > 0.0 && (are_failures || (most <= 0.5 && most >= 1000.0 * least)),
        );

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
        Some(Self { series, ticks, labels, is_by_name, title })
    }

    pub(crate) fn title(&self) -> &str {
        &self.title
    }

    /// For a terminal of this many columns.
    pub(crate) fn lines(&self, terminal_width: usize) -> Vec<String> {
        let margin = self.ticks[1].iter().map(|(_, label)| label.width()).max().unwrap_or(0);
        let width = terminal_width.min(100).saturating_sub(margin + 12).max(20);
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
        lines.chain(legend.chunks(4).map(|entries| entries.join("   "))).collect()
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
            svg.line(&[place([0.0, *share]), place([1.0, *share])], "#e4e4e4", 1.0, "");
            svg.text([left - 8.0, place([0.0, *share])[1]], 12.0, "end", "", label);
        }
        svg.line(&[[0.0, 1.0], [0.0, 0.0], [1.0, 0.0]].map(place), "#222", 1.2, "");
        svg.text([left + width / 2.0, top + height + 40.0], 14.0, "middle", "", &self.labels[0]);
        svg.text([-(top + height / 2.0), 16.0], 14.0, "middle", "transform=\"rotate(-90)\"", &self.labels[1]);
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
