//! A typical member of a domain, and the cuts that keep what is true of it true of its part.

use covrad_budget::Budget;
use covrad_certificate::family::{
    Claim, Condition, Depth, Domain, Form, Linear, Point, Region, cross, moved, value,
};
use covrad_exact::Integer;
use covrad_exact::error::{Error, Result};
use covrad_exact::linear::{apply, combine, content, dot, gram, inverse, primitive, product};
use covrad_lattice::Reduction;
use itertools::Itertools;

use super::algebra::{factors, quadratic_factors, variations};

/// A typical member lies about so far along each ray. They have no short relation.
const FAR: [i64; 2] = [19_973, 27_457];
/// The letters of the members that a cut takes off a line, or off a sector, sum to less than these.
const MAX_SIZES: [i64; 2] = [1_000_000, 1_000];
/// The most lines that one cut takes off the side of a sector.
const MAX_LINES: i64 = 500;
/// The most steps down the tree of Stern and Brocot.
const MAX_STEPS: usize = 2_000;

/// The simplest ray strictly between two, of which the first has the lesser slope.
pub(crate) fn middle([low, high]: &[Point; 2]) -> Point {
    let [mut left, mut right] = [[1, 0], [0, 1]].map(|axis| axis.map(Integer::from));
    loop {
        let mediant = [&left[0] + &right[0], &left[1] + &right[1]];
        // Each step takes a whole run of equal turns down the tree of Stern and Brocot.
        let (end, step, bound) = match (cross(low, &mediant) > 0, cross(&mediant, high) > 0) {
            (true, true) => return mediant,
            (false, _) => (&mut left, &right, low),
            (_, false) => (&mut right, &left, high),
        };
        let times = cross(end, bound).div_floor(&cross(bound, step));
        *end = [&end[0] + &step[0] * &times, &end[1] + &step[1] * &times];
    }
}

/// A simple ray that leaves each side a good part of a sector. The simplest one may take off only a sliver.
pub(crate) fn halfway([low, high]: &[Point; 2]) -> Point {
    let [own, other] = [low, high].map(|[a, b]| a + b);
    middle(
        &[(3, 1), (1, 3)].map(|(s, t)| [0, 1].map(|k| &low[k] * &other * s + &high[k] * &own * t)),
    )
}

/// It is 0 on the ray, and positive at greater slopes.
pub(crate) fn above(ray: &Point) -> Linear {
    let ray = primitive(ray.to_vec());
    [-&ray[1], ray[0].clone(), 0.into()]
}

/// The two rays of a sector, by rising slope.
pub(crate) fn sector(region: &Region) -> Option<[Point; 2]> {
    let (p, q) = region.rays().map(|ray| [ray[0].clone(), ray[1].clone()]).collect_tuple()?;
    Some(if cross(&p, &q) > 0 { [p, q] } else { [q, p] })
}

/// The least modulus at which the classes of the letters decide whether they are on its grid.
pub(crate) fn period(domain: &Domain) -> Integer {
    match domain {
        Domain::Infinite(region) if let [p, q] = &region.steps[..] => {
            cross(p, q).abs() / content(p.iter().chain(q))
        }
        Domain::Infinite(region) => content(&region.steps[0]),
        Domain::Finite(_) => 1.into(),
    }
}

/// The equation of a line, with its first coefficient positive.
pub(crate) fn equation(region: &Region) -> Option<Linear> {
    let line: Linear = primitive(region.line()?.into()).try_into().ok()?;
    Some(moved(&line, -1, 0).max(line))
}

/// The least number up to `most` that passes a test which all greater ones pass too.
fn least(most: i64, passes: impl Fn(i64) -> Result<bool>) -> Result<Option<i64>> {
    let (mut low, mut high) = (0, 1);
    while !passes(high)? {
        if high == most {
            return Ok(None);
        }
        (low, high) = (high, most.min(2 * high));
    }
    while low + 1 < high {
        let middle = (low + high) / 2;
        *(if passes(middle)? { &mut high } else { &mut low }) = middle;
    }
    Ok(Some(high))
}

pub(crate) fn size_at_least(size: i64) -> Condition {
    Condition::NotNegative([1, 1, -size].map(Integer::from))
}

/// A part of a sector on which all the forms are positive.
fn positive_part(forms: &[Form], rays: [Point; 2]) -> Option<[Point; 2]> {
    let mut parts = std::collections::VecDeque::from([rays]);
    for _ in 0..MAX_STEPS {
        let rays = parts.pop_front()?;
        let signs =
            forms.iter().map(|form| (variations(form, &rays) == 0).then(|| form.at(&rays[0]) > 0));
        let signs = signs.collect_vec();
        if signs.iter().all(|sign| *sign == Some(true)) {
            return Some(rays);
        }
        if !signs.contains(&Some(false)) {
            let (between, [from, to]) = (halfway(&rays), rays);
            parts.extend([[from, between.clone()], [between, to]]);
        }
    }
    None
}

