//! Progress on standard error: a bar on a terminal, and a line now and then elsewhere.

use std::io::{self, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

const LINE_INTERVAL: Duration = Duration::from_secs(10);

pub(crate) struct Progress {
    bar: ProgressBar,
    total: usize,
    last_line: Mutex<Instant>,
}

impl Progress {
    pub fn new(total: usize) -> Self {
        let template = "[{bar:24}] {pos} of {len} runs in {elapsed_precise}{msg}";
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = ProgressBar::new(total as u64).with_style(style.progress_chars("=> "));
        bar.enable_steady_tick(Duration::from_millis(500));
        Self {
            bar,
            total,
            last_line: Mutex::new(Instant::now()),
        }
    }

    pub fn count_run(&self) {
        let mut last_line = self.last_line.lock().expect("no holder panics");
        self.bar.inc(1);
        let done = self.bar.position() as usize;
        // The mean pace, since indicatif's own estimate forgets runs that take minutes.
        let left = self.bar.elapsed().as_secs_f64() * (self.total - done) as f64 / done as f64;
        let outlook = format!(", about {} left", plain_duration(left));
        if self.bar.is_hidden() && done < self.total && last_line.elapsed() >= LINE_INTERVAL {
            *last_line = Instant::now();
            self.say(&format!("{done} of {} runs{outlook}", self.total));
        }
        self.bar.set_message(outlook);
    }

    pub fn say(&self, line: &str) {
        // A campaign outlives the terminal or pipe that it reports to.
        let _ = self.bar.suspend(|| writeln!(io::stderr(), "{line}"));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

/// Writes a time for people, such as `40 s`, `12 min` or `3.5 h`.
pub fn plain_duration(seconds: f64) -> String {
    match seconds {
        ..10.0 => format!("{seconds:.1} s"),
        ..120.0 => format!("{seconds:.0} s"),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}
