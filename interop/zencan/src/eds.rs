//! An EDS made from what the generated dictionary says of itself, as zencan writes none.

use zencan_node::common::objects::{DataType, ObjectCode, PdoMappable};
use zencan_node::object_dict::ODEntry;

const HEAD: &str = "\
[FileInfo]
FileName=device.eds
FileVersion=1
FileRevision=0
EDSVersion=4.0
Description=Written by zencan-firmware --eds

[DeviceInfo]
ProductName=zencan firmware
VendorNumber=0
ProductNumber=1
RevisionNumber=1
BaudRate_250=1
SimpleBootUpSlave=1
Granularity=8
NrOfRXPDO=2
NrOfTXPDO=2
LSS_Supported=1";

pub fn print(dictionary: &[ODEntry], node_id: u8) {
    println!("{HEAD}");
    for list in ["MandatoryObjects", "OptionalObjects", "ManufacturerObjects"] {
        let objects: Vec<_> = dictionary.iter().filter(|o| list_of(o.index) == list).collect();
        println!("\n[{list}]\nSupportedObjects={}", objects.len());
        for (place, object) in objects.iter().enumerate() {
            println!("{}=0x{:04X}", place + 1, object.index);
        }
        objects.into_iter().for_each(|object| print_object(object, node_id));
    }
}

fn list_of(index: u16) -> &'static str {
    match index {
        0x1000 | 0x1001 | 0x1018 => "MandatoryObjects",
        0x2000..0x6000 => "ManufacturerObjects",
        _ => "OptionalObjects",
    }
}

fn print_object(object: &ODEntry, node_id: u8) {
    let index = object.index;
    let code = object.data.object_code();
    println!("\n[{index:04X}]\nParameterName=Object {index:04X}\nObjectType={}", code as u8);
    if code == ObjectCode::Var {
        return print_entry(object, 0, node_id);
    }
    let subs: Vec<u8> = (0..=254).filter(|sub| object.data.sub_info(*sub).is_ok()).collect();
    println!("SubNumber={}", subs.len());
    for sub in subs {
        println!("\n[{index:04X}sub{sub:X}]\nParameterName=Entry {sub}\nObjectType=7");
        print_entry(object, sub, node_id);
    }
}

fn print_entry(object: &ODEntry, sub: u8, node_id: u8) {
    let Ok(info) = object.data.sub_info(sub) else { return };
    let data_type = match info.data_type {
        DataType::UInt8 => 5,
        DataType::UInt16 => 6,
        DataType::UInt32 => 7,
        DataType::VisibleString => 9,
        other => panic!("device.toml has no {other:?}"),
    };
    let access = match (format!("{:?}", info.access_type).to_lowercase(), info.pdo_mapping) {
        (access, PdoMappable::Rpdo) if access == "rw" => "rww".into(),
        (access, _) => access,
    };
    let mappable = u8::from(info.pdo_mapping != PdoMappable::None);
    println!("DataType={data_type}\nAccessType={access}\nPDOMapping={mappable}");

    let mut bytes = vec![0; object.data.read_size(sub).unwrap_or(0)];
    if object.data.read(sub, 0, &mut bytes).is_err() {
        return;
    }
    let number = || bytes.iter().rev().fold(0, |number, byte| number << 8 | u32::from(*byte));
    match (object.index, sub) {
        _ if data_type == 9 => println!("DefaultValue={}", String::from_utf8_lossy(&bytes)),
        (0x1400 | 0x1800, 1) => {
            println!("DefaultValue=$NODEID+0x{:X}", number() - u32::from(node_id))
        }
        _ => println!("DefaultValue=0x{:X}", number()),
    }
}
