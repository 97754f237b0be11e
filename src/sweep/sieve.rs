//! A sweep of a proof by the sieve. A part is a share of the subtrees of one prime.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::folder::{Folder, Part};
use super::job::{Job, Kind, Plan, Subject};
use super::{MAX_PARTS, Sweep, SweepStatus};
use crate::budget::Budget;
use crate::certificate::sieve::{MAX_SIEVE_RUNNERS, ProductBound};
use crate::error::{Error, Result, bail, ensure};
use crate::sieve::parts::{Lot, Outcome};
use crate::sieve::{Sieve, SieveProof};
use crate::table::Measure;

/// In nodes of level 1: some seconds.
const USUAL_PART_SIZE: u64 = 10_000_000;

pub(super) const KIND: Kind = Kind::of::<SplitSieve>("sieve", "runners");

#[derive(Debug)]
struct Conjecture {
    question: (usize, ProductBound),
    spare_primes: Option<usize>,
}

impl Plan {
    /// A [proof of the original conjecture](crate::sieve), split by prime and by subtree.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Plan::prove(&Sieve::new(11)).to_string(), "the original conjecture for 11 runners");
    /// ```
    pub fn prove(sieve: &Sieve) -> Self {
        Self::of(Conjecture { question: sieve.question(), spare_primes: None })
    }

    /// For a proof: each case takes so many primes more than it needs, since a prime may fail. The default
    /// is 1, and a later run may raise it. It leaves any other plan as it is.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let plan = Plan::prove(&Sieve::new(4));
    /// Sweep::create(&folder, &plan)?.run()?;
    /// assert_eq!(Sweep::create(&folder, &plan.spare_primes(2))?.run()?, 2);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn spare_primes(self, count: usize) -> Self {
        let Some(&Conjecture { question, .. }) = self.subject() else { return self };
        Self { subject: Arc::new(Conjecture { question, spare_primes: Some(count) }), ..self }
    }

    /// Whether it is the plan of a proof by the sieve.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(!Plan::range(4, 50).is_proof());
    /// ```
    pub fn is_proof(&self) -> bool {
        self.subject::<Conjecture>().is_some()
    }
}

impl Sweep {
    /// The result of a finished sweep of a proof. It holds every orbit, at about 150 bytes each.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let sweep = Sweep::create(&folder, &Plan::prove(&Sieve::new(6)))?;
    /// sweep.run()?;
    /// assert_eq!(sweep.proof()?.certificate().verify()?.runners, 6);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If the sweep is of another kind, a part is missing or damaged, or too many primes have failed.
    pub fn proof(&self) -> Result<SieveProof> {
        let Some(job) = self.job::<SplitSieve>() else {
            bail!(Input, "this sweep is no proof by the sieve")
        };
        let folder = self.complete_folder()?;
        let outcome = |lot: &Lot, index: u64| {
            let part = part(lot, 0, index);
            let Some(Finished { outcome, .. }) = folder.read_json(&part)? else {
                bail!(Check, "{}: {} is missing or damaged", self.path.display(), part.name)
            };
            Ok(outcome)
        };
        job.sieve(&self.budget).join(&job.lots, outcome)
    }
}

impl Subject for Conjecture {
    fn describe(&self) -> String {
        match self.question {
            (runners, ProductBound::Reduced) => format!("{runners} runners"),
            (runners, ProductBound::Published) => {
                format!("{runners} runners by the published bound")
            }
        }
    }

    fn question(&self) -> Option<String> {
        Some("the original conjecture".into())
    }

    fn fits(&self, stored: &Plan) -> bool {
        stored.subject().is_some_and(|stored: &Self| stored.question == self.question)
    }

    fn start(
        &self,
        plan: &Plan,
        _: (&mut dyn Write, &Path),
        budget: &Budget,
    ) -> Result<Box<dyn Job>> {
        let is_plain = plan.measure.to_string() == Measure::mu().to_string();
        ensure!(is_plain, Input, "a sweep of a proof takes no measure");
        ensure!(plan.size != Some(0), Input, "a part must have at least one node");
        let (runners, product_bound) = self.question;
        let (part_size, spare_primes) =
            (plan.size.unwrap_or(USUAL_PART_SIZE), self.spare_primes.unwrap_or(1));
        let lots = Sieve::of_question(self.question, budget).lots(part_size, spare_primes)?;
        Ok(Box::new(SplitSieve { runners, product_bound, part_size, spare_primes, lots }))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SplitSieve {
    runners: usize,
    product_bound: ProductBound,
    part_size: u64,
    spare_primes: usize,
    lots: Vec<Lot>,
}

/// The file of a part.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Finished<O> {
    outcome: O,
    /// How long it took, times the number of threads.
    core_seconds: f32,
}

/// Its name, and so its checksum, tells just which subtrees it has.
fn part(lot: &Lot, group: usize, index: u64) -> Part {
    let Lot { runners, prime, shares, work, tree, .. } = lot;
    Part {
        name: format!("runners{runners:02}-prime{prime:04}-{tree}-part{index:04}of{shares}"),
        work: work / shares + 1,
        group: group as i64,
        ranks: index..index + 1,
    }
}

impl SplitSieve {
    fn sieve(&self, budget: &Budget) -> Sieve {
        Sieve::of_question((self.runners, self.product_bound), budget)
    }
}

impl Job for SplitSieve {
    fn kind(&self) -> &'static Kind {
        &KIND
    }

