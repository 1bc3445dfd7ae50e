//! Expected figures come from ISO 11898-1's rules and from counting bits by hand.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use canrig_wire::node::{ControllerEvent, ControllerSetup, ErrorState, Output};
use canrig_wire::{Duration, bits};

use super::*;
use crate::base::bus::{Fault, Loss};

const A: Port = Port::node(0);
const B: Port = Port::node(1);

/// Does what it is given at power-on, sends heartbeats if asked to, and keeps what it hears.
#[derive(Default)]
struct ScriptedNode {
    at_power_on: Vec<Output>,
    beat: Option<Duration>,
    due: Option<Instant>,
    outputs: VecDeque<Output>,
    heard: Arc<Mutex<Vec<String>>>,
}

impl Node for ScriptedNode {
    fn power_on(&mut self, now: Instant) {
        self.outputs.extend(self.at_power_on.clone());
        self.due = self.beat.map(|beat| now + beat);
    }
    fn handle_frame(&mut self, _: Instant, frame: &Frame) {
        self.heard.lock().unwrap().push(frame.to_string());
    }
    fn handle_event(&mut self, _: Instant, event: ControllerEvent) {
        if matches!(event, ControllerEvent::Overrun | ControllerEvent::QueueFull(_)) {
            self.heard.lock().unwrap().push(format!("{event:?}"));
        }
    }
    fn handle_timeout(&mut self, now: Instant) {
        self.outputs.push_back(Output::Frame(frame("704#05")));
        self.due = self.beat.map(|beat| now + beat);
    }
    fn poll_output(&mut self) -> Option<Output> {
        self.outputs.pop_front()
    }
    fn poll_deadline(&self) -> Option<Instant> {
        self.due
    }
}

fn frame(text: &str) -> Frame {
    text.parse().unwrap()
}

fn sending(frames: &[&str]) -> ScriptedNode {
    let at_power_on = frames.iter().map(|text| Output::Frame(frame(text))).collect();
    ScriptedNode { at_power_on, ..ScriptedNode::default() }
}

fn beating(millis: u64) -> ScriptedNode {
    ScriptedNode { beat: Some(Duration::from_millis(millis)), ..ScriptedNode::default() }
}

/// At 1 Mbit/s a microsecond is a bit.
fn bus(nodes: impl IntoIterator<Item = ScriptedNode>) -> Sim {
    let nodes = nodes.into_iter().map(|node| Box::new(node) as Box<dyn Node>);
    Sim::new("1M".parse().unwrap(), nodes.collect())
}

fn run(sim: &mut Sim, millis: u64) -> Vec<Event> {
    let until = sim.now() + Duration::from_millis(millis);
    std::iter::from_fn(|| sim.next_event(until).unwrap()).collect()
}

fn micros(event: &Event) -> u64 {
    event.time.as_nanos() / 1_000
}

fn frames(events: &[Event]) -> Vec<String> {
    events.iter().filter_map(Event::frame).map(Frame::to_string).collect()
}

fn entering(events: &[Event], port: Port, state: ErrorState) -> Option<usize> {
    events.iter().position(|it| it.source == port && it.kind == EventKind::State(state))
}

fn errors(events: &[Event], port: Port) -> usize {
    let failed = |it: &&Event| it.source == port && matches!(it.kind, EventKind::Error { .. });
    events.iter().filter(failed).count()
}

#[test]
fn frames_take_their_bits_and_an_intermission() {
    // 000# is 34 dominant bits, which take 6 stuff bits, and a tail of 10.
    let events = run(&mut bus([sending(&["000#", "000#"])]), 1);
    assert_eq!(events.iter().map(micros).collect::<Vec<_>>(), [50, 103]);
}

#[test]
fn arbitration_goes_by_identifier_then_data_before_remote_before_extended() {
    let all = ["04000000#", "101#", "100#R", "100#", "0FF#"];
    let events = run(&mut bus(all.map(|text| sending(&[text]))), 1);
    assert_eq!(frames(&events), ["0FF#", "100#", "100#R", "04000000#", "101#"]);
}

#[test]
fn a_transmit_queue_keeps_its_order_and_its_bound() {
    let mut setup = ControllerSetup::default();
    setup.transmit_queue = 2;
    let mut node = sending(&["300#", "100#", "200#"]);
    node.at_power_on.insert(0, Output::Open(setup));
    let heard = node.heard.clone();
    assert_eq!(frames(&run(&mut bus([node]), 1)), ["300#", "100#"]);
    assert_eq!(*heard.lock().unwrap(), ["QueueFull(200#)"]);
}

