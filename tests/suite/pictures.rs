//! Pictures show what they say, and odd input draws or fails plainly.

use covrad::prelude::*;

use crate::common::*;

/// The red elements of this kind.
fn red(figure: &Figure, element: &str) -> usize {
    figure
        .svg()
        .lines()
        .filter(|line| line.starts_with(element) && line.contains("#D53200"))
        .count()
}

#[test]
fn last_covered_points_are_red() {
    let picture = |p: covrad::Result<Polytope>| p.unwrap().covering().unwrap().plot().unwrap();
    let (triangle, square) = (picture(Polytope::standard_simplex(2)), picture(Polytope::cube(2)));
    assert!(red(&triangle, "<circle") > 0 && red(&triangle, "<polyline") == 0);
    assert!(red(&square, "<polyline") > 0, "whole edges are last covered");
    let tetrahedron = Polytope::terminal_simplex(3).unwrap().covering().unwrap();
    assert_eq!(
        // Two are in the legend.
        red(&tetrahedron.plot().unwrap(), "<circle") - 2,
        tetrahedron.pins.iter().map(|pin| &pin.lattice_point).unique().count()
    );
}

#[test]
fn skew_and_thin_bodies_draw() {
    for speeds in ["1 2 1e30", "123456789 987654321 555555557", "1 2 3 1e15"] {
        let figure = v(speeds).zonotope_euclidean().unwrap().covering().unwrap().plot().unwrap();
        assert!(figure.svg().contains("reduced basis") || speeds == "1 2 3 1e15");
        assert!(red(&figure, "<circle") > 0 && figure.svg().len() < 500_000);
    }
    assert_fails(Polytope::cube(4).unwrap().plot(), "dimension 2 and 3");
    assert_fails(Polytope::cube(2).unwrap().dilate("1e900").unwrap().plot(), "too large");
}

#[test]
fn charts_are_labelled_and_text_stays_text() {
    let table =
        triples().max_sum(18).table().unwrap().with_column("<b>&", |v| Ok(v.sum())).unwrap();
    let check = table.check(Spectrum::Kravitz).unwrap();
    assert_eq!(red(&table.plot_check(&check).unwrap(), "<circle"), 4);
    assert!(table.plot_spectrum().unwrap().svg().contains("\n1/2\n"));
    for figure in [table.plot_against("<b>&").unwrap(), table.heat_map("v1", "<b>&").unwrap()] {
        assert!(figure.svg().contains("&lt;b&gt;&amp;") && !figure.svg().contains("<b>"));
    }
    assert!(
        table.head(1).plot().is_ok()
            && table.head(1).plot_spectrum().is_ok()
            && table.head(1).heat_map("v1", "v2").is_ok()
    );
    assert_fails(table.head(0).plot(), "nothing to draw");
    assert!(v("1..5").worst_case().unwrap().plot().unwrap().svg().contains("15/94 &lt; 1/6"));
}

#[test]
fn figures_are_saved_as_pdf_and_png() {
    use resvg::tiny_skia::Pixmap;
    let folder = tempfile::tempdir().unwrap();
    let figure = Polytope::standard_simplex(2).unwrap().covering().unwrap().plot().unwrap();
    let saved = |name: &str| {
        figure.save(folder.path().join(name)).unwrap();
        std::fs::read(folder.path().join(name)).unwrap()
    };
    let pdf = String::from_utf8_lossy(&saved("a.PDF")).into_owned();
    assert!(
        pdf.starts_with("%PDF-") && pdf.contains("DejaVuSans") && !pdf.contains("/Subtype /Image")
    );

    let png = Pixmap::decode_png(&saved("a.png")).unwrap();
    let count = |rows: std::ops::Range<u32>, colour: (u8, u8, u8)| {
        let pixels = rows.cartesian_product(0..png.width()).filter_map(|(y, x)| png.pixel(x, y));
        pixels.filter(|pixel| (pixel.red(), pixel.green(), pixel.blue()) == colour).count()
    };
    assert!(count(0..110, (40, 40, 40)) > 500, "the title is drawn");
    assert!(count(110..png.height(), (213, 50, 0)) > 100, "the last-covered points are red");
    assert_fails(figure.save(folder.path().join("a.jpg")), ".svg, .pdf or .png");
}
