//! Storing parameters and restoring their defaults.

use super::prelude::*;
use crate::base::bus::Fault;

const SAVE: i128 = STORE_SIGNATURE as i128;
const LOAD: i128 = RESTORE_SIGNATURE as i128;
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
            let fit = |it: &Entry| {
                is_store_command(it.address.index) && it.address.sub > 0 && it.access.readable()
            };
            for Entry { address, .. } in t.eds.all("1010 or 1011", fit)? {
                let value = t.read(*address)?;
                if value > if address.index == STORE_ALL.index { 3 } else { 1 } {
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
                let taken = write_signature(t, STORE_ALL, SAVE)?.is_confirmed();
                require!(!taken, "{STORE_ALL} has bit 0 clear, but takes `save`")?;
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
                for reset in [NmtCommand::ResetNode, NmtCommand::ResetCommunication] {
                    t.reset(reset)?;
                    t.require_value(address, stored, &format!("after `save` and `{reset}`"))?;
                }
                Ok(())
            })
        },
    ),
    cia301(
        "store.survives-power-cycle",
        "After `save` to 1010:01, a value survives a power cycle.",
        "A machine is commissioned once.",
        |t| {
            t.can_inject(&Fault::PowerCycle)?;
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
                skip_if_autonomous(t)?;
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
            let (address, [value, ..]) = t.eds.storable()?;
            t.arrange(address, value)?;
            give_command(t, RESTORE_ALL, LOAD)?;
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
                give_command(t, RESTORE_ALL, LOAD)?;
                t.reset(NmtCommand::ResetNode)?;
                let preset = t.eds.need(address)?.default.as_ref();
                if let Some(default) = preset.and_then(|it| it.for_node(t.node).as_integer()) {
                    return t.require_value(address, default, "after `load` and a reset");
                }
                require!(t.read(address)? != stored, "{address} keeps its stored value")
            })
        },
    ),
];

/// Bit 1 of 1010:01 says that the device saves without the command.
pub(super) fn skip_if_autonomous(t: &mut Tester) -> CaseResult {
    skip_if!(t.read(STORE_ALL)? & 2 != 0, "1010:01 says that the device saves parameters by itself")
}

/// Bit 0 of the entry says that the device takes the command.
fn advertised(t: &mut Tester, command: Address) -> CaseResult<bool> {
    let readable = t.eds.need_writable(command)?.access.readable();
    t.may_write(command)?;
    Ok(!readable || t.read(command)? & 1 == 1)
}

/// Writes to 1010 or 1011, with more time than usual, since flash memory is slow.
fn write_signature(t: &mut Tester, command: Address, signature: i128) -> CaseResult<SdoAnswer> {
    let usual = t.limits.sdo;
    t.limits.sdo = usual.max(t.limits.boot);
    let written = t.try_write(command, signature);
    t.limits.sdo = usual;
    written.and_then(|answer| t.wait(ms(500)).map(|()| answer))
}

/// Only a device that advertises the command has to take it.
fn give_command(t: &mut Tester, command: Address, signature: i128) -> CaseResult {
    match (advertised(t, command)?, write_signature(t, command, signature)?) {
        (_, Confirmed(())) => Ok(()),
        (true, Aborted(code)) => fail!("{command} refuses its signature with {code}"),
        (false, Aborted(_)) => skip!("{command} says that the device does not take the command"),
    }
}

fn wrong_signature(t: &mut Tester, command: Address, other_signature: i128) -> CaseResult {
    t.eds.need_writable(command)?;
    [0, 1, other_signature].into_iter().try_for_each(|it| t.refuses(command, it, BAD_SIGNATURE))
}

type StoredCheck = fn(&mut Tester, Address, [i128; 2]) -> CaseResult;

/// Stores a new value, runs `body` with it and with a second one, and stores the old value again.
fn with_stored(t: &mut Tester, command: Address, body: StoredCheck) -> CaseResult {
    advertised(t, command)?;
    let (address, [first, second, third]) = t.eds.storable()?;
    let before = t.read(address)?;
    let values = if first == before { [second, third] } else { [first, second] };
    t.arrange(address, values[0])?;
    give_command(t, command, SAVE)?;
    let verdict = body(t, address, values);
    verdict.and(t.write(address, before).and_then(|()| give_command(t, command, SAVE)))
}