/// A point of the grid near this combination of the rays of a sector, or of the one ray of a line.
fn near(region: &Region, rays: &[Point; 2], times: [Integer; 2]) -> Point {
    let (origin, steps) =
        (&region.origin, region.steps.iter().map(|step| step.to_vec()).collect_vec());
    let target = [0, 1].map(|k| &rays[0][k] * &times[0] + &rays[1][k] * &times[1] - &origin[k]);
    let form = gram(&steps);
    let reduced = Reduction::new(&form, &Budget::UNLIMITED).expect("there is no limit").transform;
    let steps = product(&reduced, &steps);
    let (inverse, det) = inverse(&gram(&steps)).expect("independent steps");
    let counts =
        apply(&inverse, &apply(&steps, &target)).iter().map(|count| count / &det).collect_vec();
    let offset = combine(&counts, &steps);
    [0, 1].map(|k| &origin[k] + &offset[k])
}

/// The rays of a sector, or that of a line twice.
fn rays(region: &Region) -> [Point; 2] {
    let ray = region.rays().next().expect("it is unbounded");
    sector(region).unwrap_or([0, 1].map(|_| [ray[0].clone(), ray[1].clone()]))
}

/// A point at which a claim fails, because it is far further along one ray than the typical member.
pub(crate) fn lopsided(domain: &Domain, claim: &Claim) -> Option<Point> {
    let Domain::Infinite(region) = domain else { return None };
    let [short, long] = FAR.map(Integer::from);
    let times = (3..6)
        .flat_map(|power| [[short.clone(), long.pow(power)], [long.pow(power), short.clone()]]);
    times
        .map(|times| near(region, &rays(region), times))
        .find(|point| region.contains(point) && !claim.holds_at(point))
}

pub(crate) enum Typical {
    /// A member, or a far point of the grid that is typical of a sector or a line.
    Member(Point),
    /// A strip falls into lines first, and a domain that is only nominally infinite loses its far part.
    After(Condition),
}

pub(crate) fn typical(domain: &Domain) -> Result<Typical> {
    let region = match domain {
        Domain::Finite(members) => return Ok(Typical::Member(members[members.len() - 1].clone())),
        Domain::Infinite(region) => region,
    };
    let (rays, ends) = (rays(region), region.corners.iter().filter(|corner| corner[2] > 0));
    if rays[0] == rays[1] && region.steps.len() == 2 {
        let normal = above(&rays[0]);
        let heights = ends.map(|corner| dot::<Integer>(&normal, corner).div_floor(&corner[2]));
        let (low, high) = heights.minmax().into_option().expect("a corner");
        return Ok(Typical::After(Condition::Zero(moved(
            &normal,
            1,
            -(low + high).div_floor(&2.into()),
        ))));
    }
    let scale = ends
        .map(|corner| (&corner[0] + &corner[1]) / &corner[2] / 4096 + 1)
        .max()
        .expect("a corner");
    let far = positive_part(&region.positive, rays).map(|rays| {
        let sizes = rays.clone().map(|[a, b]| a + b);
        near(
            region,
            &rays,
            [0, 1].map(|k| sizes.iter().max().expect("two") * &scale * FAR[k] / &sizes[k]),
        )
    });
    if let Some(point) = far.filter(|point| region.contains(point)) {
        return Ok(Typical::Member(point));
    }
    let size = least(1 << 40, |size| Ok(domain.with(&size_at_least(size))?.is_empty()))?;
    let cause = "a case of the family has no typical member";
    size.map(|size| Typical::After(size_at_least(size))).ok_or_else(|| Error::Limit(cause.into()))
}

