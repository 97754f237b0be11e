//! The cause and the advice, for a token that the grammar has no rule for.

use covrad_exact::error::{Error, quoted};
use covrad_files::text::is_blank;
use itertools::Itertools;

use super::calls::{is_call, is_known, stem};
use super::number::check_undamaged;
use super::tokens::Kind::*;
use super::tokens::{Token, Tokens};

/// The error for the item that begins at this token.
pub(crate) fn stray(all: &Tokens, first: Token) -> Error {
    let (mut depth, here) = (0, all.last.start.max(first.start));
    let tokens = Tokens::at(all.text, first.start, 1).take(1000).take_while(|token| {
        depth += token.step();
        token.start <= here
            || depth >= 0
                && token.kind != Newline
                && (depth > 0 || ![Comma, Semicolon].contains(&token.kind))
    });
    let tokens = tokens.collect_vec();
    let text = &all.text[first.start..tokens.last().map_or(first.start, Token::end)];
    let has = |words: &str| {
        tokens.iter().any(|token| {
            words.split(' ').any(|word| word == token.text || word == stem(token.text))
        })
    };
    let has_words = tokens.iter().any(|t| t.kind == Name && !is_known(t.text));
    let cause = match () {
        () if text.trim().is_empty() => {
            return Error::Input("a number is missing at the end".into());
        }
        () if let Err(damage) = check_undamaged(text.split(is_blank).next().unwrap_or(text)) => {
            return damage;
        }
        () if has(r"± ∓ \pm \mp") || text.contains("+/-") => {
            "has two signs; write a row for each, as in `2 0` above `-2 0`"
        }
        () if has(r"sqrt √ \sqrt pi π") => {
            "is not a rational number, and covrad computes only with those; write a fraction such as 17/12"
        }
        () if has("<= >= ≤ ≥ < >") && !text.contains("->") => {
            "is an inequality, and not a row of numbers; write an .ine file, or Normaliz's `constraints`"
        }
        () if first.kind == Dots => "stands in place of some entries; print the list in full",
        () if first.kind == Number && has(":") => {
            "has a colon among its numbers, so some may be a label or a result; write a row as `2 3 7` or `A: 2 3 7`"
        }
        () if has("= => → |") && !has_words || text.starts_with("->") => {
            "may give a result beside the numbers; write a row as `2 3 7`, or name the columns in a header"
        }
        () if (has(r"* × · @ \cdot \times + - − // %")
            || tokens.iter().tuple_windows().any(|(a, b)| a.kind == Close && b.text == "/"))
            && (!has_words || has("*") && tokens.len() == 3) =>
        {
            "holds a scale factor or another operation; covrad does no arithmetic on what it reads, so write the result in its place"
        }
        () if matches!(tokens[..], [a, b, ..] if a.kind == Name && b.kind == Open && !is_call(&Tokens::new(text))) => {
            "is a call that may change what the numbers mean. covrad runs no code, so write its result in its place, as in `[[0, 0], [4, 1], [1, 3]]`"
        }
        () => {
            "is not a number. covrad reads rows such as `1 2 7` and lists such as `[[0, 0], [4, 1], [1, 3]]`, but no other code and no sentence; put # before a remark, and quotes around a name"
        }
    };
    Error::Input(format!("{} {cause}", quoted(text)))
}
