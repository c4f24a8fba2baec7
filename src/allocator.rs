//! The program's allocator. The routers of a large run are spread over hundreds of megabytes, and
//! are reached much sooner in huge pages, which mimalloc asks for and the C library does not.

use libmimalloc_sys::{mi_option_set, mi_option_t};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `mi_option_purge_delay` in mimalloc.h, for which the crate has no name.
const PURGE_DELAY: mi_option_t = 15;
const NEVER: libc::c_long = -1;

/// Giving freed memory back to the system would break the huge pages up. Call this before any
/// thread starts.
pub fn keep_freed_memory() {
    // SAFETY: setting an option is unsafe only beside other threads.
    unsafe { mi_option_set(PURGE_DELAY, NEVER) };
}
