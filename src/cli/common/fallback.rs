//! Running where the system refuses generated code.

use super::report::report;
use super::stats::count_fallback;
use crate::source::{Diagnostic, ErrorKind, Result};

/// Falls back on `interpreted`, with one warning, where generated code cannot run.
pub(in crate::cli) fn or_interpreted<T>(
    compiled: Result<T>,
    interpreted: impl FnOnce() -> Result<T>,
) -> Result<T> {
    match compiled {
        Err(error) if error.kind() == ErrorKind::NoNativeCode => {
            report(&Diagnostic::warning(format!(
                "{error}; using the interpreter"
            )));
            count_fallback();
            interpreted()
        }
        other => other,
    }
}
