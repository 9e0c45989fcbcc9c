//! Answers that other programs confirmed.

use markspace_pocsag::*;
use serde_json::Value;
use testkit::{items, number, reference_json, text};

fn cases(group: &str) -> Vec<Value> {
    items(&reference_json("vectors/pocsag.json")[group]).to_vec()
}

fn words(digits: &Value) -> Vec<u32> {
    text(digits).split(' ').map(|word| u32::from_str_radix(word, 16).unwrap()).collect()
}

fn bits(case: &Value) -> Vec<bool> {
    let preamble = (0..case["preamble_bits"].as_u64().unwrap_or(576)).map(|n| n % 2 == 0);
    let words = items(&case["batches"]).iter().flat_map(words);
    preamble
        .chain(words.flat_map(|word| (0..32).rev().map(move |bit| word >> bit & 1 != 0)))
        .collect()
}

fn charset(case: &Value) -> Charset {
    if case["name"] == "german" { Charset::German } else { Charset::Ascii }
}

fn page(sent: &Value, charset: Charset) -> Page<'_> {
    let (address, text) = (Address::new(number(&sent["ric"])).unwrap(), text(&sent["text"]));
    let page = match sent["kind"] == "numeric" {
        true => Page::numeric(address, text),
        false => Page::alphanumeric_in(address, text, charset),
    };
    page.unwrap().with_function(Function::ALL[number::<usize>(&sent["function"])])
}

/// Address, function, text and completeness.
type Summary = (u32, u8, String, bool);

fn decode(case: &Value) -> Vec<Summary> {
    let (mut decoder, mut pages) = (Decoder::new(), Vec::new());
    let mut keep = |page: Received<'_>| {
        let text = page.text_as(page.coding().unwrap_or(Coding::Numeric), charset(case)).collect();
        pages.push((page.address().get(), page.function().get(), text, page.is_complete()));
    };
    bits(case).into_iter().for_each(|bit| decoder.push(bit, &mut keep));
    decoder.flush(keep);
    pages
}

fn summaries(pages: &Value) -> Vec<Summary> {
    let summary = |page: &Value| {
        let text = text(&page["text"]);
        let text = if page["kind"] == "numeric" {
            text.replace(']', ")").replace('[', "(")
        } else {
            text.into()
        };
        (number(&page["ric"]), number(&page["function"]), text, true)
    };
    items(pages).iter().map(summary).collect()
}

#[test]
#[ignore = "needs the reference data"]
fn codewords() {
    for case in cases("address_words") {
        let address = Address::new(number(&case["ric"])).unwrap();
        let word = Codeword::address(address, Function::ALL[number::<usize>(&case["function"])]);
        assert_eq!(
            (vec![word.bits()], address.frame()),
            (words(&case["word"]), number(&case["frame"]))
        );
    }
    for case in cases("bch_corrections") {
        let corrected = (!case["corrected"].is_null()).then(|| words(&case["corrected"])[0]);
        assert_eq!(Codeword::correct(words(&case["received"])[0]).map(Codeword::bits), corrected);
    }
}

#[test]
#[ignore = "needs the reference data"]
fn transmissions_both_ways() {
    for case in cases("transmissions") {
        let mut encoder = Encoder::new();
        for sent in items(&case["pages"]) {
            let page = page(sent, charset(&case));
            assert_eq!(
                page.codewords().map(Codeword::bits).collect::<Vec<_>>(),
                words(&sent["words"])
            );
            encoder.send(&page).unwrap();
        }
        assert!(encoder.eq(bits(&case)), "{}", case["name"]);
        assert_eq!(decode(&case), summaries(&case["pages"]), "{}", case["name"]);
    }
}

#[test]
#[ignore = "needs the reference data"]
fn flawed_transmissions() {
    for case in cases("receive_only") {
        let heard = decode(&case);
        match text(&case["name"]) {
            "three_errors_in_one_word" => assert!(matches!(heard[..], [(8, 3, _, false)])),
            "ric_of_idle_word" | "ric_of_sync_word" => assert_eq!(heard, []),
            name => assert_eq!(heard, summaries(&case["sent"]), "{name}"),
        }
    }
}
