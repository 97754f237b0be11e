//! Submits the missing shards of a sweep to Slurm, as one job array.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use covrad_exact::error::{Error, Result, bail, ensure, quoted};
use itertools::Itertools;

use super::handle::Sweep;
use super::plan::Task;

/// Slurm's own default for `MaxArraySize`.
const DEFAULT_ARRAY_LIMIT: usize = 1001;

/// The most shards that a script lists: 60 kB at most, where Slurm's default limit is 4 MB.
const MAX_LISTED: usize = 2000;

const CORES_GIVEN: &str = "# Under --exclusive, Slurm sets only the second of these.
threads=${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}
";

/// How to submit a sweep.
#[derive(Clone, Debug)]
pub struct Slurm {
    shards: usize,
    program: PathBuf,
    options: Vec<String>,
    array_limit: Option<usize>,
    max_running: Option<usize>,
    threads: Option<usize>,
    time_limit: Option<f64>,
}

impl Slurm {
    /// For this many shards. The nodes run `covrad` from their `PATH`.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let slurm = Slurm::new(1000);
    /// ```
    pub fn new(shards: usize) -> Self {
        Self {
            shards,
            program: "covrad".into(),
            options: Vec::new(),
            array_limit: None,
            max_running: None,
            threads: None,
            time_limit: None,
        }
    }

    /// The `covrad` program, as the nodes see it.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let slurm = Slurm::new(1000).program("/shared/bin/covrad");
    /// ```
    pub fn program(self, program: impl Into<PathBuf>) -> Self {
        Self { program: program.into(), ..self }
    }

    /// Your own options for `sbatch`, one argument each. They are passed on as they are.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let slurm = Slurm::new(1000).options(["--partition=cpu", "--time=1:00:00"]);
    /// ```
    pub fn options(self, options: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { options: options.into_iter().map(Into::into).collect(), ..self }
    }

    /// The most tasks in the array, in place of the cluster's own limit.
    ///
    /// If more shards are missing, each task runs several in turn.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let slurm = Slurm::new(1000).array_limit(200);
    /// ```
    pub fn array_limit(self, tasks: usize) -> Self {
        Self { array_limit: Some(tasks), ..self }
    }

    /// The most tasks that may run at once.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let slurm = Slurm::new(1000).max_running(50);
    /// ```
    pub fn max_running(self, tasks: usize) -> Self {
        Self { max_running: Some(tasks), ..self }
    }

    /// Each task asks for so many cores, and uses so many threads. By default it uses the cores that it gets.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let slurm = Slurm::new(1000).threads(4);
    /// ```
    pub fn threads(self, count: usize) -> Self {
        Self { threads: Some(count).filter(|count| *count > 0), ..self }
    }

    /// A shard that takes longer than this many seconds stops, and ends its task. Its finished parts stay.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let slurm = Slurm::new(1000).time_limit(3500);
    /// ```
    pub fn time_limit(self, seconds: impl Into<f64>) -> Self {
        Self { time_limit: Some(seconds.into()), ..self }
    }

    /// The least limit of the clusters that the job may go to, if they answer.
    fn cluster_limit(&self) -> Option<usize> {
        let named = |(k, option): (usize, &String)| match option.split_once('=') {
            _ if ["-M", "--clusters", "--cluster"].contains(&&**option) => {
                self.options.get(k + 1).cloned()
            }
            Some(("--clusters" | "--cluster", names)) => Some(names.into()),
            _ => option.strip_prefix("-M").map(String::from),
        };
        match self
            .options
            .iter()
            .enumerate()
            .rev()
            .find_map(named)
            .or(std::env::var("SBATCH_CLUSTERS").ok())
        {
            Some(names) => names.split(',').map(|name| array_limit(&["-M", name])).min()?,
            None => array_limit(&[]),
        }
    }
}

/// The lower of `MaxArraySize` and `max_array_tasks`, if the cluster answers.
fn array_limit(cluster: &[&str]) -> Option<usize> {
    let output = Command::new("scontrol")
        .args(cluster)
        .args(["show", "config"])
        .stderr(Stdio::null())
        .output()
        .ok()?;
    let settings = String::from_utf8_lossy(&output.stdout).replace(' ', "");
    let value = |key: &str| {
        settings.split_once(key)?.1.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    };
    ["MaxArraySize=", "max_array_tasks="].into_iter().filter_map(value).min()
}

fn shell_word(path: &Path) -> Result<String> {
    let word = path.to_str().and_then(|text| shlex::try_quote(text).ok());
    word.map(String::from).ok_or_else(|| {
        Error::Input(format!("{}: a job script needs a path in UTF-8", path.display()))
    })
}

/// sbatch reads its directives with quotes and backslashes of its own, and no shell.
fn directive_word(option: &str) -> Result<String> {
    ensure!(
        !option.contains(char::is_control),
        Input,
        "the sbatch option {} holds a control character",
        quoted(option)
    );
    let is_plain =
        !option.is_empty() && !option.contains(|c: char| c.is_whitespace() || "\"'\\#".contains(c));
    Ok(if is_plain {
        option.into()
    } else {
        format!("\"{}\"", option.replace('\\', "\\\\").replace('"', "\\\""))
    })
}

