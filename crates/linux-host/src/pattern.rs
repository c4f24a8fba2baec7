//! Devices' names with a shell's wildcards: `*`, `?` and `[0-3]`.

use std::ffi::CString;

pub(crate) fn is_pattern(text: &str) -> bool {
    text.contains(['*', '?', '['])
}

/// A plain name matches itself alone.
pub(crate) fn matches(pattern: &str, name: &str) -> bool {
    let (Ok(c_pattern), Ok(c_name)) = (CString::new(pattern), CString::new(name)) else {
        return false;
    };
    // SAFETY: both strings end in a zero, and outlive the call.
    pattern == name
        || unsafe { libc::fnmatch(c_pattern.as_ptr(), c_name.as_ptr(), libc::FNM_NOESCAPE) == 0 }
}
