//! What the tester and nearly every case need.

pub(super) use canrig_wire::canopen::Direction::{self, Receive, Transmit};
pub(super) use canrig_wire::canopen::objects::*;
pub(super) use canrig_wire::canopen::sdo::client::{SdoMode, Upload};
pub(super) use canrig_wire::canopen::sdo::{Request, Response};
pub(super) use canrig_wire::canopen::{AbortCode, CobId, Emergency, NmtCommand, NmtState, Service};
pub(super) use canrig_wire::canopen::{Controlword, DriveCommand, DriveState, Statusword};
pub(super) use canrig_wire::canopen::{Mapping, PdoLayout, PdoSlot};
pub(super) use canrig_wire::od::{Access, Address, DataType, Entry, Value};
pub(super) use canrig_wire::{CanId, Duration, Frame, Instant};

pub(super) use super::case::CaseError::{Fail, Skip, Unable};
pub(super) use super::case::*;
pub(super) use super::description::*;
pub(super) use super::tester::*;
pub(super) use crate::engine::master::BusFrame;
