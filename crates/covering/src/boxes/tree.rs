//! The tree of boxes: halve a box until one translate covers it, or until branching can finish it.

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_exact::narrow;
use covrad_simd::{baseline, lanes, vectorised};
use fearless_simd::i32x16;
use fearless_simd::prelude::*;

use super::cell::{GridBox, SIDE};
use super::climb::Peak;
use super::finish::{Finish, Stop};
use super::grid::{FINE, MARGIN, short};
use super::lanes::{Chunk, LANES, any_greater, count_greater, dot, greatest_excess};
use super::pass::{Aim, Incumbent, Node, Pass};
use super::proof::Log;
use crate::Hole;
use crate::rounds::Tree;

/// The work of one turn. A unit of work is meant to be about a nanosecond.
const TURN: u64 = 1_000_000;

// These choose between halving and branching, and never change a result. They were found by trial
// in dimensions 3 to 6.
/// A box that spans fewer short steps than this is lost in rounding, and must be branched.
const FLOOR: i32 = 8;
/// A box whose centre is barely covered is branched once so few facets cut it, with this much work.
const CUTS_PER_AXIS: u32 = 16;
const FIRST_TRY: u64 = 200_000;
/// Near a deepest hole, halving stops shedding facets. Then branching gets this much work.
const STALLED_TRY: u64 = 1_000_000;
/// The work that an attempt may take for each unit of [`Walk::credit`].
const CREDIT: u64 = 2;

impl Pass<'_> {
    /// One turn of depth-first work. With a `log`, it notes each step for a certificate.
    pub(super) fn turn(
        &self,
        stack: &mut Vec<Node>,
        best: &mut Incumbent,
        log: Option<&mut Log>,
        budget: &Budget,
    ) -> Result<u64> {
        let (path, rows, live) = (Vec::with_capacity(64), Vec::new(), Vec::new());
        let mut walk = Walk {
            pass: self,
            path,
            rows,
            live,
            work: 0,
            credit: stack.last().map_or(0, |node| node.credit[1]),
            has_slipped: false,
            holders: Vec::new(),
            log,
            budget,
        };
        while walk.work < TURN && !self.is_settled(best) && !budget.is_spent() {
            let Some(node) = stack.pop() else { break };
            match walk.search(node, best, stack) {
                Ok(Some(hole)) => *best = self.best(hole),
                Ok(None) => {}
                Err(error) if error.is_interruption() => break,
                Err(error) => return Err(error),
            }
        }
        stack.last_mut().into_iter().for_each(|node| node.credit[1] = walk.credit);
        Ok(walk.work)
    }
}

/// A box on the way from the popped node to the one in hand.
#[derive(Clone, Copy)]
struct Step {
    cell: GridBox,
    /// Its own translates end here in the list, and begin where those of the step before end.
    end: usize,
    nearest: u32,
    open_rules: u64,
    /// The axis along which it was halved, and whether the upper half is still to come.
    axis: usize,
    is_pending: bool,
    /// The number of cutting facets when it last fell, and the halvings since then.
    cuts: u32,
    stalled: usize,
    /// [`Walk::credit`] when it was halved.
    credit: u64,
}

enum Verdict {
    Covered,
    Halve(Step),
    Deeper(Hole),
}

struct Walk<'a> {
    pass: &'a Pass<'a>,
    path: Vec<Step>,
    /// For each step and for the box in hand, the row at its centre and the row of its radius.
    rows: Vec<Chunk<i32>>,
    /// The translates of the popped node, then those of each step.
    live: Vec<u32>,
    work: u64,
    /// The work of the branchings that met the level exactly, less that of the attempts below.
    ///
    /// Where the deepest holes form a face, these are many, and one branching can do for a large box
    /// what they do for its parts. So an upper half is first tried whole, with the credit that its
    /// lower half has earned. Attempts that fail use it up, which bounds the waste.
    credit: u64,
    /// Whether a climb has come to nothing in this turn.
    has_slipped: bool,
    /// Room for the translates that hold the centre of the box in hand.
    holders: Vec<u32>,
    log: Option<&'a mut Log>,
    budget: &'a Budget,
}

