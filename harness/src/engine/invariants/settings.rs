//! How sure it is that a node watches its master, and how it is set to react.

use canrig_drive_model::StopsOnLoss;
use canrig_wire::Instant;
use canrig_wire::canopen::sdo::Request;
use canrig_wire::node::Reading;
use canrig_wire::od::Address;

use super::{Sight, Subject};
use crate::observe::decode::{Message, Operation, Outcome, SdoPart};

pub(super) struct Settings<'a> {
    subject: Subject<'a>,
    booted: bool,
    /// Writes to these settings that have had no answer. While there is one, a later answer may
    /// belong to it, so no value is sure.
    unanswered: u32,
    /// The value of the parameter that chooses the reaction, if it is known.
    option: Option<i128>,
    option_written: bool,
}

impl<'a> Settings<'a> {
    pub(super) fn new(subject: Subject<'a>) -> Self {
        let mut settings =
            Self { subject, booted: false, unanswered: 0, option: None, option_written: false };
        settings.option = settings.commissioned_option();
        settings
    }

    pub(super) fn are_sure(&self) -> bool {
        self.booted && self.unanswered == 0
    }

    pub(super) fn must_stop(&self) -> bool {
        let chosen = |it: &StopsOnLoss| {
            self.are_sure() && self.option.is_some_and(|value| it.values.contains(&value))
        };
        self.stops().is_some_and(|it| it.parameter.is_empty() || chosen(it))
    }

    pub(super) fn must_report(&self) -> bool {
        self.must_stop() || !self.stops().is_some_and(|it| it.otherwise_silent)
    }

    /// The node may be starting anew, with whatever it had stored.
    pub(super) fn forget(&mut self) {
        self.booted = false;
        self.option = self.option.filter(|_| !self.option_written);
    }

    /// Says whether the frame may have changed what the node watches.
    pub(super) fn follow(&mut self, sight: &Sight<'_>) -> bool {
        let id = self.subject.id;
        let step = match sight.frame {
            Some((_, Message::BootUp { node })) if *node == id => {
                (self.booted, self.unanswered) = (true, 0);
                return true;
            }
            Some((_, Message::Sdo { node, step })) if *node == id => step,
            _ => return false,
        };
        let answered = step
            .finished
            .as_ref()
            .filter(|it| it.operation == Operation::Write && step.from_server());
        let address = match (step.part, answered) {
            (SdoPart::Request(Request::Download { address, .. }), _) => address,
            (_, Some(write)) => write.address,
            _ => return false,
        };
        let watching = matches!(address.index, 0x100C | 0x100D | 0x1010 | 0x1011 | 0x1016 | 0x1017);
        if watching || self.chooses_reaction(address) {
            self.unanswered =
                self.unanswered.saturating_add_signed(if answered.is_some() { -1 } else { 1 });
        }
        if self.chooses_reaction(address) {
            let done = answered.filter(|write| write.outcome == Outcome::Done);
            self.option =
                done.and_then(|write| sight.decoder.names(id).value_of(write).as_integer());
            self.option_written = true;
        }
        watching
    }

    fn stops(&self) -> Option<&'a StopsOnLoss> {
        self.subject.member.model.promises().stops_on_loss.as_ref()
    }

    /// The data sets of a parameter stand at its further sub-indices.
    fn chooses_reaction(&self, address: Address) -> bool {
        let same = |own: &Address| *own == address || *own == Address::new(address.index, 0);
        self.stops().is_some_and(|it| it.parameter.iter().any(same))
    }

    fn commissioned_option(&self) -> Option<i128> {
        let (address, Subject { id, member, .. }) =
            (*self.stops()?.parameter.first()?, self.subject);
        if member.setup.params.is_empty() && !member.setup.factory {
            return member.model.dictionary().get(address)?.initial(id)?.as_integer();
        }
        let mut specimen = member.build().ok()?;
        specimen.power_on(Instant::ZERO);
        match specimen.probe(Instant::ZERO, &address.to_string()).ok()? {
            Reading::Number(number) => Some(number.into()),
            _ => None,
        }
    }
}
