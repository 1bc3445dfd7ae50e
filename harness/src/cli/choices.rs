//! The words that flags take for the enums of lower layers.

use clap::builder::PossibleValue;

use crate::capture::Times;
use crate::capture::write::Format;
use crate::engine::invariants::Standard;
use crate::observe::decode::ServiceKind;
use crate::observe::decode::analysis::Severity;
use crate::tools::replay::Inference;

macro_rules! choices {
    ($type:ty { $($variant:ident = $word:literal $(: $help:literal)?,)* }) => {
        impl clap::ValueEnum for $type {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$variant),*]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(match self {
                    $(Self::$variant => PossibleValue::new($word)$(.help($help))?,)*
                })
            }
        }
    };
}

choices!(Format {
    Log = "log": "candump -L",
    Csv = "csv": "The CSV of python-can",
    Asc = "asc": "Vector ASC",
    Pcapng = "pcapng": "pcapng with the SocketCAN link type",
});

choices!(Times {
    Absolute = "absolute": "All count from the same moment (-ta, -tA, -tz)",
    Delta = "delta": "Each counts from the frame before (-td)",
});

choices!(Standard {
    LegalTransitions = "legal_transitions",
    PdoOnlyOperational = "pdo_only_operational",
    SdoAnsweredOnce = "sdo_answered_once",
    LossReaction = "loss_reaction",
    Recovery = "recovery",
});

choices!(ServiceKind {
    Nmt = "nmt",
    Sync = "sync",
    Time = "time",
    Emcy = "emcy",
    Pdo = "pdo",
    Sdo = "sdo",
    Heartbeat = "heartbeat": "Boot-up and heartbeat",
    Guarding = "guarding",
    Lss = "lss",
    Devicenet = "devicenet",
    Error = "error": "Error frames and controller states",
    Other = "other",
});

choices!(Severity {
    Note = "note": "Untidy but harmless",
    Warning = "warning": "Worth a look",
    Error = "error": "Something went wrong",
});

choices!(Inference {
    Nmt = "nmt": "The NMT state at the start",
    State = "state": "The drive state at the start",
    Heartbeat = "heartbeat": "Heartbeat and guarding times",
    Pdo = "pdo": "The PDO set-up",
    Settings = "settings": "Other settings that are written before --from",
    Trips = "trips": "The cause of a fault that the device reports",
    All = "all",
});
