//! A sweep of one hard vector. A part is a piece of the box of starts.
//!
//! The manifest stores the pieces themselves, so that they outlive any change of heuristics.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::folder::{Folder, Part, State};
use crate::budget::Budget;
use crate::covering::MAX_REGION_RUNNERS;
use crate::error::{Error, Result, bail, ensure};
use crate::exact::Rational;
use crate::runners::regions::{Goal, Outline, Record, Track, minimise, split_box};
use crate::runners::{
    MAX_ANNEALED_SUM, Start, Velocities, WorstCase, first_record, least_gap, mu_of,
};

/// A piece takes some kilobytes of the manifest.
const MAX_PIECES: u64 = 100_000;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SplitVector {
    pub(super) velocities: Velocities,
    pub(super) part_size: u64,
    order: Vec<usize>,
    parents: Vec<usize>,
    /// Whatever lies outside the pieces is covered at this record.
    first: Found,
    pieces: Vec<Outline>,
}

/// A record as it is stored. The starting points belong to the sorted speeds.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Found {
    gap: Rational,
    starting_points: Vec<Rational>,
}

impl Found {
    fn new(track: &Track, record: &Record) -> Self {
        Self { gap: record.gap.clone(), starting_points: track.starts(record) }
    }
}

fn speeds(v: &Velocities) -> Result<Vec<i64>> {
    let speeds =
        v.small(MAX_ANNEALED_SUM).filter(|speeds| (2..=MAX_REGION_RUNNERS).contains(&speeds.len()));
    speeds.ok_or_else(|| Error::Limit(format!("a sweep of one vector takes 2 to {MAX_REGION_RUNNERS} runners whose speeds sum to {MAX_ANNEALED_SUM} at most")))
}

impl SplitVector {
    pub(super) fn new(v: &Velocities, part_size: u64, budget: &Budget) -> Result<Self> {
        ensure!(
            (1..=MAX_PIECES).contains(&part_size),
            Input,
            "a vector is split into 1 to {MAX_PIECES} pieces"
        );
        let track = Track::new(&speeds(v)?);
        // Shards do not hear of each other's records, so a good first one pays.
        let mut best = first_record(&track, 4 << v.runners().min(16), budget);
        budget.check()?;
        let pieces = split_box(&track, &mut best, part_size as usize, budget)?;
        Ok(Self {
            velocities: v.clone(),
            part_size,
            first: Found::new(&track, &best),
            order: track.positions,
            parents: track.parents,
            pieces,
        })
    }

    fn track(&self) -> Result<Track> {
        let (speeds, d) = (speeds(&self.velocities)?, self.velocities.runners());
        let is_arranged = self.order.iter().copied().sorted().eq(0..d)
            && self.parents.len() == d
            && (1..d).all(|j| self.parents[j] < j);
        ensure!(is_arranged, Input, "the manifest is damaged: the order of the runners is wrong");
        Ok(Track::arranged(&speeds, self.order.clone(), self.parents.clone()))
    }

    pub(super) fn parts(&self) -> Result<Vec<Part>> {
        // The pieces are listed by size, so equal weights deal them out in turn.
        let part = |index: u64| Part {
            name: format!("piece{index:06}"),
            work: 1,
            group: 0,
            ranks: index..index + 1,
        };
        Ok((0..self.pieces.len() as u64).map(part).collect())
    }

    /// The best record of the finished parts, with its loneliness recomputed.
    fn best(&self, folder: &Folder, parts: &[Part]) -> Result<Found> {
        let mut best = self.first.clone();
        for part in parts {
            let State::Done(path) = folder.state(part)? else { continue };
            let found: Found =
                serde_json::from_slice(&std::fs::read(&path).map_err(Error::io(&path))?)
                    .map_err(|error| Error::io(&path)(error.into()))?;
            best = std::cmp::min_by(best, found, |a, b| a.gap.cmp(&b.gap));
        }
        let loneliness = Velocities::normal(self.velocities.speeds())
            .loneliness(&Start::points(&best.starting_points)?)?;
        ensure!(
            loneliness.value <= best.gap,
            Check,
            "the stored starting points do not attain the stored gap {}",
            best.gap
        );
        Ok(best)
    }

    pub(super) fn run(
        &self,
        folder: &Folder,
        all: &[Part],
        wanted: &[&Part],
        budget: &Budget,
    ) -> Result<()> {
        let (track, found, enough) =
            (self.track()?, self.best(folder, all)?, least_gap(self.velocities.runners()));
        let mut best = track.record(&found.starting_points, found.gap);
        let progress = budget.progress("pieces", Some(wanted.len() as u64));
        for part in wanted {
            let piece = &self.pieces[part.ranks.start as usize];
            ensure!(piece.is_sound(&track), Input, "the manifest is damaged at {}", part.name);
            if budget.is_spent()
                || !minimise(
                    &track,
                    &mut best,
                    Goal { piece: Some(piece), enough: &enough, budget },
                )?
            {
                bail!(
                    Unfinished,
                    "{}; proven so far: {} ≤ μ ≤ {}",
                    budget.cause(),
                    mu_of(&best.gap),
                    mu_of(&enough)
                );
            }
            folder.store(
                part,
                "json",
                &serde_json::to_vec(&Found::new(&track, &best)).expect("plain data"),
            )?;
            progress.advance_with(1, || format!("μ ≥ {}", mu_of(&best.gap)));
        }
        Ok(())
    }

    pub(super) fn worst_case(&self, folder: &Folder, parts: &[Part]) -> Result<WorstCase> {
        let best = self.best(folder, parts)?;
        Ok(self.velocities.worst_case_from(mu_of(&best.gap), &best.starting_points))
    }
}
