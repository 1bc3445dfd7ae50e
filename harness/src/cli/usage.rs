//! The errors of a command line that does not parse.

use canrig_input::text::{excerpt, legible_lines};
use clap::error::ContextValue;

/// As [`clap::Error::exit`], which would print an argument whole and raw.
pub(super) fn exit(mut error: clap::Error) -> ! {
    let is_harmless = |word: &str| excerpt(word) == word;
    if !error.use_stderr() || std::env::args_os().all(|it| is_harmless(&it.to_string_lossy())) {
        error.exit()
    }
    let quoted = error.context().filter_map(|(kind, value)| match value {
        ContextValue::String(text) => Some((kind, ContextValue::String(excerpt(text)))),
        _ => None,
    });
    for (kind, value) in quoted.collect::<Vec<_>>() {
        error.insert(kind, value);
    }
    // Without colour, since clap's escapes cannot be told from an argument's.
    anstream::eprintln!("{}", legible_lines(error.render().to_string()));
    std::process::exit(error.exit_code())
}
