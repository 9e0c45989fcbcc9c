//! The logic of mode A, with no audio.

use markspace_amtor::arq::{Burst, Heard, LinkEvent, LinkState, Protocol};
use markspace_amtor::{Config, Identity, Selcal, Word};
use proptest::prelude::*;

const MASTER: usize = 0;
const SLAVE: usize = 1;

/// Two stations, and the burst that is on its way to the master.
struct Contact {
    stations: [Protocol; 2],
    answer: Option<Burst>,
    events: [Vec<LinkEvent>; 2],
    air: Vec<Option<Burst>>,
}

impl Contact {
    /// A slave with seven letters is called by KTVIFUT. Either kind has an answer-back.
    fn new(name: &str, texts: [&str; 2]) -> Self {
        let slave = Config::new(0).with_answer_back("N1CALL".parse().unwrap());
        let mut stations;
        if let Ok(identity) = name.parse::<Identity>() {
            let configs = [
                Config::new(0).with_identity("KTVIFUT".parse().unwrap()),
                slave.with_identity(identity),
            ];
            stations = configs.map(Protocol::with_config);
            stations[MASTER].call_identity(identity).unwrap();
        } else {
            stations = [
                Protocol::new(None),
                Protocol::with_config(slave.with_selcal(name.parse().unwrap())),
            ];
            stations[MASTER].call(name.parse().unwrap()).unwrap();
        }
        stations.iter_mut().zip(texts).for_each(|(station, text)| station.send(text).unwrap());
        Self { stations, answer: None, events: Default::default(), air: Vec::new() }
    }

    /// One cycle. Bit `n` of a mask damages place `n` of the burst that each station hears.
    fn cycle(&mut self, masks: [u8; 2]) {
        let mut burst = self.answer;
        for side in [MASTER, SLAVE] {
            let mut heard: Heard = match burst {
                None => [None; 3],
                Some(Burst::Block(words)) => words.map(Some),
                Some(Burst::Control(word)) if side == MASTER => [Some(word), None, None],
                Some(Burst::Control(word)) => [None, None, Some(word)],
            };
            (0..3)
                .filter(|place| masks[side] >> place & 1 != 0)
                .for_each(|place| heard[place] = None);
            burst = self.stations[side].cycle(heard, |event| self.events[side].push(event));
            self.air.push(burst);
        }
        self.answer = burst;
    }

    fn run(&mut self, cycles: usize, masks: [u8; 2]) {
        (0..cycles).for_each(|_| self.cycle(masks));
    }

    fn text_at(&self, side: usize) -> String {
        self.events[side]
            .iter()
            .filter_map(|event| if let LinkEvent::Character(c) = event { Some(c) } else { None })
            .collect()
    }

    fn abandoned(&self, side: usize) -> bool {
        self.events[side].iter().any(|event| matches!(event, LinkEvent::Abandoned { .. }))
    }
}

fn shown(burst: &Option<Burst>) -> String {
    let name = |word: &Word| match (*word, burst) {
        (Word::RQ, _) => "r".into(),
        (Word::ALPHA, _) => "a".into(),
        (Word::BETA, _) => "b".into(),
        (Word::CS1, Some(Burst::Control(_))) => "1".into(),
        (Word::CS2, Some(Burst::Control(_))) => "2".into(),
        (Word::CS3, Some(Burst::Control(_))) => "3".into(),
        (Word::CS4, Some(Burst::Control(_))) => "4".into(),
        (Word::CS5, Some(Burst::Control(_))) => "5".into(),
        _ => String::from(
            b"_E_A_SIU_DRJNFCKTZLWHYPQOBG<MXV>"[usize::from(word.code().unwrap().get())] as char,
        ),
    };
    burst.map_or("-".into(), |burst| burst.words().iter().map(name).collect())
}

#[test]
fn a_contact_goes_as_the_standard_says() {
    let mut contact = Contact::new("QCXT", ["HI+?", "OK"]);
    contact.run(5, [0, 0]);
    contact.run(1, [7, 0]);
    contact.run(1, [0, 2]);
    contact.run(5, [0, 0]);
    contact.stations[SLAVE].close();
    contact.run(4, [0, 0]);
    let air = contact.air.iter().map(shown).collect::<Vec<_>>().join(" ");
    // Master and slave in turn; < is FIGS and > is LTRS.
    assert_eq!(
        air,
        "QrC - XTr 1 QrC 1 >HI 2 <ZB 3 rrr 3 bab 3 bab rrr 1 >OK 2 bbb 1 bbb 2 bbb 1 aaa 2 - - - - -"
    );
    assert_eq!([contact.text_at(SLAVE), contact.text_at(MASTER)], ["HI+?", "OK"]);
    assert!(contact.events.iter().all(|events| {
        events.ends_with(&[LinkEvent::Closed, LinkEvent::State(LinkState::Standby)])
    }));
}

