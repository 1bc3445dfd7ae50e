use rstest::rstest;

use super::*;

/// The acceleration time, which the SDO examples of the ATV32's CANopen manual use.
const ACC: Address = Address::new(0x203C, 2);
/// The CRC-16/XMODEM of these bytes is its published check value, 0x31C3.
const DIGITS: &[u8] = b"123456789";

fn options(mode: SdoMode) -> SdoOptions {
    SdoOptions { mode, block_size: 2, ..SdoOptions::default() }
}

fn upload(mode: SdoMode) -> SdoClient<'static> {
    SdoClient::upload(NodeId::new(4).unwrap(), ACC, options(mode))
}

fn download(mode: SdoMode, data: &[u8]) -> SdoClient<'_> {
    SdoClient::download(NodeId::new(4).unwrap(), ACC, data, options(mode))
}

fn frame(text: &str) -> Frame {
    text.parse().unwrap()
}

/// `>` is what the client must send, `<` a reply that it takes, and `?` one that it ignores.
fn play(mut client: SdoClient<'_>, dialogue: &str) -> Result<Vec<u8>, String> {
    for word in dialogue.split_whitespace() {
        assert_eq!(client.poll_result(), None, "before {word}");
        if let Some(data) = word.strip_prefix('>') {
            assert_eq!(client.poll_transmit(), Some(frame(&format!("604#{data}"))));
        } else if word == "timeout" {
            client.handle_timeout();
        } else {
            let taken = client.handle_frame(&frame(&format!("584#{}", &word[1..])));
            assert_eq!(taken, word.starts_with('<'), "{word}");
        }
    }
    assert_eq!(client.poll_transmit(), None);
    let result = client.poll_result().expect("the transfer has ended");
    assert_eq!(client.poll_result(), None);
    result.map(|upload| upload.data).map_err(|error| error.to_string())
}

#[rstest]
#[case::expedited(SdoMode::Auto, ">403C200200000000 <4B3C2002E8030000", &[0xE8, 3])]
#[case::reply_before_the_request(
    SdoMode::Auto,
    "?4B3C200201000000 >403C200200000000 <4B3C2002E8030000",
    &[0xE8, 3]
)]
#[case::segmented(
    SdoMode::Auto,
    ">403C200200000000 <413C200209000000 >6000000000000000 <0031323334353637
     >7000000000000000 <1B38390000000000",
    DIGITS
)]
#[case::block(
    SdoMode::Block,
    ">A43C200202000000 <C63C200209000000 >A300000000000000 <0131323334353637 <8238390000000000
     >A202020000000000 <D5C3310000000000 >A100000000000000",
    DIGITS
)]
#[case::block_with_a_lost_segment_and_no_crc(
    SdoMode::Block,
    ">A43C200202000000 <C03C200200000000 >A300000000000000 <8238390000000000 >A200020000000000
     <0131323334353637 <8238390000000000 >A202020000000000 <D500000000000000 >A100000000000000",
    DIGITS
)]
fn uploads(#[case] mode: SdoMode, #[case] dialogue: &str, #[case] data: &[u8]) {
    assert_eq!(play(upload(mode), dialogue), Ok(data.to_vec()));
}

#[rstest]
#[case::expedited(SdoMode::Auto, &[0xE8, 3], ">2B3C2002E8030000 <603C200200000000")]
#[case::empty(
    SdoMode::Auto,
    &[],
    ">213C200200000000 <603C200200000000 >0F00000000000000 <2000000000000000"
)]
#[case::short_but_segmented(
    SdoMode::Segmented,
    &[0xE8, 3],
    ">213C200202000000 <603C200200000000 >0BE8030000000000 <2000000000000000"
)]
#[case::segmented(
    SdoMode::Auto,
    DIGITS,
    ">213C200209000000 <603C200200000000 >0031323334353637 <2000000000000000
     >1B38390000000000 <3000000000000000"
)]
#[case::block_with_a_lost_segment(
    SdoMode::Block,
    DIGITS,
    ">C63C200209000000 <A43C20027F000000 >0131323334353637 >8238390000000000 <A2017F0000000000
     >8138390000000000 <A201000000000000 >D5C3310000000000 <A100000000000000"
)]
fn downloads(#[case] mode: SdoMode, #[case] data: &[u8], #[case] dialogue: &str) {
    assert_eq!(play(download(mode, data), dialogue), Ok(Vec::new()));
}

