//! The Altivar 71 model against the vendor's own EDS.

use std::collections::BTreeSet;

use canrig_drive_model::Model;
use canrig_input::Source;
use canrig_test_support::shared;
use canrig_wire::canopen::NodeId;
use canrig_wire::eds::Eds;
use canrig_wire::od::{Access, Entry};

use crate::test_node::TestNode;

const EDS: &str = "data/eds/schneider_atv71_v3.3.eds";

/// Each deliberate difference: in what, why, and at which addresses.
const DIFFERENCES: [(&str, &str, &str); 3] = [
    (
        "access",
        "The EDS calls every parameter writable, even these, which only the drive sets",
        "2002:02 2002:03 2002:04 2002:05 2002:06 2002:0C 2016:03 201E:39 201E:3A 201E:3B 201E:3C \
         2029:16 2038:04 2038:05 2038:06 2038:07 2038:2A 2061:2A 2061:2B 2061:2C 2061:2D 2061:2E \
         2061:2F 2061:30 2061:31 2064:47 2064:48",
    ),
    (
        "access",
        "The EDS gives these outputs as `rwr`; CiA 402 makes them read-only",
        "603F:00 6041:00 6043:00 6044:00 6077:00",
    ),
    (
        "default",
        "The model has only the parameters that act, so its highest sub-index is lower",
        "2001:00 2002:00 2016:00 2028:00 2029:00 2036:00 2037:00 203C:00 203E:00 2042:00 2051:00",
    ),
];

fn differences(ours: &Entry, theirs: &Entry) -> impl Iterator<Item = String> {
    let node = NodeId::new(4).unwrap();
    let default = |entry: &Entry| entry.default.as_ref().map(|preset| preset.for_node(node));
    let differ = [
        ("type", ours.data_type != theirs.data_type),
        ("access", ours.access != theirs.access),
        // The EDS leaves most defaults out.
        (
            "default",
            theirs.default.is_some() && default(ours).unwrap_or(ZERO) != default(theirs).unwrap(),
        ),
    ];
    differ
        .into_iter()
        .filter(|(_, differs)| *differs)
        .map(|(what, _)| format!("{} {what}", ours.address))
}

const ZERO: canrig_wire::od::Value = canrig_wire::od::Value::Integer(0);

#[test]
fn every_object_agrees_with_the_eds_but_for_the_listed_differences() {
    let Some(path) = shared(EDS) else { return };
    let eds = Eds::read(&path).unwrap().dictionary;
    let model = Model::builtin("atv71").unwrap();
    let mut found = BTreeSet::new();
    for ours in model.dictionary().entries() {
        let theirs =
            eds.get(ours.address).unwrap_or_else(|| panic!("the EDS lacks {}", ours.address));
        found.extend(differences(ours, theirs));
    }
    let listed = DIFFERENCES.iter().flat_map(|(what, _, addresses)| {
        addresses.split(' ').map(move |address| format!("{address} {what}"))
    });
    let listed: BTreeSet<String> = listed.collect();
    let unlisted = &found - &listed;
    let needless = &listed - &found;
    assert!(
        unlisted.is_empty() && needless.is_empty(),
        "unlisted {unlisted:?}, needless {needless:?}"
    );
}

#[test]
fn every_communication_and_profile_object_of_the_eds_is_there() {
    let Some(path) = shared(EDS) else { return };
    let eds = Eds::read(&path).unwrap().dictionary;
    let model = Model::builtin("atv71").unwrap();
    let standard: Vec<_> =
        eds.entries().filter(|e| matches!(e.address.index >> 12, 1 | 6)).collect();
    assert_eq!(standard.len(), 97);
    for entry in standard {
        assert!(model.dictionary().get(entry.address).is_some(), "{}", entry.address);
    }
}

#[test]
fn the_eds_adds_its_further_objects_and_changes_none() {
    let Some(path) = shared(EDS) else { return };
    let model = Model::load(Some("atv71"), None, Some(&Source::read(&path, 8).unwrap())).unwrap();
    assert_eq!(model.dictionary().entries().count(), 1523);
    assert_eq!(model.dictionary().get("6041".parse().unwrap()).unwrap().access, Access::ReadOnly);
    let mut drive = TestNode::new(&model, &[]);
    drive.write("Jog frequency", 100).unwrap();
    assert_eq!(drive.send("604#4051200C00000000"), ["584#4B51200C64000000"]);
    assert_eq!(drive.send("604#4002200000000000"), ["584#4F0220005B000000"]);
}
