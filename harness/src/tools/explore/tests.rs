use std::path::PathBuf;

use canrig_input::Source;
use canrig_planted::{Bug, Reference};
use rstest::rstest;
use strum::VariantArray;
use tempfile::TempDir;

use super::*;
use crate::engine::scenario::Models;
use crate::sim::Sim;

const SCENARIO: &str = "
version: 1
nodes:
  drive: { eds: reference.eds, id: 4 }
steps:
  - expect_boot
  - write: { values: { producer_heartbeat: 100, consumer_heartbeat: 0x007F012C } }
  - heartbeat: 100ms
  - wait: 20ms
  - nmt: start
  - state: ready_to_switch_on
  - wait: 20ms
";

struct Fixture {
    folder: TempDir,
    bug: Bug,
    fault_set: FaultSet,
}

impl Fixture {
    fn new(bug: Bug) -> Self {
        let folder = TempDir::new().unwrap();
        std::fs::write(folder.path().join("reference.eds"), Reference::Drive.eds().text()).unwrap();
        Self {
            folder,
            bug,
            fault_set: FaultSet { faults: FaultSet::FAULTS.into(), commands: true },
        }
    }

    fn explorer<'a>(
        &'a self,
        plan: &'a Plan,
        connect: &'a (dyn Fn() -> Result<Box<dyn Bus>, Error> + Sync),
    ) -> Explorer<'a> {
        Explorer::prepare(plan, connect, &self.fault_set, Standard::VARIANTS, None).unwrap()
    }

    fn scenario(&self, path: PathBuf, text: &str) -> Scenario {
        Scenario::parse(
            &self.folder.path().join(path),
            Source::new("s.yaml", text),
            &Models::default(),
        )
        .unwrap()
    }

    fn bus(&self, plan: &Plan) -> Result<Box<dyn Bus>, Error> {
        Ok(Box::new(Sim::new(plan.network.bitrate, vec![self.bug.plant()])))
    }

    /// What a plain run of the plan finds, by its own invariants and steps.
    fn run(&self, plan: &Plan) -> Option<String> {
        let mut monitor = Monitor::new(&plan.invariants, &plan.network, Duration::ZERO);
        let mut bus = self.bus(plan).unwrap();
        let mut watch = |event: &Event| _ = monitor.observe(event);
        let played = plan
            .play(&mut RunState::new(Master::new(&mut *bus, &mut watch), plan), &Cell::default());
        monitor.violation.map(|it| it.found).or(match played {
            Ok(()) => None,
            Err(PlanError::Failed(failure)) => Some(failure.found),
            Err(PlanError::Error(error)) => panic!("{error}"),
        })
    }
}

#[rstest]
fn a_race_is_found_shrunk_and_saved(#[values(0, 1, 2, 3, 4, 5)] number: usize) {
    let (invariant, bug) = canrig_planted::races().nth(number).unwrap();
    let fixture = Fixture::new(bug);
    let scenario = fixture.scenario("s.yaml".into(), SCENARIO);
    let connect = || fixture.bus(&scenario.plans[0]);
    let explorer = fixture.explorer(&scenario.plans[0], &connect);
    let outcomes =
        |seeds: std::ops::Range<u64>| seeds.map(|seed| (seed, explorer.explore(seed).unwrap()));
    assert!(outcomes(0..40).filter(|(_, it)| it.broken.is_some()).count() < 8, "it takes bad luck");

    let (seed, outcome) = outcomes(0..5_000).find(|(_, it)| it.broken.is_some()).expect(bug.name);
    assert_eq!(explorer.explore(seed).unwrap().broken, outcome.broken);
    let (trial, broken) = explorer.shrink(outcome.trial, outcome.broken.unwrap()).unwrap();
    let text = explorer
        .as_scenario(
            (&scenario, 0),
            (&trial, &broken),
            "Found",
            &fixture.folder.path().join("found"),
        )
        .unwrap();
    assert_eq!(explorer.name(&broken), invariant, "seed {seed}:\n{text}");
    assert!(trial.moves.len() <= 4, "seed {seed}:\n{text}");

    std::fs::create_dir(fixture.folder.path().join("found")).unwrap();
    let saved = fixture.scenario("found/s.yaml".into(), &text);
    assert_eq!(fixture.run(&saved.plans[0]), Some(broken.failure.found), "{text}");
    assert_eq!(Fixture::new(Bug::new("none")).run(&saved.plans[0]), None, "{text}");
}

#[test]
fn the_correct_device_comes_out_clean_though_every_invariant_is_tried() {
    let fixture = Fixture::new(Bug::new("none"));
    let scenario = fixture.scenario("s.yaml".into(), SCENARIO);
    let connect = || fixture.bus(&scenario.plans[0]);
    let explorer = fixture.explorer(&scenario.plans[0], &connect);
    let mut tried = [false; 5];
    for seed in 0..300 {
        let outcome = explorer.explore(seed).unwrap();
        assert_eq!(outcome.broken, None, "seed {seed}");
        tried.iter_mut().zip(outcome.trials).for_each(|(tried, count)| *tried |= count > 0);
    }
    assert_eq!(tried, [true; 5]);
}
