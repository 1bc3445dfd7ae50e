//! One run's nodes on the rig: which are real, under which ids, and what can be done to them.

use canrig_wire::node::Stimulus;
use canrig_wire::od::Value;
use canrig_wire::{CanId, Frame, Pattern};

use super::file::{Arguments, Device, Flood, RigFile, Switch, named};
use super::guard::{self, Guard, Permissions, Station};
use super::is_called;
use crate::Error;
use crate::base::bus::{Fault, Injection, Need, Port};
use crate::observe::network::Member;

#[derive(Clone)]
pub(super) struct Bench {
    pub(super) members: Vec<Member>,
    /// For each member, its place on the rig; `None` if it is simulated.
    devices: Vec<Option<Device>>,
    /// The id on the real bus for each id of the run. No two get the same.
    wire_ids: Vec<u8>,
    /// The ids of the rig's devices that this run does not declare.
    pub(super) bystanders: Vec<u8>,
    permissions: Permissions,
}

/// How the rig meets a need.
pub(super) enum Means<'a> {
    /// On the virtual bus that the master and the simulated nodes sit on.
    Simulation,
    Switch(&'a Switch),
    Flood(Flood),
    Program(&'a Arguments),
}

impl Bench {
    /// `hosted` says which members have firmware, and so are not real.
    pub(super) fn new(
        rig: &RigFile,
        members: &[Member],
        hosted: impl Fn(&Member) -> bool,
        permissions: Permissions,
    ) -> Result<Self, Error> {
        let place = |member: &Member| match &rig.nodes.0[..] {
            _ if hosted(member) => None,
            [] => Some(Device::default()),
            listed => listed
                .iter()
                .find(|(name, _)| is_called(member, &name.value))
                .map(|(_, device)| device.clone()),
        };
        let absent = rig
            .nodes
            .0
            .iter()
            .filter(|(name, _)| !members.iter().any(|member| is_called(member, &name.value)));
        let mut bench = Self {
            members: members.to_vec(),
            devices: members.iter().map(place).collect(),
            wire_ids: (0..=u8::MAX).collect(),
            bystanders: absent.filter_map(|(_, device)| Some(device.id.as_ref()?.value)).collect(),
            permissions,
        };
        let (mut wire_ids, mut taken) = (bench.wire_ids.clone(), bench.bystanders.clone());
        for (_, member, device) in bench.real() {
            check_setup(member, device)?;
            let id = device.id.as_ref().map_or(member.setup.id, |id| id.value);
            if taken.contains(&id) {
                return Err(Error::Unable(format!(
                    "`{}` would be a second real device with the id {id}",
                    member.name
                )));
            }
            taken.push(id);
            let holder = wire_ids.iter().position(|held| *held == id).unwrap_or_default();
            wire_ids.swap(holder, member.setup.id.into());
        }
        bench.wire_ids = wire_ids;
        if let Some(member) =
            members.iter().find(|member| bench.bystanders.contains(&bench.wire_id(member.setup.id)))
        {
            return Err(Error::Unable(format!(
                "the simulated node `{}` would share its id with a device of the rig",
                member.name
            )));
        }
        if bench.real().next().is_none() {
            let names: Vec<_> =
                rig.nodes.0.iter().map(|(name, _)| format!("`{}`", name.value)).collect();
            return Err(Error::Unable(format!(
                "none of its nodes is a real device; the rig file lists {}",
                if names.is_empty() { "none".into() } else { names.join(", ") }
            )));
        }
        Ok(bench)
    }

    pub(super) fn real(&self) -> impl Iterator<Item = (Port, &Member, &Device)> {
        let places = self.members.iter().zip(&self.devices).enumerate();
        places.filter_map(|(index, (member, device))| {
            Some((Port::node(index), member, device.as_ref()?))
        })
    }

    pub(super) fn device(&self, port: Port) -> Option<&Device> {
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
        let id = guard.sender(frame)?;
        self.real()
            .find(|(_, member, _)| self.wire_id(member.setup.id) == id)
            .map(|(port, ..)| port)
    }

    pub(super) fn guard(&self) -> Result<Box<dyn Guard>, Error> {
        let station = |(member, device): (&Member, &Option<Device>)| Station {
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
        let describe = |(member, device): (&Member, &Option<Device>)| {
            let (own, wire) = (member.setup.id, self.wire_id(member.setup.id));
            let kind = if device.is_some() { "real" } else { "simulated" };
            let shown = if own == wire { String::new() } else { format!(", shown as {own}") };
            format!("{} is {kind} (id {wire}{shown})", member.name)
        };
        self.members.iter().zip(&self.devices).map(describe).collect::<Vec<_>>().join(", ")
    }

    /// How the need is met, or why it cannot be.
    pub(super) fn means(&self, guard: &dyn Guard, need: &Need) -> Result<Means<'_>, String> {
        let port = match need {
            Need::Inject(injection) => injection.port.unwrap_or(Port::OTHER),
            Need::Stimulate(port, _) | Need::Probe(port, _) | Need::Counters(port) => *port,
        };
        let Some((_, member, device)) = self.real().find(|(real, ..)| *real == port) else {
            return self.simulate(guard, need).map(|()| Means::Simulation);
        };
        let name = &member.name;
        let missing = |key: &str| format!("needs `{key}` for `{name}` in the rig file");
        match need {
            Need::Inject(Injection { fault, count, .. }) => {
                let switch = match fault {
                    Fault::PowerCycle => device.power_cycle.as_ref(),
                    Fault::Disconnect => device.disconnect.as_ref(),
                    Fault::BusOff => device.bus_off.as_ref(),
                    Fault::NetworkPower => device.network_power.as_ref(),
                    Fault::Trip(code) => {
                        return named(&device.trips, code)
                            .map(Means::Switch)
                            .ok_or_else(|| missing(&format!("trips.{code}")));
                    }
                    Fault::Overrun => {
                        return device.overrun.map(Means::Flood).ok_or_else(|| missing("overrun"));
                    }
                    _ => {
                        return Err(format!(
                            "no rig can do `{}` to the real node `{name}`",
                            fault.kind()
                        ));
                    }
                };
                if count.is_some_and(|count| count > 1) {
                    return Err(format!("a rig cannot count the strikes of `{}`", fault.kind()));
                }
                switch.map(Means::Switch).ok_or_else(|| missing(&fault.kind().to_string()))
            }
            Need::Stimulate(_, Stimulus::Set { input, value }) => {
                let program = named(&device.inputs, input).and_then(|values| named(values, value));
                let program = program.ok_or_else(|| missing(&format!("inputs.{input}.{value}")))?;
                let refusal = || {
                    format!(
                        "needs --allow-motion: the input {input} of `{name}` may start the motor"
                    )
                };
                self.permissions.allow_motion.then_some(Means::Program(program)).ok_or_else(refusal)
            }
            Need::Probe(_, probe) => named(&device.probes, probe)
                .map(Means::Program)
                .ok_or_else(|| missing(&format!("probes.{probe}"))),
            Need::Stimulate(..) | Need::Counters(_) => {
                Err(format!("the inside of the real node `{name}` cannot be reached"))
            }
        }
    }

    /// Whether a need of the master or a simulated node looks the same to the real devices.
    fn simulate(&self, guard: &dyn Guard, need: &Need) -> Result<(), String> {
        let injection = match need {
            Need::Inject(injection) => injection,
            Need::Counters(Port::MASTER) => {
                return Err("an adapter does not show exact error counters".into());
            }
            _ => return Ok(()),
        };
        let (kind, of_node) =
            (injection.fault.kind(), injection.port.and_then(Port::node_index).is_some());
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
        !remote
            && ids
                .any(|id| self.sender(guard, &self.to_wire(guard, &Frame::with(id, []))).is_some())
    }
}

fn check_setup(member: &Member, device: &Device) -> Result<(), Error> {
    let (name, model, factory) = (&member.name, member.model.name(), member.setup.factory);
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