#[test]
fn an_unanswered_call_is_reported() {
    let mut contact = Contact::new("QCXT", ["AB", ""]);
    assert!(contact.stations[MASTER].call("NALL".parse().unwrap()).is_err());
    contact.run(130, [7, 7]);
    assert_eq!(
        contact.events[MASTER],
        [LinkEvent::Abandoned { unconfirmed: 3 }, LinkEvent::State(LinkState::Standby)]
    );
    assert_eq!(contact.stations[MASTER].unconfirmed(), 0);
}

#[test]
fn rephasing_loses_nothing_whoever_sends() {
    for (texts, before) in
        [(["ABCDEFGHIJKLMNOPQRSTUVWXYZ", ""], 7), (["+?", "ABCDEFGHIJKLMNOPQRSTUVWXYZ"], 9)]
    {
        for last_cycle in [[0, 0], [7, 0], [0, 7]] {
            let mut contact = Contact::new("QLXT", texts);
            contact.run(before, [0, 0]);
            contact.cycle(last_cycle);
            contact.run(45, [7, 7]);
            assert_eq!(contact.stations.each_ref().map(Protocol::state), [LinkState::Rephasing; 2]);
            contact.run(25, [0, 0]);
            assert_eq!([contact.text_at(SLAVE), contact.text_at(MASTER)], texts);
        }
    }
}

impl Contact {
    /// What the stations send in so many cycles.
    fn air_in(&mut self, cycles: usize, masks: [u8; 2]) -> String {
        self.air.clear();
        self.run(cycles, masks);
        self.air.iter().map(shown).collect::<Vec<_>>().join(" ")
    }
}

#[test]
fn an_end_whose_answer_is_lost_is_repeated_and_answered_and_the_roles_are_then_free() {
    let mut contact = Contact::new("QCXT", ["", ""]);
    contact.run(6, [0, 0]);
    contact.stations[MASTER].close();
    assert_eq!(contact.air_in(1, [0, 0]), "aaa 1");
    assert_eq!(contact.air_in(6, [7, 0]), "aaa 1 aaa 1 aaa 1 aaa 1 - - - -");
    assert!(contact.events.iter().all(|events| events.contains(&LinkEvent::Closed)));

    // The slave closes the next contact, and the master then is no longer one.
    contact.stations[MASTER].call("QCXT".parse().unwrap()).unwrap();
    contact.run(6, [0, 0]);
    contact.stations[SLAVE].close();
    while contact.stations[MASTER].state() != LinkState::Standby {
        contact.run(1, [0, 0]);
    }
    assert!(contact.stations[MASTER].is_master());
    contact.run(6, [0, 0]);
    assert!(!contact.stations[MASTER].is_master());
}

#[test]
fn a_call_lasts_128_cycles_unless_it_is_closed_with_nothing_to_send() {
    for (text, is_closed, cycles) in [("", false, 128), ("A", true, 128), ("", true, 0)] {
        let mut contact = Contact::new("QCXT", [text, ""]);
        assert_eq!(contact.stations[MASTER].state(), LinkState::Calling);
        is_closed.then(|| contact.stations[MASTER].close());
        contact.run(140, [7, 7]);
        assert_eq!(contact.air.iter().flatten().count(), cycles);
    }
}

#[test]
fn a_slave_that_has_lost_its_link_ignores_calls_for_64_cycles() {
    let mut contact = Contact::new("QCXT", ["", ""]);
    contact.run(6, [0, 0]);
    while !contact.abandoned(SLAVE) {
        contact.run(1, [7, 7]);
    }
    contact.run(3, [7, 7]);
    contact.stations[MASTER].call("QCXT".parse().unwrap()).unwrap();
    contact.run(61, [0, 0]);
    assert_eq!(contact.stations[SLAVE].state(), LinkState::Standby);
    contact.run(3, [0, 0]);
    assert_eq!(contact.stations[SLAVE].state(), LinkState::Receiving);
}

#[test]
fn a_link_needs_both_call_blocks_and_a_proper_answer() {
    let selcal: Selcal = "QCXT".parse().unwrap();
    for block in selcal.call_blocks() {
        let mut slave = Protocol::new(Some(selcal));
        assert!((0..4).all(|_| slave.cycle(block.map(Some), drop).is_none()));
    }
    for (answer, state) in [
        (Word::CS2, LinkState::Sending),
        (Word::CS3, LinkState::Calling),
        (Word::RQ, LinkState::Calling),
    ] {
        let mut master = Protocol::new(None);
        master.call(selcal).unwrap();
        (0..4).for_each(|_| _ = master.cycle([Some(answer), None, None], drop));
        assert_eq!(master.state(), state);
    }
}

#[test]
fn a_master_takes_over_with_single_words() {
    let mut contact = Contact::new("QCXT", ["+?", "+?"]);
    let air = contact.air_in(14, [0, 0]);
    assert!(air.contains("3 bab r "), "{air}");
}

