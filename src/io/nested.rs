//! Vectors in nested brackets, as Python, Sage, Julia and Mathematica print them.

use itertools::Itertools;

use super::list::{closer, group_length};
use super::text::is_blank;

/// These only wrap a list of numbers or of vectors. Any other call may change its meaning.
const WRAPPERS: &str = "array asarray convex_hull convexhull conv latticepolytope list m matrix n \
    point polygon polyhedron polytope tensor tuple vector";
/// Deeper than any list of polytopes goes.
const MAX_DEPTH: usize = 16;

pub(super) struct Bracketed<'a> {
    pub(super) line: usize,
    pub(super) text: &'a str,
    /// The same for the vectors of one list.
    pub(super) list: List,
}

/// What holds several vectors together.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum List {
    /// The brackets that were opened as this one.
    Brackets(usize),
    /// Nothing but the lines: this many breaks came before.
    Lines(usize),
}

pub(super) struct Nest<'a> {
    pub(super) vectors: Vec<Bracketed<'a>>,
    /// The names of variables, arguments and calls.
    pub(super) names: Vec<&'a str>,
}

/// A name such as `np.array`, and what follows it.
fn split_name(text: &str) -> Option<(&str, &str)> {
    let end = text.find(|c: char| !c.is_alphanumeric() && !"_.".contains(c)).unwrap_or(text.len());
    text.starts_with(char::is_alphabetic).then(|| text.split_at(end))
}

fn opens(text: &str) -> bool {
    text.starts_with(|c| closer(c).is_some())
}

/// The name at the start of the text and what follows it, if that name changes no number.
fn wrapping(text: &str) -> Option<(&str, &str)> {
    let (name, rest) = split_name(text)?;
    let (last, rest) =
        (name.rsplit('.').next()?.to_lowercase(), rest.trim_start_matches([' ', '\t']));
    match rest.strip_prefix('=').or(rest.strip_prefix(":=")) {
        Some(value) if name == "dtype" => Some((name, split_name(value.trim_start())?.1)),
        Some(value) => Some((name, value)),
        None if opens(rest) => {
            WRAPPERS.split_whitespace().contains(&&*last).then_some((name, rest))
        }
        None => ["ZZ", "QQ"].contains(&name).then_some((name, rest)),
    }
}

/// The vectors of a text such as `P = array([[1, 2], [3, 4]])` or `(1, 2), (3, 4)`.
///
/// `None` if anything else stands between them.
pub(super) fn parse(text: &str) -> Option<Nest<'_>> {
    let (mut found, mut names) = (Vec::<(usize, &str, Vec<usize>, usize)>::new(), Vec::new());
    let (mut open, mut sizes) = (Vec::<(char, usize)>::new(), Vec::<usize>::new());
    let (mut rest, mut line, mut breaks) = (text, 1, 0);
    // The vectors of this line, and whether a comma says that the list goes on.
    let (mut on_line, mut goes_on) = (0, false);
    while let Some(c) = rest.chars().next() {
        let mut after = &rest[c.len_utf8()..];
        if let Some(close) = closer(c) {
            let inside = after.trim_start_matches(is_blank);
            if opens(inside) || wrapping(inside).is_some() {
                (open.len() < MAX_DEPTH).then(|| open.push((close, sizes.len())))?;
                sizes.push(0);
            } else {
                let (vector, following) = rest.split_at(group_length(rest)?);
                open.iter().for_each(|(_, list)| sizes[*list] += 1);
                found.push((line, vector, open.iter().map(|(_, list)| *list).collect(), breaks));
                (after, on_line) = (following, on_line + 1);
            }
        } else if open.last().is_some_and(|(close, _)| *close == c) {
            open.pop();
        } else if c == '\n' {
            breaks += usize::from(on_line != 1 && !goes_on);
            on_line = 0;
        } else if !is_blank(c) && c != ',' && c != ';' {
            let (name, following) = wrapping(rest)?;
            names.push(name);
            after = following;
        }
        goes_on = c == ',' || (goes_on && is_blank(c));
        line += rest[..rest.len() - after.len()].matches('\n').count();
        rest = after;
    }
    let vector = |(line, text, around, breaks): (usize, _, Vec<usize>, usize)| {
        // Brackets around a single vector say nothing.
        let list = around.into_iter().rfind(|list| sizes[*list] > 1);
        Bracketed { line, text, list: list.map_or(List::Lines(breaks), List::Brackets) }
    };
    let is_whole = open.is_empty() && !found.is_empty();
    is_whole.then(|| Nest { vectors: found.into_iter().map(vector).collect(), names })
}
