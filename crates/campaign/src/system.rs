//! What a campaign needs from the operating system.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

/// A path to this program's code. On Linux it stays right when a rebuild replaces the file.
pub(crate) fn own_code() -> PathBuf {
    let link = PathBuf::from("/proc/self/exe");
    match std::env::current_exe() {
        Ok(path) if !link.exists() => path,
        _ => link,
    }
}

/// Returns a command that starts this very build again.
pub fn this_program() -> Command {
    let mut command = Command::new(own_code());
    command.arg0("fieldsim");
    command
}

/// Has the kernel kill the child when the thread that starts it ends, for whatever reason.
#[cfg(target_os = "linux")]
pub(crate) fn tie_to_this_thread(command: &mut Command) {
    let parent = std::process::id();
    let tie = move || {
        // SAFETY: a system call that takes two integers.
        if unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong) } != 0 {
            return Err(io::Error::last_os_error());
        }
        if std::os::unix::process::parent_id() != parent {
            return Err(ErrorKind::Interrupted.into());
        }
        Ok(())
    };
    // SAFETY: between fork and exec, `tie` makes system calls only and allocates nothing.
    unsafe { command.pre_exec(tie) };
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn tie_to_this_thread(_: &mut Command) {}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum IfBusy {
    Wait,
    Skip,
}

/// Locks a file until it is closed; false if another holds it. On a file system without locks
/// everybody gets it, and at worst a run is made twice.
pub(crate) fn lock(file: &File, if_busy: IfBusy) -> bool {
    let operation = match if_busy {
        IfBusy::Wait => libc::LOCK_EX,
        IfBusy::Skip => libc::LOCK_EX | libc::LOCK_NB,
    };
    // SAFETY: `file` keeps the descriptor open.
    while unsafe { libc::flock(file.as_raw_fd(), operation) } != 0 {
        match io::Error::last_os_error().kind() {
            ErrorKind::Interrupted => {}
            kind => return kind != ErrorKind::WouldBlock,
        }
    }
    true
}

/// `text` as one word of a shell command, with no quotes around a flag that needs none.
pub(crate) fn shell_word(text: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-=_./,".contains(&byte);
    if text.starts_with("--") && text.bytes().all(is_plain) {
        return text.to_owned();
    }
    let quoted = shlex::Quoter::new().allow_nul(true).quote(text);
    quoted.expect("only a NUL is ever refused").into_owned()
}
