//! Branch and bound for all the members of a chamber at once.
//!
//! Each node is solved for one typical member. What is found there is lifted to functions of the
//! letters, and the members for which that fails are split off, to be solved again at that node only.

use std::rc::Rc;

use covrad_certificate::family::{
    Claim, Condition, Depth, Depths, Domain, FamilyStep, Form, Level, Point, Polynomial, Row,
    parts, refutation, unsettled,
};
use covrad_certificate::tubes::{Cut, TubeStep};
use covrad_covering::tubes::{Next, Refuted};
use covrad_exact::error::{Result, ensure};
use covrad_exact::{Integer, Rational};
use itertools::Itertools;

use super::algebra::dependency;
use super::arena::Arena;
use super::carve::{Typical, carve, lopsided, rank, typical, undecided};
use super::lift::{Place, constant};
use super::prover::{Case, Member, Prover};

/// A domain that has been split so often gets a bound, and no value.
const MAX_SPLITS: usize = 60;
/// A node is solved for so many members other than the typical one.
const MAX_MOVES: usize = 4;
/// A node lets the others go first so often.
const MAX_WAITS: usize = 2;
/// A bound is doubled at most so often for one leaf.
const MAX_DOUBLINGS: usize = 12;

#[derive(Clone)]
struct Task<'a> {
    case: Case,
    domain: Domain,
    /// The conditions that lead to its domain.
    path: Rc<[Condition]>,
    /// The member that its linear program is for.
    member: Option<Rc<Member<'a>>>,
    place: usize,
    /// Once its value is given up: the number of the depth, with no hole, that is to bound it.
    bound: Option<usize>,
    moves: usize,
    waits: usize,
}

struct Run<'a> {
    prover: &'a Prover<'a>,
    depths: Depths,
    limit: &'a Rational,
    tree: Arena<FamilyStep>,
    /// By the rank of their domains, and then by their waits.
    open: [[Vec<Task<'a>>; MAX_WAITS + 1]; 3],
}

/// The depths, of which the first is given, and the tree that shows no member to pass the greatest of its own.
/// A coarse tree seeks no hole, and proves only a bound.
pub(crate) fn run(
    prover: &Prover,
    first: Depth,
    limit: &Rational,
    is_coarse: bool,
) -> Result<(Depths, Vec<FamilyStep>)> {
    let mut run = Run {
        prover,
        depths: Depths::from(vec![first]),
        limit,
        tree: Arena::new(),
        open: Default::default(),
    };
    let (case, domain) = (prover.root(), prover.chamber.clone());
    let root = Task {
        case,
        domain,
        path: [].into(),
        member: None,
        place: 0,
        bound: None,
        moves: 0,
        waits: 0,
    };
    if is_coarse {
        run.give_up(root)
    } else {
        run.push(root)
    }
    while let Some(task) = run.open.iter_mut().flatten().find_map(Vec::pop) {
        prover.step(run.tree.len())?;
        run.visit(task)?;
    }
    Ok((run.depths, run.tree.into_list()))
}

/// A level that needs no proof, and the leaf that names it if it has this number.
pub(crate) fn trivial(when: Vec<Condition>, index: usize) -> (Depth, FamilyStep) {
    (
        Depth { when, level: Level::constant(&1.into()), hole: None },
        FamilyStep::Leaf(index, vec![(0, Form::constant(1))]),
    )
}

/// Twice as far above the limit.
fn doubled(Level { numerator: Polynomial(limit, excess), denominator }: &Level) -> Level {
    Level {
        numerator: Polynomial(limit.clone(), excess * &Integer::from(2)),
        denominator: denominator.clone(),
    }
}

impl<'a> Task<'a> {
    fn member(&self) -> Rc<Member<'a>> {
        self.member.clone().expect("it is solved")
    }

    fn move_to(&mut self, prover: &Prover<'a>, point: Point) {
        prover.move_to(&mut self.case, self.member.insert(prover.member(point).into()));
    }
}

impl<'a> Run<'a> {
    fn push(&mut self, task: Task<'a>) {
        self.open[rank(&task.domain)][task.waits].push(task);
    }

    fn split(&mut self, task: &Task<'a>, condition: Condition) -> Result<()> {
        let parts = parts(&task.domain, &condition)?;
        let places = self.tree.set(task.place, FamilyStep::On(condition), parts.len());
        // The part with the typical member comes first.
        for ((case, domain), place) in parts.into_iter().zip(places).rev() {
            let is_kept = |member: &Rc<Member>| {
                case.holds_at(&member.point) && rank(&domain) == rank(&task.domain)
            };
            let (member, path) =
                (task.member.clone().filter(is_kept), [&task.path[..], &[case]].concat().into());
            self.push(Task { domain, path, member, place, moves: 0, ..task.clone() });
        }
        Ok(())
    }

