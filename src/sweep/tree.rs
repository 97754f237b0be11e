//! A sweep of one hard vector. A part is a few pieces of the box of starts.
//!
//! The manifest stores the pieces themselves, so that they outlive any change of heuristics.

use std::io::Write;
use std::path::Path;
use std::time::Instant;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::balance::lightest_first;
use super::folder::{Folder, Part};
use super::job::{Job, Kind, Plan, Subject};
use super::{Sweep, SweepStatus};
use crate::budget::Budget;
use crate::covering::Engine;
use crate::error::{Error, Result, bail, ensure};
use crate::exact::Rational;
use crate::runners::dispatch::MAX_REGION_RUNNERS;
use crate::runners::regions::{Goal, Incumbent, Instance, Layout, Piece, Subproblem, minimise};
use crate::runners::{MAX_ANNEALED_SUM, Start, Velocities, WorstCase, least_gap, mu_of, presolve};
use crate::table::{Measure, Table};

/// A piece takes up to a kilobyte of the manifest.
const MAX_PIECES: u64 = 100_000;

pub(super) const KIND: Kind = Kind::of::<SplitVector>("tree", "piece");

impl Plan {
    /// μ of one hard vector, whose search tree is split into pieces.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::vector(Velocities::new(1..=4)?).to_string(), "μ for (1, 2, 3, 4)");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn vector(velocities: Velocities) -> Self {
        Self::of(velocities)
    }

    /// Whether it is the plan of one hard vector.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(!Plan::range(4, 50).is_one_vector());
    /// ```
    pub fn is_one_vector(&self) -> bool {
        self.subject::<Velocities>().is_some()
    }
}

impl Sweep {
    /// The result of a finished sweep of one vector.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let sweep = Sweep::create(&folder, &Plan::vector(Velocities::new(1..=5)?).part_size(4))?;
    /// sweep.run()?;
    /// assert_eq!(sweep.worst_case()?.gap, frac(15, 94));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the sweep is of another kind, or a part is missing or damaged.
    pub fn worst_case(&self) -> Result<WorstCase> {
        let Some(tree) = self.job::<SplitVector>() else {
            bail!(Input, "this sweep is over many rows; merge it into a table")
        };
        let best = tree.best(&self.complete_folder()?, &tree.parts()?)?;
        Ok(tree.velocities.worst_case_from(
            mu_of(&best.gap),
            &best.starting_points,
            Engine::Regions,
        ))
    }
}

impl Subject for Velocities {
    fn describe(&self) -> String {
        crate::exact::tuple(self)
    }

    fn fits(&self, stored: &Plan) -> bool {
        stored.subject::<Self>().is_some_and(|stored| stored.given() == self.given())
    }

    fn start(
        &self,
        plan: &Plan,
        _: (&mut dyn Write, &Path),
        budget: &Budget,
    ) -> Result<Box<dyn Job>> {
        ensure!(
            plan.measure.to_string() == Measure::mu().to_string(),
            Input,
            "a sweep of one vector computes μ, with no threshold"
        );
        Ok(Box::new(SplitVector::new(self, plan.size.unwrap_or(4096), budget)?))
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SplitVector {
    velocities: Velocities,
    part_size: u64,
    order: Vec<usize>,
    parents: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    walls: Vec<[i8; 2]>,
    /// Whatever lies outside the pieces is covered at this incumbent.
    first: Found,
    pieces: Vec<StoredPiece>,
    /// Before version 3 there are none, and each piece is a part.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    bundles: Vec<Bundle>,
}

/// From version 3 on a piece may be one text, which only the shard that needs it unpacks.
/// From version 7 on, that may list domains of phases.
#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged)]
enum StoredPiece {
    Packed(String),
    Plain(Subproblem),
}

impl StoredPiece {
    fn piece(&self, instance: &Instance) -> Option<Piece> {
        match self {
            Self::Packed(text) => Piece::unpacked(text, instance),
            Self::Plain(region) => Piece::checked(region.clone(), instance),
        }
    }
}

/// A part: the next so many pieces, and the estimate of their nodes.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Bundle {
    pieces: u32,
    nodes: u64,
}

/// An incumbent as it is stored. The starting points belong to the sorted speeds.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Found {
    gap: Rational,
    starting_points: Vec<Rational>,
    /// How long the part took, times the number of threads.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    core_seconds: Option<f32>,
}

