//! One node, on a bus that takes no time.

use canrig_drive_model::{Model, Setup};
use canrig_input::Source;
use canrig_test_support::repository;
use canrig_wire::canopen::sdo::{Initiate, Request, Response};
use canrig_wire::node::{ControllerEvent, Milestone, Output, Stimulus};
use canrig_wire::od::Value;
use canrig_wire::{Bitrate, CanId, Duration, Frame, Instant, Node};

pub(crate) struct TestNode {
    pub(crate) node: Box<dyn Node>,
    pub(crate) now: Instant,
    pub(crate) milestones: Vec<Milestone>,
    model: Model,
    sent: Vec<(Instant, Frame)>,
    listening: Option<Vec<CanId>>,
    confirms: bool,
}

pub(crate) fn setup(params: &[(&str, &str)]) -> Setup {
    let params = params.iter().map(|(name, value)| ((*name).into(), (*value).into())).collect();
    Setup { params, ..Setup::new(4, Bitrate::DEFAULT) }
}

/// A device with every service of CiA 301, known only by its EDS.
pub(crate) fn dosing_unit() -> Model {
    let path = repository("scenarios/suite/eds-device/dosing-unit.eds");
    Model::load(None, None, Some(&Source::read(&path, 1).unwrap())).unwrap()
}

impl TestNode {
    /// Node 4, three seconds after power-on.
    pub(crate) fn new(model: &Model, params: &[(&str, &str)]) -> Self {
        let mut test_node = Self::powered(model, params);
        assert_eq!(test_node.wait(3000), ["704#00"]);
        test_node
    }

    pub(crate) fn powered(model: &Model, params: &[(&str, &str)]) -> Self {
        Self::built(model, &setup(params))
    }

    pub(crate) fn built(model: &Model, setup: &Setup) -> Self {
        let mut test_node = Self {
            node: model.build(setup).unwrap(),
            now: Instant::ZERO,
            milestones: Vec::new(),
            model: model.clone(),
            sent: Vec::new(),
            listening: None,
            confirms: false,
        };
        test_node.node.power_on(Instant::ZERO);
        test_node
    }

    pub(crate) fn power_cycle(&mut self) -> Vec<String> {
        self.node.power_off(self.now);
        self.listening = None;
        self.node.power_on(self.now);
        self.wait(3000)
    }

    fn drain(&mut self) {
        while let Some(output) = self.node.poll_output() {
            match output {
                Output::Frame(frame) => {
                    self.sent.push((self.now, frame));
                    if self.confirms {
                        self.node.handle_event(self.now, ControllerEvent::Sent(frame));
                    }
                }
                Output::Open(setup) => self.confirms = setup.confirm_sent,
                Output::Listen(ids) => self.listening = Some(ids),
                Output::Reached(milestone) => self.milestones.push(milestone),
                _ => {}
            }
        }
    }

    /// What the node sends within `millis`, each with the milliseconds until then.
    pub(crate) fn watch(&mut self, millis: u64) -> Vec<(u64, String)> {
        let start = self.now;
        let end = self.now + Duration::from_millis(millis);
        self.drain();
        while let Some(deadline) = self.node.poll_deadline().filter(|deadline| *deadline <= end) {
            self.now = self.now.max(deadline);
            self.node.handle_timeout(self.now);
            self.drain();
            assert!(self.node.poll_deadline().is_none_or(|next| next > self.now), "stuck");
        }
        self.now = end;
        self.sent
            .drain(..)
            .map(|(at, frame)| ((at - start).as_millis(), frame.to_string()))
            .collect()
    }

    pub(crate) fn wait(&mut self, millis: u64) -> Vec<String> {
        self.watch(millis).into_iter().map(|(_, frame)| frame).collect()
    }

    pub(crate) fn deliver(&mut self, frame: &Frame) {
        if self.listening.as_ref().is_none_or(|ids| ids.contains(&frame.id())) {
            self.node.handle_frame(self.now, frame);
        }
        self.drain();
    }

    /// Delivers frames, separated by spaces, and gives what the node sends at once.
    pub(crate) fn send(&mut self, frames: &str) -> Vec<String> {
        frames.split(' ').for_each(|frame| self.deliver(&frame.parse().unwrap()));
        self.wait(0)
    }

    pub(crate) fn event(&mut self, event: ControllerEvent) -> Vec<String> {
        self.node.handle_event(self.now, event);
        self.wait(0)
    }

    pub(crate) fn set(&mut self, input: &str, value: &str) -> Vec<String> {
        let stimulus = Stimulus::Set { input: input.into(), value: value.into() };
        self.node.stimulate(self.now, &stimulus).unwrap();
        self.wait(0)
    }

    pub(crate) fn probe(&self, name: &str) -> String {
        self.node.probe(self.now, name).unwrap().to_string()
    }

    /// Delivers an expedited download, and does not wait for the reply.
    pub(crate) fn request_write(&mut self, object: &str, value: i128) {
        let address = self.model.dictionary().resolve(object).unwrap();
        let data_type = self.model.dictionary().get(address).unwrap().data_type;
        let start = Initiate::for_data(&data_type.encode(&Value::Integer(value)).unwrap());
        let request = Request::Download { address, start };
        self.deliver(&Frame::with(CanId::standard(0x604), request.emit()));
    }

    /// An expedited download; the error is the abort code. Other frames stay for the next look.
    pub(crate) fn write(&mut self, object: &str, value: i128) -> Result<(), u32> {
        self.request_write(object, value);
        let reply = self.sent.iter().position(|(_, frame)| frame.id() == CanId::standard(0x584));
        match Response::parse(self.sent.remove(reply.unwrap()).1.data().try_into().unwrap()) {
            Response::Download { .. } => Ok(()),
            Response::Abort { code, .. } => Err(code.0),
            other => panic!("{other:?}"),
        }
    }
}
