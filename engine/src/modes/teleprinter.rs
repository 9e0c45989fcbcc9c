//! Sending text, as RTTY and SITOR both do it.

use fsk_dsp::Transmit;

use crate::role::{Transmission, check_each, line_of, transmission};
use crate::{Error, Message, Refusal};

/// Sends all the lines, blank ones too, each ending in CR LF, and as `frame` lays them out.
pub(super) fn prepare<T>(
    transmitter: T,
    messages: &[Message<'_>],
    refusal: fn(T::Error) -> Refusal,
    frame: impl FnOnce(&str) -> String,
) -> Result<Vec<Transmission>, Error>
where
    T: for<'a> Transmit<Sample = f32, Message<'a> = str> + Clone + Send + 'static,
{
    let send = |transmitter: &mut T, character: &char| {
        transmitter.send(character.encode_utf8(&mut [0; char::MAX_LEN_UTF8]))
    };
    check_each(messages, |message| {
        let mut characters = line_of(message)?.chars();
        characters
            .try_for_each(|character| send(&mut transmitter.clone(), &character))
            .map_err(refusal)
    })?;
    // A blank line may hold a tab, which the check passed over and no alphabet has.
    let lines = messages.iter().filter_map(|&message| line_of(message).ok());
    let text: String = lines.flat_map(|line| [line, "\r\n"]).collect();
    let fits = |character: &char| send(&mut transmitter.clone(), character).is_ok();
    let characters = frame(&text).chars().filter(|c| !c.is_whitespace() || fits(c)).collect();
    Ok(vec![transmission(transmitter, characters, send)])
}
