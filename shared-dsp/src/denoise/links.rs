//! Which channels share their gains.

use crate::Format;

const MAX: usize = Format::MAX_CHANNELS;
/// Channels whose floors lie this far apart are not one image, but a good microphone beside a hissy one, or beside
/// timecode. Linked, the louder floor would decide for both.
const PARTING_DB: f32 = 10.0;
/// Less, so that a pair near the limit does not go back and forth.
const JOINING_DB: f32 = 7.0;

#[derive(Clone, Copy)]
pub(super) struct Links {
    channels: usize,
    /// For each channel, the first of those that it is linked with.
    groups: [usize; MAX],
    /// Stereo Link, from 0 to 1.
    pub(super) strength: f32,
}

impl Links {
    pub(super) fn new(channels: usize) -> Self {
        Self { channels, groups: [0; MAX], strength: 1.0 }
    }

    pub(super) fn join_all(&mut self) {
        self.groups = [0; MAX];
    }

    /// A channel that has had no sound yet has no floor, and leads no others.
    pub(super) fn regroup(&mut self, floor_db: impl Fn(usize) -> Option<f32>) {
        let earlier = self.groups;
        for index in 0..self.channels {
            let is_alike = |&first: &usize| {
                let limit_db = if earlier[first] == earlier[index] { PARTING_DB } else { JOINING_DB };
                match (floor_db(first), floor_db(index)) {
                    (Some(a), Some(b)) => (a - b).abs() < limit_db,
                    (a, b) => a.is_some() || b.is_none(),
                }
            };
            self.groups[index] =
                (0..index).filter(|&first| self.groups[first] == first).find(is_alike).unwrap_or(index);
        }
    }

    /// Whether any channels that were asked to be linked are not.
    pub(super) fn are_parted(&self) -> bool {
        self.strength > 0.0 && self.groups.iter().any(|&group| group > 0)
    }

    /// The channel whose gains this one uses. It never comes later.
    pub(super) fn leader_of(&self, index: usize) -> usize {
        if self.strength == 1.0 { self.groups[index] } else { index }
    }

    /// How much each channel counts in finding this one's gains. The shares add up to 1.
    pub(super) fn shares(self, index: usize) -> impl Iterator<Item = (usize, f32)> {
        let members = (0..self.channels).filter(move |&other| self.groups[other] == self.groups[index]);
        let common = self.strength / members.clone().count() as f32;
        members.map(move |other| (other, common + if other == index { 1.0 - self.strength } else { 0.0 }))
    }

    /// Moves to `next`. A channel that stops following another is given that one's state, to carry on from.
    pub(super) fn change_to<T>(&mut self, next: Self, states: &mut [T], copy: impl Fn(&mut T, &T)) {
        for index in
            (0..self.channels).filter(|&index| next.leader_of(index) == index && self.leader_of(index) != index)
        {
            let (before, from_here) = states.split_at_mut(index);
            copy(&mut from_here[0], &before[self.leader_of(index)]);
        }
        *self = next;
    }
}
