//! Common factors, roots and linear dependencies of forms.

use covrad_certificate::family::{Form, Point, Polynomial, Row};
use covrad_exact::Integer;
use covrad_exact::linear::{content, primitive};
use itertools::{Itertools, iproduct};

/// Rational zeros are sought by trial division, for coefficients up to this.
const MAX_COEFFICIENT: i64 = 1 << 40;

/// With its factors a taken out, so that it serves as a polynomial in b/a.
fn trimmed(mut form: Form) -> Form {
    while form.0.pop_if(|c| *c == 0).is_some() {}
    form
}

fn padded(mut form: Form, size: usize) -> Form {
    form.0.resize(size, Integer::default());
    form
}

/// The greatest common divisor, integer factors included. That of 0 and a form is that form.
pub(crate) fn gcd(f: &Form, g: &Form) -> Form {
    let (mut u, mut v) = (trimmed(f.clone()), trimmed(g.clone()));
    if u.is_zero() || v.is_zero() {
        return if u.is_zero() { g.clone() } else { f.clone() };
    }
    let (power, common) =
        ((f.size() - u.size()).min(g.size() - v.size()), content(f.0.iter().chain(&g.0)));
    while v.size() > 1 {
        while let Some(shift) = u.size().checked_sub(v.size()) {
            let raised = Form([vec![Integer::default(); shift], v.0.clone()].concat());
            u = trimmed(&(&u * &v.0[v.size() - 1]) - &(&raised * &u.0[u.size() - 1]));
        }
        (u, v) = (v, Form(primitive(u.0)));
    }
    let divisor = if v.is_zero() { Form(primitive(u.0)) } else { Form::constant(1) };
    padded(&divisor * &common, divisor.size() + power)
}

pub(crate) fn exact(form: &Form, divisor: &Form) -> Form {
    form.over(divisor).expect("a divisor")
}

/// The positive ones, or only 1 if the number is too large.
pub(crate) fn divisors(number: &Integer) -> Vec<i64> {
    let c = number.abs().to_i64().filter(|c| *c <= MAX_COEFFICIENT).unwrap_or(1);
    (1..=c.isqrt()).filter(|k| c % k == 0).flat_map(|k| [k, c / k]).dedup().collect()
}

/// Its different linear factors, and what is left without those and without repeated factors.
pub(crate) fn factors(form: &Form) -> (Vec<Form>, Form) {
    let (mut rest, mut linear) = (Form(primitive(form.0.clone())), Vec::new());
    let mut take = |rest: &mut Form, factor: [i64; 2]| {
        let factor = Form(factor.map(Integer::from).into());
        while let Some(quotient) = rest.over(&factor).filter(|_| rest.size() > 1) {
            *rest = quotient;
            linear.push(factor.clone());
        }
    };
    take(&mut rest, [1, 0]);
    take(&mut rest, [0, 1]);
    for (p, q) in
        divisors(&rest.0[0]).into_iter().cartesian_product(divisors(&rest.0[rest.size() - 1]))
    {
        take(&mut rest, [p, q]);
        take(&mut rest, [p, -q]);
    }
    let derivative = Form(rest.0.iter().zip(0..).skip(1).map(|(c, k)| c * k).collect());
    (linear.into_iter().dedup().collect(), exact(&rest, &gcd(&rest, &derivative)))
}

/// The quadratic factors of a form with no linear one, and what is left. This is Kronecker's method:
/// the values of a factor divide those of the form.
pub(crate) fn quadratic_factors(form: Form) -> Vec<Form> {
    if form.size() < 5 {
        return vec![form];
    }
    let [first, last, sum, other] =
        [[1, 0], [0, 1], [1, 1], [1, -1]].map(|point| form.at(&point.map(Integer::from)));
    let signed = |c| divisors(c).into_iter().flat_map(|k| [k, -k]);
    let found = iproduct!(divisors(&first), signed(&last), signed(&sum))
        .filter(|(p, r, s)| 2 * (p + r) != *s && &other % (2 * (p + r) - s) == 0)
        .map(|(p, r, s)| Form([p, s - p - r, r].map(Integer::from).into()))
        .find_map(|factor| Some((form.over(&factor)?, factor)));
    match found {
        Some((rest, factor)) => [vec![factor], quadratic_factors(rest)].concat(),
        None => vec![form],
    }
}