impl Found {
    fn new(instance: &Instance, incumbent: &Incumbent) -> Self {
        Self {
            gap: incumbent.gap.clone(),
            starting_points: instance.starts(incumbent),
            core_seconds: None,
        }
    }
}

fn speeds(v: &Velocities) -> Result<Vec<i64>> {
    let speeds =
        v.small(MAX_ANNEALED_SUM).filter(|speeds| (2..=MAX_REGION_RUNNERS).contains(&speeds.len()));
    speeds.ok_or_else(|| Error::Limit(format!("a sweep of one vector takes 2 to {MAX_REGION_RUNNERS} runners whose speeds sum to {MAX_ANNEALED_SUM} at most")))
}

impl SplitVector {
    fn new(v: &Velocities, part_size: u64, budget: &Budget) -> Result<Self> {
        ensure!(
            (1..=MAX_PIECES).contains(&part_size),
            Input,
            "a vector is split into 1 to {MAX_PIECES} pieces"
        );
        // Shards do not hear of each other's incumbents, so a good first one pays.
        let (mut presolved, parts) =
            (presolve(Instance::new(&speeds(v)?), budget), part_size as usize);
        budget.check()?;
        let leaves = presolved.split(parts, (5 * parts).min(MAX_PIECES as usize), budget)?;
        // Their sums must fit a word, also for a tree that nobody will finish.
        let nodes = leaves.iter().map(|leaf| leaf.nodes.min(1e14) as u64).collect_vec();
        let homes = lightest_first(&nodes, parts);
        let mut bundles = vec![Bundle { pieces: 0, nodes: 0 }; parts.min(leaves.len())];
        for (&home, nodes) in homes.iter().zip(nodes) {
            bundles[home].pieces += 1;
            bundles[home].nodes += nodes;
        }
        let pieces = leaves.into_iter().zip(homes).sorted_by_key(|(_, home)| *home);
        let first = Found::new(&presolved.instance, &presolved.best);
        let Layout { positions: order, parents, walls } = presolved.instance.layout;
        Ok(Self {
            velocities: v.clone(),
            part_size,
            order,
            parents,
            walls,
            first,
            pieces: pieces
                .map(|(leaf, _)| StoredPiece::Packed(leaf.piece.packed(v.runners())))
                .collect(),
            bundles,
        })
    }

    fn instance(&self) -> Result<Instance> {
        let Self { order, parents, walls, .. } = self;
        let layout =
            Layout { positions: order.clone(), parents: parents.clone(), walls: walls.clone() };
        let speeds = speeds(&self.velocities)?;
        ensure!(
            layout.is_sound(speeds.len()),
            Input,
            "the manifest is damaged: the order of the runners is wrong"
        );
        Ok(Instance::arranged(&speeds, layout))
    }

