//! The double description method for many rows in a low dimension, in about m·log m steps.
//!
//! It keeps the edges between the rays, and gives each waiting row to one ray that it cuts off, as
//! Quickhull does. A row then visits only the rays that it cuts off, and their neighbours.

use covrad_budget::Budget;
use covrad_exact::Integer;
use covrad_exact::error::Result;
use covrad_exact::linear::{dot, inverse, mix, pivot_columns, primitive, transpose};
use covrad_loops::Ordered;
use itertools::Itertools;

use super::{Cone, IndexSet, MAX_FACES, Ray, too_large};

#[derive(Default)]
struct Node {
    /// Empty once the ray has been cut off.
    vector: Vec<Integer>,
    /// The rows that have been used and vanish on it, in ascending order.
    tight: Vec<usize>,
    neighbours: Vec<usize>,
    /// Rows that cut it off, and have not been used.
    waiting: Vec<usize>,
    /// The row that last looked at it, and that row's value on it.
    seen: Option<(usize, Integer)>,
}

struct Graph<'a> {
    rows: &'a [Vec<Integer>],
    nodes: Vec<Node>,
    alive: usize,
    /// For each waiting row, its ray.
    homes: Vec<Option<usize>>,
}

fn common(a: &[usize], b: &[usize]) -> Vec<usize> {
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    short.iter().copied().filter(|row| long.binary_search(row).is_ok()).collect()
}

fn insert(sorted: &mut Vec<usize>, row: usize) {
    sorted.insert(sorted.partition_point(|other| *other < row), row);
}

/// `None` if the cone holds a line.
pub(super) fn cone(rows: &[Vec<Integer>], budget: &Budget) -> Result<Option<Cone>> {
    // In a random order, few rays are made only to be cut off again.
    let (d, mut order) = (rows[0].len(), (0..rows.len()).collect_vec());
    fastrand::Rng::with_seed(0).shuffle(&mut order);
    let independent = |count: usize| {
        let first = order.iter().take(count).map(|&row| rows[row].clone()).collect_vec();
        Some(pivot_columns(&transpose(&first))).filter(|columns| columns.len() == d)
    };
    let Some(first) = independent(2 * d).or_else(|| independent(usize::MAX)) else {
        return Ok(None);
    };
    let first = first.into_iter().map(|k| order[k]).ordered().collect_vec();
    let (columns, _) = inverse(&first.iter().map(|&row| rows[row].clone()).collect_vec())
        .expect("independent rows");
    let node = |(k, vector): (usize, Vec<Integer>)| Node {
        vector: primitive(vector),
        tight: first.iter().copied().filter(|row| *row != first[k]).collect(),
        neighbours: (0..d).filter(|other| *other != k).collect(),
        ..Node::default()
    };
    let nodes = transpose(&columns).into_iter().enumerate().map(node).collect();
    let mut graph = Graph { rows, nodes, alive: d, homes: vec![None; rows.len()] };
    graph.house(order.iter().copied(), &(0..d).collect_vec());
    for row in order {
        if let Some(home) = graph.homes[row].take() {
            budget.check()?;
            graph.cut(row, home);
            if graph.alive > MAX_FACES + MAX_FACES / 4 {
                return Err(too_large());
            }
        }
    }
    if graph.alive > MAX_FACES {
        return Err(too_large());
    }
    let rays = graph.nodes.into_iter().filter(|node| !node.vector.is_empty());
    let rays =
        rays.map(|node| Ray { vector: node.vector, tight: IndexSet::new(rows.len(), node.tight) });
    Ok(Some(Cone { lines: Vec::new(), rays: rays.collect() }))
}

