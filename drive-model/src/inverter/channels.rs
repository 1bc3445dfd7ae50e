//! Where the command and the reference come from.

use canrig_wire::Instant;
use serde::Deserialize;

use super::Inverter;
use super::motor::RPM;
use super::settings::{CommandProfile, tenths, word};
use crate::application::Context;
use crate::store::Store;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Deserialize, strum::IntoStaticStr)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub(super) enum Channel {
    #[default]
    Terminals,
    Keypad,
    Modbus,
    Canopen,
    Card,
}

impl Channel {
    /// A value of Cd1 or Cd2.
    pub(super) fn parse(value: i64) -> Self {
        match value {
            2 | 3 => Self::Keypad,
            10 => Self::Modbus,
            20 => Self::Canopen,
            30 => Self::Card,
            _ => Self::Terminals,
        }
    }

    #[inline]
    pub(super) fn is_network(self) -> bool {
        !matches!(self, Self::Terminals | Self::Keypad)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Reference {
    #[default]
    None,
    Analog(u8),
    Virtual,
    From(Channel),
}

impl Reference {
    /// A value of Fr1 and its like.
    pub(super) fn parse(value: i64) -> Self {
        match value {
            1..=3 => Self::Analog(value as u8 - 1),
            163 => Self::From(Channel::Keypad),
            164 => Self::From(Channel::Modbus),
            167 => Self::From(Channel::Canopen),
            169 => Self::From(Channel::Card),
            183 => Self::Virtual,
            _ => Self::None,
        }
    }

    #[inline]
    pub(super) fn channel(self) -> Channel {
        if let Self::From(channel) = self { channel } else { Channel::Terminals }
    }
}

/// What a function is assigned to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Assignment {
    #[default]
    Unassigned,
    Always,
    /// A bit of one channel's word, or of whichever channel is in command.
    Bit(Option<Channel>, u8),
}

impl Assignment {
    pub(super) fn parse(value: i64) -> Self {
        let bit = |channel| Self::Bit(channel, value as u8 & 0x0F);
        match value {
            97 | 99 | 100 | 128 => Self::Always,
            129..=142 => Self::Bit(Some(Channel::Terminals), value as u8 - 129),
            160..=175 => bit(None),
            176..=191 => bit(Some(Channel::Modbus)),
            192..=207 => bit(Some(Channel::Canopen)),
            208..=223 => bit(Some(Channel::Card)),
            _ => Self::Unassigned,
        }
    }

    #[inline]
    pub(super) fn channel(self) -> Option<Channel> {
        if let Self::Bit(channel, _) = self { channel } else { None }
    }
}

/// Which of the two things that a network can send it has sent.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct ReceivedWords {
    pub(super) command: bool,
    pub(super) reference: bool,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Channels {
    pub(super) command: Channel,
    pub(super) reference: Reference,
    /// The codes of the parameters that name those two.
    pub(super) command_code: &'static str,
    pub(super) reference_code: &'static str,
    /// The network's control word.
    pub(super) word: u16,
    /// Whether the network last gave its reference as a frequency, not as a speed.
    pub(super) by_frequency: bool,
    /// Since power-on, which starts the monitoring.
    pub(super) since_power_on: ReceivedWords,
    /// Since the last alarm or forced local, which enables the channel.
    pub(super) since_alarm: ReceivedWords,
    pub(super) forced_local: bool,
    /// After forced local: whether it ran, and how fast, until the network takes over again.
    pub(super) maintained: Option<(bool, i64)>,
    pub(super) unmonitored_until: Instant,
}

impl Inverter {
    #[inline]
    pub(super) fn word_of(&self, channel: Channel) -> u16 {
        match channel {
            Channel::Terminals => self.inputs.logic,
            _ if channel == self.shared.options.port => self.channels.word,
            _ => 0,
        }
    }

    #[inline]
    pub(super) fn level(&self, signal: Assignment) -> bool {
        match signal {
            Assignment::Unassigned => false,
            Assignment::Always => true,
            Assignment::Bit(channel, bit) => {
                self.word_of(channel.unwrap_or(self.channels.command)) >> bit & 1 != 0
            }
        }
    }

