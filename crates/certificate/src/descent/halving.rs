//! A plain proof that a body covers a box: halve the box until each piece lies in one translate.

use covrad_budget::Budget;
use covrad_exact::error::{Result, bail, ensure};
use covrad_exact::{Integer, Rational};

/// Pairs (a, b) for a·y ≤ b.
pub(super) type Inequalities = Vec<(Vec<Integer>, Rational)>;

/// The code of a leaf, which the coordinates of its translate follow. Any other code is an axis.
#[doc(hidden)]
pub const LEAF: i32 = -1;
/// The ends of a box are multiples of the inverse of this.
const UNIT: i64 = 1 << 20;

/// `root` has the two ends of each coordinate, doubled.
pub(super) fn check(
    body: &Inequalities,
    root: &[[i64; 2]],
    codes: &[i32],
    budget: &Budget,
) -> Result<()> {
    // The greatest value of a on a box is the product of this with its ends.
    let split = |a: &Integer| if *a > 0 { [0.into(), a.clone()] } else { [a.clone(), 0.into()] };
    let rows: Vec<(Vec<Integer>, Integer)> = body
        .iter()
        .map(|(a, b)| (a.iter().flat_map(split).collect(), (b.numer() * UNIT).div_floor(b.denom())))
        .collect();
    let mut stack =
        vec![root.iter().map(|ends| ends.map(|end| end * UNIT / 2)).collect::<Vec<_>>()];
    let mut codes = codes.iter().copied();
    while let Some(mut piece) = stack.pop() {
        budget.check_at(codes.len(), 256)?;
        let Some(code) = codes.next() else { bail!(Check, "its halving lacks a branch") };
        if code == LEAF {
            let moved =
                |(ends, z): (&[i64; 2], i32)| ends.map(|end| (end - i64::from(z) * UNIT).into());
            let ends: Vec<Integer> = piece.iter().zip(&mut codes).flat_map(moved).collect();
            ensure!(
                ends.len() == 2 * piece.len()
                    && rows.iter().all(|(a, b)| Integer::dot(a, &ends) <= *b),
                Check,
                "a translate of its halving does not hold its box"
            );
            continue;
        }
        let axis = usize::try_from(code)
            .ok()
            .filter(|&k| k < piece.len() && piece[k][1] - piece[k][0] > 1);
        let Some(axis) = axis else { bail!(Check, "its halving cannot halve axis {code}") };
        let (mut upper, middle) = (piece.clone(), (piece[axis][0] + piece[axis][1]) / 2);
        (piece[axis][1], upper[axis][0]) = (middle, middle);
        stack.extend([upper, piece]);
    }
    ensure!(codes.next().is_none(), Check, "its halving has codes past its end");
    Ok(())
}
