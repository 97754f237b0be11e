//! The paper's reductions to integer speeds and a spectator at rest.

use covrad_exact::error::{Result, ensure};
use covrad_exact::linear::{clear_all_denominators, content, mix, transpose};
use covrad_exact::{Exact, Integer, exact_rows, exact_vector};
use itertools::Itertools;

use super::{Loneliness, Start, Velocities, check_runners};

impl Velocities {
    /// The original form has d + 1 moving runners. These are the others as one of them sees them.
    ///
    /// `runner` counts from 0. Two others may pass at equal speeds in opposite directions; the
    /// result then has equal speeds.
    ///
    /// ```
    /// use covrad::Velocities;
    /// assert_eq!(Velocities::seen_from([10, 11, 12, 17], 0)?, Velocities::new([1, 2, 7])?);
    /// # Ok::<(), covrad::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such runner, or another has the same velocity.
    pub fn seen_from(velocities: impl IntoIterator<Item: Exact>, runner: usize) -> Result<Self> {
        let mut others = exact_vector(velocities)?;
        ensure!(
            runner < others.len(),
            Input,
            "there is no runner {runner} among {}; they count from 0",
            others.len()
        );
        let own = others.remove(runner);
        ensure!(
            !others.contains(&own),
            Input,
            "two runners have the velocity {own}, so neither is ever lonely"
        );
        Self::new(others.iter().map(|v| v - &own))
    }

    /// Integer velocities that are at least as hard as given real ones (section 4.1 of the paper).
    ///
    /// Row j holds the coefficients of velocity j in reals that are linearly independent over Q.
    /// From any starting points, the real runners get arbitrarily close to as lonely as these do.
    /// Two speeds are equal only if the real ones are.
    ///
    /// ```
    /// use covrad::Velocities;
    /// // 1, √2 and 1 + √2
    /// let v = Velocities::from_real_combinations([[1, 0], [0, 1], [1, 1]])?;
    /// assert_eq!(v, Velocities::new([1, 2, 3])?);
    /// # Ok::<(), covrad::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the rows differ in length, or one is zero.
    pub fn from_real_combinations(
        rows: impl IntoIterator<Item: IntoIterator<Item: Exact>>,
    ) -> Result<Self> {
        let rows = clear_all_denominators(&exact_rows(rows, "velocity")?).0;
        check_runners(rows.len())?;
        if let Some(j) = rows.iter().position(|row| content(row) == 0) {
            covrad_exact::error::bail!(
                Input,
                "velocity {} is zero; list only the moving runners",
                j + 1
            );
        }
        // Putting integers in place of the reals keeps every relation among the velocities. Each is
        // the least that makes no yᵢ zero, and no two equal up to sign, where they need not be.
        let (one, mut y) = (Integer::from(1), vec![Integer::default(); rows.len()]);
        for column in transpose(&rows) {
            let pairs = (0..y.len()).tuple_combinations().cartesian_product([1, -1]);
            let forms =
                pairs.map(|((i, j), sign)| (&y[i] + &y[j] * sign, &column[i] + &column[j] * sign));
            let forms = forms.chain(y.iter().cloned().zip(column.iter().cloned()));
            let roots = forms
                .filter(|(y, c)| *c != 0 && y % c == 0)
                .map(|(y, c)| -y / c)
                .collect::<std::collections::HashSet<_>>();
            let t = (1_i64..)
                .map(Integer::from)
                .find(|t| !roots.contains(t))
                .expect("finitely many roots");
            y = mix(&one, &y, &t, &column);
        }
        Self::new(y)
    }
}

/// The original form of the problem: how lonely each of d + 1 runners gets, from a common start.
///
/// The conjecture says that every value is at least 1/(d + 1).
///
/// ```
/// # use covrad::prelude::*;
/// let each = loneliness_of_each([0, 1, 2, 3])?;
/// assert_eq!(each[0].value, frac(1, 4));
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
/// If two velocities are equal, or there are fewer than two.
pub fn loneliness_of_each(velocities: impl IntoIterator<Item: Exact>) -> Result<Vec<Loneliness>> {
    let all = exact_vector(velocities)?;
    check_runners(all.len())?;
    (0..all.len())
        .map(|runner| Velocities::seen_from(&all, runner)?.loneliness(&Start::common()))
        .collect()
}
