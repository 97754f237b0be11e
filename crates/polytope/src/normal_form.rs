//! Polytopes up to the maps x ↦ Ux + t that keep Zⁿ: a normal form, and the group of symmetries.
//!
//! A *frame* is a sequence of n + 1 affinely independent vertices. It fixes such a map: U brings its
//! edges into Hermite normal form, and t brings its first vertex into [0, 1)ⁿ. The normal form is the
//! least image of P over a set of frames that is defined by invariants alone. Two frames with one
//! image differ by a symmetry. As in McKay's algorithm for graphs, the symmetries that are found prune
//! the search, and their orbits along the first frame give the order of the group.

use std::cmp::Ordering;

use covrad_budget::Budget;
use covrad_exact::error::{Result, ensure};
use covrad_exact::linear::{
    IntegerRows, clear_all_denominators, content, mix, primitive, transpose,
};
use covrad_exact::{Integer, frac, narrow};
use covrad_lattice::eliminate;
use covrad_loops::Ordered;
use itertools::Itertools;

use super::Polytope;

/// The most entries that are worked on: about a minute.
const MAX_WORK: u64 = 2_000_000_000;

/// The same for a vertex and its image under any map that keeps the lattice and the frame so far.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    /// The column that it would add to the Hermite normal form.
    column: Vec<Integer>,
    colour: usize,
}

#[derive(Clone)]
struct Leaf {
    frame: Vec<usize>,
    keys: Vec<Key>,
    /// The image of each vertex, with its index, sorted. They are multiples of 1/`denominator`.
    image: Vec<(Vec<Integer>, usize)>,
}

impl Leaf {
    fn compare(&self, other: &Self) -> Ordering {
        let points = self.image.iter().map(|(point, _)| point);
        self.keys
            .cmp(&other.keys)
            .then_with(|| points.cmp(other.image.iter().map(|(point, _)| point)))
    }
}

struct Search<'a> {
    budget: &'a Budget,
    denominator: Integer,
    /// For each vertex and each facet, the rank of their lattice distance among all of those.
    distances: Vec<Vec<u32>>,
    frame: Vec<usize>,
    keys: Vec<Key>,
    first: Option<Leaf>,
    best: Option<Leaf>,
    /// Each as a permutation of the vertices.
    symmetries: Vec<Vec<usize>>,
    work: u64,
}

/// For each item, how many distinct items are smaller.
fn ranks<T: Ord>(items: &[T]) -> Vec<usize> {
    let distinct = items.iter().ordered().dedup().collect_vec();
    items.iter().map(|item| distinct.partition_point(|other| *other < item)).collect()
}

impl<'a> Search<'a> {
    fn run(polytope: &Polytope, budget: &'a Budget) -> Result<Self> {
        let (points, denominator) = clear_all_denominators(&polytope.vertices);
        let (count, facets) = (points.len(), polytope.facets.len());
        ensure!(
            count * facets <= 20_000_000,
            Limit,
            "a normal form is limited to 20 million pairs of a vertex and a facet"
        );
        let mut heights = Vec::with_capacity(count * facets);
        for facet in &polytope.facets {
            budget.check()?;
            let normal = primitive(facet.normal.clone());
            let values = points.iter().map(|point| Integer::dot(&normal, point)).collect_vec();
            let top = values.iter().max().expect("a vertex").clone();
            heights.extend(values.iter().map(|value| &top - value));
        }
        let heights = ranks(&heights);
        let distances = (0..count)
            .map(|v| heights[v..].iter().step_by(count).map(|&rank| narrow(rank)).collect());
        let mut search = Self {
            budget,
            denominator,
            distances: distances.collect(),
            frame: Vec::new(),
            keys: Vec::new(),
            first: None,
            best: None,
            symmetries: Vec::new(),
            work: 0,
        };
        let facet_colours = transpose(&search.distances)
            .into_iter()
            .map(|all| all.into_iter().ordered().collect_vec());
        search.descend(&transpose(&points), &ranks(&facet_colours.collect_vec()))?;
        Ok(search)
    }

