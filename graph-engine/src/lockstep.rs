//! Millions of short rounds of parallel work, with a serial step between each two.
//!
//! A round lasts about as long as a sleeping thread takes to wake, which rules out a barrier or a
//! thread pool. Threads spin instead, and any may take any part, so that on a busy machine the
//! others need not wait for one that is not running.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Mutex, MutexGuard};
use std::thread;

const SPINS_BEFORE_YIELD: u32 = 200;
/// The round that tells helpers to end.
const STOP: u64 = u64::MAX;

/// Aligned so that no two share a cache line.
#[repr(align(128))]
struct Slot<Part> {
    /// The last round for which a thread has taken this part.
    taken: AtomicU64,
    part: Mutex<Part>,
}

struct Crew<Part> {
    slots: Vec<Slot<Part>>,
    round: AtomicU64,
    unfinished: AtomicUsize,
}

/// Calls `prepare` on all parts and then `work` on each, with a thread for each part, for as long
/// as `prepare` returns true.
pub(crate) fn run<Part: Send>(
    parts: Vec<Part>,
    mut prepare: impl FnMut(&mut [MutexGuard<Part>]) -> bool,
    work: impl Fn(&mut Part) + Sync,
) -> Vec<Part> {
    let slots = parts.into_iter().map(|part| Slot {
        taken: AtomicU64::new(0),
        part: Mutex::new(part),
    });
    let crew = Crew {
        slots: slots.collect(),
        round: AtomicU64::new(0),
        unfinished: AtomicUsize::new(0),
    };
    thread::scope(|scope| {
        let (crew, work) = (&crew, &work);
        let _stop = OnDrop(|| crew.round.store(STOP, Release));
        for home in 1..crew.slots.len() {
            scope.spawn(move || crew.help(home, work));
        }
        let mut locked = Vec::new();
        for round in 1.. {
            locked.extend(crew.slots.iter().map(Slot::lock));
            if !prepare(&mut locked) {
                break;
            }
            locked.clear();
            crew.unfinished.store(crew.slots.len(), Release);
            crew.round.store(round, Release);
            crew.take_parts(0, round, work);
            wait_until(|| crew.unfinished.load(Acquire) == 0);
        }
    });
    let parts = crew.slots.into_iter().map(|slot| slot.part.into_inner());
    parts.map(|part| part.expect("no thread failed")).collect()
}

impl<Part> Slot<Part> {
    fn lock(&self) -> MutexGuard<'_, Part> {
        self.part.lock().expect("no thread failed")
    }
}

impl<Part> Crew<Part> {
    fn help(&self, home: usize, work: impl Fn(&mut Part)) {
        let mut round = 0;
        loop {
            wait_until(|| self.round.load(Acquire) != round);
            round = self.round.load(Acquire);
            if round == STOP {
                return;
            }
            self.take_parts(home, round, &work);
        }
    }

    /// Begins at `home`, which is likely still in this core's cache.
    fn take_parts(&self, home: usize, round: u64, work: impl Fn(&mut Part)) {
        let (before, from_home) = self.slots.split_at(home);
        for slot in from_home.iter().chain(before) {
            if slot.taken.load(Acquire) < round && slot.taken.fetch_max(round, AcqRel) < round {
                // Also after a panic, which the poisoned lock then passes on.
                let _finished = OnDrop(|| _ = self.unfinished.fetch_sub(1, AcqRel));
                work(&mut slot.lock());
            }
        }
    }
}

fn wait_until(ready: impl Fn() -> bool) {
    let mut spins = 0;
    while !ready() {
        if spins < SPINS_BEFORE_YIELD {
            spins += 1;
            std::hint::spin_loop();
        } else {
            thread::yield_now();
        }
    }
}

struct OnDrop<Action: Fn()>(Action);

impl<Action: Fn()> Drop for OnDrop<Action> {
    fn drop(&mut self) {
        self.0();
    }
}
