//! Velocity vectors and their normal form.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use covrad_exact::error::{Error, Result, ensure};
use covrad_exact::linear::{clear_denominators, primitive, rationals};
use covrad_exact::{Exact, Integer, Rational, exact_vector, tuple};
use covrad_loops::Ordered;
use covrad_parse::parse_list;
use itertools::Itertools;

/// Far past what any method reaches, and small enough that d × d matrices stay cheap.
pub(crate) const MAX_RUNNERS: usize = 1000;

/// The velocities of d moving runners.
///
/// Sign, order and a common factor do not change any loneliness. So the vector is normalised to
/// its [`speeds`](Self::speeds): positive, ascending integers with gcd 1. Printing, indexing and
/// `==` use these. Starting points and times always refer to the velocities [`given`](Self::given).
///
/// ```
/// use covrad::Velocities;
/// let v = Velocities::new(["-1/2", "7/4", "0.25"])?;
/// assert_eq!(v, Velocities::new([1, 2, 7])?);
/// assert!(Velocities::new([0, 1]).is_err());
/// # Ok::<(), covrad::Error>(())
/// ```
#[derive(Clone)]
pub struct Velocities {
    speeds: Vec<Integer>,
    /// Absent when it equals `speeds`.
    given: Option<Vec<Rational>>,
}

impl Velocities {
    /// From any nonzero rationals.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Velocities::new([4, -2, 14])?.speeds(), [1, 2, 7]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If a velocity is zero or no number, or there is none, or more than 1000.
    pub fn new(velocities: impl IntoIterator<Item: Exact>) -> Result<Self> {
        let given = exact_vector(velocities.into_iter().take(MAX_RUNNERS + 1))?;
        check_runners(given.len())?;
        for (number, velocity) in (1..).zip(&given) {
            ensure!(
                *velocity != 0,
                Input,
                "velocity {number} is zero; list only the moving runners"
            );
        }
        let speeds =
            primitive(clear_denominators(&given).0.iter().map(Integer::abs).ordered().collect());
        let given = (given != rationals(&speeds)).then_some(given);
        Ok(Self { speeds, given })
    }

    /// From speeds that are already in normal form.
    #[doc(hidden)]
    pub fn normal(speeds: impl IntoIterator<Item: Into<Integer>>) -> Self {
        Self { speeds: speeds.into_iter().map(Into::into).collect(), given: None }
    }

    /// The normal form.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Velocities::new(["1/2", "-1/3"])?.speeds(), [2, 3]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn speeds(&self) -> &[Integer] {
        &self.speeds
    }

    /// The velocities as they were given.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Velocities::new([4, -2])?.given(), [4, -2]);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn given(&self) -> Vec<Rational> {
        self.given.clone().unwrap_or_else(|| rationals(&self.speeds))
    }

    /// d, the number of moving runners.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Velocities::new(1..=5)?.runners(), 5);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn runners(&self) -> usize {
        self.speeds.len()
    }

    /// The sum of the speeds, which is the volume of Z_v.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert_eq!(Velocities::new([2, 4, 14])?.sum(), 10);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn sum(&self) -> Integer {
        self.speeds.iter().sum()
    }

    /// Whether no two speeds are equal. The conjectures speak only of such vectors.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(!Velocities::new([1, 2, -2])?.is_distinct());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn is_distinct(&self) -> bool {
        self.speeds.windows(2).all(|pair| pair[0] != pair[1])
    }

    /// Whether every two speeds are coprime.
    ///
    /// ```
    /// # use covrad::prelude::*;
    /// assert!(Velocities::new([2, 3, 5])?.is_pairwise_coprime());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn is_pairwise_coprime(&self) -> bool {
        self.speeds.iter().tuple_combinations().all(|(a, b)| a.gcd(b) == 1)
    }

    #[doc(hidden)]
    pub fn was_normal(&self) -> bool {
        self.given.is_none()
    }

    /// The speeds as machine integers, if their sum is within a limit.
    #[doc(hidden)]
    pub fn small(&self, max_sum: i64) -> Option<Vec<i64>> {
        (self.sum() <= max_sum).then(|| self.speeds.iter().filter_map(Integer::to_i64).collect())
    }

    /// For each speed, the position of its runner as given, and the sign of that velocity.
    fn origins(&self) -> Vec<(usize, i64)> {
        let given = self.given();
        let order = (0..given.len()).ordered_by_key(|&j| given[j].abs());
        order.map(|j| (j, if given[j] < 0 { -1 } else { 1 })).collect()
    }

    /// Starting points of the given runners, as those of the normal form, in [0, 1).
    #[doc(hidden)]
    pub fn starts_to_normal(&self, starts: &[Rational]) -> Vec<Rational> {
        self.origins().into_iter().map(|(j, sign)| (&starts[j] * sign).fract()).collect()
    }

    /// The inverse of [`Self::starts_to_normal`].
    pub(super) fn starts_to_given(&self, starts: &[Rational]) -> Vec<Rational> {
        let placed = self.origins().into_iter().zip(starts).ordered();
        placed.map(|((_, sign), start)| (start * sign).fract()).collect()
    }

    /// The time, at the given velocities, after which all the runners are back at their starts.
    #[doc(hidden)]
    pub fn period(&self) -> Rational {
        Rational::from(self.sum()) / self.given().iter().map(Rational::abs).sum::<Rational>()
    }
}

#[doc(hidden)]
pub fn check_runners(count: usize) -> Result<()> {
    ensure!(count > 0, Input, "there must be at least one moving runner");
    ensure!(count <= MAX_RUNNERS, Limit, "there are more than the limit of {MAX_RUNNERS} runners");
    Ok(())
}

impl PartialEq for Velocities {
    fn eq(&self, other: &Self) -> bool {
        self.speeds == other.speeds
    }
}

impl Eq for Velocities {}

impl Hash for Velocities {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.speeds.hash(state);
    }
}

impl std::ops::Index<usize> for Velocities {
    type Output = Integer;

    fn index(&self, index: usize) -> &Integer {
        &self.speeds[index]
    }
}

/// The velocities as given, so that `mu(&v)` works wherever a list does.
impl IntoIterator for &Velocities {
    type Item = Rational;
    type IntoIter = std::vec::IntoIter<Rational>;

    fn into_iter(self) -> Self::IntoIter {
        self.given().into_iter()
    }
}

impl fmt::Display for Velocities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&tuple(&self.speeds))
    }
}

impl fmt::Debug for Velocities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl serde::Serialize for Velocities {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.given().serialize(serializer)
    }
}

impl<'de> serde::Deserialize<'de> for Velocities {
    fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Self::new(Vec::<Rational>::deserialize(input)?).map_err(serde::de::Error::custom)
    }
}

/// Reads any notation of [`parse_list`].
impl FromStr for Velocities {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::new(parse_list(text)?)
    }
}
