//! Storing parameters and restoring their defaults.

use super::prelude::*;

const SAVE: i128 = 0x6576_6173;
const LOAD: i128 = 0x6461_6F6C;
const BAD_SIGNATURE: &[AbortCode] = &[
    AbortCode::NOT_STORED,
    AbortCode::LOCAL_CONTROL,
    AbortCode::DEVICE_STATE,
    AbortCode::INVALID_VALUE,
];

pub(super) const CASES: &[Case] = &[
    cia301(
        "store.capabilities",
        "Reading 1010 and 1011 gives their capability bits and nothing else.",
        "Tools decide by them whether to offer the commands.",
        |t| {
            let is_command = |it: &Entry| matches!(it.address.index, 0x1010 | 0x1011);
            let fit = |it: &Entry| is_command(it) && it.address.sub > 0 && it.access.readable();
            for Entry { address, .. } in t.claims.all("1010 or 1011", fit)? {
                let value = t.read(*address)?;
                if value > if address.index == 0x1010 { 3 } else { 1 } {
                    t.note(format!("{address} is {value:#X}"));
                }
            }
            Ok(())
        },
    ),
    cia301(
        "store.wrong-signature",
        "Writing anything but `save` to 1010 is aborted.",
        "The signature keeps a stray write from changing the device for good.",
        |t| wrong_signature(t, STORE_ALL, LOAD),
    ),
    cia301(
        "store.survives-reset",
        "After `save` to 1010:01, a value survives reset node and reset communication.",
        "A stored value is the new power-on value.",
        |t| {
            with_stored(t, STORE_ALL, |t, address, [stored, _]| {
                [NmtCommand::ResetNode, NmtCommand::ResetCommunication].into_iter().try_for_each(
                    |it| {
                        t.reset(it)?;
                        t.require_value(address, stored, &format!("after `save` and `{it}`"))
                    },
                )
            })
        },
    ),
    cia301(
        "store.survives-power-cycle",
        "After `save` to 1010:01, a value survives a power cycle.",
        "A machine is commissioned once.",
        |t| {
            t.can_power_cycle()?;
            with_stored(t, STORE_ALL, |t, address, [stored, _]| {
                let since = t.power_cycle()?;
                t.await_boot(since)?;
                t.require_value(address, stored, "after `save` and a power cycle")
            })
        },
    ),
    cia301(
        "store.only-on-command",
        "A change after `save` is lost at the next reset.",
        "Trying a setting must not make it permanent.",
        |t| {
            with_stored(t, STORE_ALL, |t, address, [stored, later]| {
                if t.read(STORE_ALL)? & 2 != 0 {
                    skip!("1010:01 says that the device saves parameters by itself");
                }
                t.write(address, later)?;
                t.reset(NmtCommand::ResetNode)?;
                t.require_value(address, stored, "after an unsaved change and a reset")
            })
        },
    ),
    cia301(
        "store.communication",
        "`save` to 1010:02 stores communication parameters.",
        "Masters use it to leave the application's stored settings alone.",
        |t| {
            with_stored(t, STORE_COMMUNICATION, |t, address, [stored, _]| {
                t.reset(NmtCommand::ResetNode)?;
                t.require_value(address, stored, "after `save` and a reset")
            })
        },
    ),
    cia301(
        "store.restore-wrong-signature",
        "Writing anything but `load` to 1011 is aborted.",
        "The signature keeps a stray write from wiping the commissioning.",
        |t| wrong_signature(t, RESTORE_ALL, SAVE),
    ),
    cia301(
        "store.restore-waits-for-reset",
        "After `load` to 1011:01, values stay as they are until the next reset.",
        "The running machine must not change under the master.",
        |t| {
            offered(t, RESTORE_ALL)?;
            let (address, [value, ..]) = t.claims.scratch()?;
            t.arrange(address, value)?;
            t.command_memory(RESTORE_ALL, LOAD)?;
            t.require_value(address, value, "after `load` and before a reset")
        },
    ),
    cia301(
        "store.restore",
        "After `load` to 1011:01 and a reset, a stored value is back at its default.",
        "It is the way out of a configuration that does not work.",
        |t| {
            offered(t, RESTORE_ALL)?;
            with_stored(t, STORE_ALL, |t, address, [stored, _]| {
                t.command_memory(RESTORE_ALL, LOAD)?;
                t.reset(NmtCommand::ResetNode)?;
                let preset = t.claims.claimed(address)?.default.as_ref();
                if let Some(default) = preset.and_then(|it| it.for_node(t.node).as_integer()) {
                    return t.require_value(address, default, "after `load` and a reset");
                }
                require!(t.read(address)? != stored, "{address} keeps its stored value");
                Ok(())
            })
        },
    ),
];

fn offered(t: &mut Tester, command: Address) -> Step {
    if t.claims.settable(command)?.access.readable() && t.read(command)? & 1 == 0 {
        skip!("{command} says that the device does not take the command");
    }
    t.may_write(command)
}

fn wrong_signature(t: &mut Tester, command: Address, other_signature: i128) -> Step {
    offered(t, command)?;
    [0, 1, other_signature].into_iter().try_for_each(|it| t.refuses(command, it, BAD_SIGNATURE))
}

/// Stores a new value, runs `body` with it and with a second one, and stores the old value again.
fn with_stored(
    t: &mut Tester,
    command: Address,
    body: fn(&mut Tester, Address, [i128; 2]) -> Step,
) -> Step {
    offered(t, command)?;
    let (address, [first, second, third]) = t.claims.scratch()?;
    let before = t.read(address)?;
    let values = if first == before { [second, third] } else { [first, second] };
    t.arrange(address, values[0])?;
    let verdict = t.command_memory(command, SAVE).and_then(|()| body(t, address, values));
    let undone = t.write(address, before).and_then(|()| t.command_memory(command, SAVE));
    verdict.and(undone)
}
