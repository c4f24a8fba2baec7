//! A node's neighbours, in the order first heard, and found by link.

use std::ops::{Deref, DerefMut};

use crate::{Address, Link, NodeId, Time, prefetch};

#[derive(Debug)]
pub struct Neighbour<View> {
    pub id: NodeId,
    pub link: Link,
    /// A unicast failed and nothing has been heard since.
    pub broken: bool,
    /// Its last control frame.
    pub(crate) heard_at: Time,
    /// The same, or an acknowledgement that stands in for one that was lost.
    pub(crate) seen_at: Time,
    pub(crate) view: View,
    /// Its own on this link, if the host has said.
    pub(super) address: Option<Address>,
    /// Failures in a row that were put down to congestion.
    pub(super) excuses: u8,
}

#[derive(Default)]
pub(crate) struct NeighbourList<View> {
    neighbours: Vec<Neighbour<View>>,
    /// A little of each one's link, so that a search reads few cache lines.
    tags: Vec<u16>,
}

fn tag_of(link: Link) -> u16 {
    link.address as u16
}

impl<View> NeighbourList<View> {
    pub fn index_of(&self, link: Link) -> Option<usize> {
        let mut tags = self.tags.iter().enumerate();
        // The newest are the likeliest to be still in range.
        tags.rfind(|&(index, &tag)| tag == tag_of(link) && self.neighbours[index].link == link)
            .map(|(index, _)| index)
    }

    pub fn on_link(&mut self, link: Link) -> Option<&mut Neighbour<View>> {
        self.index_of(link).map(|index| &mut self.neighbours[index])
    }

    pub fn push(&mut self, neighbour: Neighbour<View>) {
        self.tags.push(tag_of(neighbour.link));
        self.neighbours.push(neighbour);
    }

    /// Removes those that are `gone`, and tells `removed` their links.
    pub fn remove(&mut self, gone: impl Fn(&Neighbour<View>) -> bool, removed: impl FnMut(Link)) {
        let lost = self.neighbours.extract_if(.., |neighbour| gone(neighbour));
        lost.map(|neighbour| neighbour.link).for_each(removed);
        self.tags.clear();
        let kept = self.neighbours.iter();
        self.tags.extend(kept.map(|kept| tag_of(kept.link)));
    }

    pub fn prefetch_for_search(&self) {
        prefetch::all(self.tags.as_slice());
        prefetch::item(&self.neighbours, self.len());
    }

    pub fn prefetch_for_ranking(&self) {
        prefetch::all(self.tags.as_slice());
        prefetch::all(self.neighbours.as_slice());
    }
}

impl<View> Deref for NeighbourList<View> {
    type Target = [Neighbour<View>];

    fn deref(&self) -> &Self::Target {
        &self.neighbours
    }
}

/// A neighbour's link must stay as it was pushed.
impl<View> DerefMut for NeighbourList<View> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.neighbours
    }
}
