//! The rows of one entry in nested brackets.

use itertools::Itertools;

use crate::error::{Result, bail, ensure, quoted};
use crate::io::list::parse_list;
use crate::io::nested::parse;
use crate::io::polytopes::description::FileRows;
use crate::io::polytopes::plain::names_other_rows;

/// From `[[0, 0], [1, 0], [0, 1]]`, or the same in other brackets or in a call such as `Polyhedron(…)`.
pub(super) fn rows(text: &str) -> Result<FileRows> {
    let Some(nest) = parse(text) else {
        bail!(
            Input,
            "{} is no list of points in brackets, or has more text beside it",
            quoted(text)
        )
    };
    if let Some(name) = nest.names.iter().find(|name| names_other_rows(name)) {
        bail!(Input, "{} says that these rows are no points", quoted(name));
    }
    ensure!(
        nest.vectors.iter().map(|vector| vector.list).all_equal(),
        Input,
        "this entry holds several lists"
    );
    let row = |text: &str| {
        ensure!(
            !["..", "…", "dots"].iter().any(|dots| text.contains(dots)),
            Input,
            "{} has dots in place of some entries",
            quoted(text)
        );
        let small = text.get(1..text.len() - 1).and_then(|inside| {
            inside.split(',').map(|x| x.trim().parse::<i64>().ok().map(Into::into)).collect()
        });
        small.map_or_else(|| parse_list(&text.replace(['"', '\''], "")), Ok)
    };
    nest.vectors.iter().map(|vector| row(vector.text)).collect()
}
