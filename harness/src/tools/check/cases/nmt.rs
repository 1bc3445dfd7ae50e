//! NMT commands, resets and the boot-up.

use canrig_wire::canopen::Nmt;

use super::prelude::*;

const WHY_ANY_STATE: &str = "The master sends it without knowing the device's state.";

pub(super) const CASES: &[Case] = &[
    cia301("nmt.start", "Start leads to Operational from every state.", WHY_ANY_STATE, |t| {
        from_every_state(t, NmtCommand::Start, NmtState::Operational)
    }),
    cia301("nmt.stop", "Stop leads to Stopped from every state.", WHY_ANY_STATE, |t| {
        from_every_state(t, NmtCommand::Stop, NmtState::Stopped)
    }),
    cia301(
        "nmt.pre-operational",
        "Enter pre-operational leads there from every state.",
        WHY_ANY_STATE,
        |t| from_every_state(t, NmtCommand::PreOperational, NmtState::PreOperational),
    ),
    cia301(
        "nmt.reset-node",
        "Reset node leads to one boot-up from every state.",
        "The boot-up tells the master to configure the device.",
        |t| boots_from_every_state(t, NmtCommand::ResetNode),
    ),
    cia301(
        "nmt.reset-communication",
        "Reset communication leads to one boot-up from every state.",
        "The boot-up tells the master to configure the device.",
        |t| boots_from_every_state(t, NmtCommand::ResetCommunication),
    ),
    cia301(
        "nmt.boot-up-at-power-on",
        "At power-on, the first frame is the boot-up: one byte of 0.",
        "It is the master's only sign that the device lost its configuration.",
        |t| {
            let since = t.power_cycle()?;
            require_boot_up(t, since, "power-on")?;
            let early = t.first_frame(since).filter(|first| first.id() != t.node.error_control());
            early.map_or(Ok(()), |frame| fail!("{frame} comes before the boot-up"))
        },
    ),
    cia301(
        "nmt.ready-at-boot-up",
        "A request that follows the boot-up at once is answered.",
        "The boot-up says that the device is in Pre-operational, where SDO works.",
        |t| {
            let since = t.now();
            t.send(Nmt { command: NmtCommand::ResetNode, node: Some(t.node) }.emit())?;
            skip_if!(t.boot_up(since)?.is_none(), "no boot-up comes")?;
            t.sdo_ask(READ_DEVICE_TYPE).map(drop)
        },
    ),
    cia301(
        "nmt.broadcast",
        "Commands to node 0 are obeyed.",
        "Masters start and stop a whole network with one frame.",
        |t| {
            t.show_state()?;
            for (command, state) in COMMANDS {
                t.send_and_settle(Nmt { command, node: None }.emit())?;
                t.require_state(state, &format!("after `{command}` to all"))?;
            }
            let since = t.now();
            t.send(Nmt { command: NmtCommand::ResetCommunication, node: None }.emit())?;
            // A device that never sends a boot-up fails the cases about that.
            if t.boot_up(since)?.is_none() {
                t.reset(NmtCommand::ResetCommunication)?;
                let boots = t.boot_up(since)?.is_some();
                require!(!boots, "no boot-up comes after `reset communication` to all")?;
            }
            Ok(())
        },
    ),
    cia301(
        "nmt.other-node",
        "Commands to another node are ignored.",
        "Resetting one node must not stop the others.",
        |t| {
            let others = [t.other_node(0).get(), t.node.get() | 0x80];
            // Stop and reset communication.
            let frames = others.map(|node| [0x02, 0x82].map(|command| vec![command, node]));
            ignored(t, &frames.concat())
        },
    ),
    cia301(
        "nmt.unknown-command",
        "Commands that the standard does not define are ignored.",
        "Testing single bits of the command makes them look like a stop or a reset.",
        |t| ignored(t, &[0x00, 0x03, 0x06, 0x83, 0xFF].map(|command| vec![command, t.node.get()])),
    ),
    practice(
        "nmt.short-frame",
        "An NMT frame without a node id is ignored.",
        "The missing byte would be read as 0, or as that of an earlier frame.",
        |t| ignored(t, &[vec![], vec![0x02]]),
    ),
    cia301(
        "nmt.reset-communication-values",
        "Reset communication sets communication objects back to their power-on values.",
        "Masters use it to reach a known configuration.",
        |t| resets_value(t, t.eds.communication_word()?, NmtCommand::ResetCommunication),
    ),
    cia301(
        "nmt.reset-communication-pdos",
        "Reset communication sets PDO parameters back to their power-on values.",
        "A PDO would stay disabled, or on another node's identifier.",
        |t| {
            let address = cob_id_of(t.eds.pdos(Transmit)?[0]);
            let before = t.read(address)?;
            t.switch(address, !CobId(before as u32).enabled())?;
            t.reset(NmtCommand::ResetCommunication)?;
            t.require_value(address, before, "after the reset")
        },
    ),
    cia301(
        "nmt.reset-communication-keeps-application",
        "Reset communication leaves application parameters as they are.",
        "Masters use it to restart the network without losing the machine's settings.",
        |t| {
            let (address, [value, ..]) = t.parameter()?;
            t.arrange(address, value)?;
            t.reset(NmtCommand::ResetCommunication)?;
            t.require_value(address, value, "after reset communication")
        },
    ),
    cia301(
        "nmt.reset-node-values",
        "Reset node sets communication objects back to their power-on values.",
        "It includes a reset of the communication.",
        |t| resets_value(t, t.eds.communication_word()?, NmtCommand::ResetNode),
    ),
    cia301(
        "nmt.reset-node-application",
        "Reset node sets set-points and outputs back to their power-on values.",
        "The machine would restart with an old command.",
        |t| {
            let entry = t.rpdo_object()?;
            let values = t.eds.holds(entry).unwrap_or_default();
            resets_value(t, (entry.address, values), NmtCommand::ResetNode)
        },
    ),
];

