//! Hints that ask for memory before it is needed. They change no result. Thousands of routers in
//! one process fit no cache, and would otherwise spend most of their time waiting for it.

const CACHE_LINE: usize = 64;

/// The start of one item. An index past the end does no harm.
#[inline]
pub(crate) fn item<T>(items: &[T], index: usize) {
    line(items.as_ptr().wrapping_add(index).cast());
}

#[inline]
pub(crate) fn all<T: ?Sized>(value: &T) {
    let start = std::ptr::from_ref(value).cast::<u8>();
    let misalignment = start.addr() % CACHE_LINE;
    for offset in (0..misalignment + size_of_val(value)).step_by(CACHE_LINE) {
        line(start.wrapping_sub(misalignment).wrapping_add(offset));
    }
}

#[inline]
fn line(address: *const u8) {
    branches::prefetch_read_data::<u8, 0>(address);
}
