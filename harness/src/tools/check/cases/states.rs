//! Which services work in which NMT state.

use super::prelude::*;

const WHY_NO_RPDO: &str = "A master leaves Operational to stop the device from acting on PDOs.";
const WHY_NO_TPDO: &str = "Consumers would act on data from a node that is not started.";

pub(super) const CASES: &[Case] = &[
    cia301(
        "state.initial",
        "After its boot-up the device is in Pre-operational.",
        "It must not exchange process data before it is configured.",
        |t| {
            t.show_state()?;
            t.settle()?;
            // Bit 2 of 1F80 forbids the device to start by itself.
            let may_start = t.eds.initial(NMT_STARTUP).is_some_and(|bits| bits & 0x04 == 0);
            let started = may_start && t.nmt_state()? == NmtState::Operational;
            skip_if!(started, "1F80 lets the device start by itself")?;
            t.require_state(NmtState::PreOperational, "after the boot-up")
        },
    ),
    cia301(
        "state.pre-operational-no-tpdo",
        "No TPDO is sent in Pre-operational, whether at a SYNC, by timer or on request.",
        WHY_NO_TPDO,
        |t| no_tpdo(t, NmtCommand::PreOperational),
    ),
    cia301(
        "state.pre-operational-no-rpdo",
        "No RPDO is processed in Pre-operational.",
        WHY_NO_RPDO,
        |t| no_rpdo(t, NmtCommand::PreOperational),
    ),
    cia301(
        "state.pre-operational-emergency",
        "Emergencies are sent in Pre-operational.",
        "The master must learn of errors before it starts the device.",
        |t| {
            // Leaving Operational may itself be the error, in a drive.
            let (error, since) = master_loss_in(t, NmtCommand::PreOperational)?;
            t.provoke(&error)?;
            let raised = !t.errors_reported(since)?.is_empty();
            let noticed = raised || t.read(ERROR_REGISTER)? != 0;
            skip_if!(!noticed, "the device does not watch its master in Pre-operational")?;
            require!(raised, "1001 shows an error, but no emergency is sent")
        },
    ),
    cia301(
        "state.operational-sdo",
        "SDO works in Operational.",
        "Parameters and diagnostics are reached while the machine runs.",
        |t| {
            t.start()?;
            t.read(DEVICE_TYPE).map(drop)
        },
    ),
    cia301(
        "state.stopped-no-sdo",
        "SDO requests are not answered in Stopped, and are again afterwards.",
        "A stopped node sends nothing but its heartbeat.",
        |t| {
            t.nmt(NmtCommand::Stop)?;
            let since = t.now();
            t.sdo_send(READ_DEVICE_TYPE)?;
            t.require_no_answer(since, "in Stopped")?;
            t.nmt(NmtCommand::PreOperational)?;
            t.read(DEVICE_TYPE).map(drop)
        },
    ),
    cia301(
        "state.stopped-no-tpdo",
        "No TPDO is sent in Stopped, whether at a SYNC, by timer or on request.",
        WHY_NO_TPDO,
        |t| no_tpdo(t, NmtCommand::Stop),
    ),
    cia301("state.stopped-no-rpdo", "No RPDO is processed in Stopped.", WHY_NO_RPDO, |t| {
        no_rpdo(t, NmtCommand::Stop)
    }),
    cia301(
        "state.stopped-no-emergency",
        "No emergency is sent in Stopped.",
        "Stop is how a master silences a node that floods the bus.",
        |t| {
            let (error, _) = master_loss_in(t, NmtCommand::Stop)?;
            require_none(&t.during(t.emcy_id, |t| t.provoke(&error))?, "in Stopped")
        },
    ),
    cia301(
        "state.restart-resumes-pdos",
        "TPDOs are sent again when the device returns to Operational.",
        "Masters stop and start a network without configuring it anew.",
        |t| {
            let pdo = t.working_tpdo()?;
            [NmtCommand::PreOperational, NmtCommand::Stop].into_iter().try_for_each(|command| {
                t.nmt(command)?;
                t.sample(&pdo).map(drop)
            })
        },
    ),
];

fn no_tpdo(t: &mut Tester, command: NmtCommand) -> CaseResult {
    // The case is skipped only if the device takes none of these.
    let mut result = Err(Skip(String::new()));
    for spec in [PdoSpec::EVERY_SYNC, PdoSpec::TIMED, PdoSpec::remote(&[253])] {
        t.nmt(NmtCommand::PreOperational)?;
        let pdo = match t.started_tpdo(spec) {
            Err(skip @ Skip(_)) => {
                result = result.or(Err(skip));
                continue;
            }
            other => other?,
        };
        t.nmt(command)?;
        let sent = t.during(pdo.id(), |t| t.trigger(&pdo))?;
        require_none(&sent, &format!("after the command `{command}`"))?;
        result = Ok(());
    }
    result
}

fn no_rpdo(t: &mut Tester, command: NmtCommand) -> CaseResult {
    let rpdo = t.working_rpdo()?;
    t.nmt(command)?;
    t.send_rpdo(&rpdo, rpdo.values[1])?;
    t.nmt(NmtCommand::PreOperational)?;
    let taken = t.read(rpdo.target)? == rpdo.values[1];
    require!(!taken, "{} takes an RPDO's value after the command `{command}`", rpdo.target)
}

/// A loss of the master that is known to raise an emergency, ready in the given state, and when
/// the command for that state was given.
fn master_loss_in(t: &mut Tester, command: NmtCommand) -> CaseResult<(PreparedError, Instant)> {
    let error = t.prepare_known_error()?;
    let by_rpdo = matches!(error, PreparedError::ShortRpdo(_));
    skip_if!(by_rpdo, "the only error that can be provoked needs Operational")?;
    let since = t.now();
    t.nmt(command).map(|()| (error, since))
}