#[rstest]
#[case("<803C200200000206", "SDO abort 0x06020000, no such object")]
#[case("<8000000078563412", "SDO abort 0x12345678")]
#[case("timeout >803C200200000405", "no SDO reply in 1s")]
#[case("<4B3C2002E803 >803C200201000405", "584#4B3C2002E803 has fewer than 8 bytes")]
#[case("<4B3C2003E8030000 >803C200200000008", "the reply names 203C:03, not 203C:02")]
#[case(
    "<603C200200000000 >803C200201000405",
    "the reply 603C200200000000 does not answer the request"
)]
#[case(
    "<413C200209000000 >6000000000000000 <1031323334353637 >803C200200000305",
    "the toggle bit did not alternate"
)]
#[case(
    "<413C200209000000 >6000000000000000 <0131323334353637 >803C200200000008",
    "9 bytes were announced and 7 came"
)]
fn failed_uploads(#[case] dialogue: &str, #[case] message: &str) {
    let error = play(upload(SdoMode::Auto), &format!(">403C200200000000 {dialogue}")).unwrap_err();
    assert_eq!(error.trim_start_matches("a broken SDO transfer: "), message);
}

#[rstest]
#[case("<0131323334353637 <803C200200000606", "hardware error")]
#[case(
    "<0131323334353637 <8238390000000000 >A202020000000000 <D5C4310000000000 >803C200204000405",
    "the CRC does not fit the data"
)]
#[case(&("<0131323334353637 ".repeat(4) + ">803C200203000405"), "a block did not end")]
#[case(
    &("<8238390000000000 >A200020000000000 ".repeat(8) + "<8238390000000000 >803C200203000405"),
    "block after block failed"
)]
fn failed_block_uploads(#[case] dialogue: &str, #[case] message: &str) {
    let dialogue = format!(">A43C200202000000 <C63C200209000000 >A300000000000000 {dialogue}");
    let error = play(upload(SdoMode::Block), &dialogue).unwrap_err();
    assert!(error.ends_with(message), "{error}");
}

#[rstest]
#[case("<A43C200280000000 >803C200202000405", "a block size of 128")]
#[case("<A43C20027F000000 >0131323334353637 <803C200205000405", "out of memory")]
#[case(
    "<A43C200201000000 >0131323334353637 <A202010000000000 >803C200201000405",
    "does not answer the request"
)]
fn failed_block_downloads(#[case] dialogue: &str, #[case] message: &str) {
    let dialogue = format!(">C63C200209000000 {dialogue}");
    let error = play(download(SdoMode::Block, DIGITS), &dialogue).unwrap_err();
    assert!(error.ends_with(message), "{error}");
}

#[rstest]
#[case("?4B3C2003E8030000 ?8000000000000008 ?0031323334353637 <4B3C2002E803", Ok(vec![0xE8, 3]))]
#[case("timeout", Err("no SDO reply in 1s".into()))]
#[case("<413C200209000000", Err("the SDO transfer is not expedited".into()))]
fn a_single_exchange_sends_one_frame(
    #[case] dialogue: &str,
    #[case] result: Result<Vec<u8>, String>,
) {
    let client = upload(SdoMode::Auto).single_exchange();
    assert_eq!(play(client, &format!(">403C200200000000 {dialogue}")), result);
}

#[test]
fn only_the_servers_reply_restarts_the_timeout() {
    let at = |millis| Instant::ZERO + Duration::from_millis(millis);
    let mut client = upload(SdoMode::Auto);
    client.poll_transmit();
    assert_eq!(client.poll_timeout(at(5)), at(1005));
    assert!(!client.handle_frame(&frame("585#413C200209000000")));
    assert_eq!(client.poll_timeout(at(300)), at(1005));
    assert!(client.handle_frame(&frame("584#413C200209000000")));
    client.poll_transmit();
    assert_eq!(client.poll_timeout(at(400)), at(1400));
}

#[test]
fn an_upload_with_no_size_is_cut_to_the_entrys_size() {
    let mut client = upload(SdoMode::Auto);
    client.poll_transmit();
    client.handle_frame(&frame("584#423C2002E803AAAA"));
    assert_eq!(client.poll_result().unwrap().unwrap().unsigned(2), Some(1000));
}
