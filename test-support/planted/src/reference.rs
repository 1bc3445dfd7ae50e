//! Devices that offer everything that the conformance suite tests, and do it right.

use std::sync::OnceLock;

use canrig_drive_model::{Model, Setup};
use canrig_input::{Source, parse_integer};
use canrig_wire::canopen::NodeId;
use canrig_wire::eds::{DeviceInfo, export};
use canrig_wire::od::{Access, Address, Dictionary, Entry, Mappable, Preset, Value};
use canrig_wire::{Bitrate, Node};

/// The id of every device in this crate.
pub const NODE: NodeId = NodeId::new(4).unwrap();

// A row is address, type, access, default and name. Between access and default may stand the PDOs
// that can carry it, and limits. `+` adds the node id.
const COMMUNICATION: &str = "
    1001 u8 ro tx 0 Error register
    1003:0 u8 rw 0 Errors
    1003:1 u32 ro 0 Newest error
    1003:2 u32 ro 0 Older error
    1005 u32 rw 0x80 SYNC COB-ID
    1006 u32 rw 0 SYNC period
    1008 string const canrig_reference_device Name
    1009 string const - Hardware version
    100C u16 rw 0 Guard time
    100D u8 rw 0 Life time factor
    1010:1 u32 rw 1 Store all
    1010:2 u32 rw 1 Store communication
    1011:1 u32 rw 1 Restore all
    1012 u32 rw 0x100 TIME COB-ID
    1014 u32 rw +0x80 EMCY COB-ID
    1015 u16 rw 0 EMCY inhibit time
    1016:1 u32 rw 0 First consumer
    1016:2 u32 rw 0 Second consumer
    1017 u16 rw 0 Heartbeat time
    1018:1 u32 ro 0xCA00 Vendor
    1018:2 u32 ro 7 Product
    1019 u8 rw 0 SYNC overflow
    1029:1 u8 rw 0 On communication error
    1200:1 u32 ro +0x600 Request COB-ID
    1200:2 u32 ro +0x580 Response COB-ID
    1201:1 u32 rw 0x80000000 Request COB-ID
    1201:2 u32 rw 0x80000000 Response COB-ID
    2000 string rw the_axis_by_the_north_door Location
    2001 u16 rw 10..1000 100 Filter time
    2002 u16 wo 0 Password
    2003 u32 ro 0 Operating hours";

const DRIVE: &str = "
    1000 u32 ro 0x20192 Device type
    6007 i16 rw 1 Abort connection option
    603F u16 ro tx 0 Error code
    6040 u16 rw rx 0 Control word
    6041 u16 ro tx 0 Status word
    6042 i16 rw rx 0 Target speed
    6043 i16 ro tx 0 Speed demand
    6044 i16 ro tx 0 Speed
    605A i16 rw 2 Quick stop option
    6060 i8 rw rx 0 Mode
    6061 i8 ro tx 0 Mode display
    6064 i32 ro tx 0 Position
    606C i32 ro tx 0 Velocity
    6071 i16 rw rx 0 Target torque
    6074 i16 ro tx 0 Torque demand
    6077 i16 ro tx 0 Torque
    607A i32 rw rx 0 Target position
    6081 u32 rw 2000 Profile velocity
    6083 u32 rw 10000 Acceleration
    6084 u32 rw 10000 Deceleration
    6087 u32 rw 1000 Torque slope
    6098 i8 rw 35 Homing method
    60C1:1 i32 rw rx 0 Interpolation set-point
    60FF i32 rw rx 0 Target velocity
    6502 u32 ro 0x3EF Supported modes";

const IO: &str = "
    1000 u32 ro 0xF0191 Device type
    6000:1 u8 ro tx 0 Inputs
    6200:1 u8 rw both 0 Outputs
    6411:1 i16 rw both 0 First analogue output
    6411:2 i16 rw both 0 Second analogue output";

/// A kind of correct device.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reference {
    /// A CiA 402 drive with every standard mode. The bugs are planted in it.
    Drive,
    /// A module with inputs and outputs.
    Io,
}

