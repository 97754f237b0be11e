//! What the words before `begin` and after `end` say.

use covrad_exact::Rational;
use covrad_exact::error::{Result, bail, ensure, quoted};
use covrad_parse::simplified;
use itertools::Itertools;

use super::blocks::CddLine;
use crate::report::Report;

/// These make the file describe something other than its rows.
const UNSUPPORTED: [&str; 8] = [
    "nonnegative",
    "project",
    "eliminate",
    "extract",
    "preprojection",
    "postprojection",
    "strict_inequality",
    "voronoi",
];
/// These only steer what cdd or lrs compute and print.
const HARMLESS: &str = "adjacency allbases bound cache countonly criss-cross debug digits dual-simplex dualperturb \
    dynout_off estimates facet_listing find_interior geometric gmprational hull incidence input_adjacency \
    input_incidence lexmax lexmin logfile_on lponly maxcobases maxcutoff maxdepth maximize maxindex maxoutput \
    mincutoff mindepth minimize minindex mixcutoff output_adjacency polytope printcobasis printslack quiet \
    random redund redund_list restart seed startingcobasis stdout_off triangulation truncate verbose \
    verify_input vertex_listing volume";

/// A word that names the representation.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    pub(super) is_points: bool,
    /// Whether it is spelt as cdd and lrs need it.
    pub(super) is_exact: bool,
    pub(super) line: usize,
    /// A word in the middle of a line may be part of a sentence.
    begins_line: bool,
}

#[derive(Default)]
pub(super) struct Keywords {
    pub(super) representation: Option<Claim>,
    pub(super) has_hull: bool,
    /// Row numbers, from 1, with the line that lists them.
    pub(super) linearity: Vec<(usize, usize)>,
}

fn is_number(word: &str) -> bool {
    word.parse::<Rational>().is_ok()
}

fn is_harmless(word: &str) -> bool {
    HARMLESS.split_whitespace().contains(&word)
}

/// Whether a line that begins with this word, after `end`, is about the block before it.
pub(super) fn is_option(word: &str) -> bool {
    let word = word.to_lowercase();
    is_harmless(&word) || UNSUPPORTED.contains(&&*word) || is_number(&word)
}

impl Keywords {
    pub(super) fn read(head: &[CddLine], tail: &[CddLine], report: &mut Report) -> Result<Self> {
        let mut this = Self::default();
        this.scan(head, false, report)?;
        this.scan(tail, true, report)?;
        Ok(this)
    }

    /// Free text may stand above `begin`. After `end`, each line must be an option.
    fn scan(&mut self, lines: &[CddLine], is_strict: bool, report: &mut Report) -> Result<()> {
        // The words that the last keyword has taken, and whether lines of numbers may follow.
        let (mut taken, mut takes_numbers) = (0, false);
        for (index, line) in lines.iter().enumerate() {
            let CddLine { number, words, text } = line;
            takes_numbers |= words.is_empty() && text.contains("found:");
            let mut is_prose = false;
            for (k, word) in words.iter().enumerate() {
                if taken > 0 {
                    taken -= 1;
                    continue;
                }
                let keyword = word.to_lowercase();
                // A keyword in a sentence is only a word.
                let is_meant = is_strict
                    || words[k + 1..]
                        .iter()
                        .all(|word| is_number(word) || is_harmless(word) || *word == "linearity");
                let following = words[k + 1..]
                    .iter()
                    .chain(lines[index + 1..].iter().flat_map(|line| &line.words));
                match &*keyword {
                    _ if ["hrepresentation", "vrepresentation"].contains(&&*simplified(word)) => {
                        let is_exact = word[word.ceil_char_boundary(1)..].starts_with("-representation") && word.starts_with(['H', 'V']);
                        let claim = Claim { is_points: simplified(word).starts_with('v'), is_exact, line: *number, begins_line: k == 0 };
                        self.claim(claim, is_strict)?;
                        is_prose = false;
                    }
                    "linearity" | "equality" | "partial_enum"
                        if (k == 0 && keyword == "linearity") || is_strict || words.get(k + 1).is_some_and(|word| is_number(word)) =>
                    {
                        taken = self.linearity(following, *number)?;
                        takes_numbers = false;
                    }
                    "hull" if is_meant && !is_prose => self.has_hull = true,
                    _ if UNSUPPORTED.contains(&&*keyword) && is_meant && !is_prose => bail!(
                        Input,
                        "line {number}: the keyword `{keyword}` changes the meaning of the rows, and is not supported"
                    ),
                    "nonnegative" => report.guess(format!("line {number}: `nonnegative` was taken for a word of a sentence; lrs would add x ≥ 0 to the rows")),
                    _ if !is_strict => {
                        is_prose |= !is_harmless(&keyword) && !is_number(word);
                        report.skip_line(*number, "text above `begin`");
                    }
                    _ if is_harmless(&keyword) || k > 0 && takes_numbers || takes_numbers && is_number(word) => {
                        takes_numbers = true;
                        report.skip_line(*number, "options and remarks after `end`");
                    }
                    _ => bail!(Input, "line {number}: {} after `end` is not a supported keyword", quoted(word)),
                }
            }
        }
        Ok(())
    }

    fn claim(&mut self, claim: Claim, is_after_end: bool) -> Result<()> {
        match self.representation {
            Some(known) if known.is_points == claim.is_points && known.is_exact => {}
            Some(known) if known.is_points != claim.is_points => {
                // The programs follow the last, which is safe only if the others are prose.
                let overrules = claim.begins_line && !known.begins_line && !is_after_end;
                ensure!(
                    overrules,
                    Input,
                    "lines {} and {}: the file claims both representations",
                    known.line,
                    claim.line
                );
                self.representation = Some(claim);
            }
            // The programs do not look for it after `end`.
            _ => {
                self.representation =
                    Some(Claim { is_exact: claim.is_exact && !is_after_end, ..claim })
            }
        }
        Ok(())
    }

    /// Reads a count and that many row numbers, and returns how many words those are.
    fn linearity<'a>(
        &mut self,
        words: impl Iterator<Item = &'a &'a str>,
        line: usize,
    ) -> Result<usize> {
        let numbers = words.map_while(|word| word.parse::<usize>().ok()).collect_vec();
        let Some((_, rows)) = numbers.split_first().filter(|(count, rows)| **count == rows.len())
        else {
            bail!(Input, "line {line}: `linearity` needs a count, then that many row numbers")
        };
        self.linearity.extend(rows.iter().map(|&row| (row, line)));
        Ok(numbers.len())
    }
}
