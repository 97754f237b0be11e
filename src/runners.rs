//! The Lonely Runner problem, with a common start and with shifted starts.
//!
//! d runners go round a circle of length 1 at constant [`Velocities`], while a spectator stands at 0.
//! Their *loneliness* at some moment is the distance from the spectator to the nearest of them.
//!
//! - If all start at the spectator, the best moment gives the [`max_loneliness`]. The Lonely Runner
//!   conjecture says that it is at least 1/(d + 1).
//! - If an adversary picks the starting points, what is left is the [`gap`]. The *shifted*
//!   conjecture says the same of it. That is true up to four runners, and false for five.
//!
//! The paper turns the gap into geometry. Each vector v has a [`Zonotope`] Z_v of dimension d − 1,
//! whose covering radius is [`mu`] = 1 − 2·gap.
//!
//! ```
//! use covrad::prelude::*;
//!
//! assert_eq!(max_loneliness(1..=5)?, frac(1, 6));
//! assert_eq!(gap(1..=5)?, frac(15, 94));
//!
//! let v = Velocities::new([1, 2, 7])?;
//! let worst = v.worst_case()?; // the gap, with starting points that attain it
//! assert_eq!(v.loneliness(&Start::points(&worst.starting_points)?)?.value, worst.gap);
//! assert_eq!(v.zonotope()?.polytope()?.covering_radius()?, worst.mu);
//! # Ok::<(), Error>(())
//! ```
//!
//! [`triples`], [`quadruples`] and [`vectors`] list many vectors, for a loop or a
//! table. Where the exact gap is out of reach, [`SearchStarts::search`] finds an upper
//! bound, and a [`CounterexampleSearch`] chooses the speeds too. [`prove`] replays the theorems for three and four runners, and [`compare_with_paper`]
//! recomputes the paper's tables.

pub use covrad_runners::*;
pub use covrad_search::*;
