//! The name before a row or a list, and when the names of several rows look alike.

use covrad_exact::error::{Result, bail, ensure, quoted};
use itertools::Itertools;

use super::calls::is_call;
use super::literal::is_data;
use super::number::unguarded;
use super::tokens::Kind::*;
use super::tokens::Tokens;
use super::words::{changes_meaning, simplified};

/// What ends a label.
#[derive(Clone, Copy, PartialEq, Default)]
pub enum Mark {
    #[default]
    None,
    /// `v1 = 0, 0`, and `A(0, 0)`.
    Equals,
    Colon,
    /// A comma, a semicolon or a tab.
    Cell,
    /// `A 0 0`, `1) 0 0` and R's `[1,] 0 0`.
    Blank,
}

/// Why a word with only a blank after it is no label of a list.
pub fn before_brackets(word: &str) -> String {
    format!(
        "{} stands before the brackets, and may be a scale factor or another operation; if it is a name, put a colon after it",
        quoted(word)
    )
}

/// Takes a quoted name, or the words up to a tab.
pub(crate) fn words(tokens: &mut Tokens) -> Option<String> {
    let first = tokens.now;
    if first.kind == Quoted && !is_data(first) {
        let inside = &tokens.advance().text[1..first.text.len() - 1];
        return Some(unguarded(&inside.replace("\"\"", "\"")).to_owned());
    }
    while tokens.now.kind == Name
        && !is_call(tokens)
        && (tokens.now.start == first.start || !tokens.now.gap.contains('\t'))
    {
        tokens.advance();
    }
    (tokens.now.start > first.start).then(|| tokens.since(first).to_owned())
}

/// Takes a label with its mark, if one stands here. The separator of a cell stays.
pub fn label(tokens: &mut Tokens) -> Option<(String, Mark)> {
    let (mut ahead, first) = (tokens.clone(), tokens.now);
    // A geometer names a point as in `C(0, 1)`.
    let is_point = first.kind == Name
        && pattern(first.text).len() == 1
        && first.text.starts_with(char::is_uppercase);
    if is_point
        && ahead.peek().text == "("
        && ahead.clone().nth(3).is_some_and(|token| token.kind != Close)
    {
        return Some((tokens.advance().text.into(), Mark::Equals));
    }
    let (text, plain) = (words(&mut ahead), ahead.clone());
    let is_wrapped = text.is_none() && ahead.accept(&["(", "["]);
    let is_numbered = (ahead.now.kind == Number || ahead.now.kind == Quoted && text.is_none())
        && (text.is_none() || !ahead.now.gap.contains('\t'));
    let number = is_numbered.then(|| ahead.advance().text);
    if is_wrapped && is_numbered {
        // As in R's `[1,]`.
        ahead.accept(&[","]);
    }
    let is_closed = text.is_none() && is_numbered && ahead.accept(&[")", "]"]);
    let (whole, next) = (ahead.since(first).trim_matches(['"', '\'']).to_owned(), ahead.now);
    let is_spaced = !next.gap.is_empty()
        && (next.kind == Number || next.is_sign() || next.kind == Open && !is_wrapped);
    let is_cell = |tokens: &Tokens| {
        [Comma, Semicolon].contains(&tokens.now.kind) || tokens.now.gap.contains('\t')
    };
    let opens =
        next.kind == Open || is_cell(&ahead) && next.kind != Number && ahead.peek().kind == Open;
    // `1.` is a label only beside whole numbers.
    let is_counted = number.is_some_and(|n| n.ends_with('.'))
        && !ahead.clone().take_while(|t| t.kind != Newline).any(|t| t.text.contains('.'));
    let (name, mark) = match (text, next.text) {
        _ if is_closed && is_spaced => (whole, Mark::Blank),
        (text, _) if is_wrapped || is_closed || text.is_none() && !is_numbered => return None,
        // `1:5` is a range in MATLAB and R.
        (_, ":") if is_numbered && ahead.peek().kind == Number && ahead.peek().gap.is_empty() => {
            return None;
        }
        (text, mark @ ("=" | ":=" | "<-" | ":")) => {
            ahead.advance();
            (
                text.filter(|_| !is_numbered).unwrap_or(whole),
                if mark == ":" { Mark::Colon } else { Mark::Equals },
            )
        }
        (_, _) if is_numbered && opens && is_cell(&ahead) && first.kind != Quoted => {
            (whole, Mark::Cell)
        }
        (None, _) if is_spaced && (opens || is_counted) => (whole, Mark::Blank),
        (Some(text), _) => {
            ahead = plain;
            let is_one_word = first.kind == Quoted || !text.contains(' ');
            let begins_row = [Number, Open].contains(&ahead.now.kind) || ahead.now.is_sign();
            let mark = is_cell(&ahead).then_some(Mark::Cell);
            (
                text,
                mark.or(
                    (is_one_word && begins_row && !ahead.now.gap.is_empty()).then_some(Mark::Blank)
                )?,
            )
        }
        (None, _) => return None,
    };
    *tokens = ahead;
    Some((name, mark))
}

