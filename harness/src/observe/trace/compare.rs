//! Compares a run with its golden, exactly and as it goes.

use canrig_reports::{Difference, Failure, TraceLine};
use canrig_wire::Instant;

use super::{END, Golden, GoldenLine, Recent, is_traced, recent, write_event, write_time};
use crate::Error;
use crate::base::bus::Event;
use crate::observe::decode::Decoder;
use crate::observe::network::Network;

/// Lines shown from each side, from the first difference on.
const SHOWN: usize = 3;

pub(crate) struct Comparison<'a> {
    golden: &'a mut Golden,
    network: &'a Network,
    text: Vec<u8>,
    mismatch: Option<(Mismatch, Decoder)>,
}

/// The first difference.
pub(crate) struct Mismatch {
    /// The step that was under way.
    pub(crate) step: usize,
    context: Vec<TraceLine>,
    pub(crate) difference: Difference,
}

impl<'a> Comparison<'a> {
    pub(crate) fn new(golden: &'a mut Golden, network: &'a Network) -> Self {
        Self { golden, network, text: Vec::new(), mismatch: None }
    }

    /// `before` holds the events before this one.
    pub(crate) fn event(
        &mut self,
        event: &Event,
        before: &Recent<'_>,
        step: usize,
    ) -> Result<(), Error> {
        if !is_traced(event) {
            return Ok(());
        }
        if self.mismatch.is_none() {
            self.start_line(event.time, self.network.name(event.source));
            self.text.push(b' ');
            write_event(&mut self.text, &event.kind);
            self.compare(event.time, before, step)?;
        }
        if let Some((mismatch, decoder)) = &mut self.mismatch
            && mismatch.difference.found.len() < SHOWN
        {
            mismatch.difference.found.push(recent::line(self.network, decoder, event));
        }
        Ok(())
    }

    /// The first difference so far, for a run that did not get to its end.
    pub(crate) fn abandon(self) -> Option<Mismatch> {
        self.mismatch.map(|(mismatch, _)| mismatch)
    }

    /// The first difference, if there is one. The golden must end where the run did.
    pub(crate) fn finish(
        mut self,
        time: Instant,
        before: &Recent<'_>,
        step: usize,
    ) -> Result<Option<Mismatch>, Error> {
        if self.mismatch.is_none() {
            self.start_line(time, END);
            self.compare(time, before, step)?;
        }
        if self.mismatch.is_none()
            && let Some(extra) = self.golden.next_line()?
        {
            self.differ(Some(extra), before, step)?;
        }
        let mut mismatch = self.abandon();
        if let Some(Mismatch { difference, .. }) = &mut mismatch
            && difference.found.len() < SHOWN
        {
            let time_ns = time.as_nanos();
            let end = TraceLine { time_ns, sender: END.into(), ..TraceLine::default() };
            difference.found.push(end);
        }
        Ok(mismatch)
    }

    fn start_line(&mut self, time: Instant, sender: &str) {
        self.text.clear();
        write_time(&mut self.text, time);
        self.text.push(b' ');
        self.text.extend_from_slice(sender.as_bytes());
    }

    fn compare(&mut self, time: Instant, before: &Recent<'_>, step: usize) -> Result<(), Error> {
        if self.golden.take_exactly(&self.text)? {
            return Ok(());
        }
        // An editor may have changed the spelling, but not the meaning.
        let expected = self.golden.next_line()?;
        let found = String::from_utf8_lossy(&self.text).to_lowercase();
        let same = |line: &GoldenLine| {
            let respelled = format!("{} {} {}", line.time, line.sender, line.event).to_lowercase();
            line.time == time && respelled.split_whitespace().eq(found.split_whitespace())
        };
        if expected.as_ref().is_some_and(same) {
            return Ok(());
        }
        self.differ(expected, before, step)
    }

    fn differ(
        &mut self,
        mut next: Option<GoldenLine>,
        before: &Recent<'_>,
        step: usize,
    ) -> Result<(), Error> {
        let (context, decoder) = before.lines_and_decoder();
        let line = next.as_ref().map_or(self.golden.number.max(1), |line| line.number);
        let mut expected = Vec::new();
        let mut golden_decoder = decoder.clone();
        while let Some(line) = next.take() {
            let meaning =
                line.frame().map(|frame| golden_decoder.explain(&frame)).unwrap_or_default();
            let GoldenLine { time, sender, event, .. } = line;
            expected.push(TraceLine { time_ns: time.as_nanos(), sender, event, meaning });
            if expected.len() < SHOWN {
                next = self.golden.next_line()?;
            }
        }
        let difference =
            Difference { file: self.golden.name.clone(), line, expected, found: Vec::new() };
        self.mismatch = Some((Mismatch { step, context, difference }, decoder));
        Ok(())
    }
}

impl Mismatch {
    pub(crate) fn into_failure(self) -> Failure {
        let nothing = match self.context.is_empty() {
            true => "nothing: the golden has no event for this run",
            false => "nothing more: the golden stops here",
        };
        let words = |line: Option<&TraceLine>| {
            let Some(TraceLine { time_ns, sender, event, meaning }) = line else {
                return nothing.to_owned();
            };
            let time = Instant::from_nanos(*time_ns);
            match (event.as_str(), meaning.as_str()) {
                ("", _) if sender == END => format!("the end of the run at {time} s"),
                (_, "") => format!("{event} from {sender} at {time} s"),
                _ => format!("{event} ({meaning}) from {sender} at {time} s"),
            }
        };
        Failure {
            expected: words(self.difference.expected.first()),
            found: words(self.difference.found.first()),
            context: self.context,
            difference: Some(self.difference),
            help: Some("if the change is meant, run with --bless and read the new golden".into()),
            ..Failure::default()
        }
    }
}