impl Reference {
    /// Its objects.
    pub fn dictionary(self) -> Dictionary {
        let (own, received, sent) = match self {
            Self::Drive => (DRIVE, [0x6040_0010, 0x6042_0010], [0x6041_0010, 0x6044_0010]),
            Self::Io => (IO, [0x6200_0108, 0x6411_0110], [0x6000_0108, 0x6411_0110]),
        };
        let pdos = [
            pdo(0x1400, 0x200, &received),
            pdo(0x1401, 0x8000_0300, &[]),
            pdo(0x1800, 0x180, &sent),
            pdo(0x1801, 0x8000_0280, &[]),
        ];
        let rows = [COMMUNICATION, own].into_iter().chain(pdos.iter().map(String::as_str));
        let mut dictionary = Dictionary::default();
        rows.flat_map(str::lines)
            .filter(|row| !row.is_empty())
            .for_each(|row| dictionary.insert(entry(row)));
        let uncounted = dictionary.objects.iter().filter(|(_, it)| !it.entries.contains_key(&0));
        let counts: Vec<_> = uncounted
            .map(|(index, it)| {
                entry(&format!("{index:04X}:0 u8 ro {} Count", it.entries.keys().max().unwrap()))
            })
            .collect();
        counts.into_iter().for_each(|count| dictionary.insert(count));
        dictionary
    }

    /// Its EDS.
    pub fn eds(self) -> Source {
        eds_of(&self.dictionary())
    }

    /// The generic model of its EDS.
    pub fn model(self) -> Model {
        static MODELS: [OnceLock<Model>; 2] = [const { OnceLock::new() }; 2];
        MODELS[self as usize].get_or_init(|| model_of(&self.dictionary())).clone()
    }

    /// A correct node.
    pub fn build(self) -> Box<dyn Node> {
        build(&self.model())
    }
}

pub(crate) fn build(model: &Model) -> Box<dyn Node> {
    model.build(&Setup::new(NODE.get(), Bitrate::DEFAULT)).unwrap()
}

fn eds_of(dictionary: &Dictionary) -> Source {
    let mut info = DeviceInfo::default();
    info.bitrates.push(Bitrate::DEFAULT);
    info.dummies.extend([5, 6]);
    Source::new("reference.eds", export(dictionary, &info, "reference.eds"))
}

pub(crate) fn model_of(dictionary: &Dictionary) -> Model {
    Model::load(None, None, Some(&eds_of(dictionary))).unwrap()
}

fn pdo(index: u16, cob_id: u32, mapped: &[u32]) -> String {
    let mut rows =
        vec![format!("{index:X}:1 u32 rw +{cob_id} COB-ID"), format!("{index:X}:2 u8 rw 255 Type")];
    if index >= 0x1800 {
        let more = ["3 u16 rw 0 Inhibit time", "5 u16 rw 0 Event timer", "6 u8 rw 0 SYNC start"];
        rows.extend(more.map(|row| format!("{index:X}:{row}")));
    }
    let values = mapped.iter().chain([&0; 8]).take(8);
    let index = index + 0x200;
    rows.push(format!("{index:X}:0 u8 rw {} Count", mapped.len()));
    rows.extend(
        (1..).zip(values).map(|(sub, value)| format!("{index:X}:{sub} u32 rw {value} Entry")),
    );
    rows.join("\n")
}

pub(crate) fn entry(row: &str) -> Entry {
    let mut words = row.split_whitespace().peekable();
    let address: Address = words.next().unwrap().parse().unwrap();
    let data_type = words.next().unwrap().parse().unwrap();
    let accesses = [Access::Constant, Access::ReadOnly, Access::WriteOnly, Access::ReadWrite];
    let access =
        words.next().and_then(|word| accesses.into_iter().find(|it| it.to_string() == word));
    let mut entry = Entry::new(address, "", data_type, access.unwrap());
    if let Some(way) = words.next_if(|word| ["rx", "tx", "both"].contains(word)) {
        entry.mappable = Mappable { receive: way != "tx", transmit: way != "rx" };
    }
    if let Some((low, high)) =
        words.next_if(|word| word.contains("..")).and_then(|it| it.split_once(".."))
    {
        entry.low = preset(low);
        entry.high = preset(high);
    }
    entry.default = preset(words.next().unwrap());
    entry.name = words.collect::<Vec<_>>().join(" ");
    entry
}

fn preset(word: &str) -> Option<Preset> {
    Some(match (word.strip_prefix('+'), parse_integer(word)) {
        (Some(base), _) => Preset::PlusNodeId(parse_integer(base).unwrap()),
        (None, Some(number)) => Preset::Fixed(Value::Integer(number)),
        (None, None) if word == "-" => return None,
        (None, None) => Preset::Fixed(Value::Bytes(word.replace('_', " ").into())),
    })
}
