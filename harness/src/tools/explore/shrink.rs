//! Makes a failing trial as small and as plain as it can be while it breaks the same invariant.

use canrig_wire::Duration;

use super::moves::{Action, Move};
use super::{BrokenInvariant, Explorer, Trial};
use crate::Error;

const MAX_ATTEMPTS: u32 = 3_000;
/// A hung program costs seconds each time.
const MAX_ATTEMPTS_AFTER_CRASH: u32 = 100;
const ROUND_MICROS: [u64; 4] = [100_000, 10_000, 1_000, 100];

struct Shrinker<'a> {
    explorer: &'a Explorer<'a>,
    trial: Trial,
    broken: BrokenInvariant,
    attempts_left: u32,
}

impl Explorer<'_> {
    pub(crate) fn shrink(
        &self,
        trial: Trial,
        broken: BrokenInvariant,
    ) -> Result<(Trial, BrokenInvariant), Error> {
        let attempts_left =
            if broken.invariant.is_some() { MAX_ATTEMPTS } else { MAX_ATTEMPTS_AFTER_CRASH };
        let mut shrinker = Shrinker { explorer: self, trial, broken, attempts_left };
        loop {
            let before = shrinker.trial.clone();
            shrinker.drop_moves()?;
            shrinker.drop_steps()?;
            shrinker.round_times()?;
            if shrinker.trial == before {
                return Ok((shrinker.trial, shrinker.broken));
            }
        }
    }
}

impl Shrinker<'_> {
    /// Keeps the change if the trial still fails in the same way.
    fn attempt(&mut self, change: impl FnOnce(&mut Trial)) -> Result<bool, Error> {
        let mut trial = self.trial.clone();
        change(&mut trial);
        if trial == self.trial || self.attempts_left == 0 {
            return Ok(false);
        }
        self.attempts_left -= 1;
        let result = self.explorer.run(trial.steps, |_| trial.moves.clone())?;
        let Some(broken) = result.broken else { return Ok(false) };
        if broken.invariant != self.broken.invariant
            || self.explorer.steps_prevent_recovery(trial.steps, &broken)?
        {
            return Ok(false);
        }
        self.trial = trial;
        self.broken = broken;
        Ok(true)
    }

    fn drop_moves(&mut self) -> Result<(), Error> {
        let mut length = self.trial.moves.len();
        while length > 0 {
            let mut start = 0;
            while start < self.trial.moves.len() {
                let end = self.trial.moves.len().min(start + length);
                if !self.attempt(|trial| _ = trial.moves.drain(start..end))? {
                    start = end;
                }
            }
            length /= 2;
        }
        Ok(())
    }

    fn drop_steps(&mut self) -> Result<(), Error> {
        for steps in 1..self.trial.steps {
            if self.attempt(|trial| trial.steps = steps)? {
                break;
            }
        }
        Ok(())
    }

    /// Shortens each pause and each fault to nothing, to half, or to a round figure.
    fn round_times(&mut self) -> Result<(), Error> {
        let shorter = |time: Duration| {
            let rounded =
                ROUND_MICROS.map(|unit| Duration::from_micros(time.as_micros() / unit * unit));
            let half = Duration::from_millis(time.as_millis() / 2);
            [Duration::ZERO, half].into_iter().chain(rounded)
        };
        for place in 0..self.trial.moves.len() {
            let earlier = place.checked_sub(1).map_or(Duration::ZERO, |it| self.trial.moves[it].at);
            let pause = self.trial.moves[place].at - earlier;
            for new in shorter(pause) {
                let advance = |it: &mut Move| it.at = it.at - (pause - new);
                if self.attempt(|trial| trial.moves[place..].iter_mut().for_each(advance))? {
                    break;
                }
            }
            let Action::Inject(injection) = self.trial.moves[place].action.clone() else {
                continue;
            };
            let durations = injection.duration.into_iter().flat_map(shorter);
            for new in durations.filter(|it| *it > Duration::ZERO) {
                let action = Action::Inject(injection.clone().lasting(new));
                if self.attempt(|trial| trial.moves[place].action = action)? {
                    break;
                }
            }
        }
        Ok(())
    }
}
