//! The speeds of a search: given, or for it to choose.

use fastrand::Rng;

use super::anneal::Pool;
use super::stretches::Pacer;
use crate::runners::Velocities;

/// Where the speeds come from.
pub(super) enum Speeds {
    Fixed(Velocities),
    Chosen(usize, Pool),
}

impl Speeds {
    pub(super) fn runners(&self) -> usize {
        match self {
            Self::Fixed(v) => v.runners(),
            Self::Chosen(runners, _) => *runners,
        }
    }

    pub(super) fn pool(&self) -> Option<&Pool> {
        if let Self::Chosen(_, pool) = self { Some(pool) } else { None }
    }

    /// The model with runners dropped or added at random, until there are this many.
    pub(super) fn field(&self, model: &[Pacer], runners: usize, rng: &mut Rng) -> Vec<Pacer> {
        let mut field = model.to_vec();
        rng.shuffle(&mut field);
        let more = match self {
            Self::Fixed(v) => v.speeds().iter().map(|v| v.to_f64() as u32).collect(),
            Self::Chosen(_, pool) => pool.unused(model),
        };
        field.extend(more.into_iter().map(|speed| Pacer { speed, start: rng.f32() }));
        field.truncate(runners);
        field
    }
}
