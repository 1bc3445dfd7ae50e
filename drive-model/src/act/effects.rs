//! Which writes reach the EEPROM or can start the motor.

use canrig_wire::canopen::objects::{CONTROLWORD, index};
use canrig_wire::od::Address;

use super::channel::{Request, SEL, Width};
use super::parameters::{self, DATA_SET_SELECTION, FIRST_RAM_SET, LOCAL_REMOTE};
use super::terminals::Contacts;
use crate::effects::WriteEffects;
use crate::store::Layout;

pub(super) fn of(layout: &Layout, address: Address, data: Option<&[u8]>) -> WriteEffects {
    if let Some(number) = parameters::number_at(address) {
        return of_parameter(layout, number, address.sub.into());
    }
    if Width::at(address).is_some() {
        return match data.and_then(Request::parse) {
            Some(request) if request.command != SEL => WriteEffects::default(),
            Some(request) => of_parameter(layout, request.number, request.set),
            None => WriteEffects { non_volatile: true, may_enable: true },
        };
    }
    // The drive may be under control by remote contacts, where other words start it.
    let starts = || data.and_then(<[u8]>::first).is_none_or(|low| Contacts(*low).start());
    WriteEffects {
        // It is parameter 388 in the EEPROM. Under `hazards` its RAM data set would count too.
        non_volatile: address.index == index::ABORT_CONNECTION_OPTION,
        may_enable: address == CONTROLWORD && starts(),
    }
}

/// The real drive has hundreds of parameters that the model lacks, and some of them assign the
/// start signals. A change of the control mode can hand over to contacts that are already closed.
fn of_parameter(layout: &Layout, number: u16, set: u16) -> WriteEffects {
    let known = parameters::owner(layout, number).is_some_and(|it| it.entry.code.is_some());
    WriteEffects {
        non_volatile: !(FIRST_RAM_SET..2 * FIRST_RAM_SET).contains(&set),
        may_enable: !known || matches!(number, LOCAL_REMOTE | DATA_SET_SELECTION),
    }
}
