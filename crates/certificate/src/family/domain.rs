//! Sets of members of a family: the coprime pairs (a, b) of positive integers that meet some conditions.

use std::sync::Arc;

use covrad_exact::Integer;
use covrad_exact::error::{Result, ensure};
use covrad_exact::linear::{content, dot};
use itertools::Itertools;

use super::condition::{Condition, Linear, Quotient, moved, value};
use super::form::{Form, Point, Polynomial, cross};
use super::signs::{Claim, holds_between};

/// The most pairs that are tried for a bounded domain.
const MAX_PAIRS: i64 = 1_000_000;

#[derive(Clone)]
pub enum Domain {
    Finite(Arc<[Point]>),
    Infinite(Arc<Region>),
}

/// The points of a grid in an unbounded polygon, at which some forms are positive.
#[derive(Clone, Default)]
pub struct Region {
    /// In their order round it. (a, b, h) stands for (a/h, b/h), or for a direction if h = 0.
    pub corners: Vec<[Integer; 3]>,
    /// The grid is the origin plus the integer combinations of the steps.
    pub origin: Point,
    pub steps: Vec<Point>,
    pub positive: Vec<Form>,
    /// These are not negative on the polygon, and bound it.
    sides: Vec<Linear>,
}

impl Region {
    /// Keeps the grid points at which f is a multiple of n, which may be 0. False if there are none.
    fn restrict(&mut self, f: &Linear, n: &Integer) -> bool {
        let rate = |step: &Point| dot::<Integer>(step, f);
        // Euclid's algorithm leaves f constant along all steps but the first.
        while let [first, second] = &mut self.steps[..]
            && rate(second) != 0
        {
            let times = rate(first) / rate(second);
            (*second, *first) = ([0, 1].map(|k| &first[k] - &second[k] * &times), second.clone());
        }
        let (c, rate) = (value(f, &self.origin), self.steps.first().map_or(0.into(), rate));
        let common = rate.gcd(n);
        if common == 0 || &c % &common != 0 {
            return c == 0;
        }
        // The extended algorithm keeps each remainder equal to its factor times the rate, modulo n.
        let (mut last, mut next) = ((rate, Integer::from(1)), (n.clone(), Integer::default()));
        while next.0 != 0 {
            let quotient = &last.0 / &next.0;
            (next, last) = ((&last.0 - &next.0 * &quotient, &last.1 - &next.1 * &quotient), next);
        }
        let times = -c / last.0 * last.1;
        let times = if *n == 0 { times } else { times % n };
        if let Some(step) = self.steps.first_mut() {
            self.origin = [0, 1].map(|k| &self.origin[k] + &step[k] * &times);
            *step = [0, 1].map(|k| &step[k] * n / &common);
        }
        self.steps.retain(|step| content(step) != 0);
        true
    }

    /// Cuts the polygon at the first grid line on which f is not negative.
    fn clip(&mut self, f: &Linear) {
        let gap = content(&self.steps.iter().map(|step| dot::<Integer>(step, f)).collect_vec());
        let first = value(f, &self.origin);
        let f = if gap == 0 { f.clone() } else { moved(f, 1, first.div_floor(&gap) * gap - first) };
        if self.corners.iter().all(|corner| dot::<Integer>(&f, corner) >= 0) {
            return;
        }
        let mut corners = Vec::new();
        for (from, to) in self.corners.iter().circular_tuple_windows() {
            let [own, next] = [from, to].map(|corner| dot::<Integer>(&f, corner));
            corners.extend((own >= 0).then(|| from.clone()));
            if &own * &next < 0 {
                let crossing = [0, 1, 2].map(|k| &from[k] * next.abs() + &to[k] * own.abs());
                let common = content(&crossing);
                corners.push(crossing.map(|x| x / &common));
            }
        }
        corners.dedup();
        if corners.len() > 1 && corners.first() == corners.last() {
            corners.pop();
        }
        self.corners = corners;
    }

    /// After a change of the grid.
    fn tighten(&mut self) {
        self.sides.clone().iter().for_each(|side| self.clip(side));
    }

    /// The function that is 0 on it, if it is part of a line.
    pub fn line(&self) -> Option<Linear> {
        let [p, q] = &self.corners[..] else { return None };
        Some([1, 2, 0].map(|k| &p[k] * &q[(k + 1) % 3] - &p[(k + 1) % 3] * &q[k]))
    }

    /// The directions in which it is unbounded.
    pub fn rays(&self) -> impl Iterator<Item = &[Integer; 3]> {
        self.corners.iter().filter(|corner| corner[2] == 0)
    }

    /// Whether the polygon and the grid have it, coprime or not, and the forms are positive there.
    pub fn contains(&self, point: &Point) -> bool {
        let offset = [0, 1].map(|k| &point[k] - &self.origin[k]);
        let is_on_grid = match &self.steps[..] {
            [p, q] => [p, q].iter().all(|step| cross(step, &offset) % cross(p, q) == 0),
            [p] => cross(p, &offset) == 0 && content(&offset) % content(p) == 0,
            _ => content(&offset) == 0,
        };
        is_on_grid
            && self.sides.iter().all(|side| value(side, point) >= 0)
            && self.positive.iter().all(|form| form.at(point) > 0)
    }

