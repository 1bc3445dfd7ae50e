//! `canrig serve` and its clients.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::process::Child;
use std::time::Duration;

use canrig_test_support::Sandbox;

use crate::adapter::Adapter;
use crate::{assert_in_order, bench, start};

pub(crate) struct Server(Child);

impl Server {
    /// Starts one, and gives the address of its last port.
    pub(crate) fn start(sandbox: &Sandbox, flags: &[&str]) -> (Self, String) {
        let mut server = Self(start(sandbox, &[&["serve"], flags].concat()));
        let mut lines = BufReader::new(server.0.stdout.take().unwrap()).lines().map(Result::unwrap);
        let line = lines.find(|line| line.contains(" on 127.")).expect("a port");
        (server, line.rsplit(' ').next().unwrap().to_owned())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

pub(crate) struct Client(BufReader<TcpStream>);

impl Client {
    pub(crate) fn open(address: &str) -> Self {
        let stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        let mut client = Self(BufReader::new(stream));
        client.say(b"O\r");
        client
    }

    fn say(&mut self, text: &[u8]) {
        self.0.get_mut().write_all(text).unwrap();
    }

    /// All that comes up to and including a line with this start.
    pub(crate) fn hear_until(&mut self, start: &str) -> String {
        let mut heard = String::new();
        loop {
            let mut line = Vec::new();
            assert!(self.0.read_until(b'\r', &mut line).unwrap() > 0, "no {start} in {heard:?}");
            heard += &String::from_utf8_lossy(&line);
            if line.starts_with(start.as_bytes()) {
                return heard;
            }
        }
    }
}

const SLCAN: [&str; 2] = ["--slcan", "127.0.0.1:0"];
const READ_TYPE: &[u8] = b"t60484000100000000000\r";

#[test]
fn clients_share_the_bus_and_a_rude_one_disturbs_nobody() {
    let sandbox = bench("", &[]);
    let (_server, address) = Server::start(
        &sandbox,
        &[&SLCAN[..], &["--node", "4=atv32", "--wait-for-client"]].concat(),
    );
    let mut first = Client::open(&address);
    let mut second = Client::open(&address);
    first.hear_until("t704100");
    let mut rude = Client::open(&address);
    rude.say(&[&[0xFF; 100_000][..], b"\rt60\rt604"].concat());
    drop(rude);

    second.say(READ_TYPE);
    assert!(!second.hear_until("t58484300100092014100").contains("t604"));
    assert_in_order(&first.hear_until("t584"), &["t60484000100000000000", "t58484300100092014100"]);
}

#[cfg(unix)]
#[test]
fn a_scenarios_faults_come_on_time_and_the_trace_outlives_a_signal() {
    let sandbox = bench("", &["wait: 100ms", "inject: { fault: trip, code: OHF }"]);
    let flags = ["--scenario", "test.yaml", "--wait-for-client", "--trace", "served.trace"];
    let (mut server, address) = Server::start(&sandbox, &[&SLCAN[..], &flags].concat());
    Client::open(&address).hear_until("t0848");
    crate::signal(&server.0, "TERM");
    assert!(server.0.wait().unwrap().success());
    assert_in_order(
        &sandbox.read("served.trace"),
        &["704#00", "0.600", "inject trip OHF", "084#", "end"],
    );
}

#[test]
fn a_clients_frames_pass_the_guard_on_their_way_to_a_real_bus() {
    let sandbox = bench("", &[]);
    let adapter = Adapter::new();
    let (_server, address) = Server::start(
        &sandbox,
        &[&SLCAN[..], &["--node", "5=atv32", "--on", adapter.bus()]].concat(),
    );
    let mut client = Client::open(&address);
    client.say(&[b"t20440F000000\r", READ_TYPE].concat());
    client.hear_until("t584");
    adapter.await_frame("705#00");
    let frames = adapter.frames();
    assert!(!frames.contains("204#") && !frames.contains("584#"), "{frames}");
}

#[test]
fn it_listens_only_where_told() {
    let sandbox = bench("", &[]);
    sandbox.run(["serve", "--node", "4=atv32"]).exits(2).says("--slcan");
    let (_server, address) =
        Server::start(&sandbox, &[&SLCAN[..], &["--node", "4=atv32"]].concat());
    sandbox.run(["serve", "--node", "4=atv32", "--slcan", &address]).exits(3).says("cannot listen");
}