    /// Tries each next vertex of the frame. Returns the depth to go back to after a symmetry.
    ///
    /// The columns of `rows` are the vertices, under the map so far. The facets have one colour if
    /// nothing in the frame tells them apart.
    fn descend(&mut self, rows: &IntegerRows, facet_colours: &[usize]) -> Result<usize> {
        let depth = self.frame.len();
        self.budget.check()?;
        self.work +=
            (self.distances.len() * (facet_colours.len() + rows.len().pow(2)) + 200) as u64;
        ensure!(
            self.work <= MAX_WORK,
            Limit,
            "the normal form needs more than the limit of {MAX_WORK} steps"
        );
        if depth > rows.len() {
            return Ok(self.reach_leaf(rows));
        }
        let (key, candidates) = self.candidates(rows, facet_colours);
        self.keys.push(key);
        let is_like = |leaf: &Leaf| self.keys[..].cmp(&leaf.keys[..=depth]);
        let is_useless = self.best.as_ref().is_some_and(|best| is_like(best).is_gt())
            && self.first.as_ref().is_some_and(|first| is_like(first).is_ne());
        let (mut tried, mut back) = (Vec::new(), depth);
        for vertex in candidates.into_iter().filter(|_| !is_useless) {
            if !tried.is_empty()
                && self.orbit(vertex, &self.frame).iter().any(|other| tried.contains(other))
            {
                continue;
            }
            tried.push(vertex);
            let colours = facet_colours.iter().zip(&self.distances[vertex]).collect_vec();
            let (colours, rows) = (ranks(&colours), Self::extended(rows, depth, vertex));
            self.frame.push(vertex);
            back = self.descend(&rows, &colours)?.min(depth);
            self.frame.pop();
            if back < depth {
                break;
            }
        }
        self.keys.pop();
        Ok(back)
    }

    /// The first vertex moves to the origin. Its old place is kept as one more column.
    fn extended(rows: &IntegerRows, depth: usize, vertex: usize) -> IntegerRows {
        if depth == 0 {
            let moved = |row: &Vec<Integer>| {
                row.iter().map(|x| x - &row[vertex]).chain([row[vertex].clone()]).collect()
            };
            return rows.iter().map(moved).collect();
        }
        let mut rows = rows.clone();
        eliminate(&mut rows, depth - 1, vertex);
        rows
    }

    /// The vertices that can come next, with their key: the least of those that the fewest share.
    fn candidates(&self, rows: &IntegerRows, facet_colours: &[usize]) -> (Key, Vec<usize>) {
        let seen = |distances: &Vec<u32>| {
            facet_colours.iter().copied().zip(distances.iter().copied()).ordered().collect_vec()
        };
        let colours = ranks(&self.distances.iter().map(seen).collect_vec());
        let column = |v: usize| match self.frame.len().checked_sub(1) {
            None => Some(vec![content(rows.iter().map(|row| &row[v])).gcd(&self.denominator)]),
            Some(pivot) => {
                let gcd = Some(content(rows[pivot..].iter().map(|row| &row[v])))
                    .filter(|gcd| *gcd != 0)?;
                let above = rows[..pivot].iter().map(|row| &row[v] - row[v].div_floor(&gcd) * &gcd);
                Some([gcd.clone()].into_iter().chain(above).collect())
            }
        };
        let keyed = colours
            .into_iter()
            .enumerate()
            .filter_map(|(v, colour)| Some((Key { column: column(v)?, colour }, v)));
        let keyed = keyed.ordered().collect_vec();
        let classes = keyed.chunk_by(|a, b| a.0 == b.0);
        let class =
            classes.min_by_key(|class| class.len()).expect("the polytope is full-dimensional");
        (class[0].0.clone(), class.iter().map(|(_, v)| *v).collect())
    }

    fn reach_leaf(&mut self, rows: &IntegerRows) -> usize {
        let mut points = transpose(rows);
        let corner = points.pop().expect("the first vertex's place");
        let corner = corner
            .iter()
            .map(|x| x - x.div_floor(&self.denominator) * &self.denominator)
            .collect_vec();
        let placed = points.iter().map(|point| mix(&1.into(), point, &1.into(), &corner));
        let image = placed.zip(0..).ordered().collect();
        let leaf = Leaf { frame: self.frame.clone(), keys: self.keys.clone(), image };
        if let Some(twin) =
            self.first.iter().chain(&self.best).find(|known| known.compare(&leaf).is_eq())
        {
            let mut symmetry = vec![0; points.len()];
            twin.image.iter().zip(&leaf.image).for_each(|(from, to)| symmetry[from.1] = to.1);
            self.symmetries.push(symmetry);
            // All that lies below the parting of the two frames mirrors what has been searched.
            return twin.frame.iter().zip(&leaf.frame).take_while(|(a, b)| a == b).count();
        }
        self.first.get_or_insert_with(|| leaf.clone());
        if self.best.as_ref().is_none_or(|best| leaf.compare(best).is_lt()) {
            self.best = Some(leaf);
        }
        self.frame.len()
    }

