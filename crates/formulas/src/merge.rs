//! From the pieces of a proof to a short table: first the sectors, then the lines that differ from
//! them, and then the single members that still do.

use std::collections::HashMap;
use std::sync::Arc;

use covrad_budget::Budget;
use covrad_certificate::descent::Quantity;
use covrad_certificate::family::{
    Case, Claim, Condition, Domain, Excess, Form, Formulas, Level, Linear, Point, Polynomial,
    Region, cross, only, parts,
};
use covrad_exact::error::{Result, bail, ensure};
use covrad_exact::linear::content;
use covrad_exact::{Integer, gcd as word_gcd};
use covrad_loops::{Order, Ordered, parallel};
use itertools::Itertools;

use super::algebra::{exact, gcd};
use super::carve::{Typical, equation, sector, typical};
use super::classes::{Class, Residue, cover, divisors, residues};
use super::pieces::{Piece, Single};
use super::slopes::{describe, intervals, joined, runs};

/// The largest period of the sectors, and of a line.
const MAX_PERIODS: [i64; 2] = [1_000, 100_000];

/// A formula, and whether it is only a bound.
type Value = (Excess, bool);

fn region(piece: &Piece) -> &Arc<Region> {
    let Domain::Infinite(region) = &piece.domain else { unreachable!("a piece is infinite") };
    region
}

fn word(number: &Integer) -> i64 {
    number.to_i64().unwrap_or(i64::MAX)
}

/// The letter that runs along a line.
fn letter(line: &Linear) -> usize {
    usize::from(line[0] != 0)
}

/// Fills in the cases of a table.
pub(crate) fn merge(
    mut table: Formulas,
    pieces: &[&Piece],
    mut singles: Vec<Single>,
    budget: &Budget,
) -> Result<Formulas> {
    let sectors =
        pieces.iter().copied().filter(|piece| sector(region(piece)).is_some()).collect_vec();
    table.cases = sector_cases(&table, &sectors, budget)?;

    let (differing, _) = differences(&table, pieces, budget)?;
    let lines = differing.iter().filter_map(|piece| equation(region(piece))).unique();
    let mut cases = Vec::new();
    for line in lines.ordered_by_key(|[alpha, beta, c]| {
        (alpha.abs() + beta.abs(), beta.abs(), beta.clone(), c.abs())
    }) {
        budget.check()?;
        cases.extend(line_cases(&table, &line, pieces, &differing)?);
    }
    table.cases.splice(..0, cases);

    let (differing, more) = differences(&table, pieces, budget)?;
    ensure!(differing.is_empty(), Check, "internal error: the table misses a line");
    singles.extend(more);
    singles.order_by_key(|(point, ..)| point.clone());
    let exception = |(point, level, open): Single| {
        let value = table.quantity.value(&level);
        let is_known =
            table.at(&point).is_some_and(|(case, own)| own == value && case.open == open);
        let excess = value - &table.limit;
        let (numerator, denominator) =
            (Form::constant(excess.numer()), Form::constant(excess.denom()));
        let when = only(&point).into_iter().take(table.letters.len()).collect();
        (!is_known).then_some(Case {
            when,
            excess: Excess { numerator, denominator, letter: None },
            open,
        })
    };
    let exceptions = singles.into_iter().filter_map(exception).collect_vec();
    table.cases.splice(..0, exceptions);
    Ok(table)
}

/// The formula of a piece in lowest terms: in both letters, or in the one that runs along a line.
fn value(table: &Formulas, piece: &Piece, line: Option<&Linear>) -> Result<Value> {
    let limit = Level::constant(&table.quantity.level(&table.limit));
    let rate = Integer::from(if table.quantity == Quantity::Mu { 1 } else { -2 });
    let (top, bottom) =
        (piece.level.minus(&limit), &(&piece.level.denominator * &limit.denominator) * &rate);
    let (top, bottom, at) = match line {
        Some(line @ [alpha, beta, c]) => {
            let (zero, k) = (Integer::default, letter(line));
            let [along, start] = match k {
                1 => [[-beta, alpha.clone(), zero()], [-c, zero(), alpha.clone()]],
                _ => [[beta.clone(), zero(), zero()], [zero(), -c, beta.clone()]],
            };
            let bottom = Polynomial::from(bottom).between(&along, &start);
            (top.between(&along, &start), bottom, [1.into(), 0.into()])
        }
        None if top.0.is_zero() => (top.1, bottom, piece.point.clone()),
        None if top.1.is_zero() => (top.0, bottom, piece.point.clone()),
        None => bail!(Check, "internal error: a sector does not tend to the limit"),
    };
    let (top, bottom) = match (top.is_zero(), gcd(&top, &bottom)) {
        (true, _) => (Form::constant(0), Form::constant(1)),
        (_, common) => (exact(&top, &common), exact(&bottom, &common)),
    };
    let sign = Integer::from(if bottom.at(&at) < 0 { -1 } else { 1 });
    let letter = line.map(letter).filter(|_| bottom.size() > 1);
    Ok((Excess { numerator: &top * &sign, denominator: &bottom * &sign, letter }, piece.is_open))
}

