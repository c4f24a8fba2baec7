//! The half of the ns-3 engine that is linked into this program.

use std::ffi::OsString;

use anyhow::Result;
pub use field_routing_simulate::ns3::CHILD_COMMAND;

/// Returns the version of ns-3 that this program was built with, if any.
pub fn version() -> Option<String> {
    option_env!("FIELD_ROUTING_NS3_VERSION").map(str::to_owned)
}

/// Becomes `field-routing-compare`, and ends the process when that or `parent` ends.
#[cfg(feature = "ns3")]
pub fn child_main(parent: u32, arguments: Vec<OsString>) -> Result<()> {
    use std::ffi::{CString, c_char, c_int};
    use std::os::unix::ffi::OsStringExt;
    use std::time::Duration;

    unsafe extern "C" {
        fn field_routing_compare_main(argc: c_int, argv: *mut *mut c_char) -> c_int;
    }

    std::thread::spawn(move || {
        while std::os::unix::process::parent_id() == parent {
            std::thread::sleep(Duration::from_millis(200));
        }
        // Not `exit`, whose clean-up would pull ns-3's statics from under the running simulation.
        // SAFETY: a system call that takes one integer.
        unsafe { libc::_exit(1) }
    });

    let words = std::iter::once("fieldsim".into()).chain(arguments);
    let mut argv = Vec::new();
    for word in words {
        argv.push(CString::new(word.into_vec())?.into_raw());
    }
    let argc = c_int::try_from(argv.len())?;
    argv.push(std::ptr::null_mut());
    // SAFETY: `argv` holds `argc` C strings and a null pointer, and none of it is ever freed.
    std::process::exit(unsafe { field_routing_compare_main(argc, argv.as_mut_ptr()) })
}

/// Fails, since this program was built without ns-3.
#[cfg(not(feature = "ns3"))]
pub fn child_main(_parent: u32, _arguments: Vec<OsString>) -> Result<()> {
    Ok(super::Engine::Ns3.check(&Default::default())?)
}
