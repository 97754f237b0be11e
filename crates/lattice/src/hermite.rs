//! The Hermite normal form, and the kernels and saturations that it gives.

use covrad_exact::error::{Result, ensure};
use covrad_exact::linear::{IntegerRows, identity, mix, negated};
use covrad_exact::{Exact, Integer, exact_rows};

use super::{MAX_DIMENSION, extended_gcd};

/// The Hermite normal form of an integer matrix: the one basis of the lattice of its rows that is in
/// echelon form, with positive pivots, and above each pivot only entries from 0 to less than it.
///
/// So two matrices have the same form exactly when their rows generate the same lattice. The rows
/// need not be independent, and the form has as many as the rank.
///
/// ```
/// assert_eq!(covrad::lattice::hermite_form([[2, 4], [3, 1], [5, 5]])?, [[1, 7], [0, 10]]);
/// # Ok::<(), covrad::Error>(())
/// ```
///
/// # Errors
/// Unless there is a row, and all hold integers, and have one length of at most 64.
pub fn hermite_form(
    rows: impl IntoIterator<Item: IntoIterator<Item: Exact>>,
) -> Result<Vec<Vec<Integer>>> {
    Ok(form_of(integer_rows(rows)?))
}

/// The integer vectors x with A·x = 0, as a basis in Hermite normal form.
///
/// ```
/// assert_eq!(covrad::lattice::kernel([[1, 2, 7]])?, [[1, 3, -1], [0, 7, -2]]);
/// # Ok::<(), covrad::Error>(())
/// ```
///
/// # Errors
/// As [`hermite_form`].
pub fn kernel(
    rows: impl IntoIterator<Item: IntoIterator<Item: Exact>>,
) -> Result<Vec<Vec<Integer>>> {
    let rows = integer_rows(rows)?;
    Ok(kernel_of(&rows, rows[0].len()))
}

/// All the integer vectors in the span of the rows, as a basis in Hermite normal form.
///
/// ```
/// assert_eq!(covrad::lattice::saturation([[1, 1, 2], [1, -1, 0]])?, [[1, 0, 1], [0, 1, 1]]);
/// # Ok::<(), covrad::Error>(())
/// ```
///
/// # Errors
/// As [`hermite_form`].
pub fn saturation(
    rows: impl IntoIterator<Item: IntoIterator<Item: Exact>>,
) -> Result<Vec<Vec<Integer>>> {
    let rows = integer_rows(rows)?;
    Ok(kernel_of(&kernel_of(&rows, rows[0].len()), rows[0].len()))
}

fn integer_rows(rows: impl IntoIterator<Item: IntoIterator<Item: Exact>>) -> Result<IntegerRows> {
    let rows = exact_rows(rows, "row")?;
    let n = rows[0].len();
    ensure!(n <= MAX_DIMENSION, Limit, "rows of length {n} are past the limit of {MAX_DIMENSION}");
    for (number, row) in (1..).zip(&rows) {
        for x in row {
            ensure!(x.is_integer(), Input, "row {number} holds {x}, which is not an integer");
        }
    }
    Ok(rows.iter().map(|row| row.iter().map(|x| x.numer().clone()).collect()).collect())
}

/// Each row joins the form of those before it, as Kannan and Bachem have it. To clear whole columns
/// in turn would make the entries exponentially long.
#[doc(hidden)]
pub fn form_of(rows: impl IntoIterator<Item = Vec<Integer>>) -> IntegerRows {
    let mut form = IntegerRows::new();
    for row in rows {
        let (length, mut rank) = (row.len(), 0);
        form.push(row);
        for column in 0..length {
            if form[rank..].iter().any(|row| row[column] != 0) {
                eliminate(&mut form, rank, column);
                rank += 1;
            }
        }
        form.truncate(rank);
    }
    form
}

/// For rows of length n, of which there may be none.
#[doc(hidden)]
pub fn kernel_of(rows: &[Vec<Integer>], n: usize) -> IntegerRows {
    // The vectors (A·x, x) form a lattice, and its last rows are those that begin with zeros.
    let rows = form_of(rows.iter().cloned());
    let graph = identity(n).into_iter().enumerate();
    let graph = graph.map(|(k, x)| rows.iter().map(|row| row[k].clone()).chain(x).collect());
    form_of(graph).iter().skip(rows.len()).map(|row| row[rows.len()..].to_vec()).collect()
}

