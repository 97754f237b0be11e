//! A tree whose nodes are made in any order, and listed in that of a certificate.

use std::ops::Range;

pub(crate) struct Arena<Step>(Vec<(Option<Step>, Range<usize>)>);

impl<Step> Arena<Step> {
    /// With an empty place for the root, whose number is 0.
    pub(crate) fn new() -> Self {
        Self(vec![(None, 0..0)])
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// Fills a place, and returns new ones for so many children.
    pub(crate) fn set(&mut self, place: usize, step: Step, children: usize) -> Range<usize> {
        let places = self.0.len()..self.0.len() + children;
        self.0.extend(places.clone().map(|_| (None, 0..0)));
        self.0[place] = (Some(step), places.clone());
        places
    }

    /// The last child of a node comes first. Places that are still empty are left out.
    pub(crate) fn into_list(mut self) -> Vec<Step> {
        let (mut stack, mut list) = (vec![0], Vec::new());
        while let Some(place) = stack.pop() {
            list.extend(self.0[place].0.take());
            stack.extend(self.0[place].1.clone());
        }
        list
    }
}
