//! The planar engine for a centrally symmetric polygon: Gauss reduction in the polygon's own norm.
//!
//! With ‖a‖ ≤ ‖b‖ ≤ ‖a − b‖ ≤ ‖a + b‖, μ is the least dilate that holds a translate of the triangle
//! (0, a, b). `docs/engines.md` has the proof. `runners::planar` is the same, tuned for Z_v.

use covrad_exact::linear::clear_all_denominators;
use covrad_exact::{Integer, frac};
use covrad_polytope::Polytope;
use itertools::Itertools;

use super::Hole;

/// Every three edges are tried. With more edges than this, the branch engine is the faster.
const MAX_EDGES: usize = 40;

type Vector = [Integer; 2];

fn dot(a: &[Integer], b: &[Integer]) -> Integer {
    &a[0] * &b[0] + &a[1] * &b[1]
}

fn cross(a: &[Integer], b: &[Integer]) -> Integer {
    &a[0] * &b[1] - &a[1] * &b[0]
}

fn minus_multiple(b: &Vector, k: &Integer, a: &Vector) -> Vector {
    [&b[0] - k * &a[0], &b[1] - k * &a[1]]
}

/// An unreduced fraction with a positive denominator, which is compared without any gcd.
type Ratio = (Integer, Integer);

fn compare(x: &Ratio, y: &Ratio) -> std::cmp::Ordering {
    (&x.0 * &y.1).cmp(&(&y.0 * &x.1))
}

/// Whether the polytope is a centrally symmetric polygon with few edges.
pub(super) fn applies(polygon: &Polytope) -> bool {
    polygon.dimension() == 2
        && polygon.facets().len() <= MAX_EDGES
        && polygon.is_centrally_symmetric()
}

/// The deepest hole of such a polygon.
pub(super) fn deepest_hole(polygon: &Polytope) -> Hole {
    // The polygon is (K + middle)/scale, with K = −K in integers. Sorted vertices pair off.
    let (vertices, denominator) = clear_all_denominators(polygon.vertices());
    let (middle, scale) =
        ([0, 1].map(|k| &vertices[0][k] + &vertices[vertices.len() - 1][k]), denominator * 2);
    let corners = vertices[..vertices.len() / 2]
        .iter()
        .map(|v| [0, 1].map(|k| &v[k] * 2 - &middle[k]))
        .collect_vec();
    let edges = polygon
        .facets()
        .iter()
        .map(|f| (&f.normal[..], &f.offset * &scale - dot(&f.normal, &middle)))
        .collect_vec();
    let norm = |y: &Vector| {
        edges.iter().map(|(a, b)| (dot(a, y), b.clone())).max_by(compare).expect("an edge")
    };

    let (mut a, mut b, one) =
        ([1, 0].map(Integer::from), [0, 1].map(Integer::from), Integer::from(1));
    loop {
        // The line b − ka touches the smallest ball at the vertex that is furthest across a.
        let corner =
            corners.iter().max_by_key(|corner| cross(&a, &corner[..]).abs()).expect("a vertex");
        let below = minus_multiple(&b, &cross(&b, corner).div_floor(&cross(&a, corner)), &a);
        b = std::cmp::min_by(minus_multiple(&below, &one, &a), below, |x, y| {
            compare(&norm(x), &norm(y))
        });
        if compare(&norm(&b), &norm(&a)).is_ge() {
            break;
        }
        std::mem::swap(&mut a, &mut b);
    }
    if compare(&norm(&minus_multiple(&a, &one, &b)), &norm(&minus_multiple(&a, &-&one, &b))).is_gt()
    {
        b = b.map(|x| -x);
    }

    // The least r with reachⱼ − aⱼ·c ≤ r·bⱼ is set by the longest side, or by three edges around it.
    let reach = edges
        .iter()
        .map(|(normal, _)| dot(normal, &a).max(dot(normal, &b)).max(0.into()))
        .collect_vec();
    let side = norm(&minus_multiple(&a, &one, &b));
    let (mut radius, mut holding) = ((side.0, side.1 * 2), None);
    for (i, j, k) in (0..edges.len()).tuple_combinations() {
        let weights = [(j, k), (k, i), (i, j)].map(|(x, y)| cross(edges[x].0, edges[y].0));
        if weights.iter().all(|w| *w > 0) || weights.iter().all(|w| *w < 0) {
            let total = |entry: &dyn Fn(usize) -> Integer| {
                [i, j, k].into_iter().zip(&weights).map(|(e, w)| entry(e) * w.abs()).sum()
            };
            let needed = (total(&|e| reach[e].clone()), total(&|e| edges[e].1.clone()));
            if compare(&needed, &radius).is_gt() {
                (radius, holding) = (needed, Some([i, j]));
            }
        }
    }
    let (r, unit) = radius;
    // The centre c of that ball, as numerators over a denominator.
    let (centre, over) = match holding {
        None => ([0, 1].map(|k| (&a[k] + &b[k]) * &unit), Integer::from(2)),
        Some(pair) => {
            let ([p, q], [s, t]) =
                (pair.map(|e| edges[e].0), pair.map(|e| &reach[e] * &unit - &r * &edges[e].1));
            ([&s * &q[1] - &t * &p[1], &t * &p[0] - &s * &q[0]], cross(p, q))
        }
    };
    let point = (0..2).map(|k| frac(&centre[k] + &r * &middle[k] * &over, &unit * &over)).collect();
    Hole { mu: frac(r * scale, unit), point }
}
