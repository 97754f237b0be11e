//! The nodes of a tree of tubes, and the steps that lead from one to its children.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::Arc;

use covrad_certificate::tubes::{Bound, Cell, Cut, LongBody, Row, Split, Tube, TubeStep};
use covrad_exact::linear::dot;
use covrad_exact::{Integer, Rational};
use covrad_loops::Ordered;
use covrad_polytope::{Facet, Layers};
use itertools::Itertools;

use super::program::{Program, Refuted, Support};

/// A body, with the shadow that tells which of its tubes hold a point.
pub struct TubeSearch<'a> {
    pub body: LongBody,
    pub(super) shadow: Cow<'a, Layers>,
    /// Of the whole body. It is needed only with several long directions.
    pub(super) whole: Option<&'a Layers>,
}

/// A cut on the way to a node.
pub struct Taken {
    pub cut: Cut,
    pub is_above: bool,
    /// Of its sum, at the vertex that it cut off.
    pub support: Support,
}

/// A frame of a node.
pub(super) struct Placed {
    /// The short coordinates of its translates.
    pub(super) sheet: Vec<Integer>,
    pub(super) position: usize,
    /// The facet of the shadow at which its section is about to vanish.
    pub(super) rim: Option<usize>,
    /// The edges of its cell, each with the steps along it that lead to translates in reach.
    pub(super) edges: Vec<(Vec<Integer>, RangeInclusive<i64>)>,
    /// One more edge, if the section is long that way.
    pub(super) direction: Option<Vec<Integer>>,
}

#[derive(Clone)]
pub struct Node {
    pub cell: Cell,
    pub program: Program,
    pub cuts: Vec<Arc<Taken>>,
    /// The tubes that it has entered, each with its new position.
    pub entered: Vec<Arc<(Tube, usize)>>,
    pub(super) frames: Vec<Arc<Placed>>,
    /// The last tube is still to be left.
    pub(super) is_inside: bool,
}

impl Node {
    /// The first row is the cap.
    pub fn root(body: &LongBody, rows: &[Row]) -> Self {
        let cell = Cell::new(&body.sides, rows.len());
        let (program, empty) = (program_of(body, &cell, rows), Vec::new());
        Self {
            cell,
            program,
            cuts: Vec::new(),
            entered: Vec::new(),
            frames: empty,
            is_inside: false,
        }
    }

    /// The same case for another body with these sides. `given` has the rows that the cell does not know.
    pub fn moved(&self, body: &LongBody, given: &[Row]) -> Self {
        Self { program: program_of(body, &self.cell, given), ..self.clone() }
    }

    /// Unless it is refuted, the vertex is then optimal, and above the goal.
    pub fn solve(&mut self, goal: &Rational, work: &mut u64) -> Result<(), Refuted> {
        self.program.solve(goal, work)
    }

    /// With more rows, which its cell is given.
    pub fn with(mut self, rows: Vec<Row>) -> Self {
        self.program.widen(self.cell.unknowns);
        for row in rows {
            self.cell.give();
            self.program.push(row);
        }
        self
    }

    /// The vertex's x and then its λ, over `det`.
    pub(super) fn point(&self, body: &LongBody) -> Vec<Integer> {
        let vertex = self.program.vertex().0;
        (1..body.sides.first_integer()).chain([0]).map(|k| vertex[k].clone()).collect()
    }

    fn has_entered(&self, from: usize, z: &[Integer]) -> bool {
        self.entered.iter().any(|entry| entry.0.position == from && entry.0.translate == z)
    }
}

fn row_of(body: &LongBody, cell: &Cell, bound: &Bound, given: &[Row]) -> Row {
    match bound {
        Bound::Facet { facet, position, translate, fails } => {
            body.row(cell, *facet, *position, translate, *fails)
        }
        Bound::Given(index) => given[*index].clone(),
    }
}

fn program_of(body: &LongBody, cell: &Cell, given: &[Row]) -> Program {
    let mut program = Program::new(given[0].clone());
    program.widen(cell.unknowns);
    cell.bounds[1..].iter().for_each(|bound| program.push(row_of(body, cell, bound, given)));
    program
}

impl<'a> TubeSearch<'a> {
    /// For one long direction.
    pub fn new(body: LongBody, shadow: &'a Layers) -> Self {
        Self { body, shadow: Cow::Borrowed(shadow), whole: None }
    }

    /// The length of the body's longest number.
    pub(super) fn bits(&self) -> u64 {
        let numbers = self.body.normals.iter().flatten().chain(&self.body.offsets);
        numbers.map(Integer::bits).max().unwrap_or(0)
    }

