//! Running out of memory without losing the best solution.
//!
//! Rust aborts when an allocation fails. Here the thread that asked sleeps for good instead, and the main thread
//! prints the best solution and an error, with memory that was set aside for that.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::Relaxed};
use std::time::Duration;

/// Address space only: it is never touched.
const RESERVE: Layout = Layout::new::<[u8; 32 << 20]>();

static RESERVED: AtomicPtr<u8> = AtomicPtr::new(std::ptr::null_mut());
static IS_GUARDING: AtomicBool = AtomicBool::new(false);
static HAS_FAILED: AtomicBool = AtomicBool::new(false);

thread_local! {
    static IS_GUARD: Cell<bool> = const { Cell::new(false) };
}

/// From now on the calling thread must poll [`has_failed`].
pub fn guard_other_threads() {
    IS_GUARD.set(true);
    // SAFETY: the layout is not empty.
    RESERVED.store(unsafe { System.alloc(RESERVE) }, Relaxed);
    IS_GUARDING.store(true, Relaxed);
}

pub fn has_failed() -> bool {
    HAS_FAILED.load(Relaxed)
}

/// The system's allocator, but for its failures.
pub struct Allocator;

#[inline]
fn guarded(allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let block = allocate();
    if block.is_null() { recover(&allocate) } else { block }
}

#[cold]
fn recover(allocate: &dyn Fn() -> *mut u8) -> *mut u8 {
    HAS_FAILED.store(true, Relaxed);
    while IS_GUARDING.load(Relaxed) && !IS_GUARD.get() {
        std::thread::sleep(Duration::from_secs(1));
    }
    let reserved = RESERVED.swap(std::ptr::null_mut(), Relaxed);
    if !reserved.is_null() {
        // SAFETY: it came from `System` with this layout, and the swap hands it out once.
        unsafe { System.dealloc(reserved, RESERVE) };
    }
    allocate()
}

// SAFETY: every call goes to `System` with the caller's own arguments. Only a call that failed is repeated, and a
// failed call changes nothing. Nothing here allocates or unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        guarded(|| unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        guarded(|| unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        guarded(|| unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
