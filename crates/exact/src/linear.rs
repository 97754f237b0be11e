//! Linear algebra on plain rows, fraction-free where it can be.

use super::{Integer, Rational, frac};

/// An integer matrix, by rows.
pub type IntegerRows = Vec<Vec<Integer>>;

/// A number that vectors are made of.
pub trait Scalar: Sized {
    fn dot(a: &[Self], b: &[Self]) -> Self;
}

impl Scalar for Integer {
    #[inline]
    fn dot(a: &[Self], b: &[Self]) -> Self {
        Self::dot(a, b)
    }
}

/// For drawing.
impl Scalar for f64 {
    fn dot(a: &[Self], b: &[Self]) -> Self {
        a.iter().zip(b).map(|(a, b)| a * b).sum()
    }
}

impl Scalar for Rational {
    fn dot(a: &[Self], b: &[Self]) -> Self {
        a.iter().zip(b).map(|(a, b)| a * b).sum()
    }
}

/// The scalar product. The longer vector is cut to the length of the shorter.
#[inline]
pub fn dot<T: Scalar>(a: &[T], b: &[T]) -> T {
    T::dot(a, b)
}

/// The scalar product of an integer and a rational vector.
pub fn evaluate(functional: &[Integer], point: &[Rational]) -> Rational {
    let (numerators, denominator) = clear_denominators(point);
    frac(dot::<Integer>(functional, &numerators), denominator)
}

pub fn apply(matrix: &[Vec<Integer>], vector: &[Integer]) -> Vec<Integer> {
    matrix.iter().map(|row| dot::<Integer>(row, vector)).collect()
}

pub fn apply_rational(matrix: &[Vec<Integer>], point: &[Rational]) -> Vec<Rational> {
    let (numerators, denominator) = clear_denominators(point);
    apply(matrix, &numerators).into_iter().map(|x| frac(x, &denominator)).collect()
}

/// The sum of the rows, each times its coefficient.
pub fn combine(coefficients: &[Integer], rows: &[Vec<Integer>]) -> Vec<Integer> {
    let entry = |k: usize| coefficients.iter().zip(rows).map(|(c, row)| c * &row[k]).sum();
    (0..rows.first().map_or(0, Vec::len)).map(entry).collect()
}

pub fn product(left: &[Vec<Integer>], right: &[Vec<Integer>]) -> IntegerRows {
    left.iter().map(|row| combine(row, right)).collect()
}

/// The scalar products of all pairs of rows.
pub fn gram(rows: &[Vec<Integer>]) -> IntegerRows {
    rows.iter().map(|row| apply(rows, row)).collect()
}

pub fn transpose<T: Clone>(rows: &[Vec<T>]) -> Vec<Vec<T>> {
    let column = |k: usize| rows.iter().map(|row| row[k].clone()).collect();
    (0..rows.first().map_or(0, Vec::len)).map(column).collect()
}

pub fn identity(n: usize) -> IntegerRows {
    (0..n).map(|i| (0..n).map(|j| i64::from(i == j).into()).collect()).collect()
}

pub fn negated(vector: &[Integer]) -> Vec<Integer> {
    vector.iter().map(|x| -x).collect()
}

/// α·a + β·b.
pub fn mix(alpha: &Integer, a: &[Integer], beta: &Integer, b: &[Integer]) -> Vec<Integer> {
    a.iter().zip(b).map(|(a, b)| alpha * a + beta * b).collect()
}

pub fn rationals(vector: &[Integer]) -> Vec<Rational> {
    vector.iter().map(Rational::from).collect()
}

/// The sum of the absolute values.
pub fn l1_norm(vector: &[Integer]) -> Integer {
    vector.iter().map(Integer::abs).sum()
}

/// The gcd of the entries.
pub fn content<'a>(entries: impl IntoIterator<Item = &'a Integer>) -> Integer {
    entries.into_iter().fold(0.into(), |gcd, x| if gcd == 1 { gcd } else { gcd.gcd(x) })
}

/// The shortest integer vector in the same direction; zero stays zero.
pub fn primitive(mut vector: Vec<Integer>) -> Vec<Integer> {
    let common = content(&vector);
    if common > 1 {
        vector.iter_mut().for_each(|x| *x /= &common);
    }
    vector
}

pub fn common_denominator<'a>(entries: impl IntoIterator<Item = &'a Rational>) -> Integer {
    entries
        .into_iter()
        .fold(1.into(), |lcm, x| if x.is_integer() { lcm } else { lcm.lcm(x.denom()) })
}

/// Whether one denominator for all the entries is about as short as their own.
///
/// It is not for the vertices of hundreds of random inequalities, where it has thousands of digits.
pub fn has_short_denominator(rows: &[Vec<Rational>]) -> bool {
    let denominators = || rows.iter().flatten().map(Rational::denom);
    let most = 128 + 4 * denominators().map(Integer::bits).max().unwrap_or(0);
    denominators()
        .try_fold(Integer::from(1), |lcm, x| Some(lcm.lcm(x)).filter(|lcm| lcm.bits() <= most))
        .is_some()
}

