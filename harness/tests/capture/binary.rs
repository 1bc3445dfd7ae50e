//! Binary captures, whole and damaged.

use canrig_test_support::sandbox;
use insta::assert_snapshot;
use rstest::rstest;

use crate::{EVERY_KIND, convert, reads_as};

// Link types of pcap.
const ETHERNET: u32 = 1;
const LINUX_SLL2: u32 = 276;

/// A little-endian pcap file whose packets are one second apart.
fn pcap(link: u32, packets: &[Vec<u8>]) -> Vec<u8> {
    let mut file = [0xA1B2_C3D4, 0x0004_0002, 0, 0, 0xFFFF, link].map(u32::to_le_bytes).concat();
    for (second, packet) in (1..).zip(packets) {
        let size = packet.len() as u32;
        file.extend([second, 0, size, size].map(u32::to_le_bytes).concat());
        file.extend(packet);
    }
    file
}

#[test]
fn a_cooked_capture_of_any_interface_tells_its_buses_apart() {
    let packet = |protocol: [u8; 2], interface| {
        let header = [protocol[0], protocol[1], 0, 0, 0, 0, 0, interface, 1, 24, 1, 0];
        [&header[..], &[0; 8], &[0x84, 1, 0, 0, 2, 0, 0, 0, 0x27, 6, 0, 0, 0, 0, 0, 0]].concat()
    };
    // The protocol numbers in a Linux cooked header.
    let can = [0, 0x0C];
    let ip = [8, 0];
    reads_as(
        pcap(LINUX_SLL2, &[packet(can, 3), packet(can, 4)]),
        "(1.000000) can3 184#2706\n(2.000000) can4 184#2706\n",
    );
    assert_snapshot!(convert(pcap(LINUX_SLL2, &[packet(ip, 1), packet(can, 3)]), &[]).exits(0));
    assert_snapshot!(convert(pcap(ETHERNET, &[packet(ip, 1)]), &[]).exits(2));
}

#[rstest]
fn a_cut_off_file_gives_its_start_and_a_warning(#[values("out.pcapng", "out.log.gz")] name: &str) {
    let folder = sandbox!();
    folder.write("in", EVERY_KIND.repeat(2000)).run(["convert", "in", "-o", name]).exits(0);
    let whole = std::fs::read(folder.path(name)).unwrap();
    // Where the cut falls depends on the compressor, so there is no snapshot.
    let ran = convert(&whole[..whole.len() - 30], &[]).exits(0).says("the file is cut off");
    assert!(ran.stdout.starts_with(EVERY_KIND));
}

#[test]
fn a_blf_object_of_absurd_size_is_refused() {
    let mut blf = [&b"LOGG"[..], &144u32.to_le_bytes(), &[0; 136]].concat();
    blf.extend(b"LOBJ\x10\0\x01\0\xFF\xFF\xFF\xFF\x0A\0\0\0");
    assert_snapshot!(convert(blf, &[]).exits(2));
}