/// A condition that the typical member of an infinite domain meets, and that takes off members at
/// which a claim may fail. `None` if no sectors and lines will do.
pub(crate) fn carve(domain: &Domain, point: &Point, claim: &Claim) -> Result<Option<Condition>> {
    let Domain::Infinite(region) = domain else { unreachable!("members are tried one by one") };
    let rays = sector(region);
    let most = MAX_SIZES[usize::from(rays.is_some())]
        .min((&point[0] + &point[1]).to_i64().unwrap_or(i64::MAX));
    let far = domain.with(&size_at_least(most))?;
    if far.proves(claim) {
        return Ok(least(most, |size| Ok(domain.with(&size_at_least(size))?.proves(claim)))?
            .map(size_at_least));
    }
    let (Some(rays), false) = (rays, claim.polynomial.is_zero()) else { return Ok(None) };
    let own_side = |f: &Linear| moved(f, if value(f, point) > 0 { 1 } else { -1 }, 0);

    // Far out, the leading form decides. Its zeros are the borders of sectors.
    let (top, lower) = (&claim.polynomial.0, &claim.polynomial.1);
    let (leading, is_homogeneous) =
        (if top.is_zero() { lower } else { top }, top.is_zero() || lower.is_zero());
    let (linear, rest) = factors(leading);
    let own = |form: Form| if form.at(point) > 0 { form } else { -&form };
    let rest = own(rest);
    let crossing = linear.iter().find(|f| f.at(&rays[0]) * f.at(&rays[1]) < 0);
    if crossing.is_some() || !far.proves(&Claim::positive(rest.clone())) {
        let exact = match crossing {
            Some(Form(f)) => {
                Condition::NotNegative(own_side(&[f[0].clone(), f[1].clone(), 0.into()]))
            }
            // Two conditions with a common zero could leave a part that is never seen to be empty.
            None => {
                let mut parts = quadratic_factors(rest.clone()).into_iter().map(own);
                let is_open = |form: &Form| !far.proves(&Claim::positive(form.clone()));
                Condition::Positive(parts.find(is_open).unwrap_or(rest))
            }
        };
        if is_homogeneous && exact.check().is_ok() {
            return Ok(Some(exact));
        }
        // The lower terms fail near a zero, so the cut keeps away from it unless it is simple.
        let mut part = rays.clone();
        for _ in 0..MAX_STEPS {
            let ray = middle(&part);
            part[usize::from(cross(&ray, point) < 0)] = ray.clone();
            if variations(leading, &part) == 0 {
                return Ok(Some(Condition::NotNegative(own_side(&above(&ray)))));
            }
        }
        return Ok(None);
    }

    // Along a ray at which the leading form is 0, the lower terms spoil some lines.
    for ray in &rays {
        let (inward, border) = (own_side(&above(ray)), above(&middle(&rays)));
        let half = far.with(&Condition::NotNegative(moved(
            &border,
            if value(&border, ray) > 0 { 1 } else { -1 },
            0,
        )))?;
        if !half.proves(claim) {
            let ends = region.corners.iter().filter(|corner| corner[2] > 0);
            let first =
                ends.map(|corner| dot::<Integer>(&inward, corner).div_floor(&corner[2])).min();
            let past = |lines: i64| {
                Condition::NotNegative(moved(
                    &inward,
                    1,
                    -(first.clone().unwrap_or_default() + lines),
                ))
            };
            let lines = least(MAX_LINES, |lines| Ok(half.with(&past(lines))?.proves(claim)))?;
            // If no lines will do, the far half of the sector can still be left to another member.
            let is_far = value(&border, ray) * value(&border, point) < 0;
            return Ok(lines
                .map(past)
                .or(is_far.then(|| Condition::NotNegative(own_side(&border)))));
        }
    }
    Ok(None)
}

/// The place of a domain in the order of work: sectors, lines, and single members, whom the holes of the others may serve.
pub(crate) fn rank(domain: &Domain) -> usize {
    match domain {
        Domain::Infinite(region) => usize::from(sector(region).is_none()),
        Domain::Finite(_) => 2,
    }
}

/// The first condition of a depth that a domain does not decide.
pub(crate) fn undecided(depth: &Depth, domain: &Domain) -> Option<Condition> {
    depth.when.iter().find(|condition| !domain.implies(condition)).cloned()
}

/// A cut that brings these claims nearer to being proved, unless they are.
pub(crate) fn cut_for(
    domain: &Domain,
    point: &Point,
    claims: &[Claim],
) -> Result<Option<Condition>> {
    let Some(claim) = claims.iter().find(|claim| !domain.proves(claim)) else { return Ok(None) };
    let cause = || {
        Error::Limit(
            "a formula holds only beyond a curve, or for letters that are too large".into(),
        )
    };
    carve(domain, point, claim)?.map(Some).ok_or_else(cause)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sector_past_a_steep_border_has_a_typical_member() {
        let steep = Condition::Positive(Form([-2_000_000, 0, 1].map(Integer::from).into()));
        let member = typical(&Domain::whole(2).with(&steep).unwrap()).unwrap();
        assert!(matches!(member, Typical::Member(point) if steep.holds_at(&point)));
    }
}
