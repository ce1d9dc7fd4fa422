//! An SVG document. All text goes through `escaped`, so a user's words stay words.

use unicode_width::UnicodeWidthStr;

use super::canvas::Point;
use crate::diagnostic::printable;

pub(super) struct Svg(String);

fn escaped(text: &str) -> String {
    html_escape::encode_text(&printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")).into_owned()
}

/// A generous estimate, since the font is the viewer's.
pub(super) fn text_width(text: &str, size: f64) -> f64 {
    let extra = |c: char| match c {
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 0.35,
        c if c.is_uppercase() => 0.15,
        _ => 0.0,
    };
    size * (0.6 * printable(text).width() as f64 + text.chars().map(extra).sum::<f64>())
}

/// The text, cut short if it is longer than `most` characters.
pub(super) fn shortened(text: &str, most: usize) -> String {
    if text.chars().count() > most {
        text.chars().take(most - 1).chain(['…']).collect()
    } else {
        text.to_owned()
    }
}

impl Svg {
    pub(super) fn new([width, height]: Point, title: &str) -> Self {
        Self(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" \
             font-family=\"Helvetica, Arial, sans-serif\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n\
             <title>{}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
            escaped(title)
        ))
    }

    /// `tip` shows when the pointer rests on the shape.
    fn shape(&mut self, tag: &str, attributes: &str, tip: &str) {
        self.0 += &if tip.is_empty() {
            format!("<{tag} {attributes}/>\n")
        } else {
            format!("<{tag} {attributes}><title>{}</title></{tag}>\n", escaped(tip))
        };
    }

    /// `style` holds further SVG attributes.
    pub(super) fn stroke(&mut self, path: &str, color: &str, width: f64, style: &str, tip: &str) {
        self.shape(
            "path",
            format!("d=\"{path}\" fill=\"none\" stroke=\"{color}\" stroke-width=\"{width:.1}\" {style}")
                .trim_end(),
            tip,
        );
    }

    pub(super) fn line(&mut self, points: &[Point], color: &str, width: f64, style: &str) {
        self.stroke(&through(points), color, width, style, "");
    }

    pub(super) fn polygon(&mut self, points: &[Point], color: &str) {
        self.shape("path", &format!("d=\"{}Z\" fill=\"{color}\"", through(points)), "");
    }

    pub(super) fn dot(&mut self, [x, y]: Point, radius: f64, fill: &str, outline: &str, tip: &str) {
        self.shape("circle", &format!("cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"{fill}\" stroke=\"{outline}\" stroke-width=\"1.2\""), tip);
    }

    /// `point` is at the middle of the text's height. `anchor` is `start`, `middle` or `end`.
    pub(super) fn text(&mut self, [x, y]: Point, size: f64, anchor: &str, style: &str, text: &str) {
        let attributes = format!(
            "x=\"{x:.1}\" y=\"{:.1}\" font-size=\"{size}\" text-anchor=\"{anchor}\" fill=\"#222\" {style}",
            y + 0.35 * size
        );
        self.0 += &format!("<text {}>{}</text>\n", attributes.trim_end(), escaped(text));
    }

    pub(super) fn finish(self) -> String {
        self.0 + "</svg>\n"
    }
}

pub(super) fn through(points: &[Point]) -> String {
    points
        .iter()
        .enumerate()
        .map(|(at, [x, y])| format!("{}{x:.1} {y:.1}", if at == 0 { 'M' } else { 'L' }))
        .collect()
}