    /// Whether the polygon alone, or the grid alone, has no point that meets a condition.
    fn excludes(&self, condition: &Condition) -> bool {
        let is_below = |f: &Linear, sign: i64| {
            let most = |corner: &[Integer; 3]| -i64::from(corner[2] > 0);
            self.corners.iter().all(|corner| dot::<Integer>(f, corner) * sign <= most(corner))
        };
        let is_missed = |f: &Linear, n: Integer| {
            let gap = self.steps.iter().fold(n, |gap, step| gap.gcd(&dot(step, f)));
            gap > 1 && value(f, &self.origin) % gap != 0
        };
        match condition {
            Condition::NotNegative(f) => is_below(f, 1),
            Condition::Zero(f) => is_below(f, 1) || is_below(f, -1) || is_missed(f, 0.into()),
            Condition::Whole(Quotient(f, n)) => is_missed(f, n.clone()),
            Condition::Positive(_) => false,
        }
    }

    /// The grid points of a bounded polygon, column by column.
    fn points(&self) -> Result<Vec<Point>> {
        let floors = self.corners.iter().map(|corner| corner[0].div_floor(&corner[2]));
        let ((mut a, last), mut points) =
            (floors.minmax().into_option().expect("a corner"), Vec::new());
        let check = |count: Integer| {
            ensure!(
                count <= MAX_PAIRS,
                Limit,
                "a bounded case has over {MAX_PAIRS} pairs of letters"
            );
            Ok(())
        };
        check(&last - &a)?;
        while a <= last {
            let (origin, steps) = (self.origin.clone(), self.steps.clone());
            let mut column = Self { origin, steps, ..Self::default() };
            if column.restrict(&[1.into(), 0.into(), -&a], &0.into()) {
                let end = |sign: i64| {
                    let sides = self.sides.iter().filter(|side| &side[1] * sign > 0);
                    sides.map(|[alpha, beta, c]| (alpha * &a + c).div_floor(&beta.abs())).min()
                };
                let (mut b, mut count, step) = (
                    column.origin[1].clone(),
                    Integer::from(1),
                    content(column.steps.iter().flatten()),
                );
                if let (Some(low), Some(high), true) = (end(1), end(-1), step > 0) {
                    b -= (&b + low).div_floor(&step) * &step;
                    count = (high - &b).div_floor(&step) + 1;
                }
                check(&count + points.len() as i64)?;
                points
                    .extend((0..).take_while(|&k| count > k).map(|k| [a.clone(), &b + &step * k]));
            }
            a = a + 1;
        }
        Ok(points)
    }

    fn into_domain(mut self) -> Result<Domain> {
        let mut has_points = true;
        if let Some(line) =
            self.line().filter(|_| self.steps.len() == 2 && self.rays().count() == 1)
        {
            has_points = self.restrict(&line, &0.into());
            self.tighten();
        }
        let ends = self.corners.iter().filter(|corner| corner[2] > 0).collect_vec();
        let is_torn = self.positive.iter().any(|form| self.positive.contains(&-form));
        let common = content(self.steps.iter().flatten().chain(&self.origin));
        let members = if !has_points || ends.is_empty() || is_torn || common != 1 {
            Vec::new()
        } else if ends.len() == self.corners.len() {
            self.points()?
        } else if self.line().is_some_and(|line| line[2] == 0) {
            // Only one pair on a line through 0 is coprime.
            self.rays().map(|ray| [ray[0].clone(), ray[1].clone()]).collect()
        } else {
            return Ok(Domain::Infinite(self.into()));
        };
        let is_member = |point: &Point| self.contains(point) && content(point) == 1;
        Ok(Domain::Finite(members.into_iter().filter(is_member).collect()))
    }

    /// A claim that is linear along each ray from 0 holds in the polygon if it holds on its edges.
    fn proves(&self, polynomial: &Polynomial, is_strict: bool) -> bool {
        let edges = self.corners.iter().circular_tuple_windows();
        let mut edges = edges.take(if self.corners.len() == 2 { 1 } else { usize::MAX });
        let factor =
            |form: &Form| Some(Polynomial(polynomial.0.over(form)?, polynomial.1.over(form)?));
        // Only the upper form may be a multiple of a positive one.
        let Polynomial(upper, lower) = polynomial;
        let apart = || {
            !(self.positive.is_empty() || upper.is_zero() || lower.is_zero())
                && self.proves(&lower.clone().into(), is_strict)
                && self.proves(&upper.clone().into(), false)
        };
        edges.all(|(from, to)| holds_between(polynomial, is_strict, &self.positive, [from, to]))
            || apart()
            || self
                .positive
                .iter()
                .filter(|form| form.size() > 1)
                .filter_map(factor)
                .any(|rest| !rest.is_zero() && self.proves(&rest, is_strict))
    }
}