    fn visit(&mut self, mut task: Task<'a>) -> Result<()> {
        let (prover, budget) = (self.prover, self.prover.budget);
        if task.member.is_none() {
            match typical(&task.domain)? {
                Typical::Member(point) => task.move_to(prover, point),
                Typical::After(condition) => return self.split(&task, condition),
            }
        }
        let (member, work, node) = (task.member(), &mut 0, &mut task.case.node);
        let (Member { point, search }, is_finite) =
            (&*member, matches!(task.domain, Domain::Finite(_)));
        // As long as no integer is cut, the tree is the same for all residue classes.
        if !is_finite || task.bound.is_some() {
            if let Err(refuted) = node.solve(self.limit, work) {
                let index = task.bound.unwrap_or(0);
                return self.close(task, &refuted, index);
            }
            if (task.case.cuts == 0 || task.bound.is_some())
                && let Some(step) = search.next_tube(node, self.limit, budget)?
            {
                return self.branch(task, step);
            }
        }
        while let Some(index) = task.bound {
            match node.solve(&self.depths[index].level.at(point), work) {
                Err(refuted) => return self.close(task, &refuted, index),
                Ok(()) => self.depths.set_level(index, doubled(&self.depths[index].level)),
            }
        }
        let (index, goal) = self.depths.greatest(point);
        if let Err(refuted) = node.solve(&goal, work) {
            return self.close(task, &refuted, index);
        }
        let next = match task.waits > 0 || is_finite {
            true => Some(search.next(node, &goal, work, budget)?),
            false => search.next_within(0, node, &goal, work, budget)?,
        };
        let depth = match next {
            Some(Next::Step(step)) => return self.branch(task, step),
            Some(Next::Hole(node)) if task.waits == 0 || is_finite => prover.lifted_hole(
                Case { node, ..task.case.clone() },
                Place { domain: &task.domain, point },
            )?,
            _ => None,
        };
        let Some(depth) = depth else { return self.postpone(task) };
        self.depths.push(depth);
        self.push(task);
        Ok(())
    }

    /// For a node with a cut or a hole that may be no function of the letters. It waits for the others
    /// to find deeper holes, looks for one of its own that is simple, and waits once more.
    fn postpone(&mut self, mut task: Task<'a>) -> Result<()> {
        let member = task.member();
        let goal = self.depths.greatest(&member.point).1;
        match (task.waits > 0)
            .then(|| self.prover.wide_hole(&task.case, &member, &task.domain, &goal))
            .transpose()?
            .flatten()
        {
            Some(depth) => _ = self.depths.push(depth),
            None if task.waits < MAX_WAITS => task.waits += 1,
            None => {
                self.give_up(task);
                return Ok(());
            }
        }
        self.push(task);
        Ok(())
    }

    /// Gives a domain a level with no hole: the limit, plus a multiple of the inverse of the sum of the speeds.
    fn give_up(&mut self, task: Task<'a>) {
        let (limit, sum) = (self.limit, &self.prover.body.sum);
        let numerator = Polynomial(sum * limit.numer(), Form::constant(limit.denom()));
        let level = Level { numerator, denominator: sum * limit.denom() };
        let bound = Some(self.depths.push(Depth { when: task.path.to_vec(), level, hole: None }));
        self.push(Task { bound, ..task });
    }

    fn branch(&mut self, task: Task<'a>, step: TubeStep) -> Result<()> {
        let (prover, member) = (self.prover, task.member());
        let children = member.search.children(task.case.node.clone(), &step).into_iter();
        let mut children = children
            .map(|node| Case { node, given: task.case.given.clone(), ..task.case })
            .collect_vec();
        let step = match step {
            TubeStep::Tube(tube) => FamilyStep::Tube(tube),
            TubeStep::Split(split) => FamilyStep::Split(split),
            TubeStep::Cut(Cut { factors, limit }) => {
                let place = Place { domain: &task.domain, point: &member.point };
                let cut = match (prover.lifted_cut(&children[0], place), &task.domain) {
                    (_, Domain::Finite(members)) if members.len() == 1 => {
                        Cut { factors, limit: constant(&limit) }
                    }
                    (Some(cut), _) => cut,
                    (None, _) if let Some(apart) = place.apart() => {
                        return self.split(&task, apart);
                    }
                    (None, _) => return self.postpone(task),
                };
                let whole = Condition::Whole(cut.limit.clone());
                if !task.domain.implies(&whole) {
                    return self.split(&task, whole);
                }
                children.iter_mut().try_for_each(|child| prover.take(child, &cut))?;
                FamilyStep::Cut(cut)
            }
            _ => unreachable!("one direction needs no frame"),
        };
        let places = self.tree.set(task.place, step, children.len());
        for (case, place) in children.into_iter().zip(places).rev() {
            let (domain, path, member) =
                (task.domain.clone(), task.path.clone(), task.member.clone());
            self.push(Task {
                case,
                domain,
                path,
                member,
                place,
                bound: task.bound,
                moves: 0,
                waits: 0,
            });
        }
        Ok(())
    }

