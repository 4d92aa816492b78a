//! The progress bar, for a terminal and a run that is long enough to want one.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_millis(300);
const TICK: Duration = Duration::from_millis(200);

#[derive(Clone)]
pub struct Progress {
    bar: ProgressBar,
    /// Held while the bar is being shown, so that it cannot appear after the run has ended.
    is_over: Arc<Mutex<bool>>,
}

impl Progress {
    /// Shows a bar once the run has lasted a moment. Only then is `count_inputs` called, on a thread
    /// of its own, so that short runs never pay for a second walk.
    pub fn start(count_inputs: impl FnOnce() -> Option<u64> + Send + 'static) -> Option<Progress> {
        if !io::stderr().is_terminal() {
            return None;
        }
        let progress = Progress {
            bar: ProgressBar::with_draw_target(None, ProgressDrawTarget::hidden()),
            is_over: Arc::default(),
        };
        let shown = progress.clone();
        let show = move || {
            std::thread::sleep(DELAY);
            shown.show();
            if let Some(inputs @ 2..) = count_inputs() {
                shown.bar.set_length(inputs);
                shown.set_template("[{bar:30}] {human_pos}/{human_len} {eta} left  {wide_msg}");
            }
        };
        std::thread::Builder::new().spawn(show).ok().map(|_| progress)
    }

    fn show(&self) {
        let is_over = self.is_over.lock().unwrap_or_else(PoisonError::into_inner);
        if !*is_over {
            self.set_template("{spinner} checking, {elapsed}  {wide_msg}");
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
            self.bar.enable_steady_tick(TICK);
        }
    }

    fn set_template(&self, template: &str) {
        if let Ok(style) = ProgressStyle::with_template(template) {
            self.bar.set_style(style.progress_chars("=> ").tick_chars("-\\|/ "));
        }
    }

    pub fn update(&self, inputs_done: u64, message: String) {
        self.bar.set_position(inputs_done);
        self.bar.set_message(message);
    }

    /// `out`, writing while the bar is lifted from the screen.
    pub fn around(&self, out: Box<dyn Write>) -> Box<dyn Write> {
        Box::new(BelowBar(self.bar.clone(), out))
    }

    pub fn clear(&self) {
        *self.is_over.lock().unwrap_or_else(PoisonError::into_inner) = true;
        self.bar.finish_and_clear();
        self.bar.set_draw_target(ProgressDrawTarget::hidden());
    }
}

struct BelowBar(ProgressBar, Box<dyn Write>);

impl Write for BelowBar {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.suspend(|| self.1.write_all(bytes))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.suspend(|| self.1.flush())
    }
}
