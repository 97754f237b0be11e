//! The proof for runners: starts that are never lonelier than γ, and regions that are covered.

use covrad_budget::Budget;
use covrad_exact::error::{Result, ensure};
use covrad_exact::{Integer, Rational};
use serde::{Deserialize, Serialize};

use super::start::check_arcs;
use super::{check_speeds, walk_tree};

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[doc(hidden)]
pub struct RegionProof {
    pub velocities: Vec<Integer>,
    pub starting_points: Vec<Rational>,
    /// Side j of the box is measured from this earlier runner.
    pub parents: Vec<usize>,
    pub tree: Vec<Subtraction>,
}

/// A translate, and the facets along which the rest of a region is split off.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[doc(hidden)]
pub struct Subtraction {
    pub laps: Vec<i32>,
    pub cuts: Vec<[u8; 2]>,
}

/// Entry `i·d + j` is the maximum of xᵢ − xⱼ. `None` is a region with no interior.
type Dbm = Option<Vec<Integer>>;

/// Intersects with x_a − x_b ≤ c.
fn cut(region: &mut Dbm, d: usize, a: usize, b: usize, c: &Integer) {
    let Some(reach) = region else { return };
    if c + &reach[b * d + a] <= 0 {
        *region = None;
        return;
    }
    // Column a and row b cannot change, so this can be done in place.
    for i in 0..d {
        let to_b = &reach[i * d + a] + c;
        for j in 0..d {
            let through = &to_b + &reach[b * d + j];
            if through < reach[i * d + j] {
                reach[i * d + j] = through;
            }
        }
    }
}

impl RegionProof {
    pub(super) fn check(&self, mu: &Rational, budget: &Budget) -> Result<()> {
        let (v, gap) = (&self.velocities, (1 - mu) / 2);
        check_speeds(v, 1)?;
        ensure!(*mu >= 0 && *mu < 1, Check, "μ must lie in [0, 1)");
        check_arcs(v, &self.starting_points, &gap, budget)?;
        let lcm = v.iter().fold(Integer::from(1), |lcm, v| lcm.lcm(v));
        self.check_tree(&gap, &lcm, budget)
    }

    /// A box that holds every start up to symmetry. It is derived here, and not read from the file.
    fn fundamental_box(&self, unit: &Integer) -> Result<Vec<Integer>> {
        let (v, d) = (&self.velocities, self.velocities.len());
        ensure!(
            self.parents.len() == d && self.parents[0] == 0,
            Check,
            "each runner needs one parent, the first itself"
        );
        let (mut reach, mut gcd) = (vec![Integer::from(0); d * d], v[0].clone());
        for j in 1..d {
            let parent = self.parents[j];
            ensure!(parent < j, Check, "a parent must be an earlier runner");
            let side = unit / gcd.lcm(&v[j]) / if j == 1 { 2 } else { 1 };
            // 0 ≤ xⱼ − x_parent ≤ side
            for i in 0..j {
                reach[j * d + i] = &side + &reach[parent * d + i];
                reach[i * d + j] = reach[i * d + parent].clone();
            }
            gcd = gcd.gcd(&v[j]);
        }
        Ok(reach)
    }

    /// The gap is at least γ: the translates of the tree cover the box.
    fn check_tree(&self, gap: &Rational, lcm: &Integer, budget: &Budget) -> Result<()> {
        let d = self.velocities.len();
        let unit = lcm * gap.denom() * 2;
        let period: Vec<Integer> = self.velocities.iter().map(|v| &unit / v).collect();
        let half: Vec<Integer> =
            period.iter().map(|period| period / gap.denom() * gap.numer()).collect();
        let mut laps = vec![(Integer::from(0), Integer::from(0)); d];
        walk_tree(
            "covering tree",
            &self.tree,
            vec![Some(self.fundamental_box(&unit)?)],
            budget,
            |node, mut region, pieces| {
                ensure!(
                    node.laps.len() == d && node.cuts.len() <= d * d,
                    Check,
                    "it has the wrong size"
                );
                // Runner j is lonely on lap k while t − xⱼ is between these two.
                for (j, &k) in node.laps.iter().enumerate() {
                    let begin = &period[j] * i64::from(k);
                    laps[j] = (&begin + &half[j], begin + &period[j] - &half[j]);
                }
                let limit = |a: usize, b: usize| &laps[b].1 - &laps[a].0;
                for [a, b] in node.cuts.iter().map(|cut| cut.map(usize::from)) {
                    ensure!(a < d && b < d && a != b, Check, "a cut must name two runners");
                    let mut piece = region.clone();
                    cut(&mut piece, d, b, a, &-limit(a, b));
                    pieces.push(piece);
                    cut(&mut region, d, a, b, &limit(a, b));
                }
                let is_inside = |reach: Vec<Integer>| {
                    (0..d).all(|a| (0..d).all(|b| reach[a * d + b] <= limit(a, b)))
                };
                ensure!(
                    region.is_none_or(is_inside),
                    Check,
                    "its translate does not hold the rest of its region"
                );
                Ok(())
            },
        )
    }
}
