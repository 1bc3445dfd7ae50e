//! An slcan adapter with a very plain drive behind it. It shares no code with canrig.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

pub(crate) struct Drive {
    pub(crate) id: u32,
    /// By index and sub-index, as in `0x6041_00`.
    pub(crate) entries: BTreeMap<u32, u32>,
    /// Whether it follows the control word out of Operation enabled.
    pub(crate) stops: bool,
    /// What the adapter says when it sees this frame; with nothing to say, it hangs up.
    pub(crate) mishap: Option<(&'static str, &'static str)>,
}

impl Default for Drive {
    fn default() -> Self {
        let pdos = [
            (0x140001, 0x204),
            (0x160000, 2),
            (0x160001, 0x6040_0010),
            (0x160002, 0x6042_0010),
            (0x160100, 0),
            (0x160200, 0),
        ];
        let others = [(0x604100, 0x40), (0x203602, 1), (0x203C02, 30)];
        Self { id: 4, entries: pdos.into_iter().chain(others).collect(), stops: true, mishap: None }
    }
}

pub(crate) struct Adapter {
    bus: String,
    frames: Arc<Mutex<String>>,
}

impl Adapter {
    pub(crate) fn with(mut drive: Drive) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let adapter = Self {
            bus: format!("slcan:tcp://{}", listener.local_addr().unwrap()),
            frames: Arc::default(),
        };
        let frames = Arc::clone(&adapter.frames);
        thread::spawn(move || {
            listener.incoming().for_each(|stream| _ = drive.attend(&stream.unwrap(), &frames))
        });
        adapter
    }

    pub(crate) fn new() -> Self {
        Self::with(Drive::default())
    }

    pub(crate) fn bus(&self) -> &str {
        &self.bus
    }

    /// All that canrig has sent, one frame a line.
    pub(crate) fn frames(&self) -> String {
        self.frames.lock().unwrap().clone()
    }

    pub(crate) fn await_frame(&self, frame: &str) {
        let start = Instant::now();
        while !self.frames().contains(frame) {
            assert!(start.elapsed() < Duration::from_secs(60), "no {frame} in:\n{}", self.frames());
            thread::sleep(Duration::from_millis(5));
        }
    }
}

impl Drive {
    fn attend(&mut self, mut stream: &TcpStream, frames: &Mutex<String>) -> std::io::Result<()> {
        stream.set_nodelay(true)?;
        for line in BufReader::new(stream).split(b'\r') {
            let line = String::from_utf8(line?).unwrap();
            let Some(text) = line.strip_prefix('t') else {
                stream.write_all(b"\r")?;
                continue;
            };
            let frame = format!("{}#{}", &text[..3], &text[4..]);
            frames.lock().unwrap().push_str(&format!("{frame}\n"));
            match self.mishap.filter(|(cause, _)| *cause == frame) {
                Some((_, "")) => break,
                Some((_, words)) => stream.write_all(words.as_bytes())?,
                None => {}
            }
            let data =
                u64::from_str_radix(&format!("{:0<16}", &text[4..]), 16).unwrap().swap_bytes();
            stream.write_all(
                self.answer(u32::from_str_radix(&text[..3], 16).unwrap(), data).as_bytes(),
            )?;
        }
        Ok(())
    }

    fn answer(&mut self, id: u32, data: u64) -> String {
        let entry = (data as u32 & 0xFF_FF00) | data as u32 >> 24;
        let value = (data >> 32) as u32;
        if id == 0 && data == u64::from(0x81 | self.id << 8) {
            return format!("t{:03X}100\r", 0x700 + self.id);
        } else if id == 0x200 + self.id {
            self.command(data as u16);
        }
        if id != 0x600 + self.id {
            return String::new();
        }
        let (command, value) = match (data as u8, self.entries.get(&entry)) {
            (0x40, Some(value)) => (if entry < 0x200000 { 0x43 } else { 0x4B }, *value),
            (0x40, None) => (0x80, 0x0602_0000),
            _ => {
                self.entries.insert(entry, value);
                if entry == 0x604000 {
                    self.command(value as u16);
                }
                (0x60, 0)
            }
        };
        let reply: u64 = command | data & 0xFFFF_FF00 | u64::from(value) << 32;
        format!("t{:03X}8{:016X}\r", 0x580 + self.id, reply.swap_bytes())
    }

    fn command(&mut self, word: u16) {
        if word == 0x0F || self.stops {
            self.entries.insert(0x604100, if word == 0x0F { 0x27 } else { 0x40 });
        }
    }
}
