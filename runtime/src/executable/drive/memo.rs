//! A table whose keys name heap objects without keeping them alive. An entry goes when one of them does.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::executable::machine::{Survivor, is_young};

/// Brings `key` up to date after a collection, unless an object in it has died.
pub fn relocate(key: &mut [u64], survivor: Survivor) -> bool {
    key.iter_mut().all(|word| survivor(*word).map(|moved| *word = moved).is_some())
}

pub fn has_young(key: &[u64]) -> bool {
    key.iter().any(|&word| is_young(word))
}

struct Entry<V> {
    key: Box<[u64]>,
    value: V,
    /// The entry before this one in its bucket.
    previous: Option<u32>,
}

/// A hash table with chains.
struct Table<V> {
    entries: Vec<Entry<V>>,
    /// Empty, or a power of two long.
    buckets: Vec<Option<u32>>,
}

impl<V> Table<V> {
    const EMPTY: Self = Self { entries: Vec::new(), buckets: Vec::new() };

    fn bucket(&self, hash: u64) -> usize {
        (hash >> 32) as usize & self.buckets.len().wrapping_sub(1)
    }

    fn get(&mut self, key: &[u64], hash: u64) -> Option<&mut V> {
        let mut position = (*self.buckets.get(self.bucket(hash))?)? as usize;
        while !self.entries[position].key.iter().eq(key) {
            position = self.entries[position].previous? as usize;
        }
        Some(&mut self.entries[position].value)
    }

    fn link(&mut self, position: usize) {
        let bucket = self.bucket(hash(&self.entries[position].key));
        self.entries[position].previous = self.buckets[bucket].replace(position as u32);
    }

    fn insert(&mut self, key: Box<[u64]>, value: V) {
        self.entries.push(Entry { key, value, previous: None });
        if self.entries.len() * 2 <= self.buckets.len() {
            return self.link(self.entries.len() - 1);
        }
        self.buckets = alloc::vec![None; (self.entries.len() * 4).next_power_of_two()];
        (0..self.entries.len()).for_each(|position| self.link(position));
    }
}

#[inline(always)]
pub fn hash(key: &[u64]) -> u64 {
    key.iter().fold(0, |hash: u64, &word| (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

/// Keys with young objects are apart, so that a minor collection has to move only those.
pub struct Memo<V> {
    young: Table<V>,
    old: Table<V>,
}

impl<V> Memo<V> {
    pub const EMPTY: Self = Self { young: Table::EMPTY, old: Table::EMPTY };

    pub fn get(&mut self, key: &[u64]) -> Option<&mut V> {
        let hash = hash(key);
        self.young.get(key, hash).or_else(|| self.old.get(key, hash))
    }

    #[inline(never)]
    pub fn insert(&mut self, key: Box<[u64]>, value: V) {
        if has_young(&key) { &mut self.young } else { &mut self.old }.insert(key, value);
    }

    pub fn update(&mut self, is_major: bool, survivor: Survivor) {
        let mut moved = core::mem::replace(&mut self.young, Table::EMPTY).entries;
        if is_major {
            moved.append(&mut core::mem::replace(&mut self.old, Table::EMPTY).entries);
        }
        for Entry { mut key, value, .. } in moved {
            if relocate(&mut key, survivor) {
                self.insert(key, value);
            }
        }
    }
}
