//! Lines that hold no data: comments, empty lines and titles.

use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_files::text::is_blank;
use itertools::Itertools;

use super::naming::Naming;
use super::number::{check_undamaged, is_meant_as_number, starts_with_error_value};
use super::tokens::{Kind, Token, Tokens, is_remark};
use super::words::{PROSE, RESULTS, SCALES, is_among, is_label, mention, simplified};

/// The first row or the header must come within this many lines of title.
pub const MAX_TITLES: usize = 30;

/// What follows the marker, if the line is a comment.
pub fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start_matches(is_blank);
    let text = ["#", "%", "//"].iter().find_map(|marker| line.strip_prefix(marker))?;
    (!starts_with_error_value(line)).then_some(text)
}

/// The text up to a trailing `# comment`.
pub fn before_comment(text: &str) -> &str {
    let start = |mark: &str| {
        text.find(mark).filter(|at| mark.ends_with('#') || is_remark(&text[at + mark.len()..]))
    };
    [" #", "\t#", " %", " //"]
        .into_iter()
        .filter_map(start)
        .min()
        .map_or(text, |at| text[..at].trim_end())
}

/// Whether the line opens or closes a block of code in Markdown.
pub fn is_fence(line: &str) -> bool {
    let rest =
        ["```", "~~~"].iter().find_map(|mark| line.trim_matches(is_blank).strip_prefix(mark));
    rest.is_some_and(|rest| rest.chars().all(|c| c.is_ascii_alphabetic() || "`~ ".contains(c)))
}

/// A spreadsheet writes an empty row as its delimiters, and may name them as `sep=;`.
pub fn has_content(line: &str) -> bool {
    line.starts_with(|c: char| c.is_ascii_digit())
        || !(line.chars().all(|c| is_blank(c) || ",;".contains(c))
            || comment(line).is_some()
            || is_fence(line)
            || line.starts_with("sep=") && line.trim_end().len() < 6)
}

/// Whether the line sets two blocks of rows apart. A row that is commented out does not.
pub fn is_break(line: &str) -> bool {
    !has_content(line)
        && comment(line).is_none_or(|text| text.contains(char::is_alphabetic) || !has_digit(text))
}

pub(crate) fn has_digit(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
}

/// Whether it opens more brackets than it closes.
pub fn is_open(text: &str) -> bool {
    text.matches(['(', '[', '{']).count() > text.matches([')', ']', '}']).count()
}

/// The words of a line, whatever stands between them.
pub(crate) fn pieces(line: &str) -> impl Iterator<Item = &str> + Clone {
    before_comment(line)
        .split(|c| is_blank(c) || ",;:=\"".contains(c))
        .filter(|piece| !piece.is_empty())
}

/// Whether the line has words, and nothing that begins a list or a row of numbers.
pub fn is_title(line: &str) -> bool {
    let is_data = |(a, b): (Token, Token)| {
        a.kind == Kind::Open && b.kind != Kind::Name
            || a.kind == Kind::Dots && b.kind == Kind::Number
    };
    let is_word = |t: Token| {
        [Kind::Name, Kind::Quoted].contains(&t.kind) && t.text.contains(char::is_alphabetic)
    };
    !Tokens::new(line).tuple_windows().any(is_data)
        && Tokens::new(line).any(is_word)
        && !is_open(line)
        && !line.contains(r"\begin")
        && !pieces(line)
            .map(|piece| {
                is_meant_as_number(piece) || piece.starts_with(|c: char| c.is_ascii_digit())
            })
            .tuple_windows()
            .any(|(a, b)| a && b)
}

/// The note on a line that is taken for a title. Fails if it may say something about the numbers.
pub fn check_title(number: usize, line: &str) -> Result<String> {
    let (shown, advice) = (quoted(line.trim()), "If it is a title, put # before it");
    let has = |symbols: &[&str]| Tokens::new(line).any(|token| symbols.contains(&token.text));
    let has_number = Tokens::new(line).any(|token| token.kind == Kind::Number);
    // Julia begins with `3×2 Matrix{Int64}:`.
    let is_factor = has(&["*", "·", "×", r"\cdot", r"\times"]) && !line.contains("Matrix{")
        || mention(line, SCALES).is_some();
    ensure!(
        !(has_number && is_factor
            || has(&["±", "∓", r"\pm"])
            || line.contains("+/-")
            || line.trim_start().starts_with("Columns 1 ")),
        Input,
        "line {number}: {shown} may be a scale factor or another operation on the rows below. Write their exact values in full, as MATLAB's `mat2str` does. {advice}"
    );
    ensure!(
        !is_open(line),
        Input,
        "line {number}: {shown} opens a list that is no list of numbers. {advice}"
    );
    Ok(format!("line {number} was taken for a title: {shown}"))
}

/// With no header below it, a title must be told from a header, and from a row with a mistake in it.
/// It `is_apart` if other lines stand between it and the first row.
pub(crate) fn check_unlike_rows(
    title: &str,
    row: &str,
    width: usize,
    is_apart: bool,
    naming: &Naming,
) -> Result<()> {
    let (words, shown) = (pieces(title).collect_vec(), quoted(title.trim()));
    let (numbers, text) = (
        words.iter().filter(|word| is_meant_as_number(word)).count(),
        title.trim_end_matches([',', ';', '\t', ' ']),
    );
    let is_prose = text.ends_with([':', '='])
        || !text.contains([',', ';', '\t'])
            && ((is_apart || row.contains([',', ';', '\t'])) && !has_digit(text)
                || mention(text, PROSE).is_some())
            && !words.iter().any(|word| is_label(word) && !is_among(word, PROSE));
    let is_alike = (words.len() == width || words.len() == pieces(row).count())
        && words.len() > 1
        && !is_prose;
    // As in `id speeds`, where one name may stand for several columns.
    let (wholes, others): (Vec<&str>, _) =
        words.iter().partition(|word| naming.wholes.contains(&&*simplified(word)));
    let names_column =
        |word: &&str| is_label(word) && !is_among(word, PROSE) || is_among(word, RESULTS);
    let has_names = wholes.len() == 1
        && others.iter().all(names_column)
        && others.iter().any(|word| word.contains(char::is_alphabetic));
    ensure!(
        !(is_alike && numbers == 0 || has_names),
        Input,
        "{shown} does not say which columns are {}. If it is a title, put # before it",
        naming.advice()
    );
    let has_long_word =
        title.split(|c: char| !c.is_alphabetic()).any(|word| word.chars().count() > 3);
    if is_alike
        || numbers >= width
        || text.trim_end_matches('=').contains('=')
        || has_digit(title) && !has_long_word && !is_prose
    {
        words.iter().try_for_each(|word| check_undamaged(word))?;
        bail!(
            Input,
            "{shown} is not a row of numbers like those below it. If it is a title, put # before it"
        );
    }
    Ok(())
}
