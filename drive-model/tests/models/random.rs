//! Random traffic and faults. Whatever comes, a node neither panics nor stalls, makes only legal
//! transitions, and sends no PDO outside Operational.

use canrig_drive_model::{Model, Network};
use canrig_wire::canopen::DriveState;
use canrig_wire::canopen::sdo::{Initiate, Request};
use canrig_wire::node::{ControllerEvent, ErrorState, Milestone, Stimulus};
use canrig_wire::od::Entry;
use canrig_wire::{CanId, Frame};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::test_node::{TestNode, dosing_unit};

const WORDS: [u64; 9] = [0x00, 0x02, 0x06, 0x07, 0x0F, 0x0F, 0x80, 0x10F, 0x80F];

/// A value that an entry is likely to take, or an extreme one.
fn value(entry: &Entry, dice: u64) -> u64 {
    match (dice % 4, entry.choices.len()) {
        (_, count @ 1..) => entry.choices[(dice >> 8) as usize % count].1 as u64,
        (0, _) => dice >> 8 & 3,
        (1, _) => dice >> 8 & 0x3FF,
        (2, _) => [u64::MAX, 0x7FFF, 0x8000, 0x7FFF_FFFF, 0x007F_0032][(dice >> 8) as usize % 5],
        _ => dice >> 8,
    }
}

fn act(node: &mut TestNode, model: &Model, writable: &[&Entry], (kind, dice): (u8, u64)) {
    let frame = |id, word, length| Frame::from_word(CanId::standard(id), word, length);
    let pick = |count: usize| (dice >> 32) as usize % count.max(1);
    match kind {
        0..=4 => node.deliver(&frame(0x204, WORDS[pick(9)] | dice << 16 & 0xFFFF_0000, 4)),
        5..=9 => {
            let entry = writable[pick(writable.len())];
            let bytes = value(entry, dice.rotate_left(7)).to_le_bytes();
            let start = Initiate::for_data(&bytes[..entry.data_type.size().unwrap_or(4).min(4)]);
            let request = Request::Download { address: entry.address, start };
            node.deliver(&Frame::with(CanId::standard(0x604), request.emit()));
        }
        10 => node.deliver(&frame(0x604, dice, 8)),
        11 => node.deliver(&frame(0, [1, 1, 1, 1, 2, 0x80, 0x81, 0x82][pick(8)], 2)),
        12 => node.deliver(&frame([0x080, 0x77F, 0x304, 0x404][pick(4)], dice, dice as u8 % 9)),
        13 => node.deliver(&Frame::remote(CanId::standard([0x704, 0x184][pick(2)]), 1)),
        14 => {
            let states = [ErrorState::Passive, ErrorState::BusOff, ErrorState::Active];
            let event = states
                .get(pick(4))
                .map_or(ControllerEvent::Overrun, |s| ControllerEvent::State(*s));
            node.node.handle_event(node.now, event);
        }
        15 => {
            let Some(input) = model.inputs().get(pick(model.inputs().len())) else { return };
            let set = Stimulus::Set { input: (*input).into(), value: (dice & 1).to_string() };
            let _ = node.node.stimulate(node.now, &set);
        }
        _ => drop(node.wait(dice % 400)),
    }
}

#[test]
fn no_sequence_breaks_a_node() {
    let built_in = Model::names().map(|name| Model::builtin(name).unwrap());
    for model in built_in.chain([dosing_unit()]).filter(|model| model.network() == Network::Canopen)
    {
        let writable: Vec<_> =
            model.dictionary().entries().filter(|e| e.access.writable()).collect();
        let cases = std::env::var("PROPTEST_CASES").map_or(40, |cases| cases.parse().unwrap());
        let config = Config { cases, failure_persistence: None, ..Config::default() };
        let mut runner =
            TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
        let steps = prop::collection::vec((0..19u8, any::<u64>()), 0..150);
        let verdict = runner.run(&steps, |steps| {
            let mut node = TestNode::new(&model, &[]);
            node.send("000#0104");
            for step in steps {
                let was_operational = node.probe("nmt") == "operational";
                act(&mut node, &model, &writable, step);
                let pdos = node.wait(0).into_iter().filter(|frame| frame.starts_with("184#"));
                let moved = model
                    .dictionary()
                    .get("1014".parse().unwrap())
                    .is_some_and(|e| e.access.writable());
                prop_assert!(
                    was_operational
                        || node.probe("nmt") == "operational"
                        || moved
                        || pdos.count() == 0
                );
            }
            for milestone in &node.milestones {
                if let Milestone::Transition { from, to } = *milestone {
                    let restarts = to == DriveState::NotReadyToSwitchOn;
                    prop_assert!(restarts || from.transition_to(to).is_some(), "{from} to {to}");
                }
            }
            Ok(())
        });
        verdict.unwrap_or_else(|failure| panic!("{}: {failure}", model.name()));
    }
}
