//! Text with no header: on each line a label, then numbers or a literal, then words. All rows look alike.

use covrad_budget::Budget;
use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_files::text::split_line;

use super::column::Column;
use super::label::{Mark, before_brackets, label, words};
use super::lines::{comment, is_break};
use super::literal::Parser;
use super::naming::Naming;
use super::number::check_undamaged;
use super::separators::{Gap, separator};
use super::sheet::Sheet;
use super::stray::stray;
use super::tokens::{Kind, Tokens};
use super::value::Value;
use super::words::is_among;

/// Beside the numbers of a row, these may be one more.
const CONSTANTS: &str = "inf infinity na nan none null oo pi sqrt";

#[derive(Clone, Copy, PartialEq, Default)]
pub(crate) struct Shape {
    /// That of the first label.
    pub mark: Mark,
    /// The cells before the numbers, with the empty ones.
    cells: usize,
    /// `None` if brackets hold the numbers.
    pub separator: Option<Gap>,
    is_list: bool,
    /// Whether the first number touches the mark of its label.
    pub is_tight: bool,
    /// Whether a blank and words follow.
    has_words: bool,
}

/// Reads from this token on, and returns what the rows look like.
pub(crate) fn read(
    sheet: &mut Sheet,
    tokens: Tokens,
    naming: &Naming,
    budget: &Budget,
) -> Result<Shape> {
    let (text, mut parser, mut first) = (tokens.text, Parser::new(tokens), None::<Shape>);
    (parser.has_ranges, parser.budget) = (!naming.are_parts, budget.clone());
    while parser.tokens.now.kind != Kind::End {
        let (mut at, mut line) = (parser.tokens.last.end(), parser.tokens.now.line);
        let (source, is_whole_line) =
            (split_line(&text[at..]).0, parser.tokens.last.kind == Kind::Newline);
        if is_whole_line && is_break(source) && !sheet.has_lists {
            sheet.end_block();
            sheet.has_captions |= comment(source).is_some();
        }
        let shape =
            statement(&mut parser, sheet).map_err(|error| match parser.tokens.last.line {
                last if last > line => error
                    .at_line(last)
                    .at(format_args!("line {line} opens a list that cannot be read")),
                _ => error.at_line(line),
            })?;
        if let Some(shape) = shape {
            let like = |shape: Shape| Shape {
                separator: shape
                    .separator
                    .map(|gap| if gap == Gap::Tab { Gap::Blank } else { gap }),
                is_tight: false,
                ..shape
            };
            ensure!(
                like(*first.get_or_insert(shape)) == like(shape),
                Input,
                "line {line}: {} differs from line {} in its label, brackets or separators, so it may be something else, or a part of a sentence. Write all rows alike, and put # before a remark",
                quoted(source.trim()),
                sheet.lines[0]
            );
            (sheet.has_brackets, sheet.has_lists) = (shape.separator.is_none(), shape.is_list);
        }
        if parser.tokens.now.kind == Kind::Newline {
            (at, line) = (parser.tokens.now.end(), parser.tokens.now.line + 1);
            let plain = first
                .filter(|shape| shape.cells == 0 && sheet.carried.is_empty())
                .and_then(|shape| shape.separator);
            let delimiter = plain.map(|gap| *b"   \t,,;".get(gap as usize).expect("one for each"));
            while let Some(length) =
                delimiter.and_then(|delimiter| sheet.push_plain(&text[at..], line, delimiter))
            {
                (at, line) = (at + length, line + 1);
                budget.check_at(line, 1024)?;
            }
            parser.tokens = Tokens::at(text, at, line);
        }
    }
    parser.check_decimals(sheet.lines.len().max(1))?;
    sheet.names.extend(parser.names.into_iter().map(String::from));
    Ok(first.unwrap_or_default())
}

/// The number of cells that end here.
fn delimiters(tokens: &mut Tokens) -> usize {
    let mut count = 0;
    while tokens.accept(&[",", ";", "&", r"\\"]) {
        count += 1;
    }
    if count > 0 { count } else { tokens.now.gap.matches('\t').count() }
}

