//! What a device may be held to from the outside, whatever happens on the bus.

use canrig_input::Diagnostic;
use canrig_input::yaml::Spanned;
use canrig_wire::canopen::objects::ABORT_CONNECTION_OPTION;
use canrig_wire::od::Address;
use serde::Deserialize;

use super::located;
use super::roles::Resolver;
use crate::store::Layout;

/// The first release had no key `reports_transitions`, and took it as given for these names.
const REPORTING_BY_DEFAULT: [&str; 5] = ["atv32", "atv32-devicenet", "atv71", "act", "lxm23a"];

/// How the invariants of an exploration apply to a device.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Promises {
    /// When losing the master takes it out of Operation enabled at once; `None` if that is not
    /// known.
    pub stops_on_loss: Option<StopsOnLoss>,
    /// Whether Switch on also acts in Switch on disabled.
    pub skips_shutdown: bool,
    /// Whether it comes back from bus-off without a restart.
    pub recovers_from_bus_off: bool,
    /// Whether it also obeys terminals or a vendor's profile. The transitions that its model
    /// reports are then judged by the state chart alone, and not against the control words on the
    /// bus.
    pub reports_transitions: bool,
}

/// The settings under which a drive stops when it loses its master.
#[derive(Debug, Clone, Default)]
pub struct StopsOnLoss {
    /// Every address of the parameter that decides. With none, it always stops.
    pub parameter: Vec<Address>,
    /// The values of that parameter with which it stops.
    pub values: Vec<i128>,
    /// Whether it sends no emergency with the other values.
    pub otherwise_silent: bool,
}

/// A profile's `promises`.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct PromiseText {
    stops_on_loss: Option<StopsText>,
    skips_shutdown: bool,
    reports_transitions: Option<Spanned<bool>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct StopsText {
    parameter: Vec<Spanned<String>>,
    values: Vec<i128>,
    otherwise_silent: bool,
}

impl PromiseText {
    /// Without a key, a drive is held to CiA 402.
    pub(super) fn read(self, model: &str, resolver: &Resolver) -> Result<Promises, Diagnostic> {
        let Resolver { source, layout: Layout { dictionary, .. }, extends } = *resolver;
        let resolve =
            |name: &Spanned<String>| dictionary.resolve(name).map_err(located(source, name.span));
        let stops_on_loss = match self.stops_on_loss {
            Some(StopsText { parameter, values, otherwise_silent }) => {
                let parameter = parameter.iter().map(resolve).collect::<Result<_, _>>()?;
                Some(StopsOnLoss { parameter, values, otherwise_silent })
            }
            // Its values 1 to 3 are a fault, Disable voltage and Quick stop.
            None => dictionary.get(ABORT_CONNECTION_OPTION).map(|_| StopsOnLoss {
                parameter: vec![ABORT_CONNECTION_OPTION],
                values: vec![1, 2, 3],
                otherwise_silent: false,
            }),
        };
        // This key weakens an invariant, so it is not inherited.
        let reports_transitions = match self.reports_transitions {
            Some(key) if Some(key.span) != extends => key.value,
            _ => REPORTING_BY_DEFAULT.contains(&model),
        };
        let skips_shutdown = self.skips_shutdown;
        Ok(Promises { stops_on_loss, skips_shutdown, reports_transitions, ..Promises::default() })
    }
}
