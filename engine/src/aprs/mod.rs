//! What an APRS packet means, as JSON and in words.

mod fields;
mod words;

use std::fmt;

use ::aprs::{Line, Packet, ParseError};
use ax25::{Control, Pid};
use serde::{Serialize, Serializer};
use serde_json::{Map, Value};

/// What an APRS packet means. It displays as one line for a person, and serialises to the JSON field `aprs`.
///
/// For typed values, use the crate `markspace-aprs` itself.
#[derive(Clone, Debug, PartialEq)]
pub struct Aprs(Map<String, Value>);

impl Aprs {
    /// Explains any packet. One that is not APRS has the type `beacon`, and a malformed one `invalid`.
    pub fn of(line: &Line<'_>) -> Self {
        let inner = line.innermost();
        let sender = inner.ok().filter(|inner| inner != line).map(|inner| inner.source);
        Self::of_outcome(inner.and_then(|inner| inner.packet()), sender)
    }

    /// `inner_source` is the sender of a third-party packet.
    fn of_outcome(packet: Result<Packet<'_>, ParseError>, inner_source: Option<&str>) -> Self {
        let (mut fields, words) = match &packet {
            Ok(packet) => (fields::of(packet), words::of(packet)),
            Err(error) => (fields::invalid(*error), format!("not valid APRS: {error}")),
        };
        let origin = inner_source.map(|source| format!("from {source}: ")).unwrap_or_default();
        fields.extend(inner_source.map(|source| ("inner_source".into(), source.into())));
        fields.insert("summary".into(), words::printable(&(origin + &words)).into());
        Self(fields)
    }

    /// Its JSON fields.
    pub fn fields(&self) -> &Map<String, Value> {
        &self.0
    }

    pub(crate) fn is_beacon(&self) -> bool {
        self.0["type"] == "beacon" && !self.0.contains_key("inner_source")
    }
}

/// For a line that is not even a packet.
impl From<ParseError> for Aprs {
    fn from(error: ParseError) -> Self {
        Self::of_outcome(Err(error), None)
    }
}

impl fmt::Display for Aprs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0["summary"].as_str().unwrap_or_default())
    }
}

impl Serialize for Aprs {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

/// Gives a frame to `take` as a line, if it is of the kind that carries APRS.
pub fn as_line<T>(frame: &[u8], take: impl FnOnce(&Line<'_>) -> T) -> Option<T> {
    let frame = ax25::Frame::parse(frame)
        .ok()
        .filter(|frame| frame.control == Control::Ui(Pid::NO_LAYER_3))?;
    let last_used = frame.path().iter().rposition(|hop| hop.repeated);
    let hop = |(place, hop): (usize, &ax25::Hop)| {
        format!("{}{}", hop.address, if Some(place) == last_used { "*" } else { "" })
    };
    let path = frame.path().iter().enumerate().map(hop).collect::<Vec<_>>().join(",");
    let [source, destination] =
        [frame.source, frame.destination].map(|address| address.to_string());
    Some(take(&Line { source: &source, destination: &destination, path: &path, info: frame.info }))
}