/// One row or one list. `None` if there is neither.
fn statement(parser: &mut Parser, sheet: &mut Sheet) -> Result<Option<Shape>> {
    let (mut shape, mut texts) =
        (Shape { cells: delimiters(&mut parser.tokens), ..Shape::default() }, Vec::new());
    let (opening, rows) = (parser.tokens.now, sheet.lines.len());
    let indent = if parser.tokens.last.kind == Kind::Newline { shape.cells } else { 0 };
    let is_further = sheet.lines.last() == Some(&opening.line);
    while [Mark::None, Mark::Cell].contains(&shape.mark)
        && let Some((name, mark)) = label(&mut parser.tokens)
    {
        check_undamaged(&name)?;
        ensure!(!is_among(&name, CONSTANTS), Input, "{} is not a rational number", quoted(&name));
        texts.push((shape.cells, name));
        shape = Shape { mark, cells: shape.cells + delimiters(&mut parser.tokens).max(1), ..shape };
    }
    while shape.mark == Mark::Equals && parser.tokens.now.kind == Kind::Newline {
        parser.tokens.advance();
    }
    if is_further && [Mark::Cell, Mark::Blank].contains(&shape.mark) {
        return Err(stray(&parser.tokens, opening));
    }
    let first = parser.tokens.now;
    shape.is_tight = first.gap.is_empty();
    let mut items = parser.items(None, false)?;
    let is_bare = items.iter().all(|item| matches!(item.value, None | Some(Value::Number(_))));
    shape.separator = is_bare.then(|| separator(&items));
    // Only among tabs does a tab before the row end a cell.
    if shape.separator != Some(Gap::Tab)
        && parser.tokens.text[..opening.start].ends_with(['\t', ' '])
    {
        shape.cells -= indent;
        texts.iter_mut().for_each(|text| text.0 -= indent);
    }
    let value = match &mut items[..] {
        [] if texts.is_empty() => return Ok(None),
        [] => return Err(stray(&parser.tokens, opening)),
        [item] if let Some(Value::Word(word)) = &item.value => {
            // A variable may be shown again, or wrapped.
            let is_known = sheet.has_lists && sheet.names.contains(word);
            sheet.names.extend(texts.into_iter().map(|text| text.1));
            return if is_known { Ok(None) } else { Err(stray(&parser.tokens, first)) };
        }
        [item] if !is_bare => item.value.take().expect("it is there"),
        _ => parser.assemble(items, first)?,
    };
    parser.tokens.accept(&["."]);
    if let Value::List(_) = value {
        ensure!(shape.mark != Mark::Blank, Input, "{}", before_brackets(&texts[0].1));
        sheet.names.extend(texts.into_iter().map(|text| text.1));
        push(sheet, value)?;
        return Ok(
            (sheet.lines.len() > rows).then_some(Shape { is_list: true, ..Shape::default() })
        );
    }
    push(sheet, value)?;
    let mut column = shape.cells + if is_bare { sheet.numbers.len() } else { 1 };
    let is_next = |tokens: &Tokens| {
        !is_bare && label(&mut tokens.clone()).is_some_and(|(_, mark)| mark != Mark::Cell)
    };
    while !matches!(parser.tokens.now.kind, Kind::Newline | Kind::End) && !is_next(&parser.tokens) {
        let token = parser.tokens.now;
        shape.has_words |= !token.gap.contains('\t')
            && ![Kind::Comma, Kind::Semicolon].contains(&parser.tokens.last.kind);
        let Some(text) = words(&mut parser.tokens).filter(|_| {
            ![Kind::Open, Kind::Symbol, Kind::Number].contains(&parser.tokens.now.kind)
        }) else {
            return Err(stray(&parser.tokens, token));
        };
        let stem = text.trim_end_matches(|c: char| c.is_ascii_digit());
        if token.kind == Kind::Name
            && (is_among(stem, CONSTANTS)
                || stem.chars().count() == 1 && !stem.starts_with(char::is_uppercase))
        {
            bail!(
                Input,
                "{} is not a rational number; if it is a name, put it in quotes",
                quoted(&text)
            );
        }
        texts.push((column, text));
        column += delimiters(&mut parser.tokens).max(1);
    }
    carry(sheet, texts);
    Ok(Some(shape))
}

fn push(sheet: &mut Sheet, value: Value) -> Result<()> {
    match value {
        Value::Vector(line, numbers) => sheet.push_row(line, numbers),
        Value::List(list) => {
            sheet.end_block();
            list.into_iter().try_for_each(|value| push(sheet, value))
        }
        Value::Number(_) | Value::Word(_) => bail!(Input, "expected a list of numbers"),
    }
}

/// Gives the last row these texts, each in a column that is named by its place.
fn carry(sheet: &mut Sheet, texts: Vec<(usize, String)>) {
    let mut texts: Vec<_> =
        texts.into_iter().map(|(k, text)| (format!("column_{}", k + 1), text)).collect();
    for (name, _) in &texts {
        if sheet.carried.iter().all(|known| known.0 != *name) {
            sheet
                .carried
                .push((name.clone(), Column::Text(vec![String::new(); sheet.lines.len() - 1])));
        }
    }
    for (name, column) in &mut sheet.carried {
        let own = texts.iter_mut().find(|text| text.0 == *name);
        column.push_text(&own.map(|text| std::mem::take(&mut text.1)).unwrap_or_default());
    }
}