#[test]
fn a_node_alone_stops_at_error_passive_and_sends_once_it_has_company() {
    let mut sim = bus([ScriptedNode::default()]);
    sim.inject(&Injection::at(A, Fault::PowerCycle).lasting(Duration::from_secs(3600))).unwrap();
    sim.send(frame("123#11")).unwrap();
    let alone = run(&mut sim, 3_599_000);
    assert_eq!((errors(&alone, Port::MASTER), frames(&alone).len()), (16, 0));
    let counters = sim.counters(Port::MASTER).unwrap();
    assert_eq!((counters.state, counters.transmit), (ErrorState::Passive, 128));
    assert_eq!(frames(&run(&mut sim, 2_000)), ["123#11"]);
    assert_eq!(sim.counters(Port::MASTER).unwrap().transmit, 127);
}

#[test]
fn twelve_failures_warn_sixteen_make_passive_and_thirty_two_bus_off() {
    let mut sim = bus([sending(&["000#"])]);
    sim.inject(&Injection::at(A, Fault::Corrupt(None))).unwrap();
    let events = run(&mut sim, 10);
    let failures_until = |state| errors(&events[..entering(&events, A, state).unwrap()], A);
    let states = [ErrorState::Warning, ErrorState::Passive, ErrorState::BusOff];
    assert_eq!(states.map(failures_until), [12, 16, 32]);
    assert_eq!(sim.counters(Port::MASTER).unwrap().receive, 32);
    // Each attempt is 41 bits and an error frame of 14. Between them lie 31 intermissions, and
    // 8 bits of suspension after each of the last 16 but one and after the one that made it passive.
    let off = entering(&events, A, ErrorState::BusOff).unwrap();
    assert_eq!(micros(&events[off]), 32 * 55 + 31 * 3 + 16 * 8);
    let back = entering(&events, A, ErrorState::Active).unwrap();
    assert_eq!(micros(&events[back]) - micros(&events[off]), 128 * 11);
}

#[test]
fn on_a_full_bus_each_frame_gives_one_run_towards_recovery() {
    let mut sim = bus([ScriptedNode::default(), ScriptedNode::default()]);
    sim.inject(&Injection::at(A, Fault::BusOff).lasting(Duration::from_millis(10))).unwrap();
    run(&mut sim, 9);
    sim.inject(&Injection::at(B, Fault::Babble { frame: frame("000#"), every: None })).unwrap();
    run(&mut sim, 1);
    let events = run(&mut sim, 20);
    let back = entering(&events, A, ErrorState::Active).unwrap();
    assert_eq!(frames(&events[..back]).len(), 128);
}

#[test]
fn bus_off_needs_no_traffic_and_a_controller_may_stay_off() {
    let mut setup = ControllerSetup::default();
    setup.auto_recover = false;
    let mut sim =
        bus([ScriptedNode { at_power_on: vec![Output::Open(setup)], ..ScriptedNode::default() }]);
    sim.inject(&Injection::at(A, Fault::BusOff)).unwrap();
    assert_eq!(errors(&run(&mut sim, 1_000), A), 32);
    assert_eq!(sim.counters(A).unwrap().state, ErrorState::BusOff);
}

#[test]
fn one_identifier_with_different_data_collides_until_the_loser_is_passive() {
    let events = run(&mut bus([sending(&["181#02"]), sending(&["181#01"])]), 10);
    assert_eq!(frames(&events), ["181#01", "181#02"]);
    assert_eq!((errors(&events, A), errors(&events, B)), (17, 16));
}

#[test]
fn equal_frames_sent_together_are_one() {
    let events = run(&mut bus([sending(&["181#01"]), sending(&["181#01"])]), 10);
    assert_eq!((frames(&events), events.len()), (vec!["181#01".to_owned()], 1));
}

#[test]
fn a_stalled_node_keeps_a_fifo_of_frames_and_loses_the_rest() {
    let node = ScriptedNode::default();
    let heard = node.heard.clone();
    let mut sim = bus([node]);
    sim.inject(&Injection::at(A, Fault::Stall).lasting(Duration::from_millis(5))).unwrap();
    (0..10).for_each(|n| sim.send(frame(&format!("200#0{n}"))).unwrap());
    run(&mut sim, 10);
    let mut expected = vec!["Overrun".to_owned(); 2];
    expected.extend((0..8).map(|n| format!("200#0{n}")));
    assert_eq!(*heard.lock().unwrap(), expected);
}

#[test]
fn an_overrun_loses_one_frame_and_ends() {
    let mut sim = bus([ScriptedNode::default()]);
    sim.inject(&Injection::at(A, Fault::Overrun)).unwrap();
    let events = run(&mut sim, 10);
    let lost = events.iter().filter(|it| matches!(it.kind, EventKind::Lost(Loss::Overrun, _)));
    assert_eq!(lost.count(), 1);
    assert_eq!(events.last().unwrap().kind, EventKind::FaultEnded(FaultKind::Overrun));
}

