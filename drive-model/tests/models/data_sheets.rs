//! Devices made from real data sheets.

use canrig_drive_model::Model;
use canrig_input::Source;
use canrig_test_support::{repository, shared};
use canrig_wire::canopen::sdo::Request;
use canrig_wire::{CanId, Frame};

use crate::test_node::TestNode;

#[test]
fn every_vendor_file_gives_a_node_that_boots_answers_and_starts() {
    let Some(folder) = shared("data/eds") else { return };
    let mut files: Vec<_> = folder.read_dir().unwrap().map(|file| file.unwrap().path()).collect();
    files.retain(|path| !path.file_name().unwrap().to_string_lossy().starts_with("devicenet"));
    assert_eq!(files.len(), 24);
    for path in files {
        let model = Model::load(None, None, Some(&Source::read(&path, 32).unwrap())).unwrap();
        let mut device = TestNode::powered(&model, &[]);
        assert_eq!(device.wait(3000).first().map(String::as_str), Some("704#00"), "{path:?}");
        for entry in model.dictionary().entries().filter(|entry| entry.address.index != 0x1003) {
            let request = Request::Upload { address: entry.address };
            device.deliver(&Frame::with(CanId::standard(0x604), request.emit()));
            let aborted = device.wait(0)[0].starts_with("584#80");
            assert_eq!(aborted, !entry.access.readable(), "{path:?} {}", entry.address);
        }
        device.send("000#0104 080#");
        assert_eq!(device.probe("nmt"), "operational", "{path:?}");
    }
}

#[test]
fn missing_defaults_follow_the_standard_and_stay_out_of_the_dictionary() {
    let path = repository("scenarios/suite/eds-device/dosing-unit.eds");
    let full = Source::read(&path, 1).unwrap();
    let kept = |line: &&str| !line.starts_with("DefaultValue");
    let bare =
        Source::new("bare.eds", full.text().lines().filter(kept).collect::<Vec<_>>().join("\n"));
    let model = Model::load(None, None, Some(&bare)).unwrap();
    let device = TestNode::new(&model, &[]);
    let values = ["1005", "1010:01", "1014", "1018:00", "1400:01", "1801:01", "1801:02", "1A00:00"]
        .map(|address| format!("{:X}", device.probe(address).parse::<u32>().unwrap()));
    assert_eq!(values, ["80", "1", "84", "3", "204", "284", "FF", "0"]);
    assert!(model.dictionary().entries().all(|entry| entry.default.is_none()));
}
