//! Millions of short rounds of parallel work, with a serial step between each two.
//!
//! A round lasts about as long as a sleeping thread takes to wake, which rules out a barrier or a
//! thread pool. Threads spin instead, and any may take any part, so that none waits long for one
//! that has more to do or is not running.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Mutex, MutexGuard};
use std::thread;

const SPINS_BEFORE_YIELD: u32 = 200;
/// The round that tells helpers to end.
const STOP: u64 = u64::MAX;

/// A share of the work. Each thread has `Tools` of its own to do it with.
pub(crate) trait Part<Tools>: Send {
    /// Whether this round's work is likely to be long. Such parts start first, and the others
    /// fill the time that is left.
    fn is_slow(&self) -> bool;

    fn work(&mut self, tools: &mut Tools);
}

/// Aligned so that no two share a cache line.
#[repr(align(128))]
struct Slot<P> {
    /// The last round for which a thread has taken this part.
    taken: AtomicU64,
    is_slow: AtomicBool,
    part: Mutex<P>,
}

struct Crew<P> {
    slots: Vec<Slot<P>>,
    round: AtomicU64,
    unfinished: AtomicUsize,
}

/// Calls `prepare` on all parts and then has each work, for as long as `prepare` returns true.
pub(crate) fn run<Tools, P: Part<Tools>>(
    parts: Vec<P>,
    threads: usize,
    new_tools: impl Fn() -> Tools + Sync,
    mut prepare: impl FnMut(&mut [MutexGuard<P>]) -> bool,
) -> Vec<P> {
    let slots = parts.into_iter().map(|part| Slot {
        taken: AtomicU64::new(0),
        is_slow: AtomicBool::new(false),
        part: Mutex::new(part),
    });
    let crew = Crew {
        slots: slots.collect(),
        round: AtomicU64::new(0),
        unfinished: AtomicUsize::new(0),
    };
    thread::scope(|scope| {
        let (crew, new_tools) = (&crew, &new_tools);
        let _stop = OnDrop(|| crew.round.store(STOP, Release));
        for helper in 1..threads {
            let home = helper * crew.slots.len() / threads;
            scope.spawn(move || crew.help(home, &mut new_tools()));
        }
        let (mut locked, mut tools) = (Vec::new(), new_tools());
        for round in 1.. {
            locked.extend(crew.slots.iter().map(Slot::lock));
            if !prepare(&mut locked) {
                break;
            }
            for (slot, part) in crew.slots.iter().zip(locked.drain(..)) {
                slot.is_slow.store(part.is_slow(), Relaxed);
            }
            crew.unfinished.store(crew.slots.len(), Release);
            crew.round.store(round, Release);
            crew.take_parts(0, round, &mut tools);
            wait_until(|| crew.unfinished.load(Acquire) == 0);
        }
    });
    let parts = crew.slots.into_iter().map(|slot| slot.part.into_inner());
    parts.map(|part| part.expect("no thread failed")).collect()
}

impl<P> Slot<P> {
    fn lock(&self) -> MutexGuard<'_, P> {
        self.part.lock().expect("no thread failed")
    }
}

impl<P> Crew<P> {
    fn help<Tools>(&self, home: usize, tools: &mut Tools)
    where
        P: Part<Tools>,
    {
        let mut round = 0;
        loop {
            wait_until(|| self.round.load(Acquire) != round);
            round = self.round.load(Acquire);
            if round == STOP {
                return;
            }
            self.take_parts(home, round, tools);
        }
    }

    /// Begins at `home`, which is likely still in this core's cache.
    fn take_parts<Tools>(&self, home: usize, round: u64, tools: &mut Tools)
    where
        P: Part<Tools>,
    {
        let (before, from_home) = self.slots.split_at(home);
        let slots = from_home.iter().chain(before);
        let slow = slots.clone().filter(|slot| slot.is_slow.load(Relaxed));
        for slot in slow.chain(slots) {
            if slot.taken.load(Acquire) < round && slot.taken.fetch_max(round, AcqRel) < round {
                // Also after a panic, which the poisoned lock then passes on.
                let _finished = OnDrop(|| _ = self.unfinished.fetch_sub(1, AcqRel));
                slot.lock().work(tools);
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
