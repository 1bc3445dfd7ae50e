//! What keeps the inverter from following the network, in words.

use canrig_wire::Instant;

use super::Inverter;
use super::channels::Channel;
use super::control::Overrule;
use super::loss::Reaction;
use super::settings::CommandProfile;
use super::trips::ResetBlock;
use crate::cia402::Hold;
use crate::holds::{self, CAUSE_PRESENT, NO_MAINS, RESET_BY_WORD};
use crate::store::{Slot, Store};

/// The name of the choice that a parameter holds.
fn choice(store: &Store, slot: Slot) -> String {
    let value = store.get(slot);
    let choices = store.layout.owner(slot).into_iter().flat_map(|param| &param.entry.choices);
    let mut named = choices.filter(|(_, number)| *number == i128::from(value));
    named.next().map_or_else(|| value.to_string(), |(name, _)| name.clone())
}

/// `Fr1 is AI1`.
fn setting(store: &Store, code: &str) -> String {
    format!("{code} is {}", choice(store, store.layout.coded(code)))
}

/// `nSt is assigned to LI3, which is at 0`, and how to change that.
fn signal(store: &Store, code: &str, level: bool) -> String {
    let input = choice(store, store.layout.coded(code));
    let mend = match (input.starts_with("LI"), level) {
        (true, _) => format!("`set: {{ {input}: {} }}`", if level { "off" } else { "on" }),
        (false, true) => "clear that bit of the control word".to_owned(),
        (false, false) => "set that bit of the control word".to_owned(),
    };
    format!("{code} is assigned to {input}, which is at {}: {mend}", u8::from(level))
}

impl Channel {
    fn words(self) -> &'static str {
        match self {
            Self::Terminals => "the terminals",
            Self::Keypad => "the keypad",
            Self::Modbus => "Modbus",
            Self::Canopen => "CANopen",
            Self::Card => "the network card",
        }
    }

    /// Its name as a choice of Fr1 or Cd1.
    fn choice(self) -> &'static str {
        match self {
            Self::Terminals => "tEr",
            Self::Keypad => "LCC",
            Self::Modbus => "Mdb",
            Self::Canopen => "CAn",
            Self::Card => "nEt",
        }
    }
}

impl Inverter {
    pub(super) fn all_holds(&self, now: Instant, store: &Store) -> Vec<String> {
        let mut holds: Vec<String> = self.fault_holds(store).collect();
        holds.extend(self.channel_hold(store));
        if !self.machine.faulted() {
            holds.extend(self.control.overruled.map(|it| self.overrule_words(store, it)));
            holds.extend(self.loss_hold(store));
        }
        match self.machine.hold() {
            Some(Hold::MayNotSwitchOn) if self.inputs.mains_absent => holds.push(NO_MAINS.into()),
            Some(Hold::MayNotSwitchOn) => {
                holds.push("its line contactor is still closing: allow more time".into());
            }
            Some(Hold::MayNotEnable) => holds.extend(self.reference_hold(store)),
            Some(hold @ Hold::Stopping) => {
                let speed = self.speed(now);
                holds.extend(
                    hold.words().map(|it| format!("the motor turns at {speed} rpm, so {it}")),
                );
            }
            hold => holds.extend(hold.and_then(Hold::words).map(str::to_owned)),
        }
        holds
    }

    fn fault_holds(&self, store: &Store) -> impl Iterator<Item = String> {
        self.trips.active.iter().map(move |fault| {
            let name = holds::named(&self.shared.faults.all()[*fault]);
            let why = match self.reset_block(*fault) {
                None => return holds::resettable(&name, &self.way_to_reset(store)),
                Some(ResetBlock::NeedsPowerCycle) => {
                    "only a power cycle clears that: `inject: power_cycle`".to_owned()
                }
                Some(ResetBlock::Cause) => CAUSE_PRESENT.to_owned(),
                Some(ResetBlock::NeedsNmtReset) => {
                    "after a lost heartbeat or guarding that needs an NMT reset first: \
                     `nmt: reset_communication`, then reset the fault"
                        .to_owned()
                }
                Some(ResetBlock::Loss(error)) => holds::still_lost(error),
                Some(ResetBlock::NoMains) => NO_MAINS.to_owned(),
                Some(ResetBlock::ExternalFault) => signal(store, "EtF", true),
            };
            holds::unresettable(&name, &why)
        })
    }