impl Graph<'_> {
    /// Gives each row to one of these rays that it cuts off. A row that cuts off none is redundant.
    fn house(&mut self, rows: impl Iterator<Item = usize>, rays: &[usize]) {
        for row in rows {
            self.homes[row] = rays
                .iter()
                .copied()
                .find(|&ray| dot::<Integer>(&self.rows[row], &self.nodes[ray].vector) < 0);
            self.homes[row].iter().for_each(|&ray| self.nodes[ray].waiting.push(row));
        }
    }

    /// The value of a row on a ray, and whether this is the first look.
    fn height(&mut self, row: usize, ray: usize) -> (Integer, bool) {
        let node = &mut self.nodes[ray];
        match &node.seen {
            Some((last, height)) if *last == row => (height.clone(), false),
            _ => (
                node.seen.insert((row, dot::<Integer>(&self.rows[row], &node.vector))).1.clone(),
                true,
            ),
        }
    }

    fn cut(&mut self, row: usize, home: usize) {
        // The rays that are cut off are connected, and so are found from any one of them.
        let (mut outside, mut facet, mut waiting) = (vec![home], Vec::new(), Vec::new());
        self.height(row, home);
        while let Some(out) = outside.pop() {
            let depth = -self.height(row, out).0;
            let node = std::mem::take(&mut self.nodes[out]);
            self.alive -= 1;
            waiting.extend(node.waiting.into_iter().filter(|other| *other != row));
            for ray in node.neighbours {
                let (height, is_first) = self.height(row, ray);
                self.nodes[ray].neighbours.retain(|other| *other != out);
                if height > 0 {
                    let new = Node {
                        vector: primitive(mix(
                            &height,
                            &node.vector,
                            &depth,
                            &self.nodes[ray].vector,
                        )),
                        tight: common(&node.tight, &self.nodes[ray].tight),
                        neighbours: vec![ray],
                        ..Node::default()
                    };
                    facet.push(self.nodes.len());
                    self.nodes[ray].neighbours.push(facet[facet.len() - 1]);
                    self.nodes.push(new);
                    self.alive += 1;
                } else if is_first {
                    if height == 0 { &mut facet } else { &mut outside }.push(ray);
                }
            }
        }
        self.join(&facet);
        facet.iter().for_each(|&ray| insert(&mut self.nodes[ray].tight, row));
        self.house(waiting.into_iter(), &facet);
    }

    /// Finds the edges within the new facet.
    ///
    /// Two rays span an edge exactly when no third lies on all the rows that they share.
    fn join(&mut self, facet: &[usize]) {
        // A face of the facet lies on some earlier row, unless the facet is a single edge.
        let pairs =
            facet.iter().flat_map(|&ray| self.nodes[ray].tight.iter().map(move |&row| (row, ray)));
        let pairs = pairs.sorted_unstable().collect_vec();
        let mut groups = pairs
            .chunk_by(|a, b| a.0 == b.0)
            .map(|group| group.iter().map(|(_, ray)| *ray).collect_vec())
            .collect_vec();
        groups.extend((facet.len() == 2).then(|| facet.to_vec()));
        for group in groups {
            for (&a, &b) in group.iter().tuple_combinations() {
                if self.nodes[a].neighbours.contains(&b) {
                    continue;
                }
                let shared = common(&self.nodes[a].tight, &self.nodes[b].tight);
                let holds = |&ray: &usize| {
                    ray != a
                        && ray != b
                        && shared.iter().all(|row| self.nodes[ray].tight.binary_search(row).is_ok())
                };
                if !group.iter().any(holds) {
                    self.nodes[a].neighbours.push(b);
                    self.nodes[b].neighbours.push(a);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use covrad_exact::linear::random_rows;

    use super::*;

    /// Small entries make the cones degenerate, flat or empty.
    #[test]
    fn it_agrees_with_the_plain_method() {
        let (mut rng, budget) = (fastrand::Rng::with_seed(7), &Budget::UNLIMITED);
        for (d, size, count) in
            itertools::iproduct!(2..=5, [1, 2, 1000], [6, 20, 70]).cycle().take(720)
        {
            let mut rows = random_rows(&mut rng, count, d, size);
            let least = rng.i64(-1..=1) * size;
            rows.iter_mut()
                .for_each(|row| row[0] = rng.i64(least.max(0)..=size + least.abs()).into());
            rows.retain(|row| row.iter().any(|x| *x != 0));
            let rows = rows.into_iter().map(primitive).unique().collect_vec();
            let (plain, Some(quick)) =
                (Cone::plain(&rows, budget).unwrap(), cone(&rows, budget).unwrap())
            else {
                continue;
            };
            let rays =
                |cone: &Cone| cone.rays.iter().map(|ray| ray.vector.clone()).sorted().collect_vec();
            assert_eq!(rays(&quick), rays(&plain), "{rows:?}");
            if pivot_columns(&rays(&plain)).len() == d {
                let essential = |cone: &Cone| cone.essential_rows(rows.len(), budget).unwrap();
                assert_eq!(essential(&quick), essential(&plain), "{rows:?}");
            }
        }
    }
}