    fn version(&self) -> u64 {
        6
    }

    fn to_json(&self) -> String {
        serde_json::to_string(self).expect("plain data")
    }

    fn fingerprint(&self) -> String {
        serde_json::to_string(&(KIND.name, self.runners, self.product_bound)).expect("plain data")
    }

    fn plan(&self) -> Plan {
        let plan = Plan::prove(&self.sieve(&Budget::UNLIMITED));
        plan.spare_primes(self.spare_primes).part_size(self.part_size)
    }

    fn adopt(&mut self, plan: &Plan, budget: &Budget) -> Result<bool> {
        let wanted = plan.subject().and_then(|conjecture: &Conjecture| conjecture.spare_primes);
        let Some(spare) = wanted.filter(|&spare| spare > self.spare_primes) else {
            return Ok(false);
        };
        let lots = self.sieve(budget).lots(self.part_size, spare)?;
        let all = self.lots.drain(..).chain(lots).unique_by(|lot| (lot.runners, lot.prime));
        (self.lots, self.spare_primes) = (all.collect(), spare);
        Ok(true)
    }

    fn parts(&self) -> Result<Vec<Part>> {
        let is_sound = (3..=MAX_SIEVE_RUNNERS).contains(&self.runners)
            && self.part_size > 0
            && self.lots.iter().map(|lot| (lot.runners, lot.prime)).all_unique()
            && self
                .lots
                .iter()
                .all(|lot| lot.is_sound() && (3..=self.runners).contains(&lot.runners));
        ensure!(is_sound, Input, "the manifest is damaged: its primes are malformed");
        ensure!(
            self.lots.iter().map(|lot| lot.shares).sum::<u64>() <= MAX_PARTS as u64,
            Limit,
            "the sweep passes the limit of {MAX_PARTS} parts; choose a larger part size"
        );
        let shares = |(group, lot): (usize, &Lot)| {
            (0..lot.shares).map(|index| part(lot, group, index)).collect_vec()
        };
        Ok(self.lots.iter().enumerate().flat_map(shares).collect())
    }

    fn run(&self, folder: &Folder, _: &[Part], wanted: &[&Part], budget: &Budget) -> Result<()> {
        let progress = budget.progress("parts", Some(wanted.len() as u64));
        for parts in wanted.chunk_by(|a, b| a.group == b.group) {
            budget.check()?;
            let lot = &self.lots[parts[0].group as usize];
            let work = lot.worker()?;
            for part in parts {
                let (begun, threads) = (Instant::now(), rayon::current_num_threads() as f32);
                let outcome = work(part.ranks.start as usize, budget)?;
                let core_seconds = begun.elapsed().as_secs_f32() * threads;
                let file = serde_json::to_vec(&Finished::<Outcome> { outcome, core_seconds });
                folder.store(part, "json", &file.expect("plain data"))?;
                progress
                    .advance_with(1, || format!("{} runners, prime {}", lot.runners, lot.prime));
            }
        }
        Ok(())
    }

    fn report(&self, folder: &Folder, parts: &[Part], status: &mut SweepStatus) -> Result<()> {
        let (mut done, mut seconds) = (0.0, 0.0);
        for part in parts {
            if let Some(Finished::<serde::de::IgnoredAny> { core_seconds, .. }) =
                folder.read_json(part)?
            {
                (done, seconds) = (done + part.work as f64, seconds + f64::from(core_seconds));
            }
        }
        if done > 0.0 {
            let share = done / parts.iter().map(|part| part.work as f64).sum::<f64>();
            (status.share_done, status.core_seconds_left) =
                (Some(share), Some(seconds / share - seconds));
        }
        Ok(())
    }

    fn merge(&self, _: &Sweep, _: &Path) -> Result<()> {
        Err(Error::Input("the result of this sweep is a proof, and no table".into()))
    }
}