/// The least modulus at which the labels of the classes agree.
fn period<T: PartialEq>(modulus: i64, classes: &[Class], labels: &[T]) -> i64 {
    let fits = |&n: &i64| {
        let mut seen = HashMap::new();
        classes.iter().zip(labels).all(|(class, label)| {
            *seen.entry(class.map(|x| x.rem_euclid(n))).or_insert(label) == label
        })
    };
    divisors(modulus).find(fits).expect("the modulus itself")
}

fn common_period(periods: impl Iterator<Item = Integer>, most: i64) -> Result<i64> {
    let period = periods.fold(Integer::from(1), |lcm, period| lcm.lcm(&period));
    ensure!(
        period <= most,
        Limit,
        "the table would have the period {period}, past the limit of {most}"
    );
    Ok(word(&period))
}

fn sector_cases(table: &Formulas, sectors: &[&Piece], budget: &Budget) -> Result<Vec<Case>> {
    let modulus = common_period(
        sectors.iter().map(|piece| super::carve::period(&piece.domain)),
        MAX_PERIODS[0],
    )?;
    let is_prime = |&[a, b]: &Class| {
        [a, b].iter().fold(modulus.unsigned_abs(), |g, x| word_gcd(g, x.unsigned_abs())) == 1
    };
    let classes =
        (0..modulus).cartesian_product(0..modulus).map(Class::from).filter(is_prime).collect_vec();

    // For each class, the numbers of its sectors.
    let (mut values, mut labelled, mut own) =
        (Vec::new(), Vec::new(), vec![Vec::new(); classes.len()]);
    for piece in sectors {
        budget.check()?;
        let (value, Region { origin, steps, .. }) = (value(table, piece, None)?, &**region(piece));
        let number = values.iter().position(|known| *known == value).unwrap_or(values.len());
        values.extend((number == values.len()).then_some(value));
        let area = cross(&steps[0], &steps[1]);
        let rests = [0, 1].map(|k| {
            [&steps[k][1], &steps[k][0], &cross(origin, &steps[k])].map(|c| word(&(c % &area)))
        });
        let is_on_grid =
            |[a, b]: &Class| rests.iter().all(|[p, q, c]| (a * p - b * q - c) % word(&area) == 0);
        classes.iter().positions(is_on_grid).for_each(|k| own[k].push(labelled.len()));
        labelled.push((region(piece).clone(), number));
    }
    // Most borders vanish within their class, and need not cut the slopes of the others.
    let kinds = own.iter().unique().collect_vec();
    let joined = parallel::try_map(&kinds, |numbers| {
        budget.check()?;
        joined(&numbers.iter().map(|&k| labelled[k].clone()).collect_vec())
    })?;
    let intervals = intervals(joined.iter().flatten().map(|(region, _)| &**region))?;
    let runs = parallel::try_map(&joined, |own| budget.check().map(|()| runs(&intervals, own)))?;
    let runs: HashMap<_, _> = kinds.into_iter().zip(runs).collect();
    let runs = own.iter().map(|numbers| &runs[numbers]).collect_vec();
    let period = period(modulus, &classes, &runs);
    let reduced = classes.iter().map(|class| class.map(|x| x % period)).zip(runs);
    let (classes, runs): (Vec<_>, Vec<_>) = reduced.unique_by(|(class, _)| *class).unzip();

    let (residues, mut cases) = (residues(period), Vec::new());
    for run @ (slopes, label) in runs.iter().copied().flatten().unique() {
        budget.check()?;
        let (excess, open) = &values[*label];
        let classes =
            cover(&classes, runs.iter().map(|own| own.contains(run)).collect(), &residues);
        for (slopes, class) in
            describe(&intervals, slopes.clone()).into_iter().cartesian_product(classes)
        {
            cases.push(Case {
                when: [class, slopes.clone()].concat(),
                excess: excess.clone(),
                open: *open,
            });
        }
    }
    Ok(cases)
}

