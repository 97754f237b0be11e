//! The formats that can be named.

use std::fmt;
use std::str::FromStr;

use covrad_exact::error::{Error, Result, quoted};
use itertools::Itertools;

/// A file format for polytopes. It prints and parses as its name for `--format`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PolytopeFormat {
    /// `cdd`: the `.ine` and `.ext` files of cdd and lrs.
    Cdd,
    /// `normaliz`: its input or its output.
    Normaliz,
    /// `json`: covrad's, polymake's or OSCAR's.
    Json,
    /// `palp`: two sizes, then a matrix whose longer side counts the points.
    Palp,
    /// `latte`: two sizes, then rows (b, a) that mean b + a·x ≥ 0.
    Latte,
    /// `latte-vrep`: two sizes, then rows (q, x) that mean the point x/q.
    LatteVertices,
    /// `qhull`: the dimension, the number of points, then the points.
    Qhull,
    /// `porta`: `.poi` and `.ieq` files.
    Porta,
    /// `sage`: lines such as `A vertex at (0, 1)`.
    Sage,
    /// `obj`: a convex Wavefront mesh.
    Obj,
    /// `off`: a convex OFF mesh.
    Off,
    /// `points`: a plain table with a point in each row.
    Points,
    /// `homogeneous`: a plain table of rows (q, x) that mean the point x/q.
    Homogeneous,
    /// `inequalities`: a plain table of rows (b, a) that mean b + a·x ≥ 0.
    Inequalities,
}

/// Each with its name, and what a report calls it.
const FORMATS: [(PolytopeFormat, &str, &str); 14] = [
    (PolytopeFormat::Cdd, "cdd", "cdd or lrs"),
    (PolytopeFormat::Normaliz, "normaliz", "Normaliz"),
    (PolytopeFormat::Json, "json", "covrad JSON"),
    (PolytopeFormat::Palp, "palp", "PALP"),
    (PolytopeFormat::Latte, "latte", "LattE"),
    (PolytopeFormat::LatteVertices, "latte-vrep", "LattE's vertex format"),
    (PolytopeFormat::Qhull, "qhull", "qhull"),
    (PolytopeFormat::Porta, "porta", "PORTA"),
    (PolytopeFormat::Sage, "sage", "Sage's output"),
    (PolytopeFormat::Obj, "obj", "OBJ"),
    (PolytopeFormat::Off, "off", "OFF"),
    (PolytopeFormat::Points, "points", "a plain table"),
    (PolytopeFormat::Homogeneous, "homogeneous", "a table of rows (q, x) for x/q"),
    (PolytopeFormat::Inequalities, "inequalities", "a table of rows (b, a) for b + a·x ≥ 0"),
];

impl PolytopeFormat {
    fn entry(self) -> (Self, &'static str, &'static str) {
        FORMATS.into_iter().find(|(format, ..)| *format == self).expect("every format is listed")
    }

    pub(super) fn title(self) -> &'static str {
        self.entry().2
    }
}

impl fmt::Display for PolytopeFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.entry().1)
    }
}

impl FromStr for PolytopeFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = match &*text.to_lowercase() {
            "lrs" | "ine" | "ext" => "cdd",
            "polymake" | "oscar" | "mrdi" => "json",
            "csv" | "vertices" => "points",
            _ => text,
        };
        let found = FORMATS.iter().find(|(_, known, _)| known.eq_ignore_ascii_case(name));
        found.map(|(format, ..)| *format).ok_or_else(|| {
            let names = FORMATS.iter().map(|(_, name, _)| name).join(", ");
            Error::Input(format!("there is no format {}; the formats are {names}", quoted(text)))
        })
    }
}
