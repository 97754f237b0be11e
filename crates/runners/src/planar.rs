//! The planar engine: μ(Z_v) of three runners in O(log v) steps.
//!
//! Turned by a right angle, Z² becomes the lattice {y ∈ Z³ : v·y = 0}, and Z_v becomes the hexagon
//! |yⱼ| ≤ sⱼ/2, where sⱼ is the sum of the other two speeds. Gauss reduction in that hexagon's own
//! norm finds a basis with ‖a‖ ≤ ‖b‖ ≤ ‖a − b‖ ≤ ‖a + b‖. Then μ is the least dilate that holds a
//! translate of the triangle (0, a, b). `docs/engines.md` proves this, ties included.

use std::array::from_fn;

use covrad_exact::{Integer, Rational, Word, frac, gcd};
use covrad_lattice::extended_gcd;

type Vector<W> = [W; 3];

/// For speeds below M, every number in [`Triangle`] stays below 64·M⁴.
const fn largest_speed_bits<W: Word>() -> u64 {
    (W::BITS - 6) / 4
}

struct Triangle<W> {
    v: Vector<W>,
    s: Vector<W>,
    a: Vector<W>,
    b: Vector<W>,
}

#[inline(always)]
fn minus_multiple<W: Word>(y: &Vector<W>, k: &W, a: &Vector<W>) -> Vector<W> {
    from_fn(|j| y[j].minus(&k.times(&a[j])))
}

impl<W: Word> Triangle<W> {
    #[inline(always)]
    fn new(v: Vector<W>) -> Self {
        let (zero, one) = (W::of(0), W::of(1));
        let s: Vector<W> = from_fn(|j| v[(j + 1) % 3].plus(&v[(j + 2) % 3]));
        let weight: Vector<W> = from_fn(|j| s[(j + 1) % 3].times(&s[(j + 2) % 3]));
        // s₀s₁s₂ times the norm, which saves all division.
        let norm = |y: &Vector<W>| {
            let [p, q, r] = from_fn(|j| y[j].magnitude().times(&weight[j]));
            p.max(q).max(r)
        };

        let (g, x, y) = extended_gcd(&v[0], &v[1]);
        let mut a = [v[1].over(&g), v[0].over(&g).negated(), zero.clone()];
        let mut b = [x.times(&v[2]), y.times(&v[2]), g.negated()];
        let mut norm_a = norm(&a);
        loop {
            // The line b − ka touches the smallest hexagon at the vertex yᵢ/sᵢ = −yⱼ/sⱼ, where aᵢ
            // and aⱼ are the two entries of one sign.
            let alike = |i: usize, j: usize| a[i].times(&a[j]) >= zero;
            let (i, j) = if alike(0, 1) {
                (0, 1)
            } else if alike(0, 2) {
                (0, 2)
            } else {
                (1, 2)
            };
            let across = |y: &Vector<W>| y[i].times(&s[j]).plus(&y[j].times(&s[i]));
            let (top, bottom) = (across(&b), across(&a));
            let k = if bottom < zero {
                top.negated().over(&bottom.negated())
            } else {
                top.over(&bottom)
            };
            let below = minus_multiple(&b, &k, &a);
            let above = minus_multiple(&below, &one, &a);
            let (norm_below, norm_above) = (norm(&below), norm(&above));
            let norm_b;
            (b, norm_b) =
                if norm_below <= norm_above { (below, norm_below) } else { (above, norm_above) };
            if norm_b >= norm_a {
                break;
            }
            std::mem::swap(&mut a, &mut b);
            norm_a = norm_b;
        }
        if norm(&minus_multiple(&a, &one, &b)) > norm(&from_fn(|j| a[j].plus(&b[j]))) {
            b = from_fn(|j| b[j].negated());
        }
        Self { v, s, a, b }
    }

    /// How far the triangle reaches up and down in each coordinate.
    #[inline(always)]
    fn reach(&self) -> [Vector<W>; 2] {
        let (a, b) = (&self.a, &self.b);
        [
            from_fn(|j| a[j].clone().max(b[j].clone()).max(W::of(0))),
            from_fn(|j| a[j].clone().min(b[j].clone()).min(W::of(0)).negated()),
        ]
    }

    #[inline(always)]
    fn weighted(&self, y: &Vector<W>) -> W {
        (0..3).fold(W::of(0), |sum, j| sum.plus(&self.v[j].times(&y[j])))
    }

    /// μ as an unreduced fraction. Two opposite edges of the hexagon hold the triangle, or three
    /// alternate ones.
    #[inline(always)]
    fn radius(&self) -> (W, W) {
        let ([up, down], v) = (self.reach(), &self.v);
        let e = v[0].times(&self.s[0]).plus(&v[1].times(&v[2]));
        let mut best = (self.weighted(&up).max(self.weighted(&down)), e);
        for j in 0..3 {
            let width = up[j].plus(&down[j]);
            if width.times(&best.1) >= best.0.times(&self.s[j]) {
                best = (width, self.s[j].clone());
            }
        }
        best
    }
}

/// μ(Z_v) in lowest terms, if the speeds are small enough for 64-bit words. They must be primitive.
#[inline]
pub(crate) fn mu_in_words(v: [i64; 3]) -> Option<(i64, i64)> {
    ((v[0] | v[1] | v[2]) >> largest_speed_bits::<i64>() == 0).then(|| {
        let (numer, denom) = Triangle::new(v).radius();
        let common = gcd(numer as u64, denom as u64) as i64;
        (numer / common, denom / common)
    })
}

pub(super) fn mu(v: &[Integer]) -> Rational {
    fn with<W: Word>(v: &[Integer]) -> Rational {
        let (numer, denom) = Triangle::new(from_fn(|j| W::narrowed(&v[j]))).radius();
        frac(numer.wide(), denom.wide())
    }
    match v.iter().map(Integer::bits).max().unwrap_or(0) {
        bits if bits <= largest_speed_bits::<i64>() => with::<i64>(v),
        bits if bits <= largest_speed_bits::<i128>() => with::<i128>(v),
        _ => with::<Integer>(v),
    }
}

/// μ, and starting points that attain the gap.
pub(super) fn worst_starts(v: &[Integer]) -> (Rational, Vec<Rational>) {
    let triangle = Triangle::new(from_fn(|j| v[j].clone()));
    let ((numer, denom), [up, down]) = (triangle.radius(), triangle.reach());
    let (mu, Triangle { s, a, b, .. }) = (frac(numer, denom), &triangle);
    // The last-covered point c: the midpoint of the longest edge, or the one centre that fits.
    let c: Vector<Rational> = if (0..3).any(|j| frac((&a[j] - &b[j]).abs(), &s[j]) == mu) {
        from_fn(|j| frac(&a[j] + &b[j], 2))
    } else {
        let reach = if triangle.weighted(&up) >= triangle.weighted(&down) { up } else { down };
        from_fn(|j| Rational::from(&reach[j]) - &mu * frac(&s[j], 2))
    };
    // c = v × (s − ½𝟙), and −c is last covered as well.
    let first = Rational::from(&v[0]);
    let offsets = [0.into(), &c[2] / &first, -&c[1] / &first];
    (mu, offsets.iter().map(|u| u + frac(1, 2)).collect())
}
