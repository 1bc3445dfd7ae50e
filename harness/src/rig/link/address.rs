//! The value of `--on`.

use std::fmt;
use std::str::FromStr;

use super::LinkFeatures;

const DEFAULT_BAUD: u32 = 115_200;
const FORMS: &str = "write socketcan:can0, slcan:/dev/ttyACM0, slcan:tcp://HOST:PORT or \
                     socketcand:HOST:PORT/can0";

/// Where a real bus is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum BusAddress {
    SocketCan(String),
    SlcanSerial { path: String, baud: u32 },
    SlcanTcp(String),
    Socketcand { server: String, interface: String },
}

impl BusAddress {
    pub(crate) fn features(&self) -> LinkFeatures {
        LinkFeatures {
            echoes: matches!(self, Self::SocketCan(_)),
            remote_frames: !matches!(self, Self::Socketcand { .. }),
        }
    }
}

impl FromStr for BusAddress {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (kind, place) = text.split_once(':').filter(|it| !it.1.is_empty()).ok_or(FORMS)?;
        let tcp = place.strip_prefix("tcp://").or_else(|| place.strip_prefix("socket://"));
        match (kind.to_ascii_lowercase().as_str(), tcp) {
            ("socketcan", _) => interface(place).map(Self::SocketCan),
            ("slcan", Some(place)) => server(place).map(Self::SlcanTcp),
            ("slcan", None) => {
                let (path, baud) = place.rsplit_once('@').unwrap_or_default();
                let (path, baud) = baud.parse().map_or((place, DEFAULT_BAUD), |baud| (path, baud));
                Ok(Self::SlcanSerial { path: path.to_owned(), baud })
            }
            ("socketcand", _) => {
                let (place, name) = tcp.unwrap_or(place).split_once('/').ok_or(FORMS)?;
                Ok(Self::Socketcand { server: server(place)?, interface: interface(name)? })
            }
            _ => Err(FORMS.into()),
        }
    }
}

fn server(text: &str) -> Result<String, String> {
    let (host, port) = text.rsplit_once(':').unwrap_or_default();
    let is_valid = !host.is_empty() && port.parse::<u16>().is_ok();
    if is_valid { Ok(text.to_owned()) } else { Err(format!("`{text}` is not HOST:PORT")) }
}

fn interface(name: &str) -> Result<String, String> {
    let plain = name.bytes().all(|byte| byte.is_ascii_graphic() && !b"<>/".contains(&byte));
    if plain && (1..16).contains(&name.len()) {
        Ok(name.to_owned())
    } else {
        Err(format!("`{name}` is not the name of a network interface, such as can0"))
    }
}

impl fmt::Display for BusAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SocketCan(interface) => write!(f, "socketcan:{interface}"),
            Self::SlcanSerial { path, baud: DEFAULT_BAUD } => write!(f, "slcan:{path}"),
            Self::SlcanSerial { path, baud } => write!(f, "slcan:{path}@{baud}"),
            Self::SlcanTcp(server) => write!(f, "slcan:tcp://{server}"),
            Self::Socketcand { server, interface } => write!(f, "socketcand:{server}/{interface}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_reads_back() {
        let forms = [
            "socketcan:can0",
            "slcan:/dev/ttyACM0",
            "slcan:COM3@3000000",
            "slcan:tcp://[::1]:5000",
            "socketcand:127.0.0.1:29536/can0",
        ];
        for text in forms {
            assert_eq!(text.parse::<BusAddress>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn incomplete_forms_are_refused() {
        for text in
            ["can0", "slcan:", "slcan:tcp://host", "socketcand:h:1", "socketcand:h:1/a >", "pcan:1"]
        {
            assert!(text.parse::<BusAddress>().is_err(), "{text}");
        }
    }
}
