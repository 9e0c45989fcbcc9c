//! PACTOR, named and found.

use markspace::dsp::channel;
use testkit::pactor::{Air, break_in, call, packet, packets};

use crate::Folder;

#[test]
fn a_contact_that_changes_speed_is_read_once_with_and_without_its_mode() {
    let (folder, mut air) = (Folder::new(), Air::new(8000, 1720.0));
    air.send(&[call("N1CALL", false)], 4);
    air.send(
        &packets(100, "1N0CALL\rGood evening, the signal is quite good here tonight\r\nbtu"),
        1,
    );
    air.change_over().send(&[break_in(200, b"Thanks. ")], 1);
    air.send(&packets(200, &"All is solid copy at this end too. ".repeat(5)), 1)
        .send(&[packet(200, b"", 0x82)], 2);
    let path = channel::Config::new(8000).with_signal_level(0.5, 0.35).with_snr(8.0, 3000.0);
    folder.write_wav("a.wav", 8000, &[&testkit::through(path, &air.audio)]);
    let wanted = format!(
        "[calling N1CALL]\n1N0CALL\nGood evening, the signal is quite good here tonight\nbtu\n[over]\nThanks. {}\n",
        "All is solid copy at this end too. ".repeat(5)
    );
    assert_eq!(folder.ok("decode pactor a.wav --centre 1700", ""), wanted);
    assert_eq!(folder.ok("decode auto a.wav", ""), wanted);
    assert_eq!(folder.json("decode pactor a.wav --centre 1700")[0]["destination"], "N1CALL");
}
