use serde::Serialize;
use std::io::Write;

use serde::Deserialize;

use super::job::{Kind, Subject};
use super::*;

pub(super) const KIND: Kind = Kind::of::<Squares>("squares", "square");

/// The sum of the first so many squares, one to a part: a kind that supplies no more than it must.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Squares(u64);

impl Subject for Squares {
    fn describe(&self) -> String {
        format!("{} squares", self.0)
    }
    fn fits(&self, stored: &Plan) -> bool {
        stored.subject() == Some(self)
    }
    fn start(&self, _: &Plan, _: (&mut dyn Write, &Path), _: &Budget) -> Result<Box<dyn Job>> {
        Ok(Box::new(self.clone()))
    }
}

impl Job for Squares {
    fn kind(&self) -> &'static Kind {
        &KIND
    }
    fn version(&self) -> u64 {
        3
    }
    fn to_json(&self) -> String {
        self.0.to_string()
    }
    fn plan(&self) -> Plan {
        Plan::of(self.clone())
    }
    fn parts(&self) -> Result<Vec<Part>> {
        let part = |k| Part { name: format!("square{k}"), work: k, group: 0, ranks: k..k + 1 };
        Ok((1..=self.0).map(part).collect())
    }
    fn run(&self, folder: &Folder, _: &[Part], wanted: &[&Part], _: &Budget) -> Result<()> {
        let square = |part: &Part| part.ranks.start.pow(2).to_string();
        wanted
            .iter()
            .try_for_each(|part| folder.store(part, "json", square(part).as_bytes()).map(drop))
    }
    fn merge(&self, sweep: &Sweep, path: &Path) -> Result<()> {
        let folder = sweep.complete_folder()?;
        let read = |part| std::fs::read_to_string(folder.file(part).unwrap()).unwrap();
        let sum: u64 = self.parts()?.iter().map(|part| read(part).parse::<u64>().unwrap()).sum();
        atomic::write_text(path, &sum.to_string())
    }
}

#[test]
fn a_new_kind_gets_shards_resuming_recovery_and_slurm() {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, out) = (scratch.path().join("sweep"), scratch.path().join("sum.csv"));
    let first = Sweep::create(&folder, &Plan::of(Squares(10))).unwrap().run_shard(0, 2).unwrap();
    let sweep = Sweep::open(&folder).unwrap();
    assert!(sweep.merge(&out).unwrap_err().to_string().contains("has gaps"));
    assert!(
        sweep.slurm_script(&Slurm::new(2).array_limit(9)).unwrap().unwrap().contains("shards='1'")
    );
    for other in [Plan::of(Squares(11)), Plan::range(3, 10)] {
        assert!(Sweep::create(&folder, &other).unwrap_err().to_string().contains("10 squares"));
    }

    std::fs::remove_file(folder.join("_manifest.json")).unwrap();
    let lost = Sweep::create(&folder, &sweep.plan()).unwrap_err().to_string();
    assert!(lost.contains(&format!("holds {first} finished parts")), "{lost}");
    let sweep = Sweep::recover(&folder, &sweep.plan(), &Budget::new()).unwrap();
    assert_eq!(first + sweep.run().unwrap(), 10);
    sweep.merge(&out).unwrap();
    assert_eq!(std::fs::read_to_string(out).unwrap(), "385");
}

#[test]
fn shards_are_balanced() {
    let folder = tempfile::tempdir().unwrap();
    let parts = Sweep::create(&folder, &Plan::range(4, 300)).unwrap().job.parts().unwrap();
    for count in [2, 7, 40] {
        let work =
            assign(&parts, count).unwrap().into_iter().zip(parts.iter().map(|part| part.work));
        let (least, most) =
            work.into_grouping_map().sum().into_values().minmax().into_option().unwrap();
        assert!(most * 100 <= least * 102, "{count} shards range from {least} to {most}");
    }
}