/// `v#` for `v1` and `v_{2}`, `A` for any capital letter, `#` for a number, and else the word.
fn pattern(label: &str) -> String {
    let name = simplified(label);
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    match stem.chars().count() {
        _ if stem.len() < name.len() => format!("{stem}#"),
        1 => if label.contains(char::is_uppercase) { "A" } else { "a" }.into(),
        _ => name,
    }
}

/// The number, if that is all the label is.
pub fn index(label: &str) -> Option<usize> {
    simplified(label).parse().ok()
}

/// Fails at the first label that may hold a number of its row, or that may name something else than the
/// others do. The rows `are_parts` of one thing, or each stands for itself. A label `is_doubtful` if
/// the number after it may be a part of it.
pub(crate) fn check_alike(
    labels: &[(usize, String)],
    mark: Mark,
    are_parts: bool,
    is_doubtful: &dyn Fn(&str) -> bool,
) -> Result<()> {
    let (names, first) = (|| labels.iter().map(|label| &label.1), pattern(&labels[0].1));
    let (is_one_name, is_unique) = (names().all_equal(), names().all_unique());
    let is_named = mark == Mark::Equals || mark == Mark::Colon && are_parts;
    // The origin need not be in the run of letters.
    let letters = || {
        names()
            .filter_map(|name| simplified(name).chars().next())
            .filter(|c| *c != 'o')
            .map(u32::from)
    };
    let end = letters().min().unwrap_or(0) + labels.len() as u32;
    for (k, (line, name)) in labels.iter().enumerate() {
        let (own, shown) = (pattern(name), quoted(name));
        let counts =
            index(&labels[0].1).is_some_and(|first| first < 2 && index(name) == Some(first + k));
        let is_clear = own.ends_with('#') || own.len() == 1 && is_unique && labels.len() > 1;
        ensure!(
            if own == "#" { counts } else { is_clear || !is_doubtful(name) },
            Input,
            "line {line}: it is unclear where the label {shown} ends and the numbers begin. Write the rows as in `A: (2, 3, 7)`, or number them 1, 2, 3, …"
        );
        let is_word = |pattern: &str| pattern.len() > 1 && !pattern.ends_with('#');
        let is_in_run =
            own.len() > 1 || simplified(name).chars().all(|c| c == 'o' || u32::from(c) < end);
        let is_alike = match is_named {
            true => is_one_name || own == first && is_unique && is_in_run,
            false => !are_parts || own == first || is_word(&own) && is_word(&first),
        };
        if !is_alike || are_parts && is_word(&own) && changes_meaning(name) {
            bail!(
                Input,
                "line {line}: the label {shown} is not like the others, so its row may be something else. Remove that row, or name the rows v1, v2, v3, …"
            );
        }
    }
    Ok(())
}
