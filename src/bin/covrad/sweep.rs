//! The `sweep` commands.

use covrad::{Budget, Error, Measure, Plan, Result, Slurm, Sweep};

use crate::arguments::{self, Common};
use crate::output::{Status, say};
use crate::values::whole;

impl arguments::Plan {
    fn names_a_job(&self) -> bool {
        let quantity = &self.quantity;
        self.runners.is_some()
            || self.vector.is_some()
            || self.list.polytopes.is_some()
            || quantity
                .measure()
                .ok()
                .is_none_or(|measure| measure.to_string() != Measure::mu().to_string())
    }

    /// Options that name a job must name it whole. With none, or just a bound, the stored plan holds.
    fn plan(&self, stored: Option<Plan>) -> Result<Plan> {
        let plan = match (&self.vector, self.max_sum, stored.filter(|_| !self.names_a_job())) {
            _ if let Some(list) = self.list.polytopes() => {
                Plan::polytopes(list).measure(self.quantity.measure()?)
            }
            (Some(vector), ..) => Plan::vector(vector.parse()?).measure(self.quantity.measure()?),
            (_, None, Some(plan)) => plan,
            (_, Some(bound), Some(plan)) if plan.bound().is_some() => plan.max_sum(bound),
            (_, Some(bound), _) => {
                Plan::range(self.runners.unwrap_or(3), bound).measure(self.quantity.measure()?)
            }
            _ => {
                return Err(Error::Input(
                    "a sweep needs --max-sum, --vector or --polytopes".into(),
                ));
            }
        };
        Ok(self.part_size.into_iter().fold(plan, Plan::part_size))
    }

    fn sweep(&self, must_exist: bool, budget: &Budget) -> Result<Sweep> {
        match Sweep::open(&self.dir) {
            Ok(stored) => {
                Ok(Sweep::resume(&self.dir, &self.plan(Some(stored.plan()))?)?.budget(budget))
            }
            Err(error @ Error::Io { .. }) => Err(error),
            Err(error) if must_exist => Err(error),
            Err(error) if self.max_sum.is_none() && !self.names_a_job() => Err(Error::Input(
                format!("{error}; a new sweep needs --max-sum, --vector or --polytopes"),
            )),
            // This refuses a folder with parts, or with a manifest that is damaged.
            Err(_) => Sweep::create_within(&self.dir, &self.plan(None)?, budget),
        }
    }
}

pub(crate) fn run(command: arguments::Sweep, common: &Common) -> Result<Status> {
    match command {
        arguments::Sweep::Run { plan, shard, existing } => {
            let (sweep, (index, count)) =
                (plan.sweep(existing, &common.budget)?, shard.unwrap_or((0, 1)));
            let computed = sweep.run_shard(index, count)?;
            common.note(format_args!(
                "computed {computed} parts; {} is complete",
                if count == 1 { "the sweep" } else { "the shard" }
            ));
            if count == 1 && sweep.plan().is_one_vector() {
                print_mu(&sweep, common)
            } else {
                Ok(Status::Done)
            }
        }
        arguments::Sweep::Recover { plan } => {
            let status = Sweep::recover(&plan.dir, &plan.plan(None)?, &common.budget)?.status()?;
            common.print(&status, &status)
        }
        arguments::Sweep::Status { dir } => {
            let status = Sweep::open(dir)?.budget(&common.budget).status()?;
            common.print(&status, &status)
        }
        arguments::Sweep::Merge { dir, out } => {
            let sweep = Sweep::open(dir)?.budget(&common.budget);
            out.as_ref().map_or(Ok(()), |path| sweep.merge(path))?;
            match (sweep.plan().is_one_vector(), out) {
                (true, _) => print_mu(&sweep, common),
                (false, Some(_)) => Ok(Status::Done),
                (false, None) => Err(Error::Input("merging a range or a list needs --out".into())),
            }
        }
        arguments::Sweep::Slurm {
            plan,
            shards,
            array_limit,
            max_running,
            print,
            sbatch_options,
        } => {
            let program = std::env::current_exe().unwrap_or_else(|_| "covrad".into());
            let slurm = Slurm::new(shards).program(program).options(sbatch_options);
            let slurm = max_running
                .into_iter()
                .fold(array_limit.into_iter().fold(slurm, Slurm::array_limit), Slurm::max_running);
            let sweep = plan.sweep(false, &common.budget)?;
            match if print { sweep.slurm_script(&slurm)? } else { sweep.submit(&slurm)? } {
                Some(text) => say(text.trim_end()),
                None => {
                    common.note("no shard is missing");
                    Ok(Status::Done)
                }
            }
        }
    }
}

fn print_mu(sweep: &Sweep, common: &Common) -> Result<Status> {
    let worst = sweep.worst_case()?;
    common.print(&worst.mu, &whole(&worst, common)?)
}