impl Walk<'_> {
    /// Searches a box until it is done, a deeper hole turns up, or the turn ends. What is left of it
    /// goes back on the stack, also after an error.
    fn search(
        &mut self,
        node: Node,
        best: &Incumbent,
        stack: &mut Vec<Node>,
    ) -> Result<Option<Hole>> {
        // Short rows get code of their own, which keeps them in registers.
        vectorised!(self.pass.instructions, |simd| match self.pass.grid.width {
            1 => self.search_rows::<_, 1>(simd, node, best, stack),
            2 => self.search_rows::<_, 2>(simd, node, best, stack),
            _ => self.search_rows::<_, 0>(simd, node, best, stack),
        })
    }

    /// `W` is the width of a row, or 0 for any.
    #[inline(always)]
    fn search_rows<S: Simd, const W: usize>(
        &mut self,
        simd: S,
        node: Node,
        best: &Incumbent,
        stack: &mut Vec<Node>,
    ) -> Result<Option<Hole>> {
        let (grid, mut cell) = (self.pass.grid, node.cell);
        let w = if W == 0 { grid.width } else { W };
        // A higher level brings back translates that had been dropped.
        self.live = if node.listed_at == best.fixed_level { node.live } else { grid.all() };
        let (first, zero) = (self.live.len(), Chunk([0; LANES]));
        self.rows.resize(self.rows.len().max(2 * w), zero);
        let (centre, radius) = self.rows[..2 * w].split_at_mut(w);
        grid.locate(&cell, centre, radius);
        let (mut few, mut many) =
            ([[Chunk([0; LANES]); W]; 3], vec![Chunk([0; LANES]); if W == 0 { 3 * w } else { 0 }]);
        let bounds = if W == 0 { &mut many[..] } else { few.as_flattened_mut() };
        let mut since = node.credit[0];
        let outcome = loop {
            let depth = self.path.len();
            let start = if depth < 2 { depth * first } else { self.path[depth - 2].end };
            let parent = start..self.path.last().map_or(first, |step| step.end);
            if self.work >= TURN {
                break Ok(None);
            }
            match self.visit::<S, W>(simd, &cell, parent, bounds, since, best) {
                Ok(Verdict::Halve(step)) => self.path.push(step),
                Ok(Verdict::Covered) => {
                    while self.path.pop_if(|step| !step.is_pending).is_some() {}
                    let Some(step) = self.path.last_mut() else { return Ok(None) };
                    step.is_pending = false;
                }
                Ok(Verdict::Deeper(hole)) => break Ok(Some(hole)),
                Err(error) => break Err(error),
            }
            let (depth, step) = (self.path.len(), &self.path[self.path.len() - 1]);
            (cell, since) = (step.cell.half(step.axis, !step.is_pending), step.credit);
            if self.rows.len() < 2 * w * (depth + 1) {
                self.rows.resize(2 * w * (depth + 1), zero);
            }
            let (above, own) = self.rows[2 * w * (depth - 1)..][..4 * w].split_at_mut(2 * w);
            let (shift, sign) =
                ((2 * SIDE / cell.size(step.axis)).ilog2(), if step.is_pending { -1 } else { 1 });
            for (i, slope) in grid.slopes[step.axis * w..][..w].iter().enumerate() {
                let (centre, radius, slope) = (above[i].0, above[w + i].0, slope.0);
                own[i].0 = lanes(|j| centre[j] + (slope[j] >> shift) * sign);
                own[w + i].0 = lanes(|j| radius[j] - (slope[j].abs() >> shift));
            }
        };
        let mut start = 0..first;
        for step in self.path.drain(..) {
            start = start.end..step.end;
            let upper = || Node {
                cell: step.cell.half(step.axis, true),
                live: self.live[start.clone()].to_vec(),
                listed_at: best.fixed_level,
                credit: [step.credit, self.credit],
            };
            stack.extend(step.is_pending.then(upper));
        }
        stack.push(Node {
            cell,
            live: self.live[start].to_vec(),
            listed_at: best.fixed_level,
            credit: [since, self.credit],
        });
        outcome
    }

    /// `parent` is the stretch of the list that holds the translates that may meet the box.
    #[inline(always)]
    fn visit<S: Simd, const W: usize>(
        &mut self,
        simd: S,
        cell: &GridBox,
        parent: std::ops::Range<usize>,
        bounds: &mut [Chunk],
        since: u64,
        best: &Incumbent,
    ) -> Result<Verdict> {
        let (Pass { frame, grid, .. }, above) = (self.pass, self.path.last());
        let (n, w) = (frame.n, if W == 0 { grid.width } else { W });
        let row = |z: u32| &grid.heights[z as usize * w..][..w];
        self.work += 20 + 10 * w as u64;
        let open_rules = above.map_or(frame.orbits.all(), |step| step.open_rules);
        self.work += 12 * u64::from(open_rules.count_ones());
        let open_rules = match frame.orbits.judge(cell, n, open_rules) {
            Ok(open) => open,
            Err(rule) => {
                self.log.iter_mut().for_each(|log| log.mirrored(rule));
                return Ok(Verdict::Covered);
            }
        };

        // On the box, gⱼ·(x − c) less the level lies between `low` and `high`.
        let (centre, radius) = self.rows[2 * w * self.path.len()..][..2 * w].split_at(w);
        let (low, rest) = bounds.split_at_mut(w);
        let (middle, high) = rest[..2 * w].split_at_mut(w);
        for i in 0..w {
            let (centre, radius) =
                (lanes::<_, LANES>(|j| centre[i].0[j] - best.fixed_level), radius[i].0);
            high[i].0 = lanes(|j| short(centre[j] + radius[j] + MARGIN) + 1);
            middle[i].0 = lanes(|j| short(centre[j] - MARGIN) - 1);
            low[i].0 = lanes(|j| short(centre[j] - radius[j] - MARGIN) - 1);
        }
        if let Some(&Step { nearest, .. }) = above
            && !any_greater(simd, high, row(nearest))
        {
            self.log.iter_mut().for_each(|log| log.covered(&grid.translates[nearest as usize]));
            return Ok(Verdict::Covered);
        }

        let (start, count, holders) = (parent.end, parent.len(), &mut self.holders);
        self.work += (count * (w + 1)) as u64;
        if self.live.len() < start + count || holders.len() < count {
            self.live.resize(self.live.len().max(start + count), 0);
            holders.resize(holders.len().max(count), 0);
        }
        let (listed, kept) = self.live.split_at_mut(start);
        let (mut alive, mut holding) = (0, 0);
        for &z in &listed[parent] {
            (kept[alive], holders[holding]) = (z, z);
            alive += usize::from(!any_greater(simd, low, row(z)));
            holding += usize::from(!any_greater(simd, middle, row(z)));
        }
        let (mut nearest, mut distance) = (0, i16::MAX);
        for &z in &holders[..holding] {
            if !any_greater(simd, high, row(z)) {
                self.log.iter_mut().for_each(|log| log.covered(&grid.translates[z as usize]));
                return Ok(Verdict::Covered);
            }
            let own = greatest_excess(simd, middle, row(z));
            (nearest, distance) =
                std::hint::select_unpredictable(own < distance, (z, own), (nearest, distance));
        }
        let (cuts, stalled) = above.map_or((u32::MAX, 0), |step| (step.cuts, step.stalled + 1));
        let mut step = Step {
            cell: *cell,
            end: start + alive,
            nearest,
            open_rules,
            axis: 0,
            is_pending: true,
            cuts,
            stalled,
            credit: self.credit,
        };

        let is_promising = matches!(self.pass.aim, Aim::Above(_))
            && i32::from(distance) > ((best.fixed_depth - best.fixed_level) >> FINE) + 1;
        if (holding == 0 || is_promising)
            && !self.has_slipped
            && let Some(hole) = self.climb(cell, best)?
        {
            return Ok(Verdict::Deeper(hole));
        }
        // Halve the side that does most to keep the nearest translate from covering.
        let (mut most, mut overhang) = (0.0, 0);
        if holding > 0 {
            overhang = i32::from(greatest_excess(simd, high, row(nearest)));
            for (i, heights) in row(nearest).iter().enumerate() {
                let (high, heights) = (high[i].0, heights.0);
                low[i].0 = lanes(|j| high[j].saturating_sub(heights[j]).clamp(0, 2047));
            }
            for (k, sizes) in grid.sizes.chunks_exact(w).enumerate() {
                let blame =
                    dot(simd, low, sizes) as f32 * grid.size_units[k] * (cell.size(k) & !1) as f32;
                (step.axis, most) =
                    std::hint::select_unpredictable(blame > most, (k, blame), (step.axis, most));
            }
            self.work += 20 + (n * w) as u64 * 2;
        }

        let is_at_floor = most == 0.0 || overhang - i32::from(distance) < FLOOR;
        let is_tight = overhang > -2 * i32::from(distance);
        let mut limit = is_at_floor.then_some(u64::MAX);
        let credit = self.credit.saturating_sub(since) * CREDIT;
        if !is_at_floor && (is_tight || stalled >= n || credit > 0) {
            let mut counts = i32x16::splat(simd, 0);
            for &z in &self.live[start..step.end] {
                count_greater(&mut counts, high, row(z));
            }
            let cuts = counts.reduce_sum().cast_unsigned();
            self.work += (alive * w) as u64;
            if cuts < step.cuts - step.cuts / 8 {
                (step.cuts, step.stalled) = (cuts, 0);
            }
            if is_tight && cuts <= CUTS_PER_AXIS * narrow::<u32, _>(n) {
                limit = Some(credit.max(FIRST_TRY));
            } else if step.stalled >= 2 * n {
                limit = Some(credit.max(STALLED_TRY));
                step.stalled = 0;
            } else if credit > 200 * u64::from(cuts) {
                limit = Some(credit);
            }
        }
        let before = self.work;
        if let Some(limit) = limit
            && let Some(verdict) = self.finish(cell, start..step.end, high, limit, best)?
        {
            return Ok(verdict);
        }
        self.credit -= ((self.work - before) / CREDIT).min(self.credit.saturating_sub(since));
        step.credit = self.credit;
        self.log.iter_mut().for_each(|log| log.halve(step.axis));
        Ok(Verdict::Halve(step))
    }

    #[cold]
    #[inline(never)]
    fn climb(&mut self, cell: &GridBox, best: &Incumbent) -> Result<Option<Hole>> {
        let Pass { frame, grid, .. } = self.pass;
        self.work += 100_000 + 20 * grid.heights.len() as u64;
        let hole = Peak::climb(frame, grid, cell.centre()).hole(
            frame,
            grid,
            &best.hole.mu,
            self.budget,
        )?;
        self.has_slipped = hole.is_none();
        Ok(hole)
    }

    /// Hands the box to the exact branching. `None` if that needs more work than `most`.
    #[inline(never)]
    fn finish(
        &mut self,
        cell: &GridBox,
        live: std::ops::Range<usize>,
        high: &[Chunk],
        most: u64,
        best: &Incumbent,
    ) -> Result<Option<Verdict>> {
        let Pass { frame, grid, .. } = self.pass;
        let mut finish = Finish::new(frame, grid, best, *cell, self.budget);
        for &z in &self.live[live] {
            let greater = |(high, heights): (&Chunk, &Chunk)| {
                high.load(baseline()).simd_gt(heights.load(baseline())).to_bitmask()
            };
            let masks = high.iter().zip(grid.row(z)).map(greater);
            let cutting = masks.enumerate().flat_map(|(i, mask)| {
                let masks =
                    std::iter::successors(Some(mask), |mask| Some(mask & mask.wrapping_sub(1)));
                masks
                    .take_while(|mask| *mask != 0)
                    .map(move |mask| i * LANES + mask.trailing_zeros() as usize)
            });
            finish.add(grid.translates[z as usize], cutting);
        }
        self.log.iter_mut().for_each(|log| log.branch());
        let outcome = finish.run(most, &mut self.log);
        self.work += finish.work;
        self.credit += if finish.has_tie && outcome.is_ok() { finish.work } else { 0 };
        if let (Err(_), Some(log)) = (&outcome, &mut self.log) {
            log.undo();
        }
        match outcome {
            Ok(()) => Ok(Some(Verdict::Covered)),
            Err(Stop::Deeper(hole)) => Ok(Some(Verdict::Deeper(hole))),
            Err(Stop::TooLong) => Ok(None),
            Err(Stop::Failed(error)) => Err(error),
        }
    }
}
