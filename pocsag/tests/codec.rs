//! Codewords, pages and batches: known answers and properties.

use markspace_pocsag::skyper::{self, Message, Rubric, Time};
use markspace_pocsag::*;
use proptest::prelude::*;

fn address(number: u32) -> Address {
    Address::new(number).unwrap()
}

fn words(page: &Page<'_>) -> Vec<u32> {
    page.codewords().map(Codeword::bits).collect()
}

fn encode(pages: &[Page<'_>]) -> Vec<bool> {
    let mut encoder = Encoder::<2000>::with_capacity();
    pages.iter().for_each(|page| encoder.send(page).unwrap());
    encoder.collect()
}

fn decode_with<T>(bits: &[bool], read: impl Fn(Received<'_>) -> T) -> Vec<T> {
    let (mut decoder, mut pages) = (Decoder::new(), Vec::new());
    bits.iter().for_each(|&bit| decoder.push(bit, |page| pages.push(read(page))));
    decoder.flush(|page| pages.push(read(page)));
    pages
}

fn decode(bits: &[bool]) -> Vec<String> {
    decode_with(bits, |page| page.to_string())
}

/// The first bit of a word of the first batch; word 0 is the sync word.
const fn word_at(place: usize) -> usize {
    576 + 32 * place
}

#[test]
fn known_answers() {
    let time = skyper::time(Time::new((2012, 2, 13), (9, 40, 16)).unwrap());
    assert_eq!(words(&time), [0x0027_2537, 0x8490_42CC, 0xB199_C3F0, 0xE024_273E]);
    assert_eq!(words(&time), words(&Page::numeric(address(2504), "094016   130212").unwrap()));
    assert_eq!(
        words(&Page::alphanumeric(address(1_234_560), "Hello").unwrap()),
        [0x4B5A_1A25, 0x89A6_68A5, 0xCDFB_0189]
    );
    let plain = |number, text| words(&Page::alphanumeric(address(number), text).unwrap());
    let rubric = Rubric::new(4).unwrap();
    assert_eq!(
        words(&skyper::news(rubric, 2, "Gruß 14025").unwrap()),
        plain(4520, "#\"Hsv\x7f!25136")
    );
    assert_eq!(words(&skyper::rubric_name(rubric, "DX KW").unwrap()), plain(4512, "1#*EY!LX"));
    assert_eq!(
        words(&skyper::activation(address(1_234_567)).unwrap())[1..],
        plain(1_234_567, "9)<::;;?")[1..]
    );
}

#[test]
fn every_two_errors_are_corrected_and_every_three_detected() {
    let word = Codeword::message(0x5_A3C9);
    for a in 0..32 {
        assert_eq!(Codeword::correct(word.bits() ^ 1 << a), Some(word));
        for b in 0..a {
            assert_eq!(Codeword::correct(word.bits() ^ 1 << a ^ 1 << b), Some(word));
            assert!(
                (0..b).all(|c| Codeword::correct(word.bits() ^ 1 << a ^ 1 << b ^ 1 << c).is_none())
            );
        }
    }
}

#[test]
fn errors_name_the_cause() {
    assert_eq!(
        "2097152".parse::<Address>().unwrap_err().to_string(),
        "the address is 2097152, but must be from 0 to 2097151"
    );
    for number in [2_007_664, 2_007_671, 2_045_056, 2_045_063] {
        assert_eq!(Page::tone(address(number)), Err(PageError::Reserved(address(number))));
    }
    assert!(
        [2_007_663, 2_007_672, 2_045_055, 2_045_064]
            .iter()
            .all(|&n| Page::tone(address(n)).is_ok())
    );
    assert_eq!(Page::numeric(address(8), "12a"), Err(PageError::NotNumeric('a')));
    assert_eq!(
        Page::alphanumeric(address(8), "Grüße").unwrap_err().to_string(),
        "the Ascii character set has no 'ü'"
    );
    assert_eq!(
        Page::alphanumeric_in(address(8), "[", Charset::German),
        Err(PageError::Character('[', Charset::German))
    );
    assert_eq!(
        Time::new((2025, 2, 29), (0, 0, 0)).unwrap_err().to_string(),
        "the day is 29, but must be from 1 to 28"
    );
    let long = "x".repeat(1466);
    assert!(matches!(
        Encoder::new().send(&Page::alphanumeric(address(8), &long).unwrap()),
        Err(SendError::TooLarge { .. })
    ));
}

#[test]
fn skyper_pages_are_read_back() {
    let rubric = Rubric::new(95).unwrap();
    let pages = [
        skyper::time(Time::new((2024, 2, 29), (23, 59, 0)).unwrap()),
        skyper::rubric_name(rubric, "Wetter").unwrap(),
        skyper::news(rubric, 10, "Böen, Gruß").unwrap(),
    ];
    assert_eq!(
        decode_with(&encode(&pages), |page| Message::parse(&page).unwrap().to_string()),
        [
            "Skyper time: 2024-02-29T23:59:00Z",
            "Skyper rubric 95: Wetter",
            "Skyper news 95/10: Böen, Gruß"
        ]
    );
}

#[test]
fn a_page_that_ends_with_the_signal_is_delivered() {
    let text = "x".repeat(42);
    let bits = encode(&[Page::alphanumeric(address(24), &text).unwrap()]);
    assert_eq!(bits.len(), word_at(34), "the encoder adds a batch for the idle word");
    assert_eq!(decode(&bits[..word_at(17)]), [format!("24/3: {text}")]);
    assert_eq!(decode(&bits[..word_at(9)]), [format!("24/3 (damaged): {}", &text[..20])]);
}

#[test]
fn a_damaged_word_marks_its_page_and_no_other() {
    let page = |number| Page::alphanumeric(address(number), "Hello World").unwrap();
    let mut bits = encode(&[page(8), page(12)]);
    [25, 27, 30].iter().for_each(|n| bits[word_at(3) + n] ^= true);
    let pages = decode(&bits);
    assert!(pages[0].starts_with("8/3 (damaged): He") && pages[0].ends_with("World"), "{pages:?}");
    assert_eq!(pages[1..], ["12/3: Hello World"]);
}

#[test]
fn the_longest_page_is_whole_and_a_longer_one_is_marked() {
    for (len, complete) in [(1462, true), (1470, false)] {
        let text = "y".repeat(len);
        let heard =
            decode_with(&encode(&[Page::alphanumeric(address(8), &text).unwrap()]), |page| {
                (page.text().count(), page.is_complete())
            });
        assert_eq!(heard, [(1462, complete)]);
    }
}

#[test]
fn random_or_steady_bits_after_a_transmission_make_no_page() {
    let bits = encode(&[Page::alphanumeric(address(8), "Hello").unwrap()]);
    let false_pages: usize = (0..1000)
        .map(|seed| {
            let random = testkit::noise(2000, 1.0, seed)
                .into_iter()
                .map(|x| seed > 1 && x > 0.0 || seed == 1);
            // Some transmitters stop in the middle of a batch.
            let end = word_at(5 + seed as usize % 13);
            decode(&bits[..end].iter().copied().chain(random).collect::<Vec<_>>()).len() - 1
        })
        .sum();
    assert!(false_pages <= 1, "{false_pages}");
}

#[test]
fn the_coding_follows_the_function_unless_that_makes_no_sense() {
    let pages = [
        Page::alphanumeric(address(8), "text on function 0").unwrap().with_function(Function::A),
        Page::numeric(address(9), "0123456789.U -)(").unwrap(),
        Page::numeric(address(10), "0800 1100").unwrap().with_function(Function::C),
        Page::alphanumeric(address(11), "\x1b[2Jtext\n").unwrap(),
        Page::tone(address(0)).unwrap().with_function(Function::A),
    ];
    let shown = [
        "8/0: text on function 0",
        "9/0: 0123456789.U -)(",
        "10/2: 0800 1100",
        "11/3: <ESC>[2Jtext<LF>",
        "0/0 (tone only)",
    ];
    assert_eq!(decode(&encode(&pages)), shown);
}

#[test]
fn a_number_is_not_taken_for_text_and_a_doubtful_guess_names_the_other_coding() {
    let codings = |page: Page<'_>| {
        decode_with(&encode(&[page]), |page| (page.coding(), page.other_coding()))[0]
    };
    let (numeric, text) = (Some(Coding::Numeric), Some(Coding::Alphanumeric));
    assert_eq!(codings(Page::numeric(address(8), "5550177 U").unwrap()), (numeric, None));
    let on_3 = Page::numeric(address(8), "5550177").unwrap().with_function(Function::D);
    assert_eq!(codings(on_3).0, numeric);
    let bell = Page::alphanumeric(address(8), "\x07CALL THE OFFICE").unwrap();
    assert_eq!(codings(bell.with_function(Function::A)).0, text);
    // Any one word is both five digits and two letters.
    assert_eq!(codings(Page::numeric(address(8), "14120").unwrap()), (numeric, text));
}

const CHARSETS: [Charset; 6] = {
    use Charset::*;
    [Ascii, German, Swedish, Danish, French, Slovenian]
};

proptest! {
    #![proptest_config(testkit::seeded(300))]

    #[test]
    fn soft_decoding_corrects_five_weak_errors(payload in 0..1u32 << 20, wrong in prop::sample::subsequence((0..32).collect::<Vec<_>>(), 0..=5)) {
        let word = Codeword::message(payload);
        let llrs = std::array::from_fn(|n| {
            (if word.bits() >> (31 - n) & 1 != 0 { 1.0 } else { -1.0 }) * if wrong.contains(&n) { -1.0 } else { 9.0 }
        });
        let decision = Codeword::decode_soft(&llrs);
        prop_assert_eq!((decision.codeword, decision.corrected_bits), (word, wrong.len() as u32));
        prop_assert!(decision.confidence > 0.95);
    }

    #[test]
    fn any_soft_values_give_a_codeword(llrs in prop::array::uniform32(prop::num::f32::ANY)) {
        let decision = Codeword::decode_soft(&llrs);
        prop_assert_eq!(Codeword::correct(decision.codeword.bits()), Some(decision.codeword));
        prop_assert!((0.0..=1.0).contains(&decision.confidence));
    }

    #[test]
    fn packed_pages_survive_two_errors_in_every_word_in_either_polarity(
        sent in prop::collection::vec((0..2_000_000u32, 0..4usize, prop::collection::vec(5..128u8, 0..60)), 1..8),
        charset in prop::sample::select(CHARSETS.to_vec()),
        (inverted, damage) in any::<(bool, [u8; 7])>(),
    ) {
        let sent: Vec<(_, _, String)> = sent.into_iter()
            .map(|(number, function, codes)| (address(number), Function::ALL[function], codes.into_iter().map(|code| charset.decode(code)).collect()))
            .collect();
        let pages: Vec<_> = sent.iter().map(|(address, function, text)| Page::alphanumeric_in(*address, text, charset).unwrap().with_function(*function)).collect();
        let mut bits: Vec<bool> = encode(&pages).into_iter().map(|bit| bit ^ inverted).collect();
        for (index, word) in bits[576..].chunks_mut(32).enumerate() {
            word[usize::from(damage[index % 7] % 32)] ^= true;
            word[usize::from(damage[index % 5] / 8)] ^= true;
        }
        let heard = decode_with(&bits, |page| {
            assert!(page.is_inverted() == inverted);
            (page.address(), page.function(), page.text_as(Coding::Alphanumeric, charset).collect())
        });
        prop_assert_eq!(heard, sent);
    }
}
