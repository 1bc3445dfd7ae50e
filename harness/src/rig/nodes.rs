//! One run's nodes on the rig: which are real, under which ids, and what can be done to them.

use canrig_wire::node::Stimulus;
use canrig_wire::od::Value;
use canrig_wire::{CanId, Frame, Pattern};

use super::file::{Burst, CommandLine, DeviceConfig, FaultPrograms, RigFile, named};
use super::guard::{self, Guard, Permissions, Station};
use super::is_called;
use crate::Error;
use crate::base::bus::{Fault, Injection, Need, Port};
use crate::observe::network::Member;

#[derive(Clone)]
pub(super) struct RigNodes {
    pub(super) members: Vec<Member>,
    /// For each member, its part of the rig file; `None` if it is simulated.
    devices: Vec<Option<DeviceConfig>>,
    /// The id on the real bus for each id of the run. No two get the same.
    wire_ids: Vec<u8>,
    /// The ids of the rig's devices that this run does not declare.
    pub(super) undeclared_ids: Vec<u8>,
    pub(super) permissions: Permissions,
}

/// How the rig meets a need.
pub(super) enum Mechanism<'a> {
    /// On the virtual bus that the master and the simulated nodes sit on.
    Simulation,
    FaultPrograms(&'a FaultPrograms),
    Burst(Burst),
    Program(&'a CommandLine),
}

impl RigNodes {
    /// A member that `has_firmware` is never real.
    pub(super) fn new(
        rig: &RigFile,
        members: &[Member],
        has_firmware: impl Fn(&Member) -> bool,
        permissions: Permissions,
    ) -> Result<Self, Error> {
        let listed = &rig.nodes.0;
        let device_of = |member: &Member| match listed[..] {
            _ if has_firmware(member) => None,
            [] => Some(DeviceConfig::default()),
            _ => Some(listed.iter().find(|(name, _)| is_called(member, &name.value))?.1.clone()),
        };
        let is_declared = |name: &str| members.iter().any(|member| is_called(member, name));
        let undeclared = listed.iter().filter(|(name, _)| !is_declared(&name.value));
        let mut nodes = Self {
            members: members.to_vec(),
            devices: members.iter().map(device_of).collect(),
            wire_ids: (0..=u8::MAX).collect(),
            undeclared_ids: undeclared.filter_map(|(_, it)| Some(it.id.as_ref()?.value)).collect(),
            permissions,
        };
        let mut taken = nodes.undeclared_ids.clone();
        for (member, device) in members.iter().zip(&nodes.devices) {
            let Some(device) = device else { continue };
            check_setup(member, device)?;
            let id = device.id.as_ref().map_or(member.setup.id, |id| id.value);
            if taken.contains(&id) {
                let what = format!("a second real device with the id {id}");
                return Err(Error::Unable(format!("`{}` would be {what}", member.name)));
            }
            taken.push(id);
            // A swap, so that no two ids of the run become the same on the wire.
            let holder = nodes.scenario_id(id);
            nodes.wire_ids.swap(holder.into(), member.setup.id.into());
        }
        let collides = |it: &&Member| nodes.undeclared_ids.contains(&nodes.wire_id(it.setup.id));
        if let Some(Member { name, .. }) = members.iter().find(collides) {
            return Err(Error::Unable(format!(
                "the simulated node `{name}` would share its id with a device of the rig"
            )));
        }
        if nodes.real().next().is_none() {
            let names: Vec<_> = listed.iter().map(|(it, _)| format!("`{}`", it.value)).collect();
            let names = if names.is_empty() { "none".into() } else { names.join(", ") };
            let reason = format!("none of its nodes is a real device; the rig file lists {names}");
            return Err(Error::Unable(reason));
        }
        Ok(nodes)
    }

    pub(super) fn real(&self) -> impl Iterator<Item = (Port, &Member, &DeviceConfig)> {
        let places = self.members.iter().zip(&self.devices).enumerate();
        places.filter_map(|(index, (member, device))| {
            Some((Port::node(index), member, device.as_ref()?))
        })
    }

    /// The ids that the real nodes have on the wire.
    pub(super) fn real_ids(&self) -> impl Iterator<Item = u8> {
        self.real().map(|(_, member, _)| self.wire_id(member.setup.id))
    }

    pub(super) fn device(&self, port: Port) -> Option<&DeviceConfig> {
        self.devices.get(port.node_index()?)?.as_ref()
    }

    pub(super) fn has_simulated_nodes(&self) -> bool {
        self.devices.iter().any(Option::is_none)
    }

    pub(super) fn wire_id(&self, id: u8) -> u8 {
        self.wire_ids[usize::from(id)]
    }

    pub(super) fn scenario_id(&self, id: u8) -> u8 {
        self.wire_ids.iter().position(|wire| *wire == id).map_or(id, |own| own as u8)
    }

    pub(super) fn to_wire(&self, guard: &dyn Guard, frame: &Frame) -> Frame {
        guard.renumber(frame, &|id| self.wire_id(id))
    }

    pub(super) fn to_scenario(&self, guard: &dyn Guard, frame: &Frame) -> Frame {
        guard.renumber(frame, &|id| self.scenario_id(id))
    }

    /// The real node that sent this frame of the real bus.
    pub(super) fn sender(&self, guard: &dyn Guard, frame: &Frame) -> Option<Port> {
        let id = self.scenario_id(guard.sender(frame)?);
        self.real().find(|(_, member, _)| member.setup.id == id).map(|(port, ..)| port)
    }

    pub(super) fn guard(&self) -> Result<Box<dyn Guard>, Error> {
        let station = |(member, device): (&Member, &Option<DeviceConfig>)| Station {
            id: self.wire_id(member.setup.id),
            model: member.model.clone(),
            real: device.is_some(),
            harmless: device.iter().flat_map(|device| device.harmless.clone()).collect(),
        };
        guard::for_stations(self.members.iter().zip(&self.devices).map(station).collect())
    }

    /// The node's `params` that the rig file does not list, each in words and as the frame that sets it.
    pub(super) fn params_to_write(
        &self,
        guard: &dyn Guard,
        port: Port,
    ) -> Result<Vec<(String, Frame)>, Error> {
        let Some((_, member, device)) = self.real().find(|(real, ..)| *real == port) else {
            return Ok(Vec::new());
        };
        let dictionary = member.model.dictionary();
        let request = |code: &str, value: &str| {
            let entry =
                dictionary.get(dictionary.resolve(code).ok()?).filter(|it| it.access.writable())?;
            let number = entry.choice(value).or_else(|| canrig_input::parse_integer(value))?;
            let data = entry.data_type.encode(&Value::Integer(number))?;
            Some(self.to_wire(guard, &guard.write_request(member.setup.id, entry.address, &data)?))
        };
        let unlisted = member.setup.params.iter().filter(|(code, value)| {
            named(&device.params, code).is_none_or(|own| !own.eq_ignore_ascii_case(value))
        });
        let write = |(code, value): &(String, String)| {
            let param = format!("{code} = {value}");
            request(code, value).ok_or_else(|| needs_stored(&param)).map(|frame| (param, frame))
        };
        unlisted.map(write).collect()
    }

    /// Which nodes are real, for the report.
    pub(super) fn remark(&self) -> String {
        let describe = |(member, device): (&Member, &Option<DeviceConfig>)| {
            let own = member.setup.id;
            let wire = self.wire_id(own);
            let kind = if device.is_some() { "real" } else { "simulated" };
            let shown = if own == wire { String::new() } else { format!(", shown as {own}") };
            format!("{} is {kind} (id {wire}{shown})", member.name)
        };
        self.members.iter().zip(&self.devices).map(describe).collect::<Vec<_>>().join(", ")
    }

    /// How the need is met, or why it cannot be.
    pub(super) fn mechanism(
        &self,
        guard: &dyn Guard,
        need: &Need,
    ) -> Result<Mechanism<'_>, String> {
        let port = match need {
            Need::Inject(injection) => injection.port.unwrap_or(Port::OTHER),
            Need::Stimulate(port, _) | Need::Probe(port, _) | Need::Counters(port) => *port,
        };
        let Some((_, member, device)) = self.real().find(|(real, ..)| *real == port) else {
            return self.check_simulated(guard, need).map(|()| Mechanism::Simulation);
        };
        let name = &member.name;
        let missing = |key: &str| format!("needs `{key}` for `{name}` in the rig file");
        match need {
            Need::Inject(Injection { fault, count, .. }) => {
                let kind = fault.kind();
                let programs = match fault {
                    Fault::PowerCycle => device.power_cycle.as_ref(),
                    Fault::Disconnect => device.disconnect.as_ref(),
                    Fault::BusOff => device.bus_off.as_ref(),
                    Fault::NetworkPower => device.network_power.as_ref(),
                    Fault::Trip(code) => {
                        let trip = named(&device.trips, code).map(Mechanism::FaultPrograms);
                        return trip.ok_or_else(|| missing(&format!("trips.{code}")));
                    }
                    Fault::Overrun => {
                        let burst = device.overrun.map(Mechanism::Burst);
                        return burst.ok_or_else(|| missing("overrun"));
                    }
                    _ => return Err(format!("no rig can do `{kind}` to the real node `{name}`")),
                };
                if count.is_some_and(|count| count > 1) {
                    return Err(format!("a rig cannot count the strikes of `{kind}`"));
                }
                programs.map(Mechanism::FaultPrograms).ok_or_else(|| missing(&kind.to_string()))
            }
            Need::Stimulate(_, Stimulus::Set { input, value }) => {
                let program = named(&device.inputs, input).and_then(|values| named(values, value));
                let program = program.ok_or_else(|| missing(&format!("inputs.{input}.{value}")))?;
                if self.permissions.allow_motion {
                    return Ok(Mechanism::Program(program));
                }
                let what = format!("the input {input} of `{name}` may start the motor");
                Err(format!("needs --allow-motion: {what}"))
            }
            Need::Probe(_, probe) => named(&device.probes, probe)
                .map(Mechanism::Program)
                .ok_or_else(|| missing(&format!("probes.{probe}"))),
            Need::Stimulate(..) | Need::Counters(_) => {
                Err(format!("the inside of the real node `{name}` cannot be reached"))
            }
        }
    }

    /// Refuses a need of the master or a simulated node that an adapter cannot reproduce.
    fn check_simulated(&self, guard: &dyn Guard, need: &Need) -> Result<(), String> {
        let injection = match need {
            Need::Inject(injection) => injection,
            Need::Counters(Port::MASTER) => {
                return Err("an adapter does not show exact error counters".into());
            }
            _ => return Ok(()),
        };
        let kind = injection.fault.kind();
        let of_node = injection.port.and_then(Port::node_index).is_some();
        match &injection.fault {
            Fault::Drop(pattern)
            | Fault::Delay(pattern, _)
            | Fault::Duplicate(pattern)
            | Fault::Alter { from: pattern, .. }
                if injection.port.is_none() && self.covers_real_frames(guard, pattern) =>
            {
                Err(format!("no rig can do `{kind}` to the frames of a real node"))
            }
            Fault::BusOff | Fault::Corrupt(_) | Fault::WrongBitrate(_) => {
                Err(format!("an adapter cannot make the error frames of `{kind}`"))
            }
            Fault::Disconnect | Fault::PowerCycle | Fault::Overrun | Fault::Stall if !of_node => {
                Err(format!("`{kind}` cannot be done to the master on a real bus"))
            }
            _ => Ok(()),
        }
    }

    fn covers_real_frames(&self, guard: &dyn Guard, pattern: &Pattern) -> bool {
        let remote = pattern.as_frame().is_some_and(|frame| frame.is_remote());
        let mut ids = (0..0x800).map(CanId::standard).filter(|id| pattern.matches_id(*id));
        let is_real = |id| self.sender(guard, &self.to_wire(guard, &Frame::with(id, []))).is_some();
        !remote && ids.any(is_real)
    }
}

fn check_setup(member: &Member, device: &DeviceConfig) -> Result<(), Error> {
    let Member { name, setup, .. } = member;
    let model = member.model.name();
    let factory = setup.factory;
    let reason = match device.model.as_ref().filter(|real| !canrig_input::same_name(real, model)) {
        Some(real) => format!("it is for the model {model}, and `{name}` on the rig is {real}"),
        None if factory == device.factory => return Ok(()),
        None => {
            format!("needs `{name}` with `factory: {factory}`, in the device and in the rig file")
        }
    };
    Err(Error::Unable(reason))
}

/// The reason to skip a run that needs a parameter which canrig cannot write.
pub(super) fn needs_stored(param: &str) -> Error {
    Error::Unable(format!(
        "needs {param} stored in the device, and listed under `params` in the rig file"
    ))
}
