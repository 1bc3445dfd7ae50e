use canrig_drive_model::{Model, Setup};
use canrig_wire::node::{ControllerEvent, Output};
use canrig_wire::{Bitrate, Duration, Frame, Instant, Node};
use rstest::rstest;

use super::DeviceNet;
use crate::Error;
use crate::rig::guard::{DirectLink, Guard, Hazard, Station, Timeouts};

const ALLOCATE: [&str; 2] = ["44E#0A4B0301030A", "44C#0A100502096400"];

/// A guard with a model in the place of the real drive, on a clock that runs only while it listens.
struct SimulatedLink {
    drive: Box<dyn Node>,
    now: Instant,
    received: Vec<Frame>,
    sent: Vec<String>,
    deaf: bool,
}

impl SimulatedLink {
    fn new(params: &[(&str, &str)]) -> (DeviceNet, Self) {
        let model = Model::builtin("atv32-devicenet").unwrap();
        let params = params.iter().map(|(code, value)| ((*code).into(), (*value).into())).collect();
        let drive = model.build(&Setup { params, ..Setup::new(9, Bitrate::DEFAULT) }).unwrap();
        let guard =
            DeviceNet::new(vec![Station { id: 9, model, real: true, harmless: Vec::new() }]);
        let mut link =
            Self { drive, now: Instant::ZERO, received: Vec::new(), sent: Vec::new(), deaf: false };
        link.drive.power_on(Instant::ZERO);
        link.pass(Duration::from_secs(3));
        (guard.unwrap(), link)
    }

    fn drain(&mut self) {
        while let Some(output) = self.drive.poll_output() {
            if let Output::Frame(frame) = output {
                self.drive.handle_event(self.now, ControllerEvent::Sent(frame));
                self.received.push(frame);
            }
        }
    }

    fn pass(&mut self, time: Duration) {
        let end = self.now + time;
        while let Some(due) = self.drive.poll_deadline().filter(|due| *due <= end) {
            self.now = due;
            self.drive.handle_timeout(due);
            self.drain();
        }
        self.now = end;
        self.received.clear();
    }

    /// Sends as a scenario does, and gives the hazards of the last frame.
    fn play(&mut self, guard: &mut DeviceNet, frames: &[&str]) -> (bool, bool) {
        let mut hazards = Vec::new();
        for frame in frames.iter().map(|text| text.parse().unwrap()) {
            hazards = guard.hazards(&frame);
            guard.note_sent(&frame);
            self.send(frame).unwrap();
            self.received.drain(..).for_each(|reply| guard.note_heard(&reply));
        }
        let motion = hazards.iter().filter(|it| matches!(it, Hazard::Motion(_))).count();
        (motion > 0, hazards.len() > motion)
    }

    fn probe(&self, name: &str) -> String {
        self.drive.probe(self.now, name).unwrap().to_string()
    }
}

impl DirectLink for SimulatedLink {
    fn send(&mut self, frame: Frame) -> Result<(), Error> {
        self.sent.push(frame.to_string());
        if !self.deaf {
            self.drive.handle_frame(self.now, &frame);
            self.drain();
        }
        Ok(())
    }

    fn receive(&mut self, time: Duration, wanted: &mut dyn FnMut(&Frame) -> bool) -> Option<Frame> {
        let found = self.received.iter().position(wanted).map(|place| self.received.remove(place));
        if found.is_none() {
            self.pass(time);
        }
        found
    }

    fn interrupted_again(&self) -> bool {
        self.deaf
    }

    fn tolerance(&self) -> Duration {
        Duration::ZERO
    }

    fn timeouts(&self) -> Timeouts {
        Timeouts { stop: Duration::from_secs(60), ..Timeouts::default() }
    }
}

#[rstest]
#[case::stop_outputs(&["44D#6400B004"], false, false)]
#[case::idle_poll(&["44D#"], false, false)]
#[case::run_forward(&["44D#6100B004"], true, false)]
#[case::run_reverse(&["44D#22000000"], true, false)]
#[case::control_to_the_terminals(&["44D#00000000"], true, false)]
#[case::native_zero(&["44D#0000000000000000"], false, false)]
#[case::native_control_word(&["44D#0F00B00400000000"], true, false)]
#[case::native_third_word(&["44D#0000000002000000"], true, true)]
#[case::undeclared_slave(&["455#20000000"], true, true)]
#[case::get(&["44C#0A0E010107"], false, false)]
#[case::run_attribute(&["44C#0A1029010301"], true, false)]
#[case::stop_attribute(&["44C#0A1029010300"], false, false)]
#[case::net_ctrl_off(&["44C#0A1029010500"], true, false)]
#[case::auto_reset(&["44C#0A1005020C02"], true, false)]
#[case::first_fragment(&["44C#8A00100415036100"], true, false)]
#[case::last_fragment(&["44C#8A00100464030000", "44C#8A81000000000100"], true, true)]
#[case::harmless_fragments(&["44C#8A00100415036000", "44C#8A81B004"], false, false)]
#[case::stray_fragment(&["44C#8A81B004"], true, true)]
#[case::control_word(&["44C#0A108B01660100"], true, false)]
#[case::command_channel(&["44C#0A108B01180100"], true, false)]
#[case::new_output_target(&["44C#0A106401050000"], true, true)]
#[case::ramp(&["44C#0A108E01020A00"], false, false)]
#[case::unknown_parameter(&["44C#0A108B01690200"], true, true)]
#[case::mac_id(&["44C#0A1003010105"], false, true)]
#[case::mac_id_as_parameter(&["44C#0A108201020500"], false, true)]
#[case::assemblies(&["44C#0A1064010165"], false, true)]
#[case::reset(&["44C#0A050101"], false, false)]
#[case::factory_reset(&["44C#0A05010101"], true, true)]
#[case::ucmm(&["780#094B0234"], true, true)]
#[case::a_slaves_own_frame(&["3C9#F404B004"], false, false)]
fn frames_have_their_hazards(#[case] frames: &[&str], #[case] motion: bool, #[case] store: bool) {
    let (mut guard, mut link) = SimulatedLink::new(&[]);
    link.play(&mut guard, &ALLOCATE);
    assert_eq!(link.play(&mut guard, frames), (motion, store));
}

