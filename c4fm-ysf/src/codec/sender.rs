//! The frames of one call.

use crate::codec::layout::{Layout, NAMES_LEN};
use crate::{
    Call, Command, DataType, Fich, Field, Frame, FrameError, FrameKind, Message, Position,
    RadioType, Speech,
};

/// The user data in one block of Data FR, and in all four.
pub(crate) const BLOCK_LEN: usize = 260;
/// What radios start each block with but the first. It is no part of the message.
pub(crate) const FILLER: u8 = 0;
/// The most user data in a call of Data FR, in bytes. Radios take at most 1037, because they
/// expect a filler at the start of each block after the first.
pub const MAX_DATA_LEN: usize = 4 * BLOCK_LEN;
/// The longest message beside voice: a position.
const VOICE_DATA_LEN: usize = 20;

/// Why frames of data cannot be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a call carries from 1 to 1037 bytes of any data, not {0}")]
pub struct DataLengthError(pub usize);

/// Makes the frames of a call: [`header`](Self::header), any number of [`voice`](Self::voice)
/// frames, and [`terminator`](Self::terminator). [`data_call`](Self::data_call) makes all of a call of data.
#[derive(Clone, Debug)]
pub struct Sender {
    call: Call,
    radio: RadioType,
    position: Option<Position>,
    /// The names, and the message of the present cycle.
    cycle: [u8; NAMES_LEN + VOICE_DATA_LEN],
    counter: u8,
    /// The FICH of the next voice frame.
    next: Fich,
}

impl Sender {
    /// Starts a call. It sends no position unless it is given one.
    pub fn new(call: Call) -> Self {
        let mut next = Fich::new(FrameKind::Traffic, call.data_type);
        (next.call_mode, next.deviation, next.dg_id) = (call.call_mode, call.deviation, call.dg_id);
        let mut sender =
            Self { call, radio: RadioType::FT2D, position: None, cycle: [0; _], counter: 0, next };
        sender.start_cycle();
        if call.data_type == DataType::VoiceFullRate {
            sender.next.last_frame = Field::masked(1);
        }
        sender
    }

    /// Sets the model that messages name; an FT2D by default.
    #[must_use]
    pub fn with_radio_type(mut self, radio: RadioType) -> Self {
        self.radio = radio;
        self.start_cycle();
        self
    }

    /// Sets the position that goes with the voice from the next cycle on. Voice FR carries none.
    pub fn set_position(&mut self, position: Option<Position>) {
        self.position = position;
        if self.next.frame.get() == 0 {
            self.start_cycle();
        }
    }

    fn start_cycle(&mut self) {
        let body = self.position.map(|position| position.to_body());
        let (command, body) =
            body.as_ref().map_or((Command::NO_POSITION, &[][..]), |body| (Command::POSITION, body));
        let message = Message { counter: self.counter, command, radio: self.radio, body };
        let mut bytes = self.call.names().into_iter().chain(message.bytes());
        self.cycle = core::array::from_fn(|_| bytes.next().unwrap_or(0));
        if matches!(self.call.data_type, DataType::VoiceData1 | DataType::VoiceData2) {
            self.next.last_frame = last_frame(&self.next, message.bytes().count());
        }
    }

    fn frame_of_names(&self, kind: FrameKind, fich: Fich) -> Frame {
        let full_rate_voice = fich.data_type == DataType::VoiceFullRate;
        let last_frame = if full_rate_voice { Field::default() } else { fich.last_frame };
        Frame::from_parts(
            Fich { kind, frame: Field::default(), last_frame, ..fich },
            &self.cycle,
            &[],
        )
    }

    /// The first frame.
    pub fn header(&self) -> Frame {
        self.frame_of_names(FrameKind::Header, self.next)
    }

    /// The last frame.
    pub fn terminator(&self) -> Frame {
        self.frame_of_names(FrameKind::Terminator, self.next)
    }