#[test]
fn a_seven_letter_call_has_its_identification_and_its_check_letters() {
    let mut contact = Contact::new("364775427", ["HI", ""]);
    assert_eq!(
        contact.air_in(10, [0, 0]),
        "PrE - rAR - DBY 4 PrE 4 KaT Z aVI E FUT R rrr 1 >HI 2 bbb 1"
    );
    assert!(contact.events[SLAVE].contains(&LinkEvent::Caller("KTVIFUT".parse().unwrap())));

    contact.run(45, [7, 7]);
    assert!(contact.air_in(12, [0, 0]).contains(" 5 KaT Z aVI E FUT R rrr 1 bbb"));
    assert!(Protocol::new(None).call_identity("PEARDBY".parse().unwrap()).is_err());
}

#[test]
fn only_the_station_that_made_a_link_can_rephase_it_and_only_the_right_one_can_answer() {
    let mut contact = Contact::new("PEARDBY", ["", ""]);
    contact.run(10, [0, 0]);
    contact.run(35, [7, 7]);
    contact.stations[MASTER] =
        Protocol::with_config(Config::new(0).with_identity("VVVVVVX".parse().unwrap()));
    contact.stations[MASTER].call_identity("PEARDBY".parse().unwrap()).unwrap();
    contact.stations[MASTER].send("WRONG").unwrap();
    contact.run(70, [0, 0]);
    assert!(
        contact.text_at(SLAVE).is_empty() && contact.abandoned(SLAVE) && contact.abandoned(MASTER)
    );

    let mut master = Contact::new("PEARDBY", ["", ""]).stations[MASTER].clone();
    let answers = [Word::CS4, Word::CS4].into_iter().chain([Word::CS1; 40]);
    assert!(
        answers
            .map(|answer| master.cycle([Some(answer), None, None], drop))
            .last()
            .unwrap()
            .is_none()
    );
}

#[test]
fn who_are_you_is_answered_before_the_queue_and_the_link_is_handed_back() {
    let mut contact = Contact::new("QCXT", ["A\x05", "2 WAITS"]);
    contact.run(20, [0, 0]);
    assert_eq!(contact.text_at(MASTER), "N1CALL+?");
    assert_eq!(
        (contact.stations[MASTER].state(), contact.stations[SLAVE].unconfirmed()),
        (LinkState::Sending, 9)
    );
    contact.stations[MASTER].send("OK+?").unwrap();
    contact.run(20, [0, 0]);
    assert_eq!([contact.text_at(SLAVE), contact.text_at(MASTER)], ["A\x05OK+?", "N1CALL+?2 WAITS"]);
    for text in ["123456789012345678901", "%", "\x05"] {
        assert!(text.parse::<markspace_amtor::AnswerBack>().is_err());
    }
}

/// Runs of cycles with the same damage, from single words to long outages of either direction.
fn damage() -> impl Strategy<Value = Vec<([u8; 2], usize, Option<usize>)>> {
    let mask = || prop_oneof![3 => Just(0u8), 2 => Just(7u8), 2 => 0..8u8];
    let cycles = prop_oneof![12 => 1..3usize, 2 => 28..40usize, 1 => 55..75usize];
    prop::collection::vec(([mask(), mask()], cycles, prop::option::weighted(0.1, 0..2usize)), 0..60)
}

proptest! {
    #![proptest_config(testkit::seeded(5000))]

    #[test]
    fn under_any_damage_the_text_is_a_prefix_and_a_lost_link_is_reported(
        // The second letter of LLLL and NNNN looks like a control signal, and VVVVVVV has three equal check letters.
        selcal in prop::sample::select(vec!["QCXT", "LLLL", "NNNN", "PEARDBY", "VVVVVVV"]),
        texts in ["([LN1 ]|DBY|\\+\\?){0,40}", "([LNa2]|\\+\\?){0,40}"],
        damage in damage(),
    ) {
        let mut contact = Contact::new(selcal, [&texts[0], &texts[1]]);
        for (masks, cycles, break_in) in damage {
            break_in.into_iter().for_each(|side| contact.stations[side].break_in());
            contact.run(cycles, masks);
        }
        // On a clear channel, each side in turn gets to send all that it has left.
        for side in [MASTER, SLAVE].repeat(45) {
            contact.stations[side].break_in();
            contact.run(12, [0, 0]);
        }
        let lost = contact.abandoned(MASTER) || contact.abandoned(SLAVE);
        for (from, to) in [(MASTER, SLAVE), (SLAVE, MASTER)] {
            let (sent, heard) = (texts[from].to_uppercase(), contact.text_at(to));
            prop_assert!(sent.starts_with(&heard) && (lost || heard == sent), "{sent:?} {heard:?}");
        }
        contact.run(70, [7, 7]);
        for side in [MASTER, SLAVE] {
            prop_assert_eq!(contact.stations[side].state(), LinkState::Standby);
            prop_assert!(contact.abandoned(side) || contact.events[side].is_empty());
        }
    }
}
