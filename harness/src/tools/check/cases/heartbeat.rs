//! Producing and consuming heartbeats.

use super::prelude::*;

const HEARTBEAT: Supervision = Supervision::Heartbeat;

pub(super) const CASES: &[Case] = &[
    cia301(
        "heartbeat.starts",
        "Heartbeats of one byte start when 1017 is written, with no reset.",
        "The master watches for them from that moment.",
        |t| {
            t.eds.need_writable(PRODUCER_HEARTBEAT)?;
            t.write(PRODUCER_HEARTBEAT, 100)?;
            let sent = t.listen(t.node.error_control(), ms(450))?;
            require!(sent.len() >= 3, "{} heartbeats come in 450 ms, at 100 ms", sent.len())?;
            let odd = sent.iter().find(|seen| seen.frame.dlc() != 1);
            odd.map_or(Ok(()), |seen| fail!("the heartbeat is {}", seen.frame))
        },
    ),
    cia301(
        "heartbeat.stops",
        "Writing 0 to 1017 stops them.",
        "Guarding cannot be used until they stop.",
        |t| {
            t.eds.need_writable(PRODUCER_HEARTBEAT)?;
            t.produce_heartbeat(100)?;
            t.nmt_state()?;
            t.write(PRODUCER_HEARTBEAT, 0)?;
            t.settle()?;
            t.require_silence(t.node.error_control(), ms(400), "with 1017 at 0")
        },
    ),
    cia301(
        "heartbeat.states",
        "Heartbeats go on in Operational, Stopped and Pre-operational, and report each.",
        "They are the only confirmation of an NMT command.",
        |t| {
            t.any_heartbeat()?;
            t.require_each_state()
        },
    ),
    cia301(
        "heartbeat.no-toggle",
        "Bit 7 of a heartbeat is always 0.",
        "It belongs to guarding, and masters read 0xFF as an unknown state.",
        |t| {
            t.any_heartbeat()?;
            require_plain_heartbeats(t)
        },
    ),
    cia301(
        "heartbeat.new-period",
        "A shorter period takes effect when it is written.",
        "The master's consumer time already fits the new period.",
        |t| {
            t.produce_heartbeat(5000)?;
            t.settle()?;
            t.produce_heartbeat(100)?;
            let count = t.listen(t.node.error_control(), ms(450))?.len();
            require!(count >= 3, "{count} heartbeats come in 450 ms after a change to 100 ms")
        },
    ),
    cia301(
        "heartbeat.consumer-event",
        "When a watched node's heartbeats stay away, the device reacts.",
        "It is how the device notices that its master has gone.",
        |t| t.require_alarm(HEARTBEAT),
    ),
    cia301(
        "heartbeat.consumer-emergency",
        "The emergency for it has the code 0x8130, or that of a class above it.",
        "The master shows the cause by the code.",
        |t| t.require_loss_code(HEARTBEAT),
    ),
    cia301(
        "heartbeat.consumer-kept",
        "Heartbeats that come within the consumer time raise no alarm.",
        "A false alarm stops the machine.",
        |t| t.require_no_false_alarm(HEARTBEAT),
    ),
    cia301(
        "heartbeat.consumer-waits-for-first",
        "Watching does not start before the first heartbeat.",
        "The producer may boot later than the consumer.",
        |t| t.require_wait_for_first(HEARTBEAT),
    ),
    cia301(
        "heartbeat.consumer-off",
        "A consumer time of 0 ends the watching.",
        "A master that ends its heartbeat on purpose must not trip the device.",
        |t| t.require_switched_off(HEARTBEAT),
    ),
    cia301(
        "heartbeat.consumer-other-node",
        "Another node's heartbeats do not stand in for those of the watched one.",
        "Any neighbour would hide the loss of the master.",
        |t| {
            let monitor = t.supervised(HEARTBEAT)?;
            t.repeat(NmtState::Operational.heartbeat(t.other_node(1)), ms(100))?;
            t.require_loss_noticed(&monitor, "while another node's heartbeats go on")
        },
    ),
    cia301(
        "heartbeat.consumer-second-loss",
        "When heartbeats return, the watching starts again.",
        "Otherwise only the first loss since power-on is noticed.",
        |t| {
            let error = t.prepare_error(ErrorSource::MasterLoss(HEARTBEAT))?;
            let recovered = t.provoke(&error)?.is_some() && t.clear_error(&error)?;
            skip_if!(!recovered, "the first loss raises no emergency, or its error stays")?;
            require!(t.provoke(&error)?.is_some(), "the second loss raises no emergency")
        },
    ),
    cia301(
        "heartbeat.consumer-last-entry",
        "The last entry of 1016 is watched like the first.",
        "Each entry stands for a node that the device depends on.",
        |t| {
            let entries = t.eds.within(CONSUMER_HEARTBEAT.index..=CONSUMER_HEARTBEAT.index);
            let Some(last) = entries.last().filter(|entry| entry.address.sub > 1) else {
                skip!("the EDS has no second entry in 1016");
            };
            let monitor = t.supervised_at(last.address)?;
            t.require_loss_noticed(&monitor, &format!("when it is watched by {}", last.address))
        },
    ),
    cia301(
        "heartbeat.consumer-duplicate",
        "A second entry for the same node is aborted with 0x06040043.",
        "Two times for one node contradict each other.",
        |t| {
            let second = t.eds.need_writable(CONSUMER_HEARTBEAT.with_sub(2))?.address;
            t.arrange(CONSUMER_HEARTBEAT, t.consumer_entry(1000))?;
            t.refuses(second, t.consumer_entry(2000), &[AbortCode::INCOMPATIBLE_PARAMETER])
        },
    ),
    cia301(
        "heartbeat.error-behaviour-0",
        "With 1029:01 at 0, a lost heartbeat leads from Operational to Pre-operational.",
        "It stops the device from acting on PDOs.",
        |t| error_behaviour(t, 0, NmtState::PreOperational),
    ),
    cia301(
        "heartbeat.error-behaviour-1",
        "With 1029:01 at 1, a lost heartbeat leaves the device in Operational.",
        "The user chose to keep process data flowing.",
        |t| error_behaviour(t, 1, NmtState::Operational),
    ),
    cia301(
        "heartbeat.error-behaviour-2",
        "With 1029:01 at 2, a lost heartbeat leads to Stopped.",
        "The user chose to silence the device.",
        |t| error_behaviour(t, 2, NmtState::Stopped),
    ),
];

pub(super) fn require_plain_heartbeats(t: &mut Tester) -> CaseResult {
    let sent = t.listen(t.node.error_control(), t.heartbeat.unwrap_or_default() * 5)?;
    require!(sent.len() >= 2, "{} heartbeats come in five periods", sent.len())?;
    let toggled = sent.iter().find(|seen| seen.frame.word() as u8 & NmtState::TOGGLE != 0);
    toggled.map_or(Ok(()), |seen| fail!("the heartbeat {} has bit 7 set", seen.frame))
}

fn error_behaviour(t: &mut Tester, choice: i128, state: NmtState) -> CaseResult {
    t.eds.need(ERROR_BEHAVIOUR)?;
    let monitor = t.supervised(HEARTBEAT)?;
    t.arrange(ERROR_BEHAVIOUR, choice)?;
    t.lose_master(&monitor)?;
    t.require_state(state, "after the loss of the heartbeat")
}
