//! The examples in each mode's help.

fn listed(examples: &[&str]) -> String {
    if examples.is_empty() {
        String::new()
    } else {
        format!("Examples:\n  {}", examples.join("\n  "))
    }
}

pub(crate) fn decoding(mode: &str) -> String {
    listed(match mode {
        "auto" => &[
            "markspace decode auto unknown.wav",
            "rtl_sdr -f 439.5M -s 2.4M - | markspace decode auto --format cu8 --rate 2.4M --iq-centre 439.5M \\\n      --tune 439.9875M:pocsag --tune '439.2M:g3ruh --baud 4800' --tune 438.9M",
            "markspace decode auto rtl_tcp:localhost --iq-centre 145M --rate 2.4M --tune all",
        ],
        "afsk1200" => &[
            "markspace decode afsk1200 aprs.wav --pcap aprs.pcap",
            "rtl_fm -f 144.8M -s 24000 | markspace decode afsk1200 --format s16 --rate 24000",
            "markspace decode afsk1200 rtl_tcp:localhost --tune 144.8M --aprs --igate HOST --call N0CALL-10 --passcode 12345",
        ],
        "afsk300" => &["markspace decode afsk300 hf.flac --mark 2110 --space 2310"],
        "g3ruh" => &["markspace decode g3ruh satellite.wav --baud 4800 --json"],
        "bpsk" => &[
            "markspace decode bpsk satellite.wav --baud 1200",
            "markspace decode bpsk link.cs16 --baud 1228800 --format cs16 --rate 2457600",
        ],
        "pocsag" => &[
            "markspace decode pocsag pages.wav --charset de",
            "rtl_fm -f 439.9875M -s 22050 | markspace decode pocsag --format s16 --rate 22050",
        ],
        "rtty" => &[
            "markspace decode rtty contest.wav --centre 1500 --reverse",
            "markspace decode rtty weather.wav --preset dwd",
            "markspace decode rtty balloon.wav --baud 300 --bits 8 --mark 1830 --space 930",
        ],
        "sitor-b" => &["markspace decode sitor-b bulletin.wav --centre 1700"],
        "navtex" => &["markspace decode navtex night.wav --stations EP --subjects E"],
        "amtor-listen" => &["markspace decode amtor-listen contact.wav --centre 1500"],
        "pactor" => &["markspace decode pactor contact.wav --centre 1700"],
        "ysf" => &[
            "markspace decode ysf repeater.wav --voice calls",
            "markspace decode ysf reflector:HOST --call N0CALL --vocoder ambe3000:/dev/ttyUSB0",
            "rtl_fm -f 145.6M -s 24000 | markspace decode ysf --format s16 --rate 24000",
        ],
        "wefax" => &["markspace decode wefax night.wav -o charts"],
        _ => &[],
    })
}

pub(crate) fn encoding(mode: &str) -> String {
    listed(match mode {
        "afsk1200" => &["markspace encode afsk1200 -o hello.wav 'N0CALL-7>APRS,WIDE1-1:>Hello'"],
        "afsk300" => &["markspace encode afsk300 -o cq.wav 'N0CALL>CQ:Hello'"],
        "g3ruh" => &["markspace encode g3ruh -o frames.wav --hex < frames.txt"],
        "bpsk" => &[
            "markspace encode bpsk -o cq.wav --baud 1200 'N0CALL>CQ:Hello'",
            "markspace encode bpsk -o link.cs16 --raw cs16 --rate 2457600 --baud 1228800 'N0CALL>CQ:Hello'",
        ],
        "pocsag" => &[
            "markspace encode pocsag -o page.wav '1234567:Hello'",
            "markspace encode pocsag -o page.wav --baud 512 --numeric '15:112'",
        ],
        "rtty" => &[
            "markspace encode rtty -o cq.wav 'CQ CQ DE N0CALL K'",
            "markspace encode rtty -o tape.wav --codes '1F 1F 0A 15 0A 15 08 02'",
        ],
        "sitor-b" => &["markspace encode sitor-b -o cq.wav 'CQ CQ DE N0CALL K'"],
        "navtex" => &["markspace encode navtex -o test.wav --id XE01 'TEST MESSAGE'"],
        "ysf" => &[
            "markspace encode ysf -o call.wav --source N0CALL --position 49.058,-72.029",
            "markspace encode ysf -o call.wav --source N0CALL --voice calls/call-0001.amb",
            "markspace encode ysf -o call.wav --source N0CALL --voice speech.wav --vocoder ambeserver",
            "markspace encode ysf -o data.wav --source N0CALL 'Some text as data'",
        ],
        "wefax" => &["markspace encode wefax -o chart.wav chart.png"],
        _ => &[],
    })
}