fn from_every_state(t: &mut Tester, command: NmtCommand, state: NmtState) -> CaseResult {
    t.show_state()?;
    COMMANDS.into_iter().try_for_each(|(first, from)| {
        t.nmt(first)?;
        t.nmt(command)?;
        t.require_state(state, &format!("after `{command}` in {from}"))
    })
}

fn require_boot_up(t: &mut Tester, since: Instant, cause: &str) -> CaseResult {
    let Some(BusFrame { time, frame, .. }) = t.boot_up(since)? else {
        fail!("no boot-up comes within {} of {cause}", t.limits.boot);
    };
    require!(frame.dlc() == 1, "the boot-up is {frame}")?;
    t.wait(ms(300))?;
    let again = t.seen(frame.id(), time).iter().any(|seen| seen.frame == frame);
    require!(!again, "a second boot-up comes after {cause}")
}

fn boots_from_every_state(t: &mut Tester, command: NmtCommand) -> CaseResult {
    COMMANDS.into_iter().try_for_each(|(first, from)| {
        t.nmt(first)?;
        let since = t.now();
        t.send(Nmt { command, node: Some(t.node) }.emit())?;
        require_boot_up(t, since, &format!("`{command}` in {from}"))
    })
}

fn ignored(t: &mut Tester, frames: &[Vec<u8>]) -> CaseResult {
    t.show_state()?;
    for frame in frames.iter().filter_map(|data| Frame::new(Service::NMT_ID, data)) {
        t.start()?;
        t.require_state(NmtState::Operational, "after `start`")?;
        t.send_and_settle(frame)?;
        t.require_state(NmtState::Operational, &format!("after {frame}"))?;
    }
    Ok(())
}

fn resets_value(t: &mut Tester, (address, values): TestValues, reset: NmtCommand) -> CaseResult {
    if t.eds.readable(STORE_ALL) {
        super::store::skip_if_autonomous(t)?;
    }
    let before = t.read(address)?;
    t.arrange(address, values[usize::from(values[0] == before)])?;
    t.reset(reset)?;
    t.require_value(address, before, &format!("after `{reset}`"))
}
