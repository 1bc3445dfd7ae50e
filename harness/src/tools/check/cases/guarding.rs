//! Node guarding and life guarding.

use super::prelude::*;

pub(super) const CASES: &[Case] = &[
    cia301(
        "guard.answer",
        "A guarding request gets one answer of one byte, with the NMT state.",
        "The master declares the node lost otherwise.",
        |t| {
            t.use_guarding()?;
            t.nmt(NmtCommand::PreOperational)?;
            t.require_state(NmtState::PreOperational, "after the command for it")?;
            t.require_silence(t.node.error_control(), ms(300), "after the answer")
        },
    ),
    cia301(
        "guard.first-toggle",
        "The first answer after the boot-up has toggle bit 0.",
        "The master expects it, and reports a guarding error otherwise.",
        |t| {
            t.use_guarding()?;
            require!(!toggle(t)?, "the first answer has toggle bit 1")
        },
    ),
    cia301(
        "guard.toggles",
        "The toggle bit alternates from answer to answer.",
        "It proves that the firmware answers, and not the CAN controller alone.",
        |t| alternates(t, &[None; 5]),
    ),
    cia301(
        "guard.toggle-across-states",
        "Start, stop and pre-operational do not disturb the toggle bit.",
        "Only a reset may set it back.",
        |t| alternates(t, &COMMANDS.map(|(command, _)| [Some(command), None]).concat()),
    ),
    cia301(
        "guard.toggle-after-reset",
        "Reset communication sets the toggle bit back to 0.",
        "The master starts again at 0 when it sees the boot-up.",
        |t| {
            t.use_guarding()?;
            if toggle(t)? {
                toggle(t)?;
            }
            t.reset(NmtCommand::ResetCommunication)?;
            t.use_guarding()?;
            require!(!toggle(t)?, "the first answer after the reset has toggle bit 1")
        },
    ),
    cia301(
        "guard.states",
        "Answers report Operational, Stopped and Pre-operational.",
        "The master compares the state with the one that it commanded.",
        |t| {
            t.use_guarding()?;
            t.require_each_state()
        },
    ),
    cia301(
        "guard.other-node",
        "Neither a request to another node nor a data frame is answered.",
        "An answer out of turn puts the toggle bit out of step.",
        |t| {
            t.use_guarding()?;
            let since = t.now();
            let other = t.other_node(0);
            t.send(Frame::remote(other.error_control(), 1))?;
            t.send_and_settle(NmtState::Operational.heartbeat(other))?;
            require_none(&t.seen(t.node.error_control(), since), "for another node's guarding")
        },
    ),
    cia301(
        "guard.life-event",
        "When requests stay away for the life time, the device reacts.",
        "It is how a guarded device notices that its master has gone.",
        |t| t.require_alarm(Supervision::Guarding),
    ),
    cia301(
        "guard.life-emergency",
        "The emergency for it has the code 0x8130, or that of a class above it.",
        "The master shows the cause by the code.",
        |t| t.require_loss_code(Supervision::Guarding),
    ),
    cia301(
        "guard.life-kept",
        "Requests that come within the life time raise no alarm.",
        "The life time is the guard time times the factor, not the guard time.",
        |t| t.require_no_false_alarm(Supervision::Guarding),
    ),
    cia301(
        "guard.life-waits-for-first",
        "Life guarding does not start before the first request.",
        "The master configures the device before it starts to guard.",
        |t| t.require_wait_for_first(Supervision::Guarding),
    ),
    cia301(
        "guard.life-off",
        "A life time factor of 0 switches life guarding off.",
        "A master that ends its guarding must not trip the device.",
        |t| t.require_switched_off(Supervision::Guarding),
    ),
];

fn toggle(t: &mut Tester) -> CaseResult<bool> {
    Ok(t.guard()? & NmtState::TOGGLE != 0)
}

fn alternates(t: &mut Tester, commands: &[Option<NmtCommand>]) -> CaseResult {
    t.use_guarding()?;
    let mut last = toggle(t)?;
    for command in commands {
        if let Some(command) = command {
            t.nmt(*command)?;
        }
        require!(toggle(t)? != last, "two answers in a row have toggle bit {}", u8::from(last))?;
        last = !last;
    }
    Ok(())
}
