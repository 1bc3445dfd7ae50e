//! The last events of a run, for the context of a failure.

use std::collections::VecDeque;

use canrig_reports::TraceLine;

use super::{explain, is_traced};
use crate::Error;
use crate::base::bus::{Event, Observer};
use crate::observe::decode::Decoder;
use crate::observe::network::Network;

const DEPTH: usize = 8;

pub(crate) struct Recent<'a> {
    network: &'a Network,
    /// Has followed all frames before `events`. These are only explained if the run fails.
    decoder: Decoder,
    events: VecDeque<Event>,
    depth: usize,
}

impl<'a> Recent<'a> {
    pub(crate) fn new(network: &'a Network) -> Self {
        Self::with_depth(network, DEPTH)
    }

    pub(crate) fn with_depth(network: &'a Network, depth: usize) -> Self {
        Self { network, decoder: network.decoder(), events: VecDeque::with_capacity(depth), depth }
    }

    pub(crate) fn lines(&self) -> Vec<TraceLine> {
        self.lines_and_decoder().0
    }

    /// The lines, and a decoder that has seen them.
    pub(super) fn lines_and_decoder(&self) -> (Vec<TraceLine>, Decoder) {
        let mut decoder = self.decoder.clone();
        (self.events.iter().map(|event| line(self.network, &mut decoder, event)).collect(), decoder)
    }
}

impl Observer for Recent<'_> {
    #[inline]
    fn observe(&mut self, event: &Event) -> Result<(), Error> {
        if is_traced(event) {
            if self.events.len() >= self.depth
                && let Some(oldest) = self.events.pop_front()
                && let Some(frame) = oldest.frame()
            {
                self.decoder.follow(frame);
            }
            self.events.push_back(event.clone());
        }
        Ok(())
    }

    /// Only the last events of a batch are stored; the decoder follows the others.
    fn observe_all(&mut self, events: &[Event]) -> Result<(), Error> {
        let mut traced = (0..events.len()).rev().filter(|place| is_traced(&events[*place]));
        let Some(first_kept) = traced.nth(self.depth - 1) else {
            return events.iter().try_for_each(|event| self.observe(event));
        };
        let passed = self.events.iter().chain(&events[..first_kept]);
        passed.filter_map(Event::frame).for_each(|frame| self.decoder.follow(frame));
        self.events.clear();
        self.events.extend(events[first_kept..].iter().filter(|it| is_traced(it)).cloned());
        Ok(())
    }
}

pub(super) fn line(network: &Network, decoder: &mut Decoder, event: &Event) -> TraceLine {
    TraceLine {
        time_ns: event.time.as_nanos(),
        sender: network.name(event.source).to_owned(),
        event: event.kind.to_string(),
        meaning: explain(decoder, &event.kind),
    }
}