    /// The images of a vertex under the known symmetries that keep these vertices in place.
    fn orbit(&self, vertex: usize, fixed: &[usize]) -> Vec<usize> {
        let keeps = |symmetry: &&Vec<usize>| fixed.iter().all(|&v| symmetry[v] == v);
        let symmetries = self.symmetries.iter().filter(keeps).collect_vec();
        let (mut orbit, mut is_seen) = (vec![vertex], vec![false; self.distances.len()]);
        is_seen[vertex] = true;
        let mut next = 0;
        while let Some(&from) = orbit.get(next) {
            let images = symmetries.iter().map(|symmetry| symmetry[from]);
            orbit.extend(images.filter(|&to| !std::mem::replace(&mut is_seen[to], true)));
            next += 1;
        }
        orbit
    }
}

impl Polytope {
    /// One image of P under a map x ↦ Ux + t that keeps Zⁿ, and the same for all such images.
    ///
    /// So two polytopes are equivalent exactly if their normal forms are `==`. It is covrad's own
    /// form, and not PALP's, which keeps the origin in place.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let slanted = Polytope::from_vertices([[5, 5], [6, 5], [105, 6]])?;
    /// assert_eq!(slanted.normal_form()?, Polytope::standard_simplex(2)?);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`](covrad_exact::error::Error::Limit) after about a minute's work. That can happen from
    /// dimension 9 on, where many vertices look alike and no symmetry exchanges them.
    pub fn normal_form(&self) -> Result<Self> {
        normal_form(self, &Budget::UNLIMITED)
    }

    /// Whether a map x ↦ Ux + t that keeps Zⁿ takes P to the other polytope.
    ///
    /// Such polytopes have the same covering radius, width, volume and number of lattice points.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// let square = Polytope::cube(2)?;
    /// assert!(square.is_equivalent(&Polytope::from_generators([[1, 0], [7, 1]])?)?);
    /// assert!(!square.is_equivalent(&square.translate(["1/2", "0"])?)?);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::normal_form`].
    pub fn is_equivalent(&self, other: &Self) -> Result<bool> {
        let sizes = |p: &Self| (p.dimension(), p.vertices.len(), p.facets.len());
        Ok(sizes(self) == sizes(other) && self.normal_form()? == other.normal_form()?)
    }

    /// The order of the lattice symmetry group: the number of maps x ↦ Ux + t that keep both Zⁿ and P.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Polytope::cube(3)?.symmetry_order()?, 48);
    /// assert_eq!(Polytope::from_vertices([[0, 0], [2, 0], [0, 1]])?.symmetry_order()?, 2);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::normal_form`].
    pub fn symmetry_order(&self) -> Result<Integer> {
        symmetry_order(self, &Budget::UNLIMITED)
    }
}

/// [`Polytope::normal_form`], within a budget.
#[doc(hidden)]
pub fn normal_form(polytope: &Polytope, budget: &Budget) -> Result<Polytope> {
    let search = Search::run(polytope, budget)?;
    let point = |(point, _): &(Vec<Integer>, usize)| {
        point.iter().map(|x| frac(x, &search.denominator)).collect()
    };
    Polytope::hull(search.best.as_ref().expect("a frame").image.iter().map(point).collect(), budget)
}

/// [`Polytope::symmetry_order`], within a budget.
#[doc(hidden)]
pub fn symmetry_order(polytope: &Polytope, budget: &Budget) -> Result<Integer> {
    let search = Search::run(polytope, budget)?;
    let frame = &search.first.as_ref().expect("a frame").frame;
    Ok((0..frame.len()).map(|k| Integer::from(search.orbit(frame[k], &frame[..k]).len())).product())
}
