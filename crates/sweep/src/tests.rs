use covrad_certificate::Threshold;
use covrad_runners::Velocities;
use covrad_sieve::Sieve;
use covrad_table::Polytopes;
use itertools::Itertools;

use super::handle::assign;
use super::{Plan, Slurm, Sweep};

#[test]
fn every_kind_gets_shards_resuming_recovery_and_slurm() {
    let plans = [
        Plan::range(3, 12),
        Plan::speeds(3, 8),
        Plan::polytopes(Polytopes::simplices(2, 1..=5).unwrap()).part_size(2),
        Plan::vector(Velocities::new(1..=6).unwrap()).part_size(4),
        Plan::classify(3, Threshold::mu_at_least("2/5").unwrap()).part_size(2),
        Plan::prove(&Sieve::new(4)),
    ];
    for (index, plan) in plans.iter().enumerate() {
        let scratch = tempfile::tempdir().unwrap();
        let (folder, other) = (scratch.path().join("sweep"), &plans[(index + 1) % plans.len()]);
        let first = Sweep::create(&folder, plan).unwrap().run_shard(0, 2).unwrap();
        let sweep = Sweep::open(&folder).unwrap();
        let status = sweep.status().unwrap();
        assert!(first > 0 && first + status.missing.len() == status.parts, "{plan}");
        let script = sweep.slurm_script(&Slurm::new(2).array_limit(9)).unwrap().unwrap();
        assert!(script.contains("shards='1'"), "{plan}");
        let refusal = Sweep::create(&folder, other).unwrap_err().to_string();
        assert!(refusal.contains(&sweep.plan().to_string()), "{refusal}");

        std::fs::remove_file(folder.join("_manifest.json")).unwrap();
        let lost = Sweep::create(&folder, plan).unwrap_err().to_string();
        assert!(lost.contains(&format!("holds {first} finished parts")), "{lost}");
        assert!(Sweep::recover(&folder, other).is_err(), "{plan}");
        let sweep = Sweep::recover(&folder, plan).unwrap();
        assert_eq!(first + sweep.run().unwrap(), status.parts, "{plan}");
    }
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
