//! The scanner's output image and its polls.

use canrig_wire::devicenet::{Choice, MacId, Purpose, Signal};
use canrig_wire::{Duration, Frame};

use crate::base::bus::Port;
use crate::engine::master::{Master, StepError, StepResult};

/// How long the first poll may wait for its answer.
const POLL_TIMEOUT: Duration = Duration::from_secs(1);

impl Master<'_> {
    /// Polls with the output image in `size` bytes from now on, and waits for the first answer.
    /// A size of 0 says that the scanner is idle.
    pub(crate) fn start_polling(&mut self, slave: MacId, size: u8, every: Duration) -> StepResult {
        let poll = self.output_frame(slave, size);
        self.start_cyclic(poll, every)?;
        self.wait_until_sent(&[poll], self.queued, |_| {})?;
        let until = self.now() + POLL_TIMEOUT;
        let id = slave.id(Purpose::PollResponse);
        let answer =
            self.next_frame(until, |it| it.frame.id() == id && it.source != Port::MASTER)?;
        answer.map(drop).ok_or_else(|| {
            let found = format!(
                "none in {POLL_TIMEOUT}; a slave answers only polls of its assembly's size, on a \
                 connection that has been given a packet rate"
            );
            StepError::failed(format!("an answer to the poll {poll}"), found)
        })
    }

    /// Changes the output image, which leaves with the next poll, or at once over a change-of-state
    /// or cyclic connection. Otherwise it waits for polls to start.
    pub(crate) fn set_outputs(
        &mut self,
        slave: MacId,
        size: u8,
        values: &[(Signal, i64)],
    ) -> StepResult {
        let known = self.scanner().slave(slave);
        known.outputs =
            values.iter().fold(known.outputs, |image, (signal, value)| signal.write(image, *value));
        let on_change = known.choice.produces() && !known.choice.intersects(Choice::POLL);
        let outputs = self.output_frame(slave, size);
        // An idle poll has no data, and stays so.
        let send = self.cyclic_frame(outputs.id()).map_or(on_change, |it| !it.data().is_empty());
        if send { self.send_in_turn(outputs) } else { Ok(()) }
    }

    fn output_frame(&mut self, slave: MacId, size: u8) -> Frame {
        Frame::from_word(slave.id(Purpose::Poll), self.scanner().slave(slave).outputs, size)
    }
}