    /// The rows of a refutation at the member, with weights in the letters.
    fn weights(
        &self,
        task: &Task,
        numbers: &[(usize, Integer)],
        level: &Level,
    ) -> Result<Vec<(Row, Form)>> {
        let (point, sum) = (&task.member().point, &self.prover.body.sum);
        let rows = self.prover.rows(&task.case, numbers.iter().map(|(k, _)| *k));
        if let Some(weights) = dependency(&rows, true, &[], point)
            && let weighted = rows.iter().cloned().zip(weights).collect_vec()
            && refutation(&weighted, level)?.iter().all(|claim| claim.holds_at(point))
        {
            return Ok(weighted);
        }
        // At a small member, rows may be dependent that elsewhere are not.
        let weighted = |(row, (_, weight)): (Row, &(usize, Integer))| match row.limit.0.size() {
            1 => (row, sum * weight),
            _ => (row, Form::constant(sum.at(point) * weight)),
        };
        Ok(rows.into_iter().zip(numbers).map(weighted).collect())
    }

    /// A leaf for those members for which the refutation at the typical one holds.
    fn close(&mut self, mut task: Task<'a>, refuted: &Refuted, index: usize) -> Result<()> {
        let numbers = task.case.node.program.weights(refuted);
        let (point, weighted) =
            (&task.member().point, self.weights(&task, &numbers, &self.depths[index].level)?);
        if task.bound.is_some() {
            let holds = |claims: Vec<Claim>| claims.iter().all(|claim| task.domain.proves(claim));
            let mut levels =
                std::iter::successors(Some(self.depths[index].level.clone()), |level| {
                    Some(doubled(level))
                })
                .take(MAX_DOUBLINGS);
            if let Some(level) = levels.find(|level| refutation(&weighted, level).is_ok_and(holds))
            {
                self.depths.set_level(index, level);
            }
        }
        let (depth, claims) =
            (&self.depths[index], refutation(&weighted, &self.depths[index].level)?);
        if let Domain::Finite(rest) = unsettled(&task.domain, depth, &claims) {
            ensure!(!rest.contains(point), Check, "internal error: a leaf fails at its own member");
            let weights =
                numbers.iter().zip(weighted).map(|((k, _), (_, weight))| (*k, weight)).collect();
            for place in
                self.tree.set(task.place, FamilyStep::Leaf(index, weights), rest.len().min(1))
            {
                self.push(Task {
                    domain: Domain::Finite(rest.clone()),
                    member: None,
                    place,
                    ..task.clone()
                });
            }
            return Ok(());
        }
        let mut cut = undecided(depth, &task.domain);
        // The bound comes before the weights, as a cut for it keeps away from an irrational zero that they share.
        if let Some(claim) =
            claims.iter().rev().find(|claim| cut.is_none() && !task.domain.proves(claim))
        {
            // The first refutation will do for the typical member, but the best holds for more.
            if let Some((program, refuted)) = task.case.node.program.best(refuted) {
                task.case.node.program = program;
                return self.close(task, &refuted, index);
            }
            cut = carve(&task.domain, point, claim)?.filter(|cut| cut.holds_at(point));
            // It fails beyond a parabola, say. What serves there may serve everywhere.
            let top = &claim.polynomial.0;
            let is_curved =
                || !top.is_zero() && task.domain.proves(&Claim::not_negative(top.clone()));
            if task.moves < MAX_MOVES
                && (cut.is_none() || is_curved())
                && let Some(point) = lopsided(&task.domain, claim)
            {
                task.move_to(self.prover, point);
                self.push(Task { moves: task.moves + 1, ..task });
                return Ok(());
            }
        }
        match (cut, task.bound) {
            (Some(cut), bound)
                if task.path.len() < MAX_SPLITS * (1 + usize::from(bound.is_some())) =>
            {
                self.split(&task, cut)?
            }
            (_, None) => self.give_up(task),
            (_, Some(_)) => {
                let (depth, leaf) = trivial(task.path.to_vec(), self.depths.len());
                self.tree.set(task.place, leaf, 0);
                self.depths.push(depth);
            }
        }
        Ok(())
    }
}
