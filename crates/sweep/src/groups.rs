//! The increasing vectors of one sum, or of one largest speed: how many, and which has a given rank.

use covrad_runners::Odometer;

pub(super) struct Groups {
    runners: usize,
    /// For sums, `[k][n]` counts the partitions of n into at most k parts, up to `u64::MAX`.
    partitions: Option<Vec<Vec<u64>>>,
}

impl Groups {
    pub(super) fn by_sum(runners: usize, max_sum: usize) -> Self {
        let mut ways = vec![vec![0_u64; max_sum + 1]];
        ways[0][0] = 1;
        for k in 1..=runners {
            let mut next = ways[k - 1].clone();
            (k..=max_sum).for_each(|n| next[n] = next[n].saturating_add(next[n - k]));
            ways.push(next);
        }
        Self { runners, partitions: Some(ways) }
    }

    pub(super) fn by_speed(runners: usize) -> Self {
        Self { runners, partitions: None }
    }

    pub(super) fn count(&self, group: i64) -> u64 {
        self.endings(&[], group)
    }

    /// The number of vectors of the group that begin with these speeds, up to `u64::MAX`.
    fn endings(&self, speeds: &[i64], group: i64) -> u64 {
        let (k, floor) = (self.runners - speeds.len(), speeds.last().copied().unwrap_or(0));
        let Some(partitions) = &self.partitions else {
            let between = u128::try_from(group - floor - 1).ok();
            let choose = |n: u128| {
                (1..k as u128).try_fold(1_u128, |ways, i| {
                    Some(ways.checked_mul((n + 1).saturating_sub(i))? / i)
                })
            };
            return match (k, between) {
                (0, _) | (_, None) => u64::from(k == 0 && floor == group),
                (_, Some(n)) => choose(n).and_then(|ways| ways.try_into().ok()).unwrap_or(u64::MAX),
            };
        };
        let slack =
            group - speeds.iter().sum::<i64>() - k as i64 * floor - (k * (k + 1) / 2) as i64;
        usize::try_from(slack).map_or(0, |slack| partitions[k][slack])
    }

    /// What steps through the group.
    pub(super) fn odometer(&self, group: i64) -> Odometer {
        match self.partitions {
            Some(_) => Odometer::new(self.runners, group, group),
            None => Odometer::ending_in(self.runners, group),
        }
    }

    /// Its vector of this rank in lexicographic order.
    pub(super) fn vector(&self, group: i64, mut rank: u64) -> Vec<i64> {
        let mut vector = Vec::new();
        for speed in 1..=group {
            vector.push(speed);
            let following = self.endings(&vector, group);
            if rank >= following {
                rank -= following;
                vector.pop();
            } else if vector.len() == self.runners {
                break;
            }
        }
        vector
    }
}
