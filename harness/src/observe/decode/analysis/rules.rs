//! Every kind of finding. The names are part of the JSON form.

use super::Severity::{Error, Note, Warning};
use super::journal::Rule;
use crate::observe::decode::ServiceKind;

macro_rules! rules {
    ($($rule:ident: $severity:ident $service:ident $name:literal;)*) => {
        $(pub(super) const $rule: Rule =
            Rule { name: $name, severity: $severity, service: ServiceKind::$service };)*

        #[cfg(test)]
        pub(super) const ALL: &[Rule] = &[$($rule),*];
    };
}

rules! {
    EMERGENCY: Error Emcy "emergency";
    DRIVE_FAULT: Error Pdo "drive-fault";
    UNEXPECTED_BOOT: Error Heartbeat "unexpected-boot-up";
    DOUBLE_BOOT: Note Heartbeat "double-boot-up";
    NO_BOOT: Warning Nmt "no-boot-up";
    NMT_DROP: Warning Nmt "nmt-drop";
    HEARTBEAT_GAP: Error Heartbeat "heartbeat-gap";
    HEARTBEAT_SLOW: Error Heartbeat "heartbeat-too-slow";
    HEARTBEAT_TOGGLE: Note Heartbeat "heartbeat-toggle";
    GUARD_GAP: Error Guarding "guarding-gap";
    GUARD_UNANSWERED: Error Guarding "guarding-unanswered";
    GUARD_TOGGLE: Error Guarding "guarding-toggle";
    GUARD_NOT_REMOTE: Note Guarding "guarding-not-remote";
    SYNC_GAP: Warning Sync "sync-gap";
    SYNC_MISSING: Warning Sync "sync-missing";
    PDO_GAP: Warning Pdo "pdo-gap";
    PDO_SHORT: Warning Pdo "pdo-short";
    PDO_LONG: Note Pdo "pdo-long";
    PDO_ASSUMED: Note Pdo "pdo-assumed";
    PDO_UNMAPPED: Note Pdo "pdo-unmapped";
    SDO_UNANSWERED: Error Sdo "sdo-unanswered";
    SDO_ABSENT: Warning Sdo "sdo-absent-node";
    SDO_SCAN: Note Sdo "sdo-scan";
    SDO_LATE: Warning Sdo "sdo-late";
    SDO_ABORT: Warning Sdo "sdo-abort";
    SDO_TOGGLE: Error Sdo "sdo-toggle";
    SDO_DAMAGED: Error Sdo "sdo-damaged";
    SDO_DISORDER: Warning Sdo "sdo-disorder";
    SDO_UNSIZED: Note Sdo "sdo-unsized";
    SDO_PADDED: Note Sdo "sdo-padded";
    SDO_STALE: Note Sdo "sdo-stale-bytes";
    DUPLICATE_MAC: Error Devicenet "duplicate-mac-id";
    DEVICENET_RESTART: Error Devicenet "slave-restart";
    POLL_GAP: Error Devicenet "poll-gap";
    POLL_UNANSWERED: Error Devicenet "poll-unanswered";
    REQUEST_UNANSWERED: Warning Devicenet "request-unanswered";
    ERROR_REPLY: Warning Devicenet "error-reply";
    SHORT_FRAME: Note Other "short-frame";
    MALFORMED: Warning Other "malformed";
    FOREIGN: Note Other "foreign-frames";
    CAN_FD: Note Other "can-fd";
    TIME_BACK: Note Other "time-steps-back";
    BUS_OFF: Error Error "bus-off";
    BUS_ERRORS: Warning Error "bus-errors";
    LOGGER_OVERRUN: Warning Error "logger-overrun";
    BUS_LOAD: Warning Other "bus-load";
}
