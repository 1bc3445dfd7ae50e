//! How sure it is that a node watches its master, and how it is set to react.

use std::collections::BTreeMap;

use canrig_drive_model::StopsOnLoss;
use canrig_wire::Instant;
use canrig_wire::canopen::objects::index;
use canrig_wire::canopen::sdo::follower::{Operation, Pending, TransferResult};
use canrig_wire::node::Reading;
use canrig_wire::od::Address;

use super::{Observation, WatchedNode};
use crate::observe::decode::Message;

/// The objects that say what a node watches, now or after its next start.
const ERROR_CONTROL: [u16; 6] = [
    index::GUARD_TIME,
    index::LIFE_TIME_FACTOR,
    index::STORE_ALL,
    index::RESTORE_ALL,
    index::CONSUMER_HEARTBEAT,
    index::PRODUCER_HEARTBEAT,
];

pub(super) struct LossSettings<'a> {
    watched: WatchedNode<'a>,
    booted: bool,
    /// For each setting, the writes that the node may or may not have taken.
    unconfirmed: BTreeMap<Address, u32>,
    /// The value of the parameter that chooses the reaction, if it is known.
    option: Option<i128>,
    option_written: bool,
}

impl<'a> LossSettings<'a> {
    pub(super) fn new(watched: WatchedNode<'a>) -> Self {
        let unconfirmed = BTreeMap::new();
        let mut settings =
            Self { watched, booted: false, unconfirmed, option: None, option_written: false };
        settings.option = settings.commissioned_option();
        settings
    }

    pub(super) fn are_sure(&self) -> bool {
        self.booted && self.unconfirmed.values().all(|writes| *writes == 0)
    }

    pub(super) fn must_stop(&self) -> bool {
        let chosen = |it: &StopsOnLoss| {
            self.are_sure() && self.option.is_some_and(|value| it.values.contains(&value))
        };
        self.stops().is_some_and(|it| it.parameter.is_empty() || chosen(it))
    }

    /// Some drives send no emergency when they are set to ignore the loss.
    pub(super) fn must_report(&self) -> bool {
        self.must_stop() || !self.stops().is_some_and(|it| it.otherwise_silent)
    }

    /// The node may be restarting. It is not known whether it had stored a written option.
    pub(super) fn forget(&mut self) {
        self.booted = false;
        if self.option_written {
            self.option = None;
        }
    }

    /// Says whether the frame may have changed what the node watches.
    pub(super) fn follow(&mut self, seen: &Observation<'_>) -> bool {
        let id = self.watched.id;
        let step = match seen.frame {
            Some((_, Message::BootUp { node })) if *node == id => {
                self.booted = true;
                self.unconfirmed.clear();
                return true;
            }
            Some((_, Message::Sdo { node, step })) if *node == id => step,
            _ => return false,
        };
        let finished = step.finished.as_ref();
        let answered = finished.filter(|it| it.operation == Operation::Write && step.from_server());
        let address = match (step.request().and_then(|request| request.starts()), answered) {
            (Some((address, Operation::Write)), _) => address,
            (_, Some(write)) => write.address,
            _ => return false,
        };
        let done = answered.filter(|write| write.outcome == TransferResult::Done);
        let watching = ERROR_CONTROL.contains(&address.index);
        if self.chooses_reaction(address) {
            self.option =
                done.and_then(|write| seen.decoder.names(id).value_of(write).as_integer());
            self.option_written = true;
        } else if !watching {
            return false;
        }
        let same_entry = |it: &Pending| it.request.starts() == Some((address, Operation::Write));
        let more = seen.decoder.sdo(id).is_some_and(|sdo| sdo.pending().any(same_entry));
        let writes = self.unconfirmed.entry(address).or_default();
        *writes = match answered {
            None => *writes + 1,
            // The last write replaces whatever the earlier ones did.
            Some(_) if done.is_some() && !more => 0,
            Some(_) => writes.saturating_sub(1),
        };
        watching
    }

    fn stops(&self) -> Option<&'a StopsOnLoss> {
        self.watched.member.model.promises().stops_on_loss.as_ref()
    }

    /// The data sets of a parameter stand at its further sub-indices.
    fn chooses_reaction(&self, address: Address) -> bool {
        let same = |own: &Address| *own == address || *own == Address::new(address.index, 0);
        self.stops().is_some_and(|it| it.parameter.iter().any(same))
    }

    /// Parameters and factory settings can change the option, so a copy of the node is asked.
    fn commissioned_option(&self) -> Option<i128> {
        let address = *self.stops()?.parameter.first()?;
        let WatchedNode { id, member, .. } = self.watched;
        if member.setup.params.is_empty() && !member.setup.factory {
            return member.model.dictionary().get(address)?.initial(id)?.as_integer();
        }
        let mut copy = member.build().ok()?;
        copy.power_on(Instant::ZERO);
        match copy.probe(Instant::ZERO, &address.to_string()).ok()? {
            Reading::Number(number) => Some(number.into()),
            _ => None,
        }
    }
}
