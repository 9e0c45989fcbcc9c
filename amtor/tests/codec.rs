//! The code, selcals and NAVTEX: known answers and properties.

use std::time::Duration;

use markspace_amtor::navtex::{Filter, Parser};
use markspace_amtor::*;
use proptest::prelude::*;
use testkit::{bits, items, number, reference_json, text};

fn words() -> Vec<Word> {
    (0..=255).filter_map(Word::new).collect()
}

#[test]
fn there_are_32_traffic_words_and_3_others() {
    let service: Vec<Word> = words().into_iter().filter(|word| word.code().is_none()).collect();
    assert_eq!((words().len(), service), (35, vec![Word::ALPHA, Word::BETA, Word::RQ]));
    for code in (0..32).filter_map(Code::new) {
        assert_eq!(Word::from(code).code(), Some(code));
    }
    assert_eq!(Word::from(Code::new(13).unwrap()).elements()[..], bits("1101100"), "F");
}

#[test]
fn selcals_have_their_known_answers() {
    for (from, selcal) in [
        ("n0call", "NALL"),
        ("N0AB", "NNAB"),
        ("qcxt", "QCXT"),
        ("32610", "QCXT"),
        ("0123", "VXQK"),
        ("40123", "TBQK"),
    ] {
        assert_eq!(from.parse::<Selcal>().unwrap().to_string(), selcal);
    }
    assert_eq!("N0A".parse::<Selcal>(), Err(SelcalError::Letters(2)));
    assert_eq!("123".parse::<Selcal>(), Err(SelcalError::Digits(3)));
    assert_eq!("N0CALL/P".parse::<Selcal>(), Err(SelcalError::Character('/')));
}

/// What a filter lets through of a text that is received at this hour.
fn printed(filter: &mut Filter, text: &str, hour: u64) -> Vec<String> {
    let (mut parser, mut messages) = (Parser::<40>::with_capacity(), Vec::new());
    for event in text.chars().map(Event::Character).chain([Event::End]) {
        parser.push(event, |message| {
            if filter.accept(&message, Duration::from_secs(3600 * hour)) {
                let cut = if message.is_complete() { "" } else { " cut" };
                messages.push(format!(
                    "{} {:?} {}{cut}",
                    message.id(),
                    message.text(),
                    message.errors()
                ));
            }
        });
    }
    messages
}

#[test]
fn a_message_needs_a_whole_identity_and_ends_one_way_or_another() {
    let long = format!("ZCZC EE05\r\n{}", "X".repeat(50));
    let text = format!(
        "ZCZC EA01\r\nA\r\n\u{FFFD}\x07B\r\nNNNN ZCZC E\u{FFFD}02\r\nLOST NNNN ZCZC EB03\r\nONE\r\n{long}ZCZC EC04\r\nTWO"
    );
    let full = format!("EE05 \"{}\" 0 cut", "X".repeat(39));
    assert_eq!(
        printed(&mut Filter::new(), &text, 0),
        ["EA01 \"A\\n*B\" 1", "EB03 \"ONE\" 0 cut", &full, "EC04 \"TWO\" 0 cut"]
    );
}

#[test]
fn a_message_is_printed_until_it_has_come_well_and_again_after_three_days() {
    let mut filter = Filter::new();
    let mut count =
        |text: &str, hour| printed(&mut filter, &format!("ZCZC {text}\r\nNNNN"), hour).len();
    let counts = [
        count("EA01\nG\u{FFFD}LE", 0),
        count("EA01\nGALE", 4),
        count("EA01\nGALE", 8),
        count("FA01\nGALE", 8),
        count("EA01\nGALE", 76),
    ];
    assert_eq!(counts, [1, 1, 0, 1, 1]);
    // One of two texts that differ is wrong, although neither shows an error.
    assert_eq!([count("EA01\nGAME", 77), count("EA01\nGAME", 78)], [1, 0]);
    let nearly = format!("EB02\n\u{FFFD}{}", "X".repeat(30));
    assert_eq!([count(&nearly, 79), count(&nearly, 79)], [1, 1]);
    assert_eq!([count("EA00\nX", 80), count("EA00\nX", 80)], [1, 1]);
}