/// Row operations after which the column has Hermite normal form, with its pivot in this row.
#[doc(hidden)]
pub fn eliminate(rows: &mut [Vec<Integer>], pivot: usize, column: usize) {
    for other in pivot..rows.len() {
        if rows[other][column] < 0 {
            rows[other] = negated(&rows[other]);
        }
        if other > pivot && rows[other][column] != 0 {
            let (a, b) = (rows[pivot][column].clone(), rows[other][column].clone());
            let (gcd, x, y) = extended_gcd(&a, &b);
            let (upper, lower) = (&rows[pivot], &rows[other]);
            (rows[pivot], rows[other]) =
                (mix(&x, upper, &y, lower), mix(&(-b / &gcd), upper, &(a / &gcd), lower));
        }
    }
    for above in 0..pivot {
        let quotient = rows[above][column].div_floor(&rows[pivot][column]);
        if quotient != 0 {
            rows[above] = mix(&1.into(), &rows[above], &-quotient, &rows[pivot]);
        }
    }
}

#[cfg(test)]
mod tests {
    use covrad_exact::linear::{apply, content, determinant, pivot_columns, product, random_rows};
    use itertools::Itertools;

    use super::*;

    /// The gcd of the minors of this size. Rows that generate the same lattice have the same.
    fn minors(rows: &IntegerRows, n: usize, size: usize) -> Integer {
        let squares = rows
            .iter()
            .combinations(size)
            .cartesian_product((0..n).combinations(size).collect_vec());
        let minor = |(rows, columns): (Vec<&Vec<Integer>>, Vec<usize>)| {
            determinant(
                &rows
                    .iter()
                    .map(|row| columns.iter().map(|&k| row[k].clone()).collect())
                    .collect_vec(),
            )
        };
        content(&squares.map(minor).collect_vec())
    }

    fn is_in_form(rows: &IntegerRows) -> bool {
        let pivots = rows.iter().map(|row| row.iter().position(|x| *x != 0).unwrap()).collect_vec();
        let is_reduced = |(i, &k): (usize, &usize)| {
            rows[i][k] > 0 && rows[..i].iter().all(|row| row[k] >= 0 && row[k] < rows[i][k])
        };
        pivots.is_sorted_by(|a, b| a < b) && pivots.iter().enumerate().all(is_reduced)
    }

    #[test]
    fn form_kernel_and_saturation_are_what_their_minors_say() {
        let mut rng = fastrand::Rng::with_seed(5);
        for (m, n, inner, size) in itertools::iproduct!(1..=5, 1..=5, 1..=5, [1, 4, 1 << 40]) {
            let a = product(
                &random_rows(&mut rng, m, inner, 3),
                &random_rows(&mut rng, inner, n, size),
            );
            let rank = pivot_columns(&a).len();
            let [form, kernel, saturation] =
                [hermite_form(&a), kernel(&a), saturation(&a)].map(Result::unwrap);
            assert!([&form, &kernel, &saturation].into_iter().all(is_in_form), "{a:?}");
            assert_eq!([form.len(), n - kernel.len(), saturation.len()], [rank; 3], "{a:?}");

            let (both, index) = ([a.clone(), form.clone()].concat(), minors(&a, n, rank));
            assert_eq!(pivot_columns(&[&both[..], &saturation].concat()).len(), rank, "{a:?}");
            assert!(minors(&form, n, rank) == index && minors(&both, n, rank) == index, "{a:?}");
            assert!(kernel.iter().all(|x| content(&apply(&a, x)) == 0), "{a:?}");
            assert!(
                minors(&kernel, n, n - rank) == 1 && minors(&saturation, n, rank) == 1,
                "{a:?}"
            );
        }
    }

    #[test]
    fn a_large_matrix_has_its_determinant_on_the_diagonal_and_bad_ones_are_refused() {
        let a = random_rows(&mut fastrand::Rng::with_seed(6), 30, 30, 1000);
        let form = hermite_form(&a).unwrap();
        assert_eq!((0..30).fold(Integer::from(1), |x, k| x * &form[k][k]), determinant(&a).abs());
        let message = kernel([["1", "2"], ["3", "1/2"]]).unwrap_err().to_string();
        assert!(message.contains("row 2 holds 1/2"), "{message}");
        assert!(saturation([vec![1], vec![1, 2]]).is_err() && hermite_form([[1; 65]]).is_err());
        assert!(hermite_form([[0; 2]; 0]).is_err());
    }
}
