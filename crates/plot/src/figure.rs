//! A finished picture, and its files.

use std::fmt;
use std::io::Write;
use std::path::Path;

use covrad_exact::error::{Error, Result, bail};
use covrad_files::{atomic, check_writable, extension};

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
    /// If the ending is another, or the file cannot be written. An existing file then stays as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let bytes = converter(path)?(&self.svg)?;
        atomic::write(path, |file| file.write_all(&bytes).map_err(Error::io(path)))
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