    /// The best incumbent of the finished parts, with its loneliness recomputed.
    fn best(&self, folder: &Folder, parts: &[Part]) -> Result<Found> {
        let mut best = self.first.clone();
        for part in parts {
            let Some(found) = folder.read_json(part)? else { continue };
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
}

impl Job for SplitVector {
    fn kind(&self) -> &'static Kind {
        &KIND
    }

    fn version(&self) -> u64 {
        match self.pieces.first() {
            Some(StoredPiece::Packed(text)) if Piece::names_domains(text) => 7,
            _ if self.walls.is_empty() && self.bundles.is_empty() => 1,
            _ => 3,
        }
    }

    fn to_json(&self) -> String {
        serde_json::to_string(self).expect("plain data")
    }

    fn plan(&self) -> Plan {
        Plan::vector(self.velocities.clone()).part_size(self.part_size)
    }

    fn merge(&self, sweep: &Sweep, path: &Path) -> Result<()> {
        self.table(sweep)?.save(path)
    }

    fn table(&self, sweep: &Sweep) -> Result<Table> {
        let worst = sweep.worst_case()?;
        let mut table = Table::from_velocities([worst.velocities])?;
        let cells = [worst.mu.numer(), worst.mu.denom(), worst.gap.numer(), worst.gap.denom()];
        let names = ["mu_num", "mu_den", "gap_num", "gap_den"].into_iter();
        let columns = names
            .zip(cells)
            .map(|(name, cell)| (name.to_owned(), [cell.clone()].into_iter().collect()));
        let keys = table.runners();
        table.columns.list.splice(keys..keys, columns);
        Ok(table)
    }

    fn parts(&self) -> Result<Vec<Part>> {
        // Pieces that stand alone are listed by size, so equal weights deal them out in turn.
        let alone = vec![Bundle { pieces: 1, nodes: 1 }; self.pieces.len()];
        let bundles = if self.bundles.is_empty() { &alone } else { &self.bundles };
        let mut end = 0;
        let part = |(index, bundle): (usize, &Bundle)| {
            let first = end;
            end += u64::from(bundle.pieces);
            Part {
                name: format!("piece{index:06}"),
                work: bundle.nodes,
                group: 0,
                ranks: first..end,
            }
        };
        let parts = bundles.iter().enumerate().map(part).collect();
        ensure!(
            end == self.pieces.len() as u64,
            Input,
            "the manifest is damaged: its parts do not hold its pieces"
        );
        Ok(parts)
    }

    /// Estimates what is left, if the manifest has the sizes of the parts.
    fn report(&self, folder: &Folder, parts: &[Part], status: &mut SweepStatus) -> Result<()> {
        if self.bundles.is_empty() {
            return Ok(());
        }
        let (mut done, mut left, mut seconds) = (0.0, 0.0, 0.0);
        for part in parts {
            match folder.read_json::<Found>(part)? {
                Some(found) => {
                    done += part.work as f64;
                    seconds += f64::from(found.core_seconds.unwrap_or_default());
                }
                None => left += part.work as f64,
            }
        }
        // Until a part is done, the pace is that of `docs/performance.md`.
        let pace =
            if done > 0.0 { seconds / done } else { 2.5e-8 * self.velocities.runners() as f64 };
        (status.share_done, status.core_seconds_left) =
            (Some(done / (done + left)), Some(left * pace));
        Ok(())
    }

    fn run(&self, folder: &Folder, all: &[Part], wanted: &[&Part], budget: &Budget) -> Result<()> {
        let (instance, found, enough) =
            (self.instance()?, self.best(folder, all)?, least_gap(self.velocities.runners()));
        let mut best = instance.incumbent(&found.starting_points, found.gap);
        let work = wanted.iter().fold(0_u64, |sum, part| sum.saturating_add(part.work));
        let progress = match self.bundles.is_empty() {
            true => budget.progress("pieces", Some(work)),
            false => budget.progress("nodes", Some(work)).estimated(),
        };
        for part in wanted {
            let begun = Instant::now();
            for piece in &self.pieces[part.ranks.start as usize..part.ranks.end as usize] {
                let Some(piece) = piece.piece(&instance) else {
                    bail!(Input, "the manifest is damaged at {}", part.name);
                };
                let goal = Goal { piece: Some(&piece), enough: &enough, nodes: None, budget };
                if budget.is_spent() || !minimise(&instance, &mut best, goal)? {
                    let (lower, upper) = (mu_of(&best.gap), mu_of(&enough));
                    bail!(Unfinished, "{}; proven so far: {lower} ≤ μ ≤ {upper}", budget.cause());
                }
            }
            let seconds = begun.elapsed().as_secs_f32() * rayon::current_num_threads() as f32;
            let core_seconds = (self.version() > 1).then_some(seconds);
            let found = Found { core_seconds, ..Found::new(&instance, &best) };
            folder.store(part, "json", &serde_json::to_vec(&found).expect("plain data"))?;
            progress.advance_with(part.work, || format!("μ ≥ {}", mu_of(&best.gap)));
        }
        Ok(())
    }
}
