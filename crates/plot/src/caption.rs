//! A paragraph above a picture, for a notebook.

use covrad_exact::Matrix;
use covrad_exact::error::{Result, ensure};
use covrad_table::markup::one_line;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{Figure, INK, font, not_drawn};

const LINE: i32 = 21;
const MARGIN: i32 = 8;
/// No common sans-serif font at our size is wider, for a digit or on average.
const LETTER: i32 = 9;

/// Breaks at spaces outside brackets. Elsewhere it breaks only what is longer than a line.
fn wrapped(text: &str, width: usize) -> Vec<String> {
    let (mut rest, mut lines, mut depth) = (text.trim(), Vec::new(), 0);
    let opened = |text: &str| text.matches(['(', '[']).count() as i64;
    let unclosed = |text: &str| opened(text) - text.matches([')', ']']).count() as i64;
    while let Some((end, _)) = rest.char_indices().nth(width) {
        let spaces = || rest[..end].rmatch_indices(' ').map(|(place, _)| place);
        let outside = spaces().find(|&place| depth + unclosed(&rest[..place]) <= 0);
        let (line, after) = rest.split_at(outside.or(spaces().next()).unwrap_or(end));
        lines.push(line.to_owned());
        (rest, depth) = (after.trim_start(), depth + unclosed(line));
    }
    lines.push(rest.to_owned());
    lines
}

impl Figure {
    /// The same picture below a paragraph, which may end with a displayed matrix.
    #[doc(hidden)]
    pub fn captioned(&self, text: &str, matrix: Option<&Matrix>) -> Result<Self> {
        let width = self.size.0 as i32;
        let lines = wrapped(&one_line(text), ((width - 2 * MARGIN) / LETTER) as usize);
        let rows = matrix.map_or(&[][..], Matrix::rows);
        let longest = rows.iter().flatten().map(|entry| entry.to_string().len()).max();
        let column = LETTER * (longest.unwrap_or(0).min(1000) as i32 + 2);
        let span = column * rows.first().map_or(0, Vec::len) as i32;
        ensure!(span + 6 * MARGIN < width, Limit, "the matrix is wider than the picture");

        let (left, top) = ((width - span) / 2, LINE * lines.len() as i32 + 2 * MARGIN);
        let bottom = top + LINE * rows.len() as i32;
        let height = if rows.is_empty() { top - MARGIN } else { bottom + MARGIN };
        let (size, mut svg) = ((self.size.0, height as u32 + self.size.1), String::new());
        let drawn = (|| {
            let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
            root.fill(&WHITE)?;
            for (k, line) in (0..).zip(lines) {
                root.draw(&Text::new(line, (MARGIN, MARGIN + k * LINE), font(18)))?;
            }
            for (i, row) in (0..).zip(rows) {
                for (j, entry) in (1..).zip(row) {
                    let place = (left + j * column - LETTER, top + i * LINE + LINE / 2);
                    let style = font(18).pos(Pos::new(HPos::Right, VPos::Center));
                    root.draw(&Text::new(entry.to_string().replace('-', "−"), place, style))?;
                }
            }
            for (x, serif) in [(left, 5), (left + span, -5)].iter().filter(|_| !rows.is_empty()) {
                let bracket = [(x + serif, top), (*x, top), (*x, bottom), (x + serif, bottom)];
                root.draw(&PathElement::new(bracket, INK))?;
            }
            root.present()
        })();
        drawn.map_err(not_drawn)?;
        let inside = self.svg.split_once('>').and_then(|(_, rest)| rest.rsplit_once("</svg>"));
        let moved =
            format!("<g transform=\"translate(0 {height})\">{}</g>", inside.expect("an SVG").0);
        svg.insert_str(svg.rfind("</svg>").expect("an SVG"), &moved);
        Ok(Self { svg, title: text.to_owned(), size })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_breaks_within_brackets_only_if_it_must() {
        assert_eq!(wrapped("at (1, 2), [3 4; 5 6].", 16), ["at (1, 2),", "[3 4; 5 6]."]);
        assert_eq!(wrapped("(1, 2, 3, 4) a (5, 6)", 10), ["(1, 2, 3,", "4) a", "(5, 6)"]);
        assert_eq!(wrapped("123456", 4), ["1234", "56"]);
    }
}
