//! A Linux CAN interface, with the kernel's timestamps, echoes and count of dropped frames.

use std::io;
use std::os::fd::AsRawFd;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use canrig_wire::{CanId, ErrorFrame, Frame};
use socketcan::{CanSocket, Socket, SocketOptions};

use super::stream::is_transient;
use super::{EventSender, Link, LinkEvent, LinkReader, POLL, SendError, Transmit, error_frame};

/// `struct can_frame`: the identifier with its flags, the length, three spare bytes, the data.
type RawFrame = [u8; 16];

struct Interface {
    socket: CanSocket,
    name: String,
}

pub(super) fn open(name: &str) -> Result<Link, String> {
    let configure = || {
        let socket = CanSocket::open(name)?;
        socket.set_recv_own_msgs(true)?;
        socket.set_error_filter_accept_all()?;
        socket.set_read_timeout(POLL)?;
        socket.as_raw_socket().set_recv_buffer_size(1 << 22)?;
        socket.set_recv_timestamp(true)?;
        socket.set_socket_option_int(libc::SOL_SOCKET, libc::SO_RXQ_OVFL, 1)?;
        // Binding to an interface that is down succeeds, and leaves the error here.
        socket.as_raw_socket().take_error()?.map_or(Ok(socket), Err)
    };
    let socket = configure().map_err(|error| explain(name, &error))?;
    let interface = Arc::new(Interface { socket, name: name.to_owned() });
    let reading = Arc::clone(&interface);
    let mut dropped = 0;
    let reader_thread = LinkReader::spawn(move |events| match receive(&reading.socket) {
        Ok(received) => {
            received.post(events, &mut dropped);
            Ok(())
        }
        Err(error) if is_transient(&error) => Ok(()),
        Err(error) => Err(explain(&reading.name, &error)),
    });
    Ok(Link { transmit: Box::new(interface), reader_thread })
}

#[derive(Default)]
struct Received {
    raw: RawFrame,
    /// Whether this socket sent it.
    own: bool,
    stamp: Option<Duration>,
    /// How many frames the socket has dropped since it was opened.
    dropped: Option<u32>,
}

impl Received {
    fn post(self, events: &mut EventSender, dropped_before: &mut u32) {
        let at = self.stamp.map_or_else(Instant::now, monotonic);
        if let Some(total) = self.dropped.filter(|total| total != dropped_before) {
            let count = total.wrapping_sub(std::mem::replace(dropped_before, total));
            let remedy = "raise net.core.rmem_max, or take load off the host";
            events
                .post(at, LinkEvent::Lost(format!("the kernel dropped {count} frames; {remedy}")));
        }
        decode(self.raw, self.own).into_iter().for_each(|event| events.post(at, event));
    }
}

#[expect(unsafe_code, reason = "no safe wrapper gives both MSG_CONFIRM and SO_RXQ_OVFL")]
fn receive(socket: &CanSocket) -> io::Result<Received> {
    let mut received = Received::default();
    let mut control = [0u64; 16];
    let mut buffer =
        libc::iovec { iov_base: received.raw.as_mut_ptr().cast(), iov_len: size_of::<RawFrame>() };
    // SAFETY: zeros are a valid msghdr. It points at buffers that outlive the call, with their true
    // lengths, and `control` is aligned for cmsghdr and has room for both messages. The kernel
    // fills each message with the type that its level and kind name.
    unsafe {
        let mut header: libc::msghdr = std::mem::zeroed();
        header.msg_iov = &raw mut buffer;
        header.msg_iovlen = 1;
        header.msg_control = control.as_mut_ptr().cast();
        header.msg_controllen = size_of_val(&control) as _;
        if libc::recvmsg(socket.as_raw_fd(), &raw mut header, 0) < 0 {
            return Err(io::Error::last_os_error());
        }
        received.own = header.msg_flags & libc::MSG_CONFIRM != 0;
        let mut message = libc::CMSG_FIRSTHDR(&raw const header);
        while !message.is_null() {
            let data = libc::CMSG_DATA(message);
            match ((*message).cmsg_level, (*message).cmsg_type) {
                (libc::SOL_SOCKET, libc::SO_TIMESTAMPNS) => {
                    let stamp = data.cast::<libc::timespec>().read_unaligned();
                    received.stamp = Some(Duration::new(stamp.tv_sec as u64, stamp.tv_nsec as u32));
                }
                (libc::SOL_SOCKET, libc::SO_RXQ_OVFL) => {
                    received.dropped = Some(data.cast::<u32>().read_unaligned());
                }
                _ => {}
            }
            message = libc::CMSG_NXTHDR(&raw const header, message);
        }
    }
    Ok(received)
}

/// The kernel stamps with the wall clock, which may be set; only a stamp's age is used.
fn monotonic(stamp: Duration) -> Instant {
    let age = (SystemTime::UNIX_EPOCH + stamp).elapsed().unwrap_or_default();
    let now = Instant::now();
    now.checked_sub(age).unwrap_or(now)
}

fn decode(raw: RawFrame, own: bool) -> Vec<LinkEvent> {
    let [a, b, c, d, length, _, _, _, data @ ..] = raw;
    let word = u32::from_ne_bytes([a, b, c, d]);
    if word & libc::CAN_ERR_FLAG != 0 {
        return error_frame::link_events(ErrorFrame::new(word, &data));
    }
    let extended = word & libc::CAN_EFF_FLAG != 0;
    let id = if extended { CanId::extended(word) } else { CanId::standard(word as u16) };
    let frame = match word & libc::CAN_RTR_FLAG {
        0 => Frame::from_word(id, u64::from_le_bytes(data), length),
        _ => Frame::remote(id, length),
    };
    vec![if own { LinkEvent::Echo(frame) } else { LinkEvent::Frame(frame) }]
}

fn encode(frame: &Frame) -> RawFrame {
    let flag = |set: bool, flag: u32| if set { flag } else { 0 };
    let word = frame.id().value()
        | flag(frame.id().is_extended(), libc::CAN_EFF_FLAG)
        | flag(frame.is_remote(), libc::CAN_RTR_FLAG);
    let mut raw = RawFrame::default();
    raw[..4].copy_from_slice(&word.to_ne_bytes());
    raw[4] = frame.dlc();
    raw[8..].copy_from_slice(&frame.word().to_le_bytes());
    raw
}

impl Transmit for Arc<Interface> {
    fn send(&mut self, frame: &Frame) -> Result<(), SendError> {
        match self.socket.as_raw_socket().send_with_flags(&encode(frame), libc::MSG_DONTWAIT) {
            Ok(_) => Ok(()),
            Err(error) if is_transient(&error) || error.raw_os_error() == Some(libc::ENOBUFS) => {
                Err(SendError::Full)
            }
            Err(error) => Err(SendError::Broken(explain(&self.name, &error))),
        }
    }
}

fn explain(name: &str, error: &io::Error) -> String {
    match error.raw_os_error() {
        Some(libc::ENODEV | libc::ENXIO) => format!(
            "there is no CAN interface {name}: its adapter is unplugged, or it has another name; \
             `ip link show type can` lists them"
        ),
        Some(libc::ENETDOWN) => format!(
            "the interface {name} is down, or its adapter was unplugged; bring it up with \
             `sudo ip link set {name} up type can bitrate RATE restart-ms 100`"
        ),
        Some(libc::EAFNOSUPPORT | libc::EPROTONOSUPPORT) => {
            "this kernel has no SocketCAN; load it with `sudo modprobe can_raw`, or use slcan:"
                .into()
        }
        _ => format!("cannot use the CAN interface {name}: {error}"),
    }
}