    /// The next frame of voice. It takes five vocoder frames from `speech`, or two at the start of
    /// Voice FR, and fills up with silence. `None` means that `speech` had none left.
    ///
    /// # Errors
    /// If the speech is not of the call's rate, or the call is one of data.
    pub fn voice(
        &mut self,
        speech: impl IntoIterator<Item = Speech>,
    ) -> Result<Option<Frame>, FrameError> {
        let (fich, layout) = (self.next, Layout::of(&self.next));
        layout.voice.ok_or(FrameError::VoiceRate)?;
        let full_rate = fich.data_type == DataType::VoiceFullRate;
        let mut frames =
            [if full_rate { Speech::FULL_RATE_SILENCE } else { Speech::HALF_RATE_SILENCE }; 5];
        let frames = &mut frames[..layout.voice_frames()];
        if frames.iter_mut().zip(speech).map(|(slot, speech)| *slot = speech).count() == 0 {
            return Ok(None);
        }
        let frame = Frame::new(fich, &self.cycle[layout.offset..][..layout.data_len()], frames)?;
        self.next = fich.successor();
        if self.next.frame.get() == 0 {
            self.counter = self.counter.wrapping_add(1);
            self.next.last_frame = Field::default();
            self.start_cycle();
        }
        Ok(Some(frame))
    }

    /// A whole call of Data FR, whatever the call's data type: header, blocks and terminator.
    /// No length is sent, so the receiver gets the data padded with zeros. Blocks get the fillers
    /// that radios expect, unless the data is over 1037 bytes and leaves no room for them.
    ///
    /// # Errors
    /// If there is no data, or more than [`MAX_DATA_LEN`], or it has no room for fillers and would
    /// be taken to have them.
    pub fn data_call<'a>(
        &'a self,
        data: &'a [u8],
    ) -> Result<impl Iterator<Item = Frame> + 'a, DataLengthError> {
        let filled_len = data.len() + data.len().saturating_sub(2) / (BLOCK_LEN - 1);
        let has_fillers = filled_len <= MAX_DATA_LEN;
        let seems_filled = || data.iter().step_by(BLOCK_LEN).skip(1).all(|&byte| byte == FILLER);
        if !(1..=MAX_DATA_LEN).contains(&data.len()) || !has_fillers && seems_filled() {
            return Err(DataLengthError(data.len()));
        }
        let len = if has_fillers { filled_len } else { data.len() };
        let byte = move |place: usize| match (place / BLOCK_LEN, place % BLOCK_LEN) {
            (1.., 0) if has_fillers => FILLER,
            (fillers, _) if has_fillers => data[place - fillers],
            _ => data[place],
        };
        let last_block = Field::masked(((len - 1) / BLOCK_LEN) as u8);
        let mut first = Fich { data_type: DataType::DataFullRate, last_block, ..self.next };
        first.last_frame = last_frame(&first, len.min(BLOCK_LEN));
        let traffic = (0..len).step_by(BLOCK_LEN).zip(0..).flat_map(move |(start, number)| {
            let block = start..len.min(start + BLOCK_LEN);
            let (block_number, last_frame) =
                (Field::masked(number), last_frame(&first, block.len()));
            (0..=last_frame.get()).map(move |frame| {
                let fich =
                    Fich { block: block_number, frame: Field::masked(frame), last_frame, ..first };
                let names = self.cycle[..NAMES_LEN].iter().copied();
                let mut bytes = names.chain(block.clone().map(byte)).skip(Layout::of(&fich).offset);
                Frame::from_parts(
                    fich,
                    &core::array::from_fn::<_, 40, _>(|_| bytes.next().unwrap_or(0)),
                    &[],
                )
            })
        });
        let [header, terminator] =
            [FrameKind::Header, FrameKind::Terminator].map(|kind| self.frame_of_names(kind, first));
        Ok([header].into_iter().chain(traffic).chain([terminator]))
    }
}

/// The number of the frame in which the names and `len` bytes of user data end.
fn last_frame(fich: &Fich, len: usize) -> Field<7> {
    Field::masked(((NAMES_LEN + len - 1) / Layout::of(fich).data_len()) as u8)
}
