//! The `sweep` commands.

use covrad::{Budget, Error, Plan, Result, Slurm, Sweep};

use crate::arguments::{self, Common};
use crate::output::{Status, say};
use crate::values::whole;

impl arguments::Plan {
    /// Options that name a job must name it whole. With none, or just a bound, the folder's plan holds.
    fn sweep(&self, budget: &Budget) -> Result<Sweep> {
        let quantity = &self.quantity;
        let names_a_job = self.runners.is_some() || quantity.loneliness || quantity.above.is_some();
        let stored = Sweep::open(&self.dir).map(|sweep| sweep.plan());
        let plan = match (&self.vector, self.max_sum, stored) {
            (Some(vector), ..) => Plan::vector(vector.parse()?),
            (_, None, Ok(plan)) if !names_a_job => plan,
            (_, Some(bound), Ok(plan)) if !names_a_job && plan.bound().is_some() => {
                plan.max_sum(bound)
            }
            (_, Some(bound), _) => {
                Plan::range(self.runners.unwrap_or(3), bound).measure(quantity.measure()?)
            }
            (_, None, Err(error)) if !names_a_job => {
                return Err(Error::Input(format!(
                    "{error}; a new sweep needs --max-sum or --vector"
                )));
            }
            _ => return Err(Error::Input("a range needs --max-sum".into())),
        };
        Sweep::create_within(
            &self.dir,
            &self.part_size.into_iter().fold(plan, Plan::part_size),
            budget,
        )
    }
}

pub(crate) fn run(command: arguments::Sweep, common: &Common) -> Result<Status> {
    match command {
        arguments::Sweep::Run { plan, shard } => {
            let (sweep, (index, count)) = (plan.sweep(&common.budget)?, shard.unwrap_or((0, 1)));
            let computed = sweep.run_shard(index, count)?;
            common.note(format_args!(
                "computed {computed} parts; {} is complete",
                if count == 1 { "the sweep" } else { "the shard" }
            ));
            if count == 1 && sweep.plan().bound().is_none() {
                print_mu(&sweep, common)
            } else {
                Ok(Status::Done)
            }
        }
        arguments::Sweep::Status { dir } => {
            let status = Sweep::open(dir)?.budget(&common.budget).status()?;
            common.print(&status, &status)
        }
        arguments::Sweep::Merge { dir, out } => {
            let sweep = Sweep::open(dir)?.budget(&common.budget);
            out.as_ref().map_or(Ok(()), |path| sweep.merge(path))?;
            match (sweep.plan().bound(), out) {
                (None, _) => print_mu(&sweep, common),
                (Some(_), Some(_)) => Ok(Status::Done),
                (Some(_), None) => Err(Error::Input("merging a range needs --out".into())),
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
            let sweep = plan.sweep(&common.budget)?;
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
