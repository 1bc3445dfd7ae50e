//! CANopen electronic data sheets (CiA 306).
