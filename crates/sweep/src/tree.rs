//! A sweep of one hard vector. A part is a few pieces of the box of starts.
//!
//! The manifest stores the pieces themselves, so that they outlive any change of heuristics.

use std::time::Instant;

use covrad_budget::Budget;
use covrad_covering::Engine;
use covrad_exact::Rational;
use covrad_exact::error::{Error, Result, bail, ensure};
use covrad_runners::dispatch::MAX_REGION_RUNNERS;
use covrad_runners::regions::{Goal, Incumbent, Instance, Layout, Piece, minimise};
use covrad_runners::{MAX_ANNEALED_SUM, Start, Velocities, WorstCase, least_gap, mu_of, presolve};
use covrad_table::Table;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::balance::lightest_first;
use super::folder::{Folder, Part};
use super::kind::Kind;
use super::plan::Plan;
use super::status::SweepStatus;

/// A piece takes up to a kilobyte of the manifest.
const MAX_PIECES: u64 = 100_000;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SplitVector {
    velocities: Velocities,
    part_size: u64,
    order: Vec<usize>,
    parents: Vec<usize>,
    walls: Vec<[i8; 2]>,
    /// Whatever lies outside the pieces is covered at this incumbent.
    first: Found,
    /// Each is one text, which only the shard that needs it unpacks.
    pieces: Vec<String>,
    bundles: Vec<Bundle>,
}

/// A part: the next so many pieces, and the estimate of their nodes if there is one.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Bundle {
    pieces: u32,
    nodes: Option<u64>,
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
    pub(super) fn new(v: &Velocities, part_size: Option<u64>, budget: &Budget) -> Result<Self> {
        let part_size = part_size.unwrap_or(4096);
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
        let mut bundles = vec![Bundle { pieces: 0, nodes: None }; parts.min(leaves.len())];
        for (&home, nodes) in homes.iter().zip(nodes) {
            bundles[home].pieces += 1;
            *bundles[home].nodes.get_or_insert(0) += nodes;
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
            pieces: pieces.map(|(leaf, _)| leaf.piece.packed(v.runners())).collect(),
            bundles,
        })
    }

    pub(super) fn worst_case(&self, folder: &Folder) -> Result<WorstCase> {
        let best = self.best(folder, &self.parts()?)?;
        Ok(self.velocities.worst_case_from(
            mu_of(&best.gap),
            &best.starting_points,
            Engine::Regions,
        ))
    }

    pub(super) fn table(&self, folder: &Folder) -> Result<Table> {
        let worst = self.worst_case(folder)?;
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

    fn is_estimated(&self) -> bool {
        self.bundles.iter().any(|bundle| bundle.nodes.is_some())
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

impl Kind for SplitVector {
    fn identity(&self) -> String {
        serde_json::to_string(self).expect("plain data")
    }

    fn plan(&self) -> Plan {
        Plan::vector(self.velocities.clone()).part_size(self.part_size)
    }

    fn parts(&self) -> Result<Vec<Part>> {
        let mut end = 0;
        let part = |(index, bundle): (usize, &Bundle)| {
            let first = end;
            end += u64::from(bundle.pieces);
            Part {
                name: format!("piece{index:06}"),
                work: bundle.nodes.unwrap_or(1),
                group: 0,
                ranks: first..end,
            }
        };
        let parts = self.bundles.iter().enumerate().map(part).collect();
        ensure!(
            end == self.pieces.len() as u64,
            Input,
            "the manifest is damaged: its parts do not hold its pieces"
        );
        Ok(parts)
    }

    fn report(&self, folder: &Folder, parts: &[Part], status: &mut SweepStatus) -> Result<()> {
        // Seconds for a node, as measured on the gaps of (1, …, d).
        let pace = 2.5e-8 * self.velocities.runners() as f64;
        if self.is_estimated() { folder.estimate(parts, Some(pace), status) } else { Ok(()) }
    }

    fn run(&self, folder: &Folder, all: &[Part], wanted: &[&Part], budget: &Budget) -> Result<()> {
        let (instance, found, enough) =
            (self.instance()?, self.best(folder, all)?, least_gap(self.velocities.runners()));
        let mut best = instance.incumbent(&found.starting_points, found.gap);
        let work = wanted.iter().fold(0_u64, |sum, part| sum.saturating_add(part.work));
        let progress = match !self.is_estimated() {
            true => budget.progress("pieces", Some(work)),
            false => budget.progress("nodes", Some(work)).estimated(),
        };
        for part in wanted {
            let begun = Instant::now();
            for piece in &self.pieces[part.ranks.start as usize..part.ranks.end as usize] {
                let Some(piece) = Piece::unpacked(piece, &instance) else {
                    bail!(Input, "the manifest is damaged at {}", part.name);
                };
                let goal = Goal { piece: Some(&piece), enough: &enough, nodes: None, budget };
                if budget.is_spent() || !minimise(&instance, &mut best, goal)? {
                    let (lower, upper) = (mu_of(&best.gap), mu_of(&enough));
                    bail!(Unfinished, "{}; proven so far: {lower} ≤ μ ≤ {upper}", budget.cause());
                }
            }
            let found =
                |seconds| Found { core_seconds: Some(seconds), ..Found::new(&instance, &best) };
            folder.store_timed(part, begun, found)?;
            progress.advance_with(part.work, || format!("μ ≥ {}", mu_of(&best.gap)));
        }
        Ok(())
    }
}
