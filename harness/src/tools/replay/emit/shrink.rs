//! The fewest steps that still come to the last one.

use canrig_reports::Verdict;
use canrig_wire::Duration;

use super::Trial;
use super::step::{Step, StepKind};

/// The frames and steps that the search may simulate. A count keeps the result the same anywhere.
const BUDGET: u64 = 30_000_000;

impl Trial<'_> {
    fn passes(&mut self, steps: &[Step]) -> bool {
        self.effort < BUDGET && self.run(steps).1.verdict == Verdict::Passed
    }
}

/// The steps that are needed, and whether the search came to its end; nothing if even all of them
/// do not lead to the goal.
pub(super) fn shrink(trial: &mut Trial<'_>, all: &[Step]) -> Option<(Vec<Step>, bool)> {
    trial.effort = 0;
    let acts = |step: &&Step| step.fixed || step.changes_something();
    let mut steps: Vec<Step> = all.iter().filter(acts).cloned().collect();
    if !trial.passes(&steps) {
        steps = trial.passes(all).then(|| all.to_vec())?;
    }
    loop {
        let before = steps.len();
        remove(trial, &mut steps);
        shorten_waits(trial, &mut steps);
        if steps.len() == before {
            return Some((steps, trial.effort < BUDGET));
        }
    }
}

/// Delta debugging: leaves out ever shorter ranges of steps.
fn remove(trial: &mut Trial<'_>, steps: &mut Vec<Step>) {
    let mut size = steps.len().next_power_of_two();
    while size > 0 && trial.effort < BUDGET {
        let mut end = steps.len();
        while end > 0 && trial.effort < BUDGET {
            let range = end.saturating_sub(size)..end;
            let kept = |(index, step): &(usize, &Step)| step.fixed || !range.contains(index);
            let fewer: Vec<Step> =
                steps.iter().enumerate().filter(kept).map(|it| it.1.clone()).collect();
            if fewer.len() < steps.len() && trial.passes(&fewer) {
                *steps = fewer;
            }
            end = range.start;
        }
        size /= 2;
    }
}

/// Shortens the waits that do not matter.
fn shorten_waits(trial: &mut Trial<'_>, steps: &mut Vec<Step>) {
    for index in 1..steps.len() {
        let gap = steps[index].time - steps[index - 1].time;
        if matches!(steps[index].kind, StepKind::Expect(_) | StepKind::Prepare(_))
            || trial.effort >= BUDGET
        {
            continue;
        }
        // A cyclic frame must have gone out, or the scenario would rest on a race.
        let least = match steps[index - 1].kind {
            StepKind::Send { every: Some(every), .. } => every * 5 / 2,
            _ => Duration::ZERO,
        };
        let shorter = [least].into_iter().chain([10, 100, 1000, 10_000].map(Duration::from_millis));
        for shorter in shorter.filter(|shorter| (least..gap).contains(shorter)) {
            let mut sooner = steps.clone();
            sooner[index..].iter_mut().for_each(|step| step.time = step.time - (gap - shorter));
            if trial.passes(&sooner) {
                *steps = sooner;
                break;
            }
        }
    }
}
