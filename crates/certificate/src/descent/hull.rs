//! The facets of a convex hull, by the double description method in its plainest form.

use covrad_budget::Budget;
use covrad_exact::error::{Result, ensure};
use covrad_exact::linear::{
    clear_denominators, inverse, mix, negated, pivot_columns, primitive, transpose,
};
use covrad_exact::{Integer, Rational};
use itertools::Itertools;

use super::halving::Inequalities;

/// A row (−a, b) whose product with each (x, 1) so far is not negative, and the points where it is zero.
type Ray = (Vec<Integer>, Vec<usize>);

/// The points must all have one length.
pub(super) fn facets(points: &[Vec<Rational>], budget: &Budget) -> Result<Inequalities> {
    let lifted = |x: &Vec<Rational>| clear_denominators(&[&x[..], &[1.into()]].concat()).0;
    let (mut points, m) = (points.iter().map(lifted).collect_vec(), points[0].len());
    let simplex = pivot_columns(&transpose(&points));
    ensure!(simplex.len() == m + 1, Check, "its points lie in a hyperplane");
    simplex.into_iter().enumerate().for_each(|(place, index)| points.swap(place, index));
    let (dual, _) = inverse(&transpose(&points[..=m])).expect("the points are independent");
    let others = |i: usize| (0..=m).filter(|&l| l != i).collect();
    let mut rays: Vec<Ray> = dual.into_iter().zip((0..=m).map(others)).collect();

    for (index, point) in points.iter().enumerate().skip(m + 1) {
        let values = rays.iter().map(|(row, _)| Integer::dot(row, point)).collect_vec();
        let mut made = Vec::new();
        for out in values.iter().positions(|value| *value < 0) {
            budget.check()?;
            for kept in values.iter().positions(|value| *value > 0) {
                let mut ridge = rays[out].1.clone();
                ridge.retain(|point| rays[kept].1.binary_search(point).is_ok());
                let holds =
                    |ray: &&Ray| ridge.iter().all(|point| ray.1.binary_search(point).is_ok());
                if ridge.len() + 1 >= m && rays.iter().filter(holds).count() == 2 {
                    let row = mix(&values[kept], &rays[out].0, &-&values[out], &rays[kept].0);
                    made.push((primitive(row), [ridge, vec![index]].concat()));
                }
            }
        }
        for (mut ray, value) in rays.into_iter().zip(values).filter(|(_, value)| *value >= 0) {
            ray.1.extend((value == 0).then_some(index));
            made.push(ray);
        }
        rays = made;
    }
    Ok(rays.into_iter().map(|(row, _)| (negated(&row[..m]), (&row[m]).into())).collect())
}
