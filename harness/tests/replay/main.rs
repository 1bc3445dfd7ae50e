//! `canrig replay`.

mod comparing;
mod emitted_meaning;
mod emitting;
mod published;
mod starting;

use canrig_test_support::{Ran, Sandbox, repository, sandbox};

/// A candump log from lines of milliseconds and a frame, in any order.
fn log(lines: &str) -> String {
    let parse = |line: &str| {
        line.trim()
            .split_once(' ')
            .map(|(ms, frame)| (ms.parse::<f64>().unwrap(), frame.to_owned()))
    };
    let mut frames: Vec<(f64, String)> = lines.lines().filter_map(parse).collect();
    frames.sort_by(|a, b| a.0.total_cmp(&b.0));
    frames.iter().map(|(ms, frame)| format!("({:.6}) can0 {frame}\n", 1e9 + ms / 1e3)).collect()
}

/// Lines for [`log`]: `frame` at every `period` from `first` to `last`.
fn every(period: usize, first: usize, last: usize, frame: &str) -> String {
    (first..=last).step_by(period).map(|ms| format!("{ms} {frame}\n")).collect()
}

fn replay_in(folder: &Sandbox, capture: &str, flags: &str) -> Ran {
    let fixed = ["replay", "field.log", "--node", "4=atv32"];
    folder.write("field.log", capture).run(fixed.into_iter().chain(flags.split_whitespace()))
}

/// Replays lines for [`log`] against an Altivar 32 as node 4.
fn replay(lines: &str, flags: &str) -> Ran {
    replay_in(&sandbox!(), &log(lines), flags)
}

/// A running conveyor whose master falls silent.
fn conveyor() -> String {
    std::fs::read_to_string(repository("examples/conveyor.log")).unwrap()
}