    pub(super) fn select_channels(&mut self, cx: &mut Context) {
        let forced = self.level(self.settings.forced_local);
        if self.channels.forced_local && !forced {
            self.channels.maintained = Some((self.control.run, self.motor.reference));
            self.channels.since_alarm = ReceivedWords::default();
            self.channels.unmonitored_until =
                cx.now + tenths(cx.store.get(self.shared.slots.forced_time));
        }
        let settings = &self.settings;
        let [first, first_b, second] = settings.references;
        let (reference_code, reference) = match forced {
            true => ("FLOC", settings.forced_reference),
            false if self.level(settings.reference_switch) => ("Fr2", second),
            false if self.level(settings.reference_1b_switch) => ("Fr1b", first_b),
            false => ("Fr1", first),
        };
        (self.channels.command_code, self.channels.command) = match settings.profile {
            _ if forced => (reference_code, reference.channel()),
            // Reference 1B only replaces the value; the command stays with reference 1.
            CommandProfile::Combined if self.level(settings.reference_switch) => {
                ("Fr2", second.channel())
            }
            CommandProfile::Combined => ("Fr1", first.channel()),
            _ if self.level(settings.command_switch) => ("Cd2", settings.commands[1]),
            _ => ("Cd1", settings.commands[0]),
        };
        self.channels.reference_code = reference_code;
        self.channels.reference = reference;
        self.channels.forced_local = forced;
        if self.channels.maintained.is_some() && (forced || self.channels_enabled()) {
            self.channels.maintained = None;
        }
    }

    /// Whether each network that the drive takes its command or its reference from has sent it.
    #[inline]
    pub(super) fn channels_enabled(&self) -> bool {
        self.command_enabled() && self.reference_enabled()
    }

    #[inline]
    pub(super) fn command_enabled(&self) -> bool {
        self.enabled(self.channels.command, self.channels.since_alarm.command)
    }

    #[inline]
    pub(super) fn reference_enabled(&self) -> bool {
        self.enabled(self.channels.reference.channel(), self.channels.since_alarm.reference)
    }

    #[inline]
    fn enabled(&self, channel: Channel, written: bool) -> bool {
        !channel.is_network() || (channel == self.shared.options.port && written)
    }

    /// Whether the network has written something that the drive depends on.
    pub(super) fn port_monitored(&self, now: Instant) -> bool {
        let channels = &self.channels;
        let settings = &self.settings;
        let switches =
            [settings.command_switch, settings.reference_switch, settings.reference_1b_switch];
        let port = Some(self.shared.options.port);
        let commands = self.command_from_port() || switches.iter().any(|s| s.channel() == port);
        let involved = (commands && channels.since_power_on.command)
            || (self.reference_from_port() && channels.since_power_on.reference);
        involved && !channels.forced_local && now >= channels.unmonitored_until
    }

    /// The active reference, before direction and limits.
    #[inline]
    pub(super) fn raw_reference(&self, store: &Store) -> i64 {
        let settings = &self.settings;
        let slots = &self.shared.slots;
        let between_limits = |thousandths: i64| {
            settings.min_speed + (settings.max_speed - settings.min_speed) / 1000 * thousandths
        };
        let signed = |slot| i64::from(store.get(slot) as i16);
        match self.channels.reference {
            Reference::Analog(input) => between_limits(self.inputs.analog[usize::from(input)]),
            Reference::Virtual => between_limits(word(store, slots.virtual_input).min(1000)),
            Reference::From(Channel::Keypad) => self.inputs.keypad * settings.decihertz,
            _ if !self.reference_from_port() => 0,
            _ if self.channels.by_frequency => signed(slots.frequency_target) * settings.decihertz,
            _ => {
                let speed = signed(slots.speed_target) * RPM;
                settings.factor.map_or(speed, |(times, by)| speed.saturating_mul(times) / by)
            }
        }
    }
}