#[test]
fn frame_faults_strike_their_pattern_and_their_count() {
    let pattern = "201#*".parse().unwrap();
    let cases: [(Fault, &[&str]); 4] = [
        (Fault::Drop(pattern), &["202#AA", "201#BB"]),
        (Fault::Duplicate(pattern), &["201#AA", "201#AA", "202#AA", "201#BB"]),
        (Fault::Delay(pattern, Duration::from_millis(1)), &["202#AA", "201#BB", "201#AA"]),
        (
            Fault::Alter { from: pattern, to: "201#?1".parse().unwrap() },
            &["201#A1", "202#AA", "201#BB"],
        ),
    ];
    for (fault, expected) in cases {
        let mut sim = bus([ScriptedNode::default()]);
        sim.inject(&Injection { fault, port: None, duration: None, count: Some(1) }).unwrap();
        ["201#AA", "202#AA", "201#BB"].iter().for_each(|text| sim.send(frame(text)).unwrap());
        assert_eq!(frames(&run(&mut sim, 5)), expected);
    }
}

#[test]
fn a_fault_that_meets_no_frame_is_remarked_on() {
    let mut sim = bus([beating(1)]);
    sim.inject(&Injection::at(A, Fault::Drop("705#*".parse().unwrap()))).unwrap();
    run(&mut sim, 5);
    assert_eq!(sim.finish().unwrap(), ["the fault `drop 705#*` never struck"]);
}

#[test]
fn a_disconnected_node_goes_passive_and_sends_its_backlog_later() {
    let mut sim = bus([beating(10)]);
    sim.inject(&Injection::at(A, Fault::Disconnect)).unwrap();
    let apart = run(&mut sim, 35);
    assert_eq!((errors(&apart, A), frames(&apart).len()), (16, 0));
    sim.clear(FaultKind::Disconnect, Some(A)).unwrap();
    assert_eq!(frames(&run(&mut sim, 2)).len(), 3);
}

#[test]
fn a_node_at_the_wrong_rate_jams_until_passive_and_its_own_frames_end_in_bus_off() {
    let mut sim = bus([beating(50), ScriptedNode::default()]);
    sim.inject(&Injection::at(A, Fault::WrongBitrate("500k".parse().unwrap()))).unwrap();
    sim.send(frame("123#")).unwrap();
    let events = run(&mut sim, 10);
    // 15 errors at 9 points each pass 127.
    assert_eq!((errors(&events, Port::MASTER), frames(&events).len()), (15, 1));
    assert!(entering(&run(&mut sim, 50), A, ErrorState::BusOff).is_some());
}

#[test]
fn a_fast_clock_beats_early() {
    let mut sim = bus([beating(101)]);
    sim.inject(&Injection::at(A, Fault::ClockDrift(10_000))).unwrap();
    let events = run(&mut sim, 250);
    let ends: Vec<u64> = events.iter().filter(|it| it.frame().is_some()).map(micros).collect();
    let length = u64::from(bits::length(&frame("704#05")));
    assert_eq!(ends, [100_000 + length, 200_000 + length]);
}

#[test]
fn a_frame_visits_only_those_who_listen() {
    let listen = Output::Listen(vec![frame("201#").id(), frame("00000201#").id()]);
    let node = ScriptedNode { at_power_on: vec![listen], ..ScriptedNode::default() };
    let heard = node.heard.clone();
    let mut sim = bus([node, sending(&["200#", "201#", "00000201#", "00000202#"])]);
    run(&mut sim, 1);
    assert_eq!(*heard.lock().unwrap(), ["201#", "00000201#"]);
}

#[test]
fn a_node_whose_deadline_stands_still_and_a_run_past_its_limit_are_stopped() {
    for (mut sim, cause) in
        [(bus([beating(0)]), "deadline"), (bus([beating(1)]).with_event_limit(50), "limit")]
    {
        let mut results = std::iter::repeat_with(|| sim.next_event(Instant::NEVER)).take(100);
        assert!(results.find_map(Result::err).unwrap().to_string().contains(cause));
    }
}

#[test]
fn a_fault_that_ends_within_a_frame_is_reported_before_that_frame() {
    let mut sim = bus([sending(&["000#"])]);
    sim.inject(&Injection { count: Some(1), ..Injection::at(A, Fault::Corrupt(None)) }).unwrap();
    // The fault is spent as the frame starts; 41 bits and an error frame follow, and then the frame again.
    assert_eq!(run(&mut sim, 1).iter().map(micros).collect::<Vec<_>>(), [0, 0, 55, 108]);
}

#[test]
fn events_are_the_same_one_by_one_or_in_batches() {
    let busy = || {
        let mut sim = bus([beating(1), sending(&["181#01"]), sending(&["181#02"])]);
        sim.inject(&Injection::at(B, Fault::Babble { frame: frame("710#"), every: None })).unwrap();
        sim.inject(&Injection::at(A, Fault::BusOff)).unwrap();
        sim
    };
    let mut sim = busy();
    let mut all = Vec::new();
    let mut reached = false;
    while !reached {
        let mut batch = Vec::new();
        reached = sim.next_events(Instant::ZERO + Duration::from_millis(50), &mut batch).unwrap();
        all.extend(batch);
    }
    assert!(all.len() > 2 * BATCH && all.is_sorted_by_key(|event| event.time));
    assert_eq!(all, run(&mut busy(), 50));
}