    /// The children, in the order of the certificate, and not yet solved.
    pub fn children(&self, mut node: Node, step: &TubeStep) -> Vec<Node> {
        let (body, sides, mut children) = (&self.body, &self.body.sides, Vec::new());
        let (mut cell, before) = (node.cell.clone(), node.cell.last_position());
        let mut visit = |cell: Cell| {
            // All but the last of a child's rows are shared with the later children.
            let (last, shared) = cell.bounds.split_last().expect("a facet fails");
            node.program.widen(cell.unknowns);
            for bound in &shared[node.program.len()..] {
                node.program.push(row_of(body, &cell, bound, &[]));
            }
            let (mut program, mut entered) = (node.program.clone(), node.entered.clone());
            program.push(row_of(body, &cell, last, &[]));
            let is_inside = cell.last_position() > before;
            if let (TubeStep::Tube(tube), true) = (step, is_inside) {
                entered.push(Arc::new((tube.clone(), cell.last_position())));
            }
            let (cuts, frames) = (node.cuts.clone(), node.frames.clone());
            children.push(Node { cell, program, cuts, entered, frames, is_inside });
        };
        let made = match step {
            TubeStep::Tube(tube) => cell.tube(sides, tube, &mut visit),
            TubeStep::Split(split) => cell.split(sides, split, &mut visit),
            TubeStep::Frame(frame) => {
                let rows = frame.place(sides, &mut cell);
                rows.map(|rows| children.push(Node { cell, ..node }.with(rows)))
            }
            TubeStep::Cut(cut) => cut.terms(sides, &cell).map(|terms| {
                let (support, below) =
                    (node.program.support(&terms), Row::new(terms, cut.limit.clone()));
                for (is_above, row) in [(false, below.clone()), (true, below.reversed(1))] {
                    let mut child = node.clone().with(vec![row]);
                    let (cut, support) = (cut.clone(), support.clone());
                    child.cuts.push(Arc::new(Taken { cut, is_above, support }));
                    children.push(child);
                }
            }),
            TubeStep::Leaf(_) => Ok(()),
        };
        made.expect("the search takes only steps that the checker allows");
        children
    }

    /// λbⱼ − aⱼ·(x − position − z) at the vertex, over `det`.
    pub(super) fn slack(&self, node: &Node, j: usize, position: usize, z: &[Integer]) -> Integer {
        let Row { terms, limit } = self.body.row(&node.cell, j, position, z, false);
        limit * node.program.vertex().1 - node.program.at(&terms)
    }

    /// Of the facets that have a unit and may fail, those that the vertex is nearest to come first.
    /// That leaves the least for the others.
    fn by_slack(
        &self,
        node: &Node,
        (position, z): (usize, &[Integer]),
        unit: &dyn Fn(usize) -> Option<Integer>,
    ) -> Vec<usize> {
        let units = (0..self.body.normals.len()).filter_map(|j| Some((j, unit(j)?)));
        let slacks = units.map(|(j, unit)| (j, unit, self.slack(node, j, position, z)));
        slacks.ordered_by(|a, b| (&a.2 * &b.1).cmp(&(&b.2 * &a.1))).map(|(j, ..)| j).collect()
    }

    /// A facet's offset, unless it is known to hold.
    fn open_offset(
        &self,
        node: &Node,
        j: usize,
        position: usize,
        z: &[Integer],
    ) -> Option<Integer> {
        (!node.cell.holds(&self.body.sides, j, position, z)).then(|| self.body.offsets[j].clone())
    }

    pub(super) fn split(&self, node: &Node, position: usize, translate: Vec<Integer>) -> TubeStep {
        let unit = |j| self.open_offset(node, j, position, &translate);
        let facets = self.by_slack(node, (position, &translate), &unit);
        TubeStep::Split(Split { position, translate, facets })
    }

    /// `None` if the node has entered it.
    pub(super) fn tube(
        &self,
        node: &Node,
        (position, translate): (usize, Vec<Integer>),
        direction: &[Integer],
    ) -> Option<TubeStep> {
        if node.has_entered(position, &translate) {
            return None;
        }
        let (at, slopes) = ((position, &translate[..]), &self.body.sides.slopes);
        let facing = |j: usize| dot::<Integer>(&slopes[j], direction);
        let wall = |j| (facing(j) == 0).then(|| self.open_offset(node, j, position, &translate))?;
        let forward = |j| Some(facing(j)).filter(|facing| *facing > 0);
        let facets = [self.by_slack(node, at, &wall), self.by_slack(node, at, &forward)].concat();
        Some(TubeStep::Tube(Tube { position, translate, direction: direction.to_vec(), facets }))
    }

    /// The facet of the shadow that is the last to reach the vertex from this sheet, and about the level at which it does.
    pub(super) fn gauge(&self, node: &Node, sheet: &[Integer]) -> (usize, f64) {
        let (vertex, det) = node.program.vertex();
        let offset = |(x, z): (&Integer, &Integer)| x.rough_ratio(det) - z.to_f64();
        let point = vertex[1..].iter().zip(sheet).map(offset).collect_vec();
        let level = |Facet { normal, offset }: &Facet| {
            normal.iter().zip(&point).map(|(a, x)| a.rough_ratio(offset) * x).sum::<f64>()
        };
        let levels = self.shadow.shadows().iter().last().into_iter().flatten().map(level);
        levels.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }
}
