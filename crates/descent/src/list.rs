//! From the subspaces that reach the threshold to a list without repeats, as a mathematician writes it.

use covrad_budget::Budget;
use covrad_certificate::descent::{Rows, widened};
use covrad_exact::error::Result;
use covrad_exact::linear::{IntegerRows, l1_norm, negated, transpose};
use covrad_exact::{Integer, Rational};
use covrad_lattice::{form_of, kernel_of};
use covrad_loops::{Ordered, parallel};
use itertools::Itertools;

use super::node::narrowed;
use super::signed::Signed;

/// A family or a vector.
pub(super) struct Entry {
    /// A basis of its integer vectors.
    pub(super) members: Rows,
    /// Each ends at another runner, as early as it can.
    pub(super) relations: Rows,
    pub(super) side: Rational,
}

/// An entry, and the symmetry that moves a subspace into it.
pub(super) type Home = (usize, Signed);

/// The subspaces that lie in no other, up to symmetry, and a home for each of those that were given.
/// Each is given by its relations and its side.
pub(super) fn maximal(
    found: &[(&Rows, &Rational)],
    d: usize,
    budget: &Budget,
) -> Result<(Vec<Entry>, Vec<Home>)> {
    let (mut entries, mut homes) = (Vec::<Entry>::new(), vec![(0, Signed::default()); found.len()]);
    let home = |members: &Rows, entries: &[Entry], among: std::ops::Range<usize>| {
        let mut among = among.into_iter();
        among.find_map(|index| Some((index, Signed::placing(members, &entries[index].relations)?)))
    };
    for rank in 0..d {
        let larger = entries.len();
        let look = |index: usize| {
            budget.check()?;
            let members = narrowed(&kernel_of(&widened(found[index].0), d))?;
            Ok((index, home(&members, &entries, 0..larger), members))
        };
        let own = found.iter().positions(|(relations, _)| relations.len() == rank).collect_vec();
        let looked = parallel::try_map(own, look)?;
        // Subspaces of one dimension lie in each other only if they have the same minors.
        let mut by_minors = std::collections::HashMap::<_, Vec<usize>>::new();
        for (index, known, members) in looked {
            budget.check()?;
            if let Some(known) = known {
                homes[index] = known;
                continue;
            }
            let like = by_minors.entry(minors(&members)).or_default();
            let same = like.iter().find_map(|&entry| home(&members, &entries, entry..entry + 1));
            homes[index] = match same {
                Some(same) => same,
                None => {
                    like.push(entries.len());
                    entries.push(Entry::new(&members, found[index].1)?);
                    home(&members, &entries, entries.len() - 1..entries.len())
                        .expect("it is the same")
                }
            };
        }
    }
    Ok((entries, homes))
}

/// The sizes of the largest minors, sorted.
fn minors(members: &Rows) -> Vec<Integer> {
    let squares = transpose(&widened(members)).into_iter().combinations(members.len());
    squares.map(|square| covrad_exact::linear::determinant(&square).abs()).ordered().collect()
}

impl Entry {
    fn new(members: &Rows, side: &Rational) -> Result<Self> {
        let members = plainest(&widened(members));
        let reversed = |rows: &IntegerRows| -> IntegerRows {
            rows.iter().map(|row| row.iter().rev().cloned().collect()).collect()
        };
        let relations = reversed(&kernel_of(&reversed(&members), members[0].len()));
        Ok(Self {
            members: narrowed(&members)?,
            relations: narrowed(&relations)?,
            side: side.clone(),
        })
    }
}

/// A basis of the same vectors, up to a signed permutation, with small coefficients and few signs.
fn plainest(members: &IntegerRows) -> IntegerRows {
    let (k, speeds) = (members.len(), transpose(members));
    // By the last letter that a speed has, then by its number of letters.
    let order = |speed: &Vec<Integer>| {
        let letters = speed.iter().positions(|c| *c != 0).collect_vec();
        (letters.last().copied(), letters.len(), l1_norm(speed), speed.clone())
    };
    let written = |speeds: IntegerRows| {
        let upright = |speed: Vec<Integer>| match speed.iter().rfind(|c| **c != 0) {
            Some(last) if *last < 0 => negated(&speed),
            _ => speed,
        };
        let speeds =
            speeds.into_iter().map(upright).map(|speed| order(&speed)).ordered().collect_vec();
        let entries = || speeds.iter().flat_map(|speed| &speed.3);
        (
            entries().map(Integer::abs).sum::<Integer>(),
            entries().filter(|c| **c < 0).count(),
            speeds,
        )
    };
    // Some of the speeds are taken for the parameters, as far as they can be, with either sign.
    let with_parameters = |first: Vec<usize>| {
        let places = first.iter().copied().chain((0..speeds.len()).filter(|j| !first.contains(j)));
        let form = form_of(transpose(&places.map(|j| speeds[j].clone()).collect_vec()));
        (0..1_usize << (k - 1)).map(move |signs| {
            let signed = |(i, row): (usize, &Vec<Integer>)| {
                if signs >> i & 1 == 0 { row.clone() } else { negated(row) }
            };
            transpose(&form.iter().enumerate().map(signed).collect_vec())
        })
    };
    let choices = (0..speeds.len()).permutations(k).take(if k == 1 { 1 } else { 2000 >> k });
    let best = choices.flat_map(with_parameters).map(written).min().expect("there is a choice");
    transpose(&best.2.into_iter().map(|speed| speed.3).collect_vec())
}
