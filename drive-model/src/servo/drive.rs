//! The servo as a device's application: objects in, state machine and motion, objects out.

use std::sync::Arc;

use canrig_wire::Instant;
use canrig_wire::canopen::{AbortCode, DriveCommand, NmtCommand};
use canrig_wire::node::{Milestone, Reading, Refusal, Stimulus};

use super::alarms::AlarmLog;
use super::context::{FOLLOWING_ERROR, bits_if};
use super::controller::{Controller, Power};
use super::inputs::INPUTS;
use super::objects::{Objects, Role};
use super::options::{Alarm, Options};
use super::readings::PROBES;
use super::settings::Setting;
use super::stops::Stops;
use crate::application::{Application, Context, Link, Start, Trouble, find_input, parse_level};
use crate::cia402::{Machine, state_name};
use crate::profile::Faults;
use crate::store::{Layout, Param, Slot, Store};

const VOLTAGE_ENABLED: u16 = 1 << 4;
const WARNING: u16 = 1 << 7;
const REMOTE: u16 = 1 << 9;

#[derive(Clone)]
pub(crate) struct Servo {
    objects: Arc<Objects>,
    controller: Controller,
    machine: Machine,
    alarms: AlarmLog,
    mains: bool,
    /// The trouble on the network that bars a fault reset while it lasts.
    troubles: Vec<Trouble>,
    /// The command that 6007 has put in place of the control word, until the next one is written.
    overriding: Option<DriveCommand>,
    /// Whether a following error is what holds the drive in Fault.
    lagged: bool,
    sync_due: bool,
    deadline: Instant,
}

impl Servo {
    pub(crate) fn new(options: Options, layout: &Layout, faults: &Faults) -> Result<Self, Refusal> {
        Ok(Self {
            objects: Arc::new(Objects::find(layout, &options)?),
            alarms: AlarmLog::new(faults, &options)?,
            controller: Controller::new(options),
            machine: Machine::default(),
            mains: true,
            troubles: Vec::new(),
            overriding: None,
            lagged: false,
            sync_due: false,
            deadline: Instant::NEVER,
        })
    }

    fn options(&self) -> &Options {
        &self.controller.settings.options
    }

    /// Whether the drive has a fault for `alarm`.
    fn raise(&mut self, cx: &mut Context<'_>, alarm: Alarm) -> bool {
        let code = self.controller.settings.options.alarms.get(&alarm);
        code.inspect(|code| self.alarms.raise(cx, &self.objects, code)).is_some()
    }

    /// A drive with no fault of its own for a lost connection does what 6007 says.
    fn lose_connection(&mut self, cx: &mut Context<'_>, alarm: Alarm) {
        if self.raise(cx, alarm) || !self.machine.energised() {
            return;
        }
        let reaction = match cx.store.get_or(self.objects.abort_connection_option, 1) {
            0 => return,
            2 => DriveCommand::DisableVoltage,
            3 => DriveCommand::QuickStop,
            _ => return self.alarms.raise_connection_fault(cx, &self.objects, alarm),
        };
        cx.reached(Milestone::Reaction(reaction.to_string()));
        self.overriding = Some(reaction);
    }

    fn set_mode(&mut self, cx: &mut Context<'_>, mode: i8) {
        if self.controller.settings.get(Setting::Mode) != mode.into() {
            self.clear_targets(cx);
        }
        cx.store.set(self.objects.mode_display, mode.into());
        self.controller.set(cx.now, Setting::Mode, mode.into());
    }

    fn clear_targets(&mut self, cx: &mut Context<'_>) {
        let clears = self.options().clears_targets;
        for &(setting, slot) in self.objects.settings.iter().filter(|_| clears) {
            if matches!(setting, Setting::TargetVelocity | Setting::TargetTorque) {
                cx.store.set(slot, 0);
                self.controller.set(cx.now, setting, 0);
            }
        }
    }

    /// Runs the state machine and the motion until they agree.
    fn settle(&mut self, cx: &mut Context<'_>, controlword: u16) {
        let given = self.overriding.unwrap_or(DriveCommand::from_controlword(controlword));
        let command = if self.mains { given } else { DriveCommand::DisableVoltage };
        let stops = Stops::read(cx.store, &self.objects, self.options());
        let mut conditions = stops.conditions();
        loop {
            if let Some(alarm) = self.controller.take_alarm() {
                self.lagged |= self.raise(cx, alarm) && alarm == Alarm::FollowingError;
            }
            if self.alarms.fault().is_some() {
                self.machine.trip(cx);
            }
            conditions.at_rest = self.controller.axis.at_rest(cx.now);
            self.machine.run(cx, command, &conditions);
            let power = if self.mains { stops.power(&self.machine) } else { Power::Off };
            if self.controller.power == Power::Run && power != Power::Run {
                self.clear_targets(cx);
            }
            self.controller.command(cx.now, power, controlword);
            let stopped = !conditions.at_rest && self.controller.axis.at_rest(cx.now);
            if !stopped && !self.controller.has_alarm() {
                return;
            }
        }
    }
}

impl Application for Servo {
    fn start(&mut self, cx: &mut Context<'_>, _why: Start) {
        self.controller.reset(cx.now);
        self.alarms.clear(cx, &self.objects);
        self.troubles.clear();
        (self.machine, self.overriding) = (Machine::default(), None);
        cx.store.set(self.objects.controlword, 0);
        self.objects.declare_modes(cx.store);
        for &(setting, slot) in &self.objects.settings {
            self.controller.set(cx.now, setting, cx.store.get(slot));
        }
        self.set_mode(cx, self.objects.first_mode(cx.store));
    }

