//! Steps as text, with the waits between them.

use std::collections::BTreeMap;

use canrig_wire::{Bitrate, CanId, Duration, Frame, Instant, bits};

use super::runs::{Precision, tidy};
use super::step::{Expectation, SendForm, Step, StepKind};
use super::{Trial, words};

/// A shorter gap is the master's own pace, and is not written.
const SHORTEST_WAIT: Duration = Duration::from_millis(2);

pub(super) struct Script {
    pub(super) text: String,
    /// The steps that were written, with the waits.
    pub(super) count: usize,
    /// The step that each line stands for.
    lines: Vec<Option<usize>>,
    bitrate: Bitrate,
    precision: Precision,
    /// Where the scenario has got to, and its mark, on the capture's clock.
    clock: Instant,
    mark: Instant,
    cyclic: BTreeMap<CanId, Duration>,
    /// What each PDO's objects were last set to.
    values: BTreeMap<CanId, Vec<(String, String)>>,
}

/// The expectations at the start of `steps` that can start together. A state is sampled from the
/// mark on, so it must wait its turn after a restart, or if the drive has been in it since the mark.
fn together(steps: &[Step]) -> &[Step] {
    let mut states = Vec::new();
    let mut restarted = false;
    let joins = |step: &&Step| {
        let Some(expectation) = step.expectation() else { return false };
        restarted |= step.is_boot_up();
        let Some((node, before, state)) = expectation.change else { return true };
        states.extend(before.map(|before| (node, before)));
        !restarted && !states.contains(&(node, state))
    };
    &steps[..steps.iter().take_while(joins).count()]
}

impl Script {
    pub(super) fn new(trial: &Trial<'_>, steps: &[Step]) -> Self {
        let timed = steps.iter().find(|step| !matches!(step.kind, StepKind::Prepare(_)));
        let start = timed.map_or(Instant::ZERO, |step| step.time);
        let mut script = Self {
            text: trial.header.clone(),
            count: 0,
            lines: vec![None; trial.header.lines().count()],
            bitrate: trial.played.network.bitrate,
            precision: trial.precision,
            clock: start,
            mark: start,
            cyclic: BTreeMap::new(),
            values: BTreeMap::new(),
        };
        let mut index = 0;
        while let Some(step) = steps.get(index) {
            let group = together(&steps[index..]);
            match group {
                [] | [_] => script.add(index, step),
                _ => script.expect_all(index, group),
            }
            index += group.len().max(1);
        }
        script
    }

    pub(super) fn step_at(&self, line: u64) -> Option<usize> {
        *self.lines.get((line as usize).checked_sub(1)?)?
    }

    fn line(&mut self, index: Option<usize>, comment: Option<&str>, text: &str) {
        self.item("  ", index, comment, text);
        self.count += 1;
    }

    fn item(&mut self, indent: &str, index: Option<usize>, comment: Option<&str>, text: &str) {
        if let Some(comment) = comment {
            self.text += &format!("{indent}# {comment}\n");
            self.lines.push(None);
        }
        self.text += &format!("{indent}- {text}\n");
        self.lines.push(index);
    }

    /// Writes expectations that count from one mark. A capture does not say which order is a must.
    fn expect_all(&mut self, first: usize, group: &[Step]) {
        let indent = if group.len() > 1 { "      " } else { "  " };
        let mut comment = group[0].comment;
        if group.len() > 1 {
            self.item("  ", None, comment.take(), "any_order:");
        }
        for (index, step) in (first..).zip(group) {
            let Some(expectation) = step.expectation() else { continue };
            let text = self.expect(expectation, step.time);
            self.item(indent, Some(index), comment.take(), &text);
            self.count += 1;
        }
        self.mark = self.clock;
    }

