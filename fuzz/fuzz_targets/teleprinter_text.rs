//! Shifts, selcals, the 4:3 code, NAVTEX, and ARQ over a path that loses words.
#![no_main]

use markspace::amtor::arq::{Burst, Heard, LinkEvent, Protocol};
use markspace::amtor::{Event, Selcal, Word, navtex};
use markspace::baudot::{Alphabet, Decoder, Encoder, Unshift};
use markspace_fuzz::{Dice, Result, target};

fn shifts(dice: &mut Dice<'_>, text: &str) -> Result<()> {
    let (alphabet, unshifts) = (*dice.choose(&[Alphabet::Ita2, Alphabet::Us])?, dice.arbitrary()?);
    let unshift = *dice
        .choose(&[Unshift::Either, if unshifts { Unshift::OnSpace } else { Unshift::Never }])?;
    let (mut encoder, mut decoder) = (
        Encoder::new(alphabet).with_unshift(unshift),
        Decoder::new(alphabet).with_unshift_on_space(unshifts),
    );
    for character in text.chars() {
        let Ok(codes) = encoder.encode(character) else { continue };
        assert!(
            codes.filter_map(|code| decoder.decode(code)).eq([character.to_ascii_uppercase()]),
            "{character:?}"
        );
    }
    Ok(())
}

fn navtex(text: &str) {
    let mut parser = navtex::Parser::<40>::with_capacity();
    let look_at = |message: navtex::Message<'_>| {
        assert!(
            message.text().len() <= 40 && message.errors() == message.text().matches('*').count()
        );
        assert!(message.text().chars().all(|c| c == '\n' || !c.is_control()));
        assert_eq!(message.id().to_string().parse(), Ok(message.id()));
    };
    format!("{text}ZCZC AB01\n{text}")
        .chars()
        .for_each(|character| parser.push(Event::Character(character), look_at));
    parser.flush(look_at);
}

/// What the other station makes of a burst, when the words in `lost` are damaged.
fn heard(burst: Option<Burst>, from_master: bool, lost: u8) -> Heard {
    let words = match burst {
        None => [None; 3],
        Some(Burst::Block(words)) => words.map(Some),
        Some(Burst::Control(word)) if from_master => [None, None, Some(word)],
        Some(Burst::Control(word)) => [Some(word), None, None],
    };
    std::array::from_fn(|n| words[n].filter(|_| lost >> n & 1 == 0))
}

/// Whatever is lost and whoever breaks in, each station reads the start of the other's text.
fn arq(dice: &mut Dice<'_>) -> Result<()> {
    const TEXTS: [&str; 2] =
        ["AAA 111 AB 12 CD, THE QUICK +? BROWN 3 FOX", "999 ZZZ Z9Y8 +? JUMPS OVER 7 LAZY DOGS"];
    let selcal = "NALL".parse().unwrap();
    let (mut stations, mut read, mut burst) =
        ([Protocol::new(None), Protocol::new(Some(selcal))], [String::new(), String::new()], None);
    stations[0].call(selcal).unwrap();
    stations.iter_mut().zip(TEXTS).for_each(|(station, text)| station.send(text).unwrap());
    for (turn, &luck) in dice.bytes(dice.len())?.iter().enumerate() {
        let (side, mut has_ended) = (turn % 2, false);
        match luck {
            0xF8..=0xFE => stations[side].break_in(),
            0xFF => stations[side].close(),
            _ => {}
        }
        burst = stations[side].cycle(
            heard(burst, side == 1, if luck < 0x80 { 0 } else { luck }),
            |event| match event {
                LinkEvent::Character(character) => read[side].push(character),
                LinkEvent::State(_) => {}
                _ => has_ended = true,
            },
        );
        assert!(TEXTS[1 - side].starts_with(&read[side]), "{read:?}");
        if has_ended {
            break;
        }
    }
    Ok(())
}

fn check(dice: &mut Dice<'_>) -> Result<()> {
    let text = dice.arbitrary::<&str>()?;
    shifts(dice, text)?;
    navtex(text);
    for selcal in
        [text.parse(), Selcal::from_callsign(text), Selcal::from_number(text)].into_iter().flatten()
    {
        assert_eq!(selcal.to_string().parse(), Ok(selcal));
    }
    let decision = Word::decode_soft(&dice.arbitrary()?);
    assert!(decision.word.bits().count_ones() == 4 && (0.0..=1.0).contains(&decision.confidence));
    arq(dice)
}

target!(check);