    fn power_off(&mut self, cx: &mut Context<'_>) {
        self.controller.command(cx.now, Power::Off, 0);
        self.machine = Machine::default();
    }

    fn read(&self, now: Instant, store: &Store, slot: Slot) -> i64 {
        match self.objects.role(slot) {
            Role::Shows(quantity) => self.controller.read(now, quantity),
            _ => store.get(slot),
        }
    }

    fn varies(&self, now: Instant, slot: Slot) -> bool {
        matches!(self.objects.role(slot), Role::Shows(shown) if self.controller.varies(now, shown))
    }

    fn check(&self, store: &Store, param: &Param, value: i64) -> Result<(), AbortCode> {
        if param.config && self.machine.energised() {
            return Err(AbortCode::DEVICE_STATE);
        }
        let unsupported =
            param.slot == self.objects.mode && !self.objects.supports(store, value as i8);
        if unsupported { Err(AbortCode::INVALID_VALUE) } else { Ok(()) }
    }

    fn written(&mut self, cx: &mut Context<'_>, param: &Param, _previous: i64) {
        if self.objects.persistent.contains(&param.slot) {
            cx.store.save_slot(param.slot);
        }
        let value = cx.store.get(param.slot);
        match self.objects.role(param.slot) {
            Role::Setting(Setting::Mode) => self.set_mode(cx, value as i8),
            Role::Setting(setting) => self.controller.set(cx.now, setting, value),
            _ if param.slot == self.objects.controlword => self.overriding = None,
            _ => {}
        }
    }

    fn sync(&mut self, cx: &mut Context<'_>) {
        // A reset of the communication reloads 1006 with no word to the application.
        self.controller.set(cx.now, Setting::CyclePeriod, cx.store.get(self.objects.cycle_period));
        self.sync_due = true;
    }

    fn link(&mut self, cx: &mut Context<'_>, link: Link) {
        match link {
            Link::Began(trouble) => match Alarm::for_trouble(trouble) {
                Some((alarm, true)) => {
                    self.troubles.retain(|known| *known != trouble);
                    self.troubles.push(trouble);
                    self.lose_connection(cx, alarm);
                }
                Some((alarm, false)) => drop(self.raise(cx, alarm)),
                None => {}
            },
            Link::Ended(trouble) => self.troubles.retain(|known| *known != trouble),
            Link::Nmt { command, .. } => {
                let cuts = matches!(command, NmtCommand::Stop | NmtCommand::ResetCommunication);
                if cuts && self.machine.energised() {
                    self.lose_connection(cx, Alarm::NetworkStopped);
                }
            }
        }
    }

    fn update(&mut self, cx: &mut Context<'_>) {
        self.controller.advance(cx.now);
        let controlword = cx.store.get(self.objects.controlword) as u16;
        if self.machine.reset_edge(controlword & DriveCommand::FAULT_RESET != 0) {
            let curable = self.troubles.is_empty() && self.alarms.can_reset();
            if curable && self.machine.reset_fault(cx) {
                self.alarms.clear(cx, &self.objects);
            }
            self.alarms.acknowledge_warnings();
        }
        self.alarms.follow_causes(cx, &self.objects);
        if !self.mains && self.machine.energised() {
            self.raise(cx, Alarm::Undervoltage);
        }
        self.settle(cx, controlword);
        if std::mem::take(&mut self.sync_due) && self.controller.sync(cx.now) {
            self.settle(cx, controlword);
        }
        self.lagged &= self.machine.faulted();
        let status = self.machine.status_bits()
            | bits_if(self.lagged, FOLLOWING_ERROR)
            | self.controller.status()
            | bits_if(self.mains, VOLTAGE_ENABLED)
            | bits_if(self.alarms.warns(cx.now), WARNING)
            | REMOTE;
        cx.store.set(self.objects.statusword, status.into());
        let motion = self.controller.deadline().unwrap_or(Instant::NEVER);
        self.deadline = motion.min(self.alarms.deadline(cx.now));
    }

    fn deadline(&self) -> Instant {
        self.deadline
    }

    fn stimulate(&mut self, cx: &mut Context<'_>, stimulus: &Stimulus) -> Result<(), Refusal> {
        match stimulus {
            Stimulus::Set { input, value } => match find_input(&INPUTS, input)? {
                "mains" => self.mains = parse_level("mains", value)?,
                input => {
                    let mut machinery = self.controller.axis.machinery.clone();
                    machinery.set(input, value)?;
                    self.controller.rearrange(cx.now, machinery);
                }
            },
            Stimulus::Cause { code, present } => self.alarms.set_cause(code, *present)?,
            _ => return Err(Refusal::new("the drive does not take this stimulus")),
        }
        Ok(())
    }

    fn probe(&self, now: Instant, _store: &Store, name: &str) -> Option<Reading> {
        Some(Reading::Word(match (name, self.alarms.fault()) {
            ("state", _) => state_name(self.machine.state()),
            ("fault", Some(fault)) => fault.code.clone(),
            ("fault", None) => "none".to_owned(),
            _ => return self.controller.probe(now, name),
        }))
    }

    fn reactions(&self) -> &'static [&'static str] {
        let by_option = self.objects.abort_connection_option.exists()
            && !self.options().alarms.contains_key(&Alarm::MasterLost);
        if by_option { &["Disable voltage", "Quick stop"] } else { &[] }
    }

    fn refusals(&self, layout: &crate::store::Layout) -> Vec<AbortCode> {
        let locked = layout.params().iter().any(|param| param.config && param.on_bus);
        locked.then_some(AbortCode::DEVICE_STATE).into_iter().collect()
    }

    fn probes(&self) -> &'static [&'static str] {
        &PROBES
    }

    fn inputs(&self) -> &'static [&'static str] {
        &INPUTS
    }
}
