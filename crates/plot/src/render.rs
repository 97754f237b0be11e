//! From SVG to PDF and PNG.

use covrad_exact::error::{Error, Result};
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Options, Tree};

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::Input(format!("the picture cannot be converted: {cause}"))
}

/// The font is our own, so a picture looks the same on a cluster node that has none.
fn parse(svg: &str) -> Result<Tree> {
    let mut options = Options::default();
    let fonts = options.fontdb_mut();
    fonts.load_font_data(dejavu::sans::regular().to_vec());
    fonts.set_sans_serif_family("DejaVu Sans");
    // It has Latin, Greek, Cyrillic and mathematics. A user's label may be in another script.
    if svg.contains(|c| !matches!(c, '\0'..='\u{52f}' | '\u{1d00}'..='\u{22ff}')) {
        fonts.load_system_fonts();
    }
    Tree::from_str(svg, &options).map_err(failed)
}

/// One page of the picture's size, in vector graphics, with its text kept as text.
pub(super) fn pdf(svg: &str) -> Result<Vec<u8>> {
    let page = svg2pdf::PageOptions { dpi: 96.0 };
    svg2pdf::to_pdf(&parse(svg)?, svg2pdf::ConversionOptions::default(), page).map_err(failed)
}

/// With `scale` pixels for each of the SVG's.
pub(super) fn png(svg: &str, scale: u32) -> Result<Vec<u8>> {
    let tree = parse(svg)?;
    let size = tree.size().to_int_size();
    let mut pixels = Pixmap::new(size.width() * scale, size.height() * scale)
        .ok_or_else(|| failed("it has no area"))?;
    resvg::render(&tree, Transform::from_scale(scale as f32, scale as f32), &mut pixels.as_mut());
    pixels.encode_png().map_err(failed)
}
