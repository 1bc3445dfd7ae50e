//! The servo as a device's application: objects in, state machine and motion, objects out.

use std::sync::Arc;

use canrig_wire::Instant;
use canrig_wire::canopen::{AbortCode, DriveCommand, NmtCommand};
use canrig_wire::node::{Milestone, Reading, Refusal, Stimulus};

use super::alarms::AlarmLog;
use super::context::bits_if;
use super::controller::{Controller, Power};
use super::inputs::INPUTS;
use super::objects::{Objects, Role};
use super::options::{Alarm, Options};
use super::readings::PROBES;
use super::settings::Setting;
use crate::application::{Application, Context, Link, Start, Trouble, find_input, parse_level};
use crate::cia402::{Conditions, Machine, Stopping, state_name};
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
            _ => {
                let code = match alarm {
                    Alarm::MasterLost => 0x8130,
                    Alarm::BusOff => 0x8140,
                    _ => 0x8100,
                };
                cx.store.set(self.objects.error_code, code);
                cx.reached(Milestone::Trip(format!("0x{code:04X}")));
                return self.machine.trip(cx);
            }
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

    /// The option code for a stop: 0 cuts the power, and others choose a ramp.
    fn stop_option(&self, store: &Store, stopping: Stopping) -> i64 {
        let (objects, options) = (&self.objects, self.options());
        let (slot, otherwise) = match stopping {
            Stopping::QuickStop => (objects.quick_stop_option, options.quick_stop_option),
            Stopping::Shutdown => (objects.shutdown_option, 0),
            Stopping::Fault => (objects.fault_reaction_option, 2),
            Stopping::DisableOperation => {
                (objects.disable_operation_option, options.disable_operation_option)
            }
        };
        store.get_or(slot, otherwise.into())
    }

    fn power(&self, store: &Store) -> Power {
        match self.machine.stopping().map(|stopping| self.stop_option(store, stopping)) {
            _ if !self.machine.energised() || !self.mains => Power::Off,
            None => Power::Run,
            Some(1 | 5) => Power::SlowDown,
            Some(2 | 6) => Power::QuickStop,
            Some(3 | 4 | 7 | 8) => Power::HardStop,
            Some(_) => Power::Off,
        }
    }

    /// Runs the state machine and the motion until they agree.
    fn settle(&mut self, cx: &mut Context<'_>, controlword: u16) {
        let given = self.overriding.unwrap_or(DriveCommand::from_controlword(controlword));
        let command = if self.mains { given } else { DriveCommand::DisableVoltage };
        let option = |stopping| self.stop_option(cx.store, stopping);
        let mut conditions = Conditions {
            stop_before_disable: option(Stopping::DisableOperation) > 0,
            stop_before_shutdown: option(Stopping::Shutdown) > 0,
            hold_quick_stop: (5..=8).contains(&option(Stopping::QuickStop)),
            resume_quick_stop: true,
            ..Conditions::default()
        };
        loop {
            if let Some(alarm) = self.controller.take_alarm() {
                self.raise(cx, alarm);
            }
            if self.alarms.fault().is_some() {
                self.machine.trip(cx);
            }
            conditions.at_rest = self.controller.axis.at_rest(cx.now);
            self.machine.run(cx, command, &conditions);
            let power = self.power(cx.store);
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
        let status = self.machine.status_bits()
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

    fn probe(&self, now: Instant, store: &Store, name: &str) -> Option<Reading> {
        Some(Reading::Word(match (name, self.alarms.fault()) {
            ("state", _) => state_name(self.machine.state()),
            ("fault", Some(fault)) => fault.code.clone(),
            ("fault", None) if self.machine.faulted() => {
                format!("0x{:04X}", store.get_or(self.objects.error_code, 0x8100))
            }
            ("fault", None) => "none".to_owned(),
            _ => return self.controller.probe(now, name),
        }))
    }

    fn reactions(&self) -> &'static [&'static str] {
        let by_option = self.objects.abort_connection_option.exists()
            && self.options().alarms.get(&Alarm::MasterLost).is_none();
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
