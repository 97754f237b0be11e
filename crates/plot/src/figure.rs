//! A finished picture, and its files.

use std::fmt;
use std::io::Write;
use std::path::Path;

use covrad_exact::error::{Error, Result, bail};
use covrad_files::{atomic, check_writable, extension};
use covrad_table::markup::one_line;
use plotters::prelude::*;

use super::{font, not_drawn};

/// A picture. It has its own white ground, so it reads in light and dark themes alike.
///
/// A notebook shows it as the value of a cell, and [`Self::save`] writes it for a paper.
#[derive(Clone)]
pub struct Figure {
    pub(super) svg: String,
    pub(super) title: String,
    pub(super) size: (u32, u32),
}

type Converter = fn(&str) -> Result<Vec<u8>>;

/// What makes the bytes of a file with this ending from the SVG.
fn converter(path: &Path) -> Result<Converter> {
    Ok(match extension(path).as_str() {
        "svg" => |svg| Ok(svg.into()),
        "pdf" => super::render::pdf,
        // About 350 dots an inch at the width of a page's text.
        "png" => |svg| super::render::png(svg, 3),
        _ => bail!(Input, "{}: a picture is saved as .svg, .pdf or .png", path.display()),
    })
}

/// Breaks at spaces, and within a word only if that is longer than a line.
fn wrapped(text: &str, width: usize) -> Vec<String> {
    let (mut rest, mut lines) = (text.trim(), Vec::new());
    while let Some((end, _)) = rest.char_indices().nth(width) {
        let (line, after) = rest.split_at(rest[..end].rfind(' ').unwrap_or(end));
        lines.push(line.to_owned());
        rest = after.trim_start();
    }
    lines.push(rest.to_owned());
    lines
}

impl Figure {
    /// The picture as an SVG document.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(Polytope::cube(2)?.plot()?.svg().starts_with("<svg"));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn svg(&self) -> &str {
        &self.svg
    }

    /// Saves it as `.svg`, `.pdf` or `.png`, by the ending, making missing folders.
    ///
    /// A PDF holds vector graphics and its font, ready for `\includegraphics`. A PNG has three
    /// pixels for each of the screen's.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// Polytope::cube(3)?.plot()?.save(folder.path().join("cube.svg"))?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the ending is another, or is `.pdf` or `.png` in a build without the feature `render`. If
    /// the file cannot be written. An existing file then stays as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let bytes = converter(path)?(&self.svg)?;
        atomic::write(path, |file| file.write_all(&bytes).map_err(Error::io(path)))
    }

    /// The same picture with a paragraph above it.
    #[doc(hidden)]
    pub fn captioned(&self, text: &str) -> Result<Self> {
        const LINE: u32 = 21;
        // No common sans-serif font at this size is wider on average.
        let lines = wrapped(&one_line(text), (self.size.0 - 16) as usize * 2 / 17);
        let (width, top, mut svg) = (self.size.0, LINE * lines.len() as u32 + 8, String::new());
        let size = (width, top + self.size.1);
        let drawn = (|| {
            let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
            root.fill(&WHITE)?;
            for (k, line) in (0..).zip(lines) {
                root.draw(&Text::new(line, (8, 8 + k * LINE as i32), font(18)))?;
            }
            root.present()
        })();
        drawn.map_err(not_drawn)?;
        let inside = self.svg.split_once('>').and_then(|(_, rest)| rest.rsplit_once("</svg>"));
        let moved =
            format!("<g transform=\"translate(0 {top})\">{}</g>", inside.expect("an SVG").0);
        svg.insert_str(svg.rfind("</svg>").expect("an SVG"), &moved);
        Ok(Self { svg, title: text.to_owned(), size })
    }

    /// At the size of the screen, for a viewer that shows no SVG.
    #[doc(hidden)]
    pub fn preview(&self) -> Result<Vec<u8>> {
        super::render::png(&self.svg, 1)
    }

    /// Finds out before long work whether a picture can be saved at this path.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(Figure::check_path("covering.jpg").is_err());
    /// ```
    ///
    /// # Errors
    /// Where [`Self::save`] would fail.
    pub fn check_path(path: impl AsRef<Path>) -> Result<()> {
        converter(path.as_ref()).and_then(|_| check_writable(path))
    }
}

impl fmt::Debug for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[figure: {}]", self.title)
    }
}