fn numerators(vector: &[Rational], denominator: &Integer) -> Vec<Integer> {
    vector.iter().map(|x| denominator / x.denom() * x.numer()).collect()
}

/// The numerators over the least common denominator, and that denominator.
pub fn clear_denominators(vector: &[Rational]) -> (Vec<Integer>, Integer) {
    let denominator = common_denominator(vector);
    (numerators(vector, &denominator), denominator)
}

/// The same for a matrix, with one denominator for all rows.
pub fn clear_all_denominators(rows: &[Vec<Rational>]) -> (IntegerRows, Integer) {
    let denominator = common_denominator(rows.iter().flatten());
    (rows.iter().map(|row| numerators(row, &denominator)).collect(), denominator)
}

/// Bareiss' fraction-free Gauss–Jordan elimination, in place.
///
/// Returns the pivot columns and the common value of the pivots, which is the determinant of
/// those columns when the rows are independent.
pub(crate) fn eliminate(rows: &mut [Vec<Integer>]) -> (Vec<usize>, Integer) {
    let (mut pivots, mut previous) = (Vec::new(), Integer::from(1));
    for column in 0..rows.first().map_or(0, Vec::len) {
        let rank = pivots.len();
        let Some(found) = (rank..rows.len()).find(|&i| rows[i][column] != 0) else { continue };
        if found != rank {
            rows.swap(found, rank);
            rows[rank] = negated(&rows[rank]); // keeps the sign of the determinant
        }
        let pivot_row = rows[rank].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|(i, _)| *i != rank) {
            let factor = row[column].clone();
            for (x, p) in row.iter_mut().zip(&pivot_row) {
                *x = Integer::cross_over([&pivot_row[column], x, &factor, p], &previous);
            }
        }
        previous = pivot_row[column].clone();
        pivots.push(column);
    }
    (pivots, previous)
}

/// The first columns that form a basis of the column space.
pub fn pivot_columns(rows: &[Vec<Integer>]) -> Vec<usize> {
    eliminate(&mut rows.to_vec()).0
}

pub fn determinant(square: &[Vec<Integer>]) -> Integer {
    let (pivots, value) = eliminate(&mut square.to_vec());
    if pivots.len() == square.len() { value } else { 0.into() }
}

/// The inverse as numerators over |det|, or `None` for a singular matrix.
pub fn inverse(square: &[Vec<Integer>]) -> Option<(IntegerRows, Integer)> {
    let n = square.len();
    let mut rows: IntegerRows =
        square.iter().zip(identity(n)).map(|(a, e)| [a.clone(), e].concat()).collect();
    let (pivots, det) = eliminate(&mut rows);
    let signed = |row: &Vec<Integer>| if det < 0 { negated(&row[n..]) } else { row[n..].to_vec() };
    pivots.iter().all(|&p| p < n).then(|| (rows.iter().map(signed).collect(), det.abs()))
}

/// A nonzero solution of `rows · x = 0` whose last nonzero entry comes as early as it can.
pub fn kernel_vector(rows: &[Vec<Integer>]) -> Option<Vec<Integer>> {
    let mut rows = rows.to_vec();
    let (pivots, value) = eliminate(&mut rows);
    let length = rows.first()?.len();
    let free = (0..length).find(|column| !pivots.contains(column))?;
    let mut solution = vec![Integer::default(); length];
    solution[free] = value;
    for (row, &pivot) in rows.iter().zip(&pivots) {
        solution[pivot] = -&row[free];
    }
    Some(primitive(solution))
}

/// For the tests of this crate and of others.
pub fn random_rows(rng: &mut fastrand::Rng, m: usize, n: usize, size: i64) -> IntegerRows {
    (0..m).map(|_| (0..n).map(|_| rng.i64(-size..=size).into()).collect()).collect()
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn elimination_agrees_with_the_leibniz_formula() {
        let mut rng = fastrand::Rng::with_seed(2);
        for n in (1..=4).cycle().take(600) {
            let a = random_rows(&mut rng, n, n, 2);
            let term = |p: Vec<usize>| {
                let inversions = p.iter().tuple_combinations().filter(|(i, j)| i > j).count();
                (0..n).fold(Integer::from(1 - 2 * (inversions as i64 % 2)), |x, i| x * &a[i][p[i]])
            };
            let det: Integer = (0..n).permutations(n).map(term).sum();
            assert_eq!(determinant(&a), det);
            assert_eq!(inverse(&a).is_some(), det != 0);
            if let Some((numerators, _)) = inverse(&a) {
                let scaled = |e: &Vec<Integer>| e.iter().map(|x| x * det.abs()).collect_vec();
                assert_eq!(product(&a, &numerators), identity(n).iter().map(scaled).collect_vec());
            } else {
                let x = kernel_vector(&a).unwrap();
                assert!(content(&x) == 1 && content(&apply(&a, &x)) == 0);
            }
        }
    }
}