    fn wait_until(&mut self, time: Instant) {
        let gap = time - self.clock;
        let (shortest, gap) = match self.precision {
            Precision::Exact => (Duration::from_micros(50), gap),
            _ => (SHORTEST_WAIT, Duration::from_millis(gap.as_millis())),
        };
        if gap >= shortest {
            let wait = self.precision.round(gap);
            self.line(None, None, &format!("wait: {wait}"));
            self.clock += wait;
        }
    }

    fn add(&mut self, index: usize, step: &Step) {
        let (text, takes) = match &step.kind {
            StepKind::Prepare(text) => return self.line(Some(index), step.comment, text),
            StepKind::Expect(_) => return self.expect_all(index, std::slice::from_ref(step)),
            StepKind::Stop(id) if self.cyclic.remove(id).is_none() => return,
            StepKind::Stop(id) => (format!("stop: \"{id}\""), Duration::ZERO),
            StepKind::Act(text, takes) => (text.clone(), *takes),
            StepKind::Send { frame, form, every } => self.send(frame, form, *every),
        };
        // A recorded time is that of a frame's end.
        let lead = if matches!(step.kind, StepKind::Send { .. }) { takes } else { Duration::ZERO };
        self.wait_until(step.time - lead);
        self.line(Some(index), step.comment, &text);
        self.clock += takes;
        self.mark = self.clock;
    }

    fn send(
        &mut self,
        frame: &Frame,
        form: &SendForm,
        every: Option<Duration>,
    ) -> (String, Duration) {
        let running = every.and_then(|every| self.cyclic.insert(frame.id(), every));
        let once = self.bitrate.time(bits::length(frame) + bits::INTERMISSION);
        let text = match (form, every) {
            (SendForm::Pdo { keys, values, names_all }, _) => {
                let before = self.values.insert(frame.id(), values.clone()).unwrap_or_default();
                let changed = |value: &&(String, String)| {
                    *names_all || !before.contains(value) || before == *values
                };
                let changed = values.iter().filter(changed);
                let values: Vec<_> =
                    changed.map(|(name, value)| format!("{name}: {value}")).collect();
                let (period, takes) = match every {
                    None => (String::new(), once),
                    // A change of a cyclic PDO goes out with its next frame.
                    Some(every) if running == Some(every) => (String::new(), every / 2),
                    Some(every) => (format!(", every: {every}"), Duration::ZERO),
                };
                let values = values.join(", ");
                return (format!("pdo: {{ values: {{ {values} }}{keys}{period} }}"), takes);
            }
            (SendForm::Sync, None) => "sync".into(),
            (_, None) => format!("send: \"{frame}\""),
            (SendForm::Sync, Some(every)) => format!("sync: {every}"),
            (SendForm::Heartbeat(keys), Some(every)) => {
                words::step("heartbeat", "every", every, keys)
            }
            (SendForm::Guarding(keys), Some(every)) => {
                words::step("guarding", "every", every, keys)
            }
            (SendForm::Raw, Some(every)) => {
                format!("cyclic: {{ frame: \"{frame}\", every: {every} }}")
            }
        };
        (text, if every.is_some() { Duration::ZERO } else { once })
    }

    fn expect(&mut self, expectation: &Expectation, time: Instant) -> String {
        let Expectation { verb, keys, late, early, .. } = expectation;
        let elapsed = time - self.mark;
        let whole = |bound: Duration| tidy(Duration::from_millis(bound.as_millis()));
        let after = early.map(|early| whole(elapsed - elapsed / 10 - early));
        let within = late.map(|late| whole(elapsed + elapsed / 10 + late));
        let mut keys = if keys.is_empty() { Vec::new() } else { vec![keys.clone()] };
        keys.extend(after.filter(|it| *it > Duration::ZERO).map(|it| format!("after: {it}")));
        keys.extend(within.map(|it| format!("within: {it}")));
        self.clock = self.clock.max(time);
        if keys.is_empty() { (*verb).into() } else { format!("{verb}: {{ {} }}", keys.join(", ")) }
    }
}
