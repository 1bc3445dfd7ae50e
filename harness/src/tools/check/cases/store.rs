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
        "store.advertised",
        "A device that takes `save` has bit 0 of 1010:01 set.",
        "Tools do not offer the command otherwise.",
        |t| {
            if !advertised(t, STORE_ALL)? {
                let taken = t.command_memory(STORE_ALL, SAVE)?.is_ok();
                require!(!taken, "{STORE_ALL} has bit 0 clear, but takes `save`");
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
            advertised(t, RESTORE_ALL)?;
            let (address, [value, ..]) = t.claims.storable()?;
            t.arrange(address, value)?;
            give(t, RESTORE_ALL, LOAD)?;
            t.require_value(address, value, "after `load` and before a reset")
        },
    ),
    cia301(
        "store.restore",
        "After `load` to 1011:01 and a reset, a stored value is back at its default.",
        "It is the way out of a configuration that does not work.",
        |t| {
            advertised(t, RESTORE_ALL)?;
            with_stored(t, STORE_ALL, |t, address, [stored, _]| {
                give(t, RESTORE_ALL, LOAD)?;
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

fn advertised(t: &mut Tester, command: Address) -> Step<bool> {
    let readable = t.claims.settable(command)?.access.readable();
    t.may_write(command)?;
    Ok(!readable || t.read(command)? & 1 == 1)
}

/// Only a device that advertises the command has to take it.
fn give(t: &mut Tester, command: Address, signature: i128) -> Step {
    match (advertised(t, command)?, t.command_memory(command, signature)?) {
        (_, Ok(())) => Ok(()),
        (true, Err(code)) => fail!("{command} refuses its signature with {code}"),
        (false, Err(_)) => skip!("{command} says that the device does not take the command"),
    }
}

fn wrong_signature(t: &mut Tester, command: Address, other_signature: i128) -> Step {
    t.claims.settable(command)?;
    [0, 1, other_signature].into_iter().try_for_each(|it| t.refuses(command, it, BAD_SIGNATURE))
}

/// Stores a new value, runs `body` with it and with a second one, and stores the old value again.
fn with_stored(
    t: &mut Tester,
    command: Address,
    body: fn(&mut Tester, Address, [i128; 2]) -> Step,
) -> Step {
    advertised(t, command)?;
    let (address, [first, second, third]) = t.claims.storable()?;
    let before = t.read(address)?;
    let values = if first == before { [second, third] } else { [first, second] };
    t.arrange(address, values[0])?;
    give(t, command, SAVE)?;
    let verdict = body(t, address, values);
    verdict.and(t.write(address, before).and_then(|()| give(t, command, SAVE)))
}
