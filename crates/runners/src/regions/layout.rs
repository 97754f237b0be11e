//! The free choices in the box: the order of the runners, and where each side begins.
//!
//! Every layout gives a box that holds all starts, but the work differs severalfold. A wall that is
//! no facet of a translate cuts through what would have been one piece. So a large tree has its
//! walls where an arc of a runner meets one of its parent's.

use covrad_exact::Integer;
use covrad_loops::Ordered;
use itertools::Itertools;

/// Facets move when γ does. From this many runners on, a search begins at about its last γ.
pub(crate) const PRESOLVED_RUNNERS: usize = 9;

#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// For each runner, its position among the sorted speeds.
    pub positions: Vec<usize>,
    /// For each runner, the earlier one that its side of the box is measured from.
    pub parents: Vec<usize>,
    /// Side j begins at xⱼ − xₚ = γ(a/vⱼ + b/vₚ), for the parent p and the entry [a, b].
    /// If there are none, each begins at 0.
    pub walls: Vec<[i8; 2]>,
}

#[inline]
pub(super) fn gcd(a: i64, b: i64) -> i64 {
    covrad_exact::gcd(a as u64, b as u64) as i64
}

/// For each runner after the first, how many times its side of the box goes into its period.
///
/// Shifting time makes x₀ = 0. The shifts that keep runners 0, …, j − 1 in place move xⱼ by multiples
/// of 1/lcm(gcd(v₀, …, vⱼ₋₁), vⱼ), so that is the length of side j. Reversing time halves side 1.
pub(super) fn sides(speeds: &[i64]) -> impl Iterator<Item = i64> {
    speeds.iter().enumerate().skip(1).scan(speeds[0], |common, (j, &v)| {
        let before = std::mem::replace(common, gcd(*common, v));
        Some(before / *common * if j == 1 { 2 } else { 1 })
    })
}

fn pairs(d: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..d).flat_map(|a| (0..a).map(move |b| (a, b)))
}

/// The first two should be slow, and have a common factor. The shift keeps the quotient above zero.
fn pair_cost(sorted: &[i64], (a, b): (usize, usize)) -> i64 {
    (sorted[a] << 16) / gcd(sorted[a], sorted[b]).pow(2)
}

impl Layout {
    /// By rules that were found by trial.
    pub(super) fn by_rule(sorted: &[i64]) -> Self {
        let d = sorted.len();
        let is_double = |&(a, b): &(usize, usize)| sorted[a] == 2 * sorted[b] && sorted[b] > 1;
        let doubles = (d >= 7).then(|| pairs(d).find(is_double)).flatten();
        match doubles.or_else(|| pairs(d).min_by_key(|&pair| pair_cost(sorted, pair))) {
            Some(pair) => Self::led_by(sorted, pair, 1),
            None => Self { positions: vec![0], parents: vec![0], walls: Vec::new() },
        }
    }

    /// With these two in front. Each wall is on this side of the parent's arc.
    fn led_by(sorted: &[i64], (a, b): (usize, usize), side: i8) -> Self {
        let d = sorted.len();
        let mut positions = Vec::with_capacity(d);
        positions.extend([a, b].into_iter().chain((0..d).filter(|&j| j != a && j != b)));
        let speed = |j: usize| sorted[positions[j]];
        // Runners of one speed are measured from the first of them, so that they can be sorted.
        let twin = |j: usize| (0..j).find(|&i| speed(i) == speed(j));
        // A slow parent is loosely placed for long, and would drag its child along.
        let kin = |j: usize| (0..j).max_by_key(|&i| (gcd(speed(i), speed(j)), speed(i)));
        let parent = |j: usize| twin(j).or_else(|| if d < 6 { None } else { kin(j) }).unwrap_or(0);
        let wall = |j: usize| {
            if j < 2 || twin(j).is_some() {
                [0, 0]
            } else if j == 2 {
                [side, -side]
            } else {
                [side, side]
            }
        };
        let walls = if d < PRESOLVED_RUNNERS { Vec::new() } else { (0..d).map(wall).collect() };
        Self { parents: (0..d).map(parent).collect(), walls, positions }
    }

    /// Layouts that differ from each other in the first two runners, or in the side of the walls.
    pub(super) fn openings(sorted: &[i64]) -> Vec<Self> {
        let likely = pairs(sorted.len()).ordered_by_key(|&pair| pair_cost(sorted, pair));
        let unlike = likely.unique_by(|&(a, b)| (sorted[a], sorted[b])).take(8);
        unlike
            .cartesian_product([1, -1])
            .map(|(pair, side)| Self::led_by(sorted, pair, side))
            .collect()
    }

    /// Layouts that differ from this one in the wall or the parent of one runner.
    pub(super) fn neighbours(&self, sorted: &[i64]) -> Vec<Self> {
        let (speed, mut found) = (|j: usize| sorted[self.positions[j]], Vec::new());
        for j in (2..self.walls.len()).filter(|&j| speed(self.parents[j]) != speed(j)) {
            // The slowest runner's wall matters as much as all the others.
            let walls = [[1, 1], [1, -1], [-1, 1], [-1, -1]];
            for wall in walls.into_iter().filter(|&wall| j == 2 && wall != self.walls[j]) {
                found.push(self.clone());
                found.last_mut().expect("just added").walls[j] = wall;
            }
            let others = (0..j).filter(|&i| i != self.parents[j]);
            if let Some(parent) = others.max_by_key(|&i| (gcd(speed(i), speed(j)), speed(i))) {
                found.push(self.clone());
                found.last_mut().expect("just added").parents[j] = parent;
            }
        }
        found
    }

    /// How far the walls move each xⱼ, given half an arc of each runner. Empty if there are none.
    pub(super) fn moved(&self, halves: &[Integer]) -> Vec<Integer> {
        let mut moved = vec![Integer::default(); self.walls.len()];
        for (j, &[own, other]) in self.walls.iter().enumerate().skip(1) {
            let parent = self.parents[j];
            moved[j] =
                &halves[j] * i64::from(own) + &halves[parent] * i64::from(other) + &moved[parent];
        }
        moved
    }

    /// Whether a stored layout describes a box for this many runners.
    pub fn is_sound(&self, d: usize) -> bool {
        let Self { positions, parents, walls } = self;
        positions.iter().copied().ordered().eq(0..d)
            && parents.len() == d
            && (1..d).all(|j| parents[j] < j)
            && (walls.is_empty() || walls.len() == d && walls[..2] == [[0, 0]; 2])
            && walls.as_flattened().iter().all(|step| (-1..=1).contains(step))
    }
}