impl Domain {
    /// All members. With one letter, b is 1.
    pub fn whole(letters: usize) -> Self {
        let all = Self::Infinite(Arc::new(Region {
            corners: [[1, 1, 1], [1, 0, 0], [0, 1, 0]]
                .map(|corner| corner.map(Integer::from))
                .into(),
            origin: Point::default(),
            steps: [[1, 0], [0, 1]].map(|step| step.map(Integer::from)).into(),
            positive: Vec::new(),
            sides: [[1, 0, -1], [0, 1, -1]].map(|side| side.map(Integer::from)).into(),
        }));
        match letters {
            1 => {
                all.with(&Condition::Zero([0, 1, -1].map(Integer::from))).expect("it is unbounded")
            }
            _ => all,
        }
    }

    /// The members that pass a test, of a finite domain.
    pub fn among(members: &[Point], test: impl Fn(&Point) -> bool) -> Self {
        Self::Finite(members.iter().filter(|point| test(point)).cloned().collect())
    }

    pub fn with(&self, condition: &Condition) -> Result<Self> {
        let mut region = match self {
            Self::Finite(members) => {
                return Ok(Self::among(members, |point| condition.holds_at(point)));
            }
            Self::Infinite(region) => Region::clone(region),
        };
        let (f, modulus) = match condition {
            Condition::Positive(form) => {
                region.positive.push(form.clone());
                return region.into_domain();
            }
            Condition::NotNegative(f) => {
                region.sides.push(f.clone());
                region.clip(f);
                return region.into_domain();
            }
            Condition::Zero(f) => {
                region.sides.extend([f.clone(), moved(f, -1, 0)]);
                (f, &0.into())
            }
            Condition::Whole(Quotient(f, n)) => (f, n),
        };
        match region.restrict(f, modulus) {
            true => region.tighten(),
            false => region.corners.clear(),
        }
        region.into_domain()
    }

    pub fn with_all(&self, conditions: &[Condition]) -> Result<Self> {
        if let Self::Infinite(region) = self
            && conditions.iter().any(|condition| region.excludes(condition))
        {
            return Ok(Self::Finite([].into()));
        }
        // The congruences come first, as they most often leave nothing.
        let (first, later): (Vec<_>, Vec<_>) =
            conditions.iter().partition(|c| matches!(c, Condition::Whole(_) | Condition::Zero(_)));
        first
            .into_iter()
            .chain(later)
            .try_fold(self.clone(), |domain, condition| domain.with(condition))
    }

    /// Whether it is seen to have no member.
    pub fn is_empty(&self) -> bool {
        match self {
            Self::Finite(members) => members.is_empty(),
            Self::Infinite(region) => {
                !region.positive.is_empty() && region.proves(&Form::constant(-1).into(), true)
            }
        }
    }

    /// Whether all members are seen to meet a condition.
    pub fn implies(&self, condition: &Condition) -> bool {
        let region = match self {
            Self::Finite(members) => return members.iter().all(|point| condition.holds_at(point)),
            Self::Infinite(region) => region,
        };
        let values = |f| region.corners.iter().map(move |corner| dot::<Integer>(f, corner));
        match condition {
            Condition::NotNegative(f) => values(&f[..]).all(|value| value >= 0),
            Condition::Zero(f) => values(&f[..]).all(|value| value == 0),
            Condition::Whole(Quotient(f, n)) => {
                let mut rates = region.steps.iter().map(|step| dot::<Integer>(step, f));
                condition.holds_at(&region.origin) && rates.all(|rate| rate % n == 0)
            }
            Condition::Positive(form) => region.proves(&form.clone().into(), true),
        }
    }

    /// Whether a claim is seen to hold for all members.
    pub fn proves(&self, claim: &Claim) -> bool {
        match self {
            _ if claim.is_evident() => true,
            Self::Finite(members) => members.iter().all(|point| claim.holds_at(point)),
            Self::Infinite(region) => region.proves(&claim.polynomial, claim.is_strict),
        }
    }

    /// A member or, if there are infinitely many, a point of their grid.
    pub fn origin(&self) -> Option<&Point> {
        match self {
            Self::Finite(members) => members.first(),
            Self::Infinite(region) => Some(&region.origin),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn at_an_irrational_border_the_lower_form_decides() {
        let form = |coefficients: &[i64]| Form(coefficients.iter().map(|&c| c.into()).collect());
        let border = form(&[2, 0, -1]);
        let domain = Domain::whole(2).with(&Condition::Positive(border.clone())).unwrap();
        let proves = |upper: &Form, lower: &[i64]| {
            domain.proves(&Claim::not_negative(Polynomial(upper.clone(), form(lower))))
        };
        assert!(proves(&border, &[3, -2]));
        // At (5, 7), these are −1 and −5.
        assert!(!proves(&border, &[1, -1]));
        assert!(!proves(&(&border * &Integer::from(-6)), &[3, -2]));
    }
}