/// The lines of the pieces on which the table is wrong or silent, and all their members that lie on no such line or sector.
fn differences(
    table: &Formulas,
    pieces: &[&Piece],
    budget: &Budget,
) -> Result<(Vec<Piece>, Vec<Single>)> {
    let (mut lines, mut singles) = (Vec::new(), Vec::new());
    for piece in pieces {
        let mut open = vec![piece.domain.clone()];
        while let Some(domain) = open.pop() {
            budget.check()?;
            if let Domain::Finite(members) = &domain {
                singles.extend(
                    members
                        .iter()
                        .map(|point| (point.clone(), piece.level.at(point), piece.is_open)),
                );
                continue;
            }
            let cut = match table.case_on(&domain)? {
                Err(cut) => cut.clone(),
                Ok(case) => {
                    let own = case
                        .filter(|case| case.open == piece.is_open)
                        .map(|case| table.level(case))
                        .transpose()?;
                    let is_zero = |difference: Polynomial| {
                        Claim::zero(difference).iter().all(|claim| domain.proves(claim))
                    };
                    if own.is_some_and(|own| {
                        !own.denominator.is_zero() && is_zero(own.minus(&piece.level))
                    }) {
                        continue;
                    }
                    match typical(&domain)? {
                        Typical::After(cut) => cut,
                        Typical::Member(point) => {
                            lines.push(Piece { domain, point, ..(*piece).clone() });
                            continue;
                        }
                    }
                }
            };
            open.extend(parts(&domain, &cut)?.into_iter().map(|(_, part)| part));
        }
    }
    Ok((lines, singles))
}

/// The cases for those classes of a line on which some piece differs from the table.
fn line_cases(
    table: &Formulas,
    line: &Linear,
    pieces: &[&Piece],
    differing: &[Piece],
) -> Result<Vec<Case>> {
    let (on, k) = (Condition::Zero(line.clone()), letter(line));
    let mut parts = Vec::new();
    for (piece, differs) in differing
        .iter()
        .map(|piece| (piece, true))
        .chain(pieces.iter().map(|piece| (*piece, false)))
    {
        let domain = piece.domain.with(&on)?;
        if let (Domain::Infinite(part), false) = (&domain, domain.is_empty())
            && matches!(typical(&domain)?, Typical::Member(_))
        {
            parts.push((
                part.origin[k].clone(),
                part.steps[0][k].abs(),
                value(table, piece, Some(line))?,
                differs,
            ));
        }
    }
    // Whether the letters are coprime depends on the class modulo the constant.
    let modulus = common_period(
        parts.iter().map(|part| part.1.clone()).chain([&line[2] * &line[1 - k]]),
        MAX_PERIODS[1],
    )?;
    let point = |x: i64| -> Option<Point> {
        let other = -(&line[k] * x + &line[2]);
        (&other % &line[1 - k] == 0).then(|| [x.into(), other / &line[1 - k]])
    };
    let part = |x: i64| {
        Some((
            if k == 0 { [x, 0] } else { [0, x] },
            parts.iter().find(|part| (&part.0 - x) % &part.1 == 0)?,
        ))
    };
    let (classes, own): (Vec<_>, Vec<_>) = (0..modulus)
        .filter(|&x| point(x).is_some_and(|p| content(&p).gcd(&line[2]) == 1))
        .filter_map(part)
        .unzip();
    let period = period(modulus, &classes, &own.iter().map(|part| &part.2).collect_vec());
    let residues =
        divisors(period).map(|n| Residue(if k == 0 { [1, 0] } else { [0, 1] }, n)).collect_vec();
    let mut cases = Vec::new();
    for value @ (excess, open) in own.iter().filter(|part| part.3).map(|part| &part.2).unique() {
        for class in cover(&classes, own.iter().map(|part| part.2 == *value).collect(), &residues) {
            let when =
                (table.letters.len() == 2).then(|| on.clone()).into_iter().chain(class).collect();
            cases.push(Case { when, excess: excess.clone(), open: *open });
        }
    }
    Ok(cases)
}