#[test]
fn filters_cannot_shut_out_warnings() {
    let filter = Filter::new().with_stations("ep".chars()).with_subjects(['C']);
    let wanted = ["EC01", "PA01", "ED01", "EE01", "FA01", "FE00"]
        .map(|id| filter.wants(id.parse().unwrap()));
    assert_eq!(wanted, [true, true, true, false, false, true]);
}

#[test]
#[ignore = "needs the reference data"]
fn the_reference_vectors_agree() {
    let vectors = reference_json("vectors/teleprinter.json");
    let code = &vectors["ccir476"];
    for ((word, air), value) in items(&code["words"]).iter().zip(items(&code["air"])).zip(0..) {
        let ours = Word::from(Code::new(value).unwrap());
        assert_eq!((ours.bits(), ours.elements().to_vec()), (number(word), bits(text(air))));
    }
    let named =
        [Word::ALPHA, Word::BETA, Word::RQ, Word::CS1, Word::CS2, Word::CS3, Word::CS4, Word::CS5];
    assert_eq!(
        named.map(Word::bits),
        ["alpha", "beta", "rq", "cs1", "cs2", "cs3", "cs4", "cs5"]
            .map(|name| number::<u8>(&code[name]))
    );
    let blocks = text(&vectors["arq_call"]["selcal"]).parse::<Selcal>().unwrap().call_blocks();
    assert_eq!(
        serde_json::json!(blocks.map(|block| block.map(Word::bits))),
        vectors["arq_call"]["blocks"]
    );
    for (callsign, selcal) in vectors["selcal"]["amateur"].as_object().unwrap() {
        assert_eq!(Selcal::from_callsign(callsign).unwrap().to_string(), *selcal);
    }
}

proptest! {
    #![proptest_config(testkit::seeded(500))]

    #[test]
    fn soft_decoding_agrees_with_trying_every_word(llrs in prop::array::uniform7(-6f32..6.0)) {
        let odds = |word: &Word| word.elements().iter().zip(llrs).map(|(&mark, llr)| if mark { llr } else { 0.0 }).sum::<f32>().exp();
        let best = words().into_iter().max_by(|a, b| odds(a).total_cmp(&odds(b))).unwrap();
        let decision = Word::decode_soft(&llrs);
        prop_assert_eq!(decision.word, best);
        prop_assert!((decision.confidence - odds(&best) / words().iter().map(odds).sum::<f32>()).abs() < 1e-3);
    }

    #[test]
    fn any_soft_values_give_a_word(llrs in prop::array::uniform7(prop::num::f32::ANY)) {
        let decision = Word::decode_soft(&llrs);
        prop_assert!(Word::new(decision.word.bits()).is_some() && (0.0..=1.0).contains(&decision.confidence));
    }
}

#[test]
fn a_soft_decision_has_the_chance_that_bayes_gives() {
    for seed in 0..200 {
        let llrs: [f32; 7] = testkit::noise(7, 0.02 * seed as f32 + 0.1, seed).try_into().unwrap();
        let weight = |word: Word| {
            word.elements()
                .iter()
                .zip(llrs)
                .map(|(&one, llr)| if one { llr } else { 0.0 })
                .sum::<f32>()
                .exp()
        };
        let weights = (0..128).filter_map(Word::new).map(weight);
        let decision = Word::decode_soft(&llrs);
        assert_eq!(weight(decision.word), weights.clone().fold(0.0, f32::max));
        assert!(
            (decision.confidence * weights.sum::<f32>() / weight(decision.word) - 1.0).abs() < 0.01,
            "{llrs:?}"
        );
    }
}

#[test]
fn nine_digits_are_seven_letters() {
    use markspace_amtor::Identity;
    for (number, letters) in [("364775427", "PEARDBY"), ("000000021", "VVVVVXX")] {
        let identity: Identity = number.parse().unwrap();
        assert_eq!(
            (identity.to_string(), identity.number()),
            (letters.into(), number.parse().ok())
        );
        assert_eq!(letters.to_lowercase().parse(), Ok(identity));
    }
    assert_eq!("AAAAAAA".parse::<Identity>().unwrap().number(), None);
    assert!(
        ["", "PEARDBG", "36477542X", "PEARDBÉ", "1234567"]
            .iter()
            .all(|text| text.parse::<Identity>().is_err())
    );
}