impl Sweep {
    /// The batch script for the missing shards, with your options as directives. `None` if none is missing.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let sweep = Sweep::create(&folder, &Plan::range(3, 18))?;
    /// let script = sweep.slurm_script(&Slurm::new(4).array_limit(100))?.unwrap();
    /// assert!(script.contains("#SBATCH --array=0-3"));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If an option sets the array or holds a control character, or the measure has a closure,
    /// which the program cannot run.
    pub fn slurm_script(&self, slurm: &Slurm) -> Result<Option<String>> {
        let options: Vec<_> =
            slurm.options.iter().map(|option| directive_word(option)).collect::<Result<_>>()?;
        self.script(
            slurm,
            &if options.is_empty() {
                String::new()
            } else {
                format!("#SBATCH {}\n", options.join(" "))
            },
        )
    }

    fn script(&self, slurm: &Slurm, directives: &str) -> Result<Option<String>> {
        let sets_array = |option: &&String| {
            option.starts_with("--array")
                || (option.starts_with("-a") && !option.contains(char::is_whitespace))
        };
        if let Some(option) = slurm.options.iter().find(sets_array) {
            bail!(
                Input,
                "{}: covrad sets the array itself; limit the tasks that run at once in its own options",
                quoted(option)
            );
        }
        self.plan().row_measure().map_or(Ok(()), super::closures::refuse_for_the_program)?;
        let missing = self.missing_shards(slurm.shards)?;
        if missing.is_empty() {
            return Ok(None);
        }
        let tasks = missing.len().min(
            slurm.array_limit.or_else(|| slurm.cluster_limit()).unwrap_or(DEFAULT_ARRAY_LIMIT),
        );
        ensure!(
            tasks > 0 && slurm.max_running != Some(0),
            Input,
            "the limits allow no task of an array to run"
        );
        let throttle = slurm.max_running.map(|most| format!("%{most}")).unwrap_or_default();
        let (count, choice) = if missing.len() <= MAX_LISTED {
            let case = |task: usize| {
                format!("  {task}) shards='{}' ;;", missing[task..].iter().step_by(tasks).join(" "))
            };
            (
                slurm.shards,
                format!(
                    "case \"$SLURM_ARRAY_TASK_ID\" in\n{}\nesac",
                    (0..tasks).map(case).join("\n")
                ),
            )
        } else {
            // The parts are dealt out afresh, one shard to a task, which skips those that are done.
            (tasks, "shards=$SLURM_ARRAY_TASK_ID".to_owned())
        };
        let folder = shell_word(&std::path::absolute(&self.path).map_err(Error::io(&self.path))?)?;
        let bound = match self.plan().task {
            Task::Range(extent, _) => {
                extent.bounds().map(|(name, bound)| format!(" --max-{name} {bound}")).join("")
            }
            _ => String::new(),
        };
        let (program, last) = (shell_word(&slurm.program)?, tasks - 1);
        let limit =
            slurm.time_limit.map(|seconds| format!(" --time-limit {seconds}")).unwrap_or_default();
        let (cores, cores_given, threads) = match slurm.threads {
            Some(count) => (format!("#SBATCH --cpus-per-task={count}\n"), "", count.to_string()),
            None => (String::new(), CORES_GIVEN, "\"$threads\"".into()),
        };
        Ok(Some(format!(
            r#"#!/bin/sh
#SBATCH --job-name=covrad
#SBATCH --array=0-{last}{throttle}
{cores}{directives}# {} of {} shards are missing, and go to {tasks} tasks.
set -eu
{choice}
{cores_given}for shard in $shards; do
  {program} sweep run {folder}{bound} --existing --shard "$shard/{count}" --threads {threads}{limit}
done
"#,
            missing.len(),
            slurm.shards
        )))
    }

    /// Submits the missing shards, and returns what `sbatch` said. `None` if none is missing.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let sweep = Sweep::create(&folder, &Plan::range(3, 18))?;
    /// # sweep.run()?;
    /// match sweep.submit(&Slurm::new(100).options(["--partition=cpu"]))? {
    ///     Some(reply) => println!("{reply}"),
    ///     None => println!("nothing is missing"),
    /// }
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::slurm_script`], or if `sbatch` is absent or refuses the job.
    pub fn submit(&self, slurm: &Slurm) -> Result<Option<String>> {
        let Some(script) = self.script(slurm, "")? else { return Ok(None) };
        let failed = Error::io(Path::new("sbatch"));
        let mut sbatch = Command::new("sbatch")
            .args(&slurm.options)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .map_err(&failed)?;
        // If sbatch refuses its options it reads nothing, and its own message is the better one.
        let written = sbatch.stdin.take().expect("a pipe").write_all(script.as_bytes());
        let output = sbatch.wait_with_output().map_err(&failed)?;
        let said =
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).trim().to_owned();
        let hint = if said.contains("MaxSubmitJob") {
            "\nEach task counts as a job, so set --array-limit below your MaxSubmitJobs"
        } else {
            ""
        };
        ensure!(output.status.success(), Check, "sbatch failed ({}): {said}{hint}", output.status);
        written.map(|()| Some(said)).map_err(failed)
    }
}
