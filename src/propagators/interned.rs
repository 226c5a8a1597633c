//! Constant arrays of which the process holds one copy, however many threads, engines and constraints build them.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash};
use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxBuildHasher;

/// Listing a smaller array would take much of what sharing it saves.
const FEWEST_BYTES: usize = 512;

struct Listing {
    /// An `Arc<[T]>`.
    items: Box<dyn Any + Send>,
    bytes: usize,
    holders: usize,
}

/// By the hash of type and contents. Equal arrays cannot be told apart, so one search cannot affect another here.
static LISTINGS: Mutex<BTreeMap<u64, Listing>> = Mutex::new(BTreeMap::new());

fn listings() -> MutexGuard<'static, BTreeMap<u64, Listing>> {
    LISTINGS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The size of all arrays that a further engine would share.
pub fn total_bytes() -> usize {
    listings().values().map(|listing| listing.bytes).sum()
}

/// It is freed with its last holder.
pub struct Interned<T> {
    items: Arc<[T]>,
    key: Option<u64>,
}

impl<T: Hash + Eq + Send + Sync + 'static> From<Vec<T>> for Interned<T> {
    fn from(items: Vec<T>) -> Self {
        let bytes = size_of_val(&items[..]);
        if bytes < FEWEST_BYTES {
            return Self { items: items.into(), key: None };
        }
        let key = FxBuildHasher.hash_one((TypeId::of::<T>(), &items));
        let mut listings = listings();
        let Some(listing) = listings.get_mut(&key) else {
            let items: Arc<[T]> = items.into();
            listings.insert(key, Listing { items: Box::new(Arc::clone(&items)), bytes, holders: 1 });
            return Self { items, key: Some(key) };
        };
        match listing.items.downcast_ref::<Arc<[T]>>().filter(|listed| listed[..] == items[..]) {
            Some(listed) => {
                listing.holders += 1;
                Self { items: Arc::clone(listed), key: Some(key) }
            }
            None => Self { items: items.into(), key: None },
        }
    }
}

impl<T: Hash + Eq + Send + Sync + 'static> FromIterator<T> for Interned<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<T> Deref for Interned<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> Drop for Interned<T> {
    fn drop(&mut self) {
        let Some(key) = self.key else { return };
        let mut listings = listings();
        let listing = listings.get_mut(&key).expect("an array is listed while it is held");
        listing.holders -= 1;
        if listing.holders == 0 {
            listings.remove(&key);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_arrays_are_held_once_and_freed_with_their_last_holder() {
        let _deadline = crate::testing::Deadline::start();
        let from = |first: u16| Interned::from_iter(first..first + 1000);
        let (own, other) = (from(0), from(1));
        let twin = std::thread::spawn(move || from(0)).join().unwrap();
        assert!(own.as_ptr() == twin.as_ptr() && (own[0], other[0]) == (0, 1));
        let watcher = Arc::downgrade(&own.items);
        drop(own);
        assert_eq!(from(0).as_ptr(), twin.as_ptr());
        drop(twin);
        assert_eq!(watcher.strong_count(), 0);
    }
}
