//! Proof that code neither allocates nor frees. Linking this crate makes the counter the global allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static HEAP_CALLS: Cell<usize> = const { Cell::new(0) };
    static LARGEST_BYTES: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn note_call() {
    HEAP_CALLS.set(HEAP_CALLS.get() + 1);
}

// SAFETY: every call goes to the system allocator unchanged, and the counter itself never allocates.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        note_call();
        LARGEST_BYTES.set(LARGEST_BYTES.get().max(layout.size()));
        // SAFETY: the caller keeps the contract, which is the same for both allocators.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        note_call();
        // SAFETY: the pointer came from `alloc` above, and so from the system allocator.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Runs `work`, and fails if it allocated or freed on this thread.
#[track_caller]
pub fn forbid<R>(work: impl FnOnce() -> R) -> R {
    let before = HEAP_CALLS.get();
    let result = work();
    assert_eq!(HEAP_CALLS.get() - before, 0, "allocations or frees on the audio thread");
    result
}

/// Runs `work`, and returns the size of its largest allocation on this thread.
pub fn largest(work: impl FnOnce()) -> usize {
    LARGEST_BYTES.set(0);
    work();
    LARGEST_BYTES.get()
}

#[test]
#[should_panic(expected = "allocations or frees")]
fn an_allocation_is_caught() {
    forbid(|| std::hint::black_box(vec![0u8; 8]));
}