    fn way_to_reset(&self, store: &Store) -> String {
        if self.shared.options.port == Channel::Card {
            "give `fault_reset` a rising edge, or bit 7 of the control word with assembly 100"
                .into()
        } else if self.word_resets() {
            RESET_BY_WORD.into()
        } else {
            let assigned = setting(store, "rSF");
            format!("the control word cannot give one now, so use the input of rSF ({assigned})")
        }
    }

    /// Why the network's control word is not taken as one of CiA 402.
    fn channel_hold(&self, store: &Store) -> Option<String> {
        let channels = &self.channels;
        let port = self.shared.options.port;
        if channels.forced_local {
            return Some(format!(
                "it is forced to local control, as {}",
                signal(store, "FLO", true)
            ));
        }
        if !self.command_from_port() {
            let (from, why) = (channels.command.words(), self.chosen(store, channels.command_code));
            return Some(format!(
                "it takes its commands from {from}, not from {}, as {why}",
                port.words()
            ));
        }
        if channels.maintained.is_some() {
            let missing = if self.command_enabled() { "a reference" } else { "a control word" };
            return Some(format!(
                "after forced local it goes on as it was until {missing} is written"
            ));
        }
        (self.settings.profile == CommandProfile::Io && !self.control.run).then(|| {
            "it is in the I/O profile (CHCF is IO), where bit 0 of the control word runs it and the \
             CiA 402 commands mean nothing: write that bit, or set `params: { CHCF: SIM }`"
                .to_owned()
        })
    }

    /// Why the channel that `code` names is the active one, and how to make that the network.
    fn chosen(&self, store: &Store, code: &str) -> String {
        let named = setting(store, code);
        let switch = match code {
            "Fr2" => "rFC",
            "Fr1b" => "rCb",
            "Cd2" => "CCS",
            _ => {
                let port = self.shared.options.port.choice();
                let factory =
                    if store.is_factory() { "leave out `factory: true`, or " } else { "" };
                return format!("{named}: {factory}set `params: {{ {code}: {port} }}`");
            }
        };
        format!("{named} and {}, which now selects {code}", setting(store, switch))
    }

    fn reference_hold(&self, store: &Store) -> Option<String> {
        let channels = &self.channels;
        if self.reference_enabled() {
            return None;
        }
        if !self.reference_from_port() {
            let from = channels.reference.channel().words();
            let why = self.chosen(store, channels.reference_code);
            return Some(format!("it waits for a reference from {from}, as {why}"));
        }
        let since = match channels.since_power_on.reference {
            true => " since the loss of communication or forced local",
            false => "",
        };
        let how = match self.shared.options.port {
            Channel::Card => "write LFRD, or poll it with `speed_ref`",
            _ => "first `write: { object: LFRD, value: 0 }`, or send it in a PDO",
        };
        Some(format!("no reference has been written{since}, and it starts only with one: {how}"))
    }

    fn overrule_words(&self, store: &Store, overrule: Overrule) -> String {
        let settings = &self.settings;
        let input = |what, code, assigned| {
            format!("{what} is active, as {}", signal(store, code, self.level(assigned)))
        };
        match overrule {
            Overrule::NoEdge => {
                "its run command needs a new edge (tCt is trn): take it away, and give it again"
                    .into()
            }
            Overrule::FastStop => input("fast stop", "FSt", settings.fast_stop),
            Overrule::Injection => input("DC injection", "dCI", settings.injection),
            Overrule::Freewheel => input("freewheel stop", "nSt", settings.freewheel_stop),
            Overrule::StopKey => "the STOP key is pressed: `set: { stop_key: off }`".into(),
            Overrule::LossStop => self.loss_words(store, "stopped"),
        }
    }

    fn loss_hold(&self, store: &Store) -> Option<String> {
        let keeps_speed =
            matches!(self.loss.reaction, Some(Reaction::Fallback | Reaction::Maintain(_)));
        keeps_speed.then(|| self.loss_words(store, "at a speed of its own"))
    }

    fn loss_words(&self, store: &Store, how: &str) -> String {
        let reaction = setting(store, &self.shared.options.loss_reaction);
        format!(
            "a loss of communication keeps it {how} ({reaction}): end the loss, then write the \
             control word and the reference again"
        )
    }
}
