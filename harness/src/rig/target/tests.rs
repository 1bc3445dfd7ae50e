use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::panic::{self, AssertUnwindSafe};

use canrig_drive_model::{Model, Setup};
use canrig_wire::Bitrate;

use super::*;
use crate::observe::network::Member;

/// An adapter whose drive refuses every SDO. Gives the lines that it got.
fn refuse_everything(listener: &TcpListener) -> Vec<String> {
    let (stream, _) = listener.accept().unwrap();
    let lines = BufReader::new(&stream).split(b'\r').map_while(Result::ok);
    let answer = |line: &String| {
        let abort =
            line.strip_prefix("t6048").map(|data| format!("t584880{}00000008", &data[2..8]));
        let _ = write!(&stream, "{}\r", abort.unwrap_or_default());
    };
    lines.map(|line| String::from_utf8(line).unwrap()).inspect(answer).collect()
}

#[test]
fn a_panic_stops_the_drive() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let on = Some(BusAddress::SlcanTcp(listener.local_addr().unwrap().to_string()));
    let adapter = std::thread::spawn(move || refuse_everything(&listener));
    let permissions = Permissions { allow_motion: true, allow_store: false };
    let mut rig = RigFile::default();
    rig.tolerance.time = Duration::from_secs(20);
    let target = Target::new(TargetConfig { on, permissions, ..TargetConfig::default() }, rig);
    let model = Model::builtin("atv32").unwrap();
    let setup = Setup::new(4, Bitrate::DEFAULT);
    let network = Network {
        bitrate: setup.bitrate,
        members: vec![Member { name: "drive".into(), model, setup }],
    };

    let run = AssertUnwindSafe(|| {
        let _bus = target.bus(&network, u64::MAX).unwrap();
        panic::resume_unwind(Box::new("a bug"))
    });
    assert!(panic::catch_unwind(run).is_err());
    let lines = adapter.join().unwrap();
    let commands: Vec<_> =
        lines.iter().filter_map(|line| line.strip_prefix("t60482B406000")).collect();
    assert_eq!(commands, ["02000000", "00000000"]);
}
