//! The progress bar, for a terminal and a run that is long enough to want one.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use stepcheck_validator::internal::{counted, grouped};
use stepcheck_validator::{FileReport, Status, Totals};

const DELAY: Duration = Duration::from_millis(300);
const TICK: Duration = Duration::from_millis(200);

/// A process has one run, and so one bar.
static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Keeps the bar, and the report below it, off the screen meanwhile.
pub fn suspended<T>(action: impl FnOnce() -> T) -> T {
    bar().suspend(action)
}

fn bar() -> &'static ProgressBar {
    BAR.get_or_init(|| ProgressBar::with_draw_target(None, ProgressDrawTarget::hidden()))
}

/// It is cleared when it is dropped.
pub struct Progress(Shared);

#[derive(Clone)]
struct Shared {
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
        let progress = Shared { bar: bar().clone(), is_over: Arc::default() };
        let shown = progress.clone();
        let show = move || {
            std::thread::sleep(DELAY);
            shown.show();
            if let Some(inputs @ 2..) = count_inputs() {
                shown.bar.set_length(inputs);
                shown.set_template("[{bar:30}] {human_pos}/{human_len} {eta} left  {wide_msg}");
            }
        };
        std::thread::Builder::new().spawn(show).ok().map(|_| Progress(progress))
    }

    pub fn update(&self, report: &FileReport, totals: &Totals) {
        let (files, invalid) = (counted(totals.files(), "file"), grouped(totals.files_with(Status::Invalid)));
        self.0.bar.inc(u64::from(!report.archive_continues));
        self.0.bar.set_message(format!("{files} done, {invalid} invalid"));
    }

    /// `out`, writing while the bar is lifted from the screen.
    pub fn around(&self, out: Box<dyn Write>) -> Box<dyn Write> {
        Box::new(BelowBar(self.0.bar.clone(), out))
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        let Shared { bar, is_over } = &self.0;
        *is_over.lock().unwrap_or_else(PoisonError::into_inner) = true;
        bar.finish_and_clear();
        bar.set_draw_target(ProgressDrawTarget::hidden());
    }
}

impl Shared {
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
