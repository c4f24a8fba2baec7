//! The program's allocator. The routers of a large run are spread over hundreds of megabytes, and
//! are reached much sooner in huge pages, which mimalloc asks for and the C library does not.

use std::alloc::{GlobalAlloc, Layout};

use libmimalloc_sys::{mi_option_set, mi_option_t};
use mimalloc::MiMalloc;

#[global_allocator]
static ALLOCATOR: Explaining = Explaining;

/// Ends the program with a remedy when memory runs out, where Rust would abort.
struct Explaining;

// SAFETY: every call goes to mimalloc as it came, and none unwinds.
unsafe impl GlobalAlloc for Explaining {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        or_end(unsafe { MiMalloc.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        or_end(unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        or_end(unsafe { MiMalloc.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}

fn or_end(block: *mut u8) -> *mut u8 {
    const LINE: &str =
        "fieldsim: out of memory: lower nodes, flows, rate or duration, or use a smaller file\n";
    if block.is_null() {
        // SAFETY: two system calls that allocate nothing, on a constant.
        unsafe {
            libc::write(libc::STDERR_FILENO, LINE.as_ptr().cast(), LINE.len());
            libc::_exit(1)
        }
    }
    block
}

/// `mi_option_purge_delay` in mimalloc.h, for which the crate has no name.
const PURGE_DELAY: mi_option_t = 15;
const NEVER: libc::c_long = -1;

/// Giving freed memory back to the system would break the huge pages up. Call this before any
/// thread starts.
pub fn keep_freed_memory() {
    // SAFETY: setting an option is unsafe only beside other threads.
    unsafe { mi_option_set(PURGE_DELAY, NEVER) };
}
