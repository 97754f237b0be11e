//! Work on all cores. Results, and the error that is returned, do not depend on their number.

use std::convert::Infallible;
use std::sync::Mutex;

use rayon::prelude::*;

/// Visits the places up to the first that fails, and perhaps some more.
#[inline(never)]
fn first_failure(length: usize, fails: &(dyn Fn(usize) -> bool + Sync)) -> Option<usize> {
    (0..length).into_par_iter().with_max_len(1).find_first(|&place| fails(place))
}

/// Runs a check for each index below the length.
///
/// # Errors
/// That of the first index that has one.
pub fn try_for_each<E: Send>(
    length: usize,
    check: impl Fn(usize) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let errors = Mutex::new(Vec::new());
    let keep = |error| errors.lock().expect("nothing panics under the lock").push(error);
    let first =
        first_failure(length, &|index| check(index).map_err(|error| keep((index, error))).is_err());
    let errors = errors.into_inner().expect("nothing panics under the lock");
    errors
        .into_iter()
        .find(|(index, _)| Some(*index) == first)
        .map_or(Ok(()), |(_, error)| Err(error))
}

enum Slot<I, T> {
    Waiting(I),
    Empty,
    Done(T),
}

/// The results in the order of the items.
///
/// # Errors
/// That of the first item that has one.
pub fn try_map<I: Send, T: Send, E: Send>(
    items: impl IntoIterator<Item = I>,
    map: impl Fn(I) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new(Slot::Waiting(item))).collect();
    try_for_each(slots.len(), |index| {
        let mut slot = slots[index].lock().expect("each slot is visited once");
        if let Slot::Waiting(item) = std::mem::replace(&mut *slot, Slot::Empty) {
            *slot = Slot::Done(map(item)?);
        }
        Ok(())
    })?;
    let mut results = Vec::with_capacity(slots.len());
    for slot in slots {
        let Ok(Slot::Done(result)) = slot.into_inner() else { unreachable!("none has failed") };
        results.push(result);
    }
    Ok(results)
}

/// The same for work that cannot fail.
pub fn map<I: Send, T: Send>(
    items: impl IntoIterator<Item = I>,
    map: impl Fn(I) -> T + Sync,
) -> Vec<T> {
    let Ok(results) = try_map(items, |item| Ok::<_, Infallible>(map(item)));
    results
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_and_the_first_error_do_not_depend_on_the_threads() {
        for threads in [1, 2, 5] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                assert!(map(0..1000, |k| k * k).into_iter().eq((0..1000).map(|k| k * k)));
                let odd_past = |k: u32| if k > 300 && k % 2 == 1 { Err(k) } else { Ok(k) };
                assert_eq!(try_map(0..1000, odd_past), Err(301));
                assert_eq!(try_map(0..0, odd_past), Ok(Vec::new()));
            });
        }
    }
}
