//! Emergencies, the error register and the error history.

use super::prelude::*;

pub(super) const CASES: &[Case] = &[
    cia301(
        "emcy.default-identifier",
        "1014 starts with the identifier 080 plus the node id.",
        "Masters listen there without asking.",
        |t| t.require_default_id(EMCY_COB_ID, t.node.emcy()),
    ),
    cia301(
        "emcy.short-rpdo",
        "An RPDO that is too short raises the emergency 0x8210.",
        "It is the only sign that master and device disagree on a mapping.",
        |t| {
            let error = t.prepare_error(ErrorSource::ShortRpdo)?;
            let Some(Emergency { code, .. }) = t.provoke(&error)? else {
                fail!("no emergency follows an RPDO that is too short");
            };
            require!(code == 0x8210, "the emergency has the code {code:#06X}")
        },
    ),
    cia301(
        "emcy.format",
        "An emergency has eight bytes, and bit 0 of the error register in byte 2 is set.",
        "Masters discard other lengths, and look at that bit first.",
        |t| {
            let (.., Emergency { register, .. }) = t.any_emergency()?;
            require!(is_valid_error_register(register), "its error register is {register:#04X}")
        },
    ),
    cia301(
        "emcy.error-register",
        "While the error lasts, 1001 holds what the last emergency said.",
        "A master that missed the emergency reads 1001.",
        |t| {
            let (.., first) = t.any_emergency()?;
            t.settle()?;
            let last = t.emergencies(Instant::ZERO)?.pop().unwrap_or(first);
            t.require_value(ERROR_REGISTER, last.register.into(), "after the emergency")
        },
    ),
    cia301(
        "emcy.sent-once",
        "One error raises its emergency once.",
        "Emergencies have a high priority, and repeating them starves the bus.",
        |t| {
            let (.., first) = t.any_emergency()?;
            let since = t.now();
            t.wait(ms(1500))?;
            let repeats = t.emergencies(since)?.iter().filter(|it| **it == first).count();
            require!(repeats == 0, "the emergency {:#06X} is repeated {repeats} times", first.code)
        },
    ),
    cia301(
        "emcy.error-reset",
        "When the last error has gone, an emergency with the code 0 says so.",
        "The master would show the error for ever.",
        |t| {
            let (_, error, _) = t.any_emergency()?;
            let shown = t.read(ERROR_REGISTER)? != 0;
            skip_if!(!shown, "1001 does not show the error, so its end cannot be seen")?;
            let since = t.now();
            skip_if!(!t.clear_error(&error)?, "1001 does not return to 0 when the cause goes")?;
            t.settle()?;
            let Some(Emergency { code, register, .. }) = t.emergencies(since)?.pop() else {
                fail!("1001 is 0 again, but no emergency says so");
            };
            let found = format!("the code {code:#06X} and register {register:#04X}");
            require!(register == 0 && !is_error(code), "the last emergency has {found}")
        },
    ),
    cia301(
        "emcy.history",
        "The newest error stands at 1003:01, with its code in the low word.",
        "Service staff read there what happened.",
        |t| {
            t.eds.need(LAST_ERROR)?;
            t.any_emergency()?;
            t.settle()?;
            require!(t.read(ERROR_COUNT)? > 0, "{ERROR_COUNT} is 0 after an emergency")?;
            let newest = t.read(LAST_ERROR)? as u16;
            let code = t.errors_reported(Instant::ZERO)?.last().map_or(0, |it| it.code);
            require!(newest == code, "{LAST_ERROR} has the code {newest:#06X}, not {code:#06X}")
        },
    ),
    cia301(
        "emcy.history-clear",
        "Writing 0 to 1003:00 empties the history.",
        "Old errors would be taken for new ones.",
        |t| {
            t.eds.need_writable(ERROR_COUNT)?;
            t.any_emergency()?;
            t.write(ERROR_COUNT, 0)?;
            t.require_value(ERROR_COUNT, 0, "after the history was cleared")?;
            let Confirmed(data) = t.try_read(LAST_ERROR)? else { return Ok(()) };
            require!(data.iter().all(|byte| *byte == 0), "{LAST_ERROR} keeps its error")
        },
    ),
    cia301(
        "emcy.history-count-protected",
        "Writing anything but 0 to 1003:00 is aborted with 0x06090030.",
        "It would make up errors that never happened.",
        |t| {
            t.eds.need_writable(ERROR_COUNT)?;
            t.refuses(ERROR_COUNT, 1, OUT_OF_RANGE)
        },
    ),
    cia301(
        "emcy.disabled",
        "With bit 31 of 1014 set, no emergency is sent.",
        "Its identifier may belong to another node by now.",
        |t| {
            t.eds.need_writable(EMCY_COB_ID)?;
            let error = t.prepare_known_error()?;
            t.switch(EMCY_COB_ID, false)?;
            require_none(&t.during(t.emcy_id, |t| t.provoke(&error))?, "though 1014 disables it")
        },
    ),
    cia301(
        "emcy.new-identifier",
        "Emergencies are sent on the identifier in 1014.",
        "The master listens only there.",
        |t| {
            t.eds.need_writable(EMCY_COB_ID)?;
            let error = t.prepare_known_error()?;
            t.emcy_id = t.move_cob_id(EMCY_COB_ID, t.other_node(1).emcy())?.can_id();
            require!(t.provoke(&error)?.is_some(), "no emergency comes on {}", t.emcy_id)
        },
    ),
    cia301(
        "emcy.none-without-error",
        "Neither a refused SDO request nor the NMT start raises an emergency.",
        "Masters stop the machine on an emergency.",
        |t| {
            t.eds.need(EMCY_COB_ID)?;
            t.settle()?;
            let since = t.now();
            t.try_read(t.eds.missing_index())?;
            t.start()?;
            t.wait(ms(500))?;
            let raised = t.errors_reported(since)?;
            require!(raised.is_empty(), "the emergency {:#06X} comes for no reason", raised[0].code)
        },
    ),
];
