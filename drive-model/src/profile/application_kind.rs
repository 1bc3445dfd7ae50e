//! The applications that a profile can choose from.

use canrig_wire::node::Refusal;
use serde::Deserialize;

use crate::act::{Act, ActOptions};
use crate::application::Application;
use crate::faults::Faults;
use crate::inverter::{Inverter, InverterOptions};
use crate::passive::Passive;
use crate::servo::{Servo, ServoOptions};
use crate::store::Layout;

/// A profile's `application`, with its options.
#[derive(Debug, Default, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum ApplicationKind {
    /// Whatever the objects allow, as for a device known only by its EDS.
    #[default]
    Standard,
    /// The Bonfiglioli ACT.
    Act(ActOptions),
    /// A frequency inverter with the channels of an Altivar.
    Inverter(InverterOptions),
    /// A servo axis in the standard modes of CiA 402.
    Servo(ServoOptions),
}

impl ApplicationKind {
    /// The application that each node gets a clone of.
    pub(super) fn prepare(
        self,
        layout: &Layout,
        faults: &Faults,
    ) -> Result<Box<dyn Application>, Refusal> {
        Ok(match self {
            Self::Act(options) => Box::new(Act::new(options, layout, faults)?),
            Self::Inverter(options) => Box::new(Inverter::new(options, layout, faults)?),
            Self::Standard => match Servo::new(ServoOptions::default(), layout, faults) {
                Ok(drive) => Box::new(drive),
                Err(_) => Box::new(Passive::new(faults.clone())),
            },
            Self::Servo(options) => Box::new(Servo::new(options, layout, faults)?),
        })
    }
}
