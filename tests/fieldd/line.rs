//! A link with a rate, a queue, delay and jitter: a thread carries the frames between two TAP devices.
//! It needs nothing of the kernel's traffic control, which a container often lacks.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::OpenOptionsExt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, ppoll};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::network::Network;

/// Each direction has these.
#[derive(Clone, Copy, Default)]
pub struct Line {
    pub mbit: f64,
    /// A frame that would wait longer is dropped.
    pub queue: Duration,
    pub delay: Duration,
    /// Each frame takes up to this much longer, and so may overtake others.
    pub jitter: Duration,
}

/// The line works until this is dropped.
pub struct Laid(Arc<AtomicUsize>);

impl Laid {
    /// The most frames that have been on the line at once.
    pub fn most_frames(&self) -> usize {
        self.0.load(Relaxed)
    }
}

impl Network {
    /// Joins two nodes by `line`, which is called `name` at both ends.
    pub fn lay(&self, name: &str, a: usize, b: usize, line: Line) -> Laid {
        let ends = [a, b].map(|node| {
            let end = self.inside(node, || open_tap(name));
            self.run(node, &format!("ip link set {name} up"));
            end
        });
        let laid = Laid(Arc::default());
        let most_frames = Arc::clone(&laid.0);
        thread::spawn(move || line.carry(&ends, &most_frames));
        laid
    }
}

impl Line {
    fn carry(self, ends: &[File; 2], most_frames: &Arc<AtomicUsize>) {
        let (mut free_at, mut rng) = ([Instant::now(); 2], ChaCha8Rng::seed_from_u64(1));
        let (mut on_line, mut buffer) = (BTreeMap::new(), [0; 2048]);
        while Arc::strong_count(most_frames) > 1 {
            for (from, mut end) in ends.iter().enumerate() {
                while let Ok(len) = end.read(&mut buffer) {
                    let start = free_at[from].max(Instant::now());
                    if start <= Instant::now() + self.queue {
                        free_at[from] =
                            start + Duration::from_secs_f64(8e-6 * len as f64 / self.mbit);
                        let due = free_at[from] + self.delay + self.jitter.mul_f64(rng.random());
                        on_line.insert((due, 1 - from), buffer[..len].to_vec());
                    }
                }
            }
            most_frames.fetch_max(on_line.len(), Relaxed);
            while let Some(first) = on_line
                .first_entry()
                .filter(|it| it.key().0 <= Instant::now())
            {
                _ = (&ends[first.key().1]).write(&first.remove());
            }
            let next = on_line.keys().next().map(|&(due, _)| due - Instant::now());
            let mut polled = ends
                .each_ref()
                .map(|end| PollFd::new(end.as_fd(), PollFlags::POLLIN));
            _ = ppoll(
                &mut polled,
                Some(next.unwrap_or(Duration::from_millis(100)).into()),
                None,
            );
        }
    }
}

fn open_tap(name: &str) -> File {
    let mut options = OpenOptions::new();
    options
        .read(true)
        .write(true)
        .custom_flags(libc::O_NONBLOCK);
    let tap = options.open("/dev/net/tun").unwrap();
    let mut request = [0; size_of::<libc::ifreq>()];
    request[..name.len()].copy_from_slice(name.as_bytes());
    let flags = (libc::IFF_TAP | libc::IFF_NO_PI) as u16;
    request[libc::IFNAMSIZ..][..2].copy_from_slice(&flags.to_ne_bytes());
    // SAFETY: the call reads and writes one `ifreq`, and `request` is as long.
    let outcome = unsafe { libc::ioctl(tap.as_raw_fd(), libc::TUNSETIFF, request.as_mut_ptr()) };
    assert_eq!(outcome, 0, "cannot make the TAP device {name}");
    tap
}