/// The changes of sign among its coefficients between two rays. That bounds the number of its zeros there.
pub(crate) fn variations(form: &Form, [from, to]: &[Point; 2]) -> usize {
    let signs = form.between(from, to).0.into_iter().filter(|c| *c != 0).map(|c| c > 0);
    signs.dedup().count().saturating_sub(1)
}

/// Weights under which the rows cancel, but for λ if that can be left, and for the unknowns that are ignored.
/// The last weight is positive at the point. `None` unless they are unique.
pub(crate) fn dependency(
    rows: &[Row],
    keeps_level: bool,
    ignored: &[usize],
    point: &Point,
) -> Option<Vec<Form>> {
    let columns = rows.iter().flat_map(|row| &row.terms).map(|term| term.0).sorted().rev().dedup();
    let unit = |i: usize| {
        Vec::from_iter((0..rows.len()).map(|k| Form(vec![1.into(); usize::from(k == i)])))
    };
    let mut sums = (0..rows.len()).map(unit).collect_vec();
    // The long unknowns come first, as their entries are constants.
    for column in columns.filter(|column| !ignored.contains(column)) {
        if column == 0 && keeps_level && sums.len() == 1 {
            break;
        }
        let entry = |weights: &Vec<Form>| {
            let terms = rows.iter().zip(weights).filter(|(_, weight)| weight.size() > 0);
            let terms = terms.filter_map(|(row, weight)| {
                Some(&row.terms.iter().find(|term| term.0 == column)?.1 * weight)
            });
            trimmed(terms.fold(Form::default(), |sum, term| &sum + &term))
        };
        let mut entries = sums.iter().map(entry).collect_vec();
        let Some(k) =
            (0..sums.len()).filter(|&k| entries[k].size() > 0).min_by_key(|&k| entries[k].size())
        else {
            continue;
        };
        let (pivot, lead) = (sums.swap_remove(k), entries.swap_remove(k));
        for (sum, entry) in sums.iter_mut().zip(entries).filter(|(_, entry)| entry.size() > 0) {
            let next = sum
                .iter()
                .zip(&pivot)
                .map(|(own, other)| trimmed(&(own * &lead) - &(other * &entry)));
            let next = next.collect_vec();
            let common = next.iter().fold(Form::default(), |common, weight| gcd(&common, weight));
            *sum = next.iter().map(|weight| exact(weight, &common)).collect();
        }
    }
    let weights = sums.into_iter().exactly_one().ok()?;
    let size = rows
        .iter()
        .zip(&weights)
        .map(|(row, weight)| row.limit.0.size() + weight.size().max(1))
        .max()?;
    let weights = rows
        .iter()
        .zip(weights)
        .map(|(row, weight)| padded(weight, size - row.limit.0.size()))
        .collect_vec();
    let sign = Some(weights.last()?.at(point)).filter(|value| *value != 0)?;
    Some(if sign > 0 { weights } else { weights.iter().map(|weight| -weight).collect() })
}

/// A function of the letters, as a numerator and a denominator.
pub(crate) type Ratio = (Polynomial, Form);

/// The value of a sum of the unknowns where these rows are tight, and the ignored unknowns are 0.
/// That of long unknowns has degree 1.
pub(crate) fn solution(
    mut rows: Vec<Row>,
    (terms, is_long): (&[(usize, Integer)], bool),
    ignored: &[usize],
    point: &Point,
) -> Option<Ratio> {
    let zero = Polynomial::from(Form(vec![Integer::default(); 1 + usize::from(is_long)]));
    rows.push(Row {
        terms: terms.iter().map(|(k, a)| (*k, Form::constant(a))).collect(),
        limit: zero.clone(),
    });
    let mut weights = dependency(&rows, false, ignored, point)?;
    let numerator =
        rows.iter().zip(&weights).fold(zero, |sum, (row, weight)| &sum - &(&row.limit * weight));
    Some((numerator, weights.pop()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_falls_into_its_quadratic_factors() {
        let form = |coefficients: &[i64]| Form(coefficients.iter().map(|&c| c.into()).collect());
        let [f, g, cubic] = [form(&[3, 4, -1]), form(&[2, -5, -4]), form(&[2, 0, 0, -1])];
        let parts = quadratic_factors(&(&f * &g) * &cubic);
        assert_eq!(parts.len(), 3);
        assert!([f, g, cubic].iter().all(|factor| parts.contains(factor)));
        assert_eq!(quadratic_factors(form(&[1, 0, 0, 0, -2])).len(), 1);
    }
}