#[test]
fn a_set_cannot_be_read_before_the_slave_has_named_its_body_format() {
    let (mut guard, mut link) = SimulatedLink::new(&[]);
    assert_eq!(link.play(&mut guard, &["44C#0A1029010300"]), (true, true));
}

#[rstest]
#[case::odva(&[], &["44D#6100DC05"], true)]
#[case::native(&[("CIOA", "100")], &["44D#0600DC0500000000", "44D#0F00DC0500000000"], true)]
#[case::io_profile(&[("CIOA", "100"), ("CHCF", "IO"), ("rrS", "Cd01")], &["44D#0000DC0500000000", "44D#0100DC0500000000"], false)]
fn the_stop_ends_a_run_that_no_watchdog_would(
    #[case] params: &[(&str, &str)],
    #[case] start: &[&str],
    #[case] quick: bool,
) {
    let (mut guard, mut link) = SimulatedLink::new(&[params, &[("CLL", "nO")]].concat());
    link.play(&mut guard, &[&ALLOCATE, start].concat());
    link.pass(Duration::from_secs(4));
    assert_eq!(link.probe("speed"), "1500");
    let remarks = guard.stop(&mut link).into_result().unwrap();
    assert_eq!(remarks, ["MAC id 9 was stopped, and its Control Supervisor confirms it"]);
    assert_eq!([link.probe("speed"), link.probe("ns_led")], ["0", "flashing_green"]);
    let place = |frame: &str| link.sent.iter().position(|sent| sent == frame);
    assert_eq!(place("44C#0A108B01660200").is_some(), quick);
    assert!(place("44C#0A108B01660200") < place("44C#0A108B01660000"));
}

#[test]
fn a_drive_that_was_started_and_does_not_answer_the_stop_is_an_error() {
    let (mut guard, mut link) = SimulatedLink::new(&[]);
    link.play(&mut guard, &[ALLOCATE[0], ALLOCATE[1], "44D#6100DC05"]);
    link.deaf = true;
    let error = guard.stop(&mut link).into_result().unwrap_err().to_string();
    assert!(error.contains("THE MOTOR MAY STILL RUN: MAC id 9"), "{error}");
    assert!(link.sent.contains(&"44D#20000000".to_owned()));
}

#[rstest]
#[case::the_network_fault_goes(None, "none")]
#[case::another_fault_stays(Some("OHF"), "OHF")]
fn the_reset_after_a_run(#[case] trip: Option<&str>, #[case] fault: &str) {
    let (mut guard, mut link) = SimulatedLink::new(&[]);
    link.play(&mut guard, &[ALLOCATE[0], ALLOCATE[1], "44D#6100DC05"]);
    guard.stop(&mut link).into_result().unwrap();
    assert_eq!(link.probe("fault"), "CnF");
    for (code, present) in trip.into_iter().flat_map(|code| [(code, true), (code, false)]) {
        let cause = canrig_wire::node::Stimulus::Cause { code: code.into(), present };
        link.drive.stimulate(link.now, &cause).unwrap();
    }
    SimulatedLink::new(&[]).0.reset(&mut link, 9).unwrap();
    assert_eq!([link.probe("fault"), link.probe("ns_led")], [fault, "off"]);
}

#[test]
fn a_slave_that_another_master_holds_is_not_reset() {
    let (guard, mut link) = SimulatedLink::new(&[]);
    link.send(ALLOCATE[0].parse().unwrap()).unwrap();
    assert!(guard.reset(&mut link, 9).unwrap_err().to_string().contains("another master"));
}

#[test]
fn renumbering_moves_the_identifier_and_a_heartbeats_header() {
    let (guard, _) = SimulatedLink::new(&[]);
    let moved = |text: &str| {
        guard.renumber(&text.parse().unwrap(), &|id| if id == 9 { 20 } else { id }).to_string()
    };
    let frames = ["44C#000E010101", "3C9#01", "44B#09CD010003000000", "407#00"].map(moved);
    assert_eq!(frames, ["4A4#000E010101", "3D4#01", "4A3#14CD010003000000", "407#00"]);
}
