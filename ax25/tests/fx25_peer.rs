//! FX.25 to and from Dire Wolf. The plain frame inside each block is damaged, so only the code can save it.

use std::io::Write;
use std::process::{Command, Stdio};

use markspace_ax25::*;
use testkit::drain;

const RATE: u32 = 48_000;
const SAMPLES_PER_BYTE: usize = 8 * 40;
const TAG_LEN: usize = 8;

/// Every tag in order, by its data bytes and check bytes.
const TAGS: [(usize, CheckBytes); 11] = {
    use CheckBytes::*;
    [
        (239, Sixteen),
        (128, Sixteen),
        (64, Sixteen),
        (32, Sixteen),
        (223, ThirtyTwo),
        (128, ThirtyTwo),
        (64, ThirtyTwo),
        (32, ThirtyTwo),
        (191, SixtyFour),
        (128, SixtyFour),
        (64, SixtyFour),
    ]
};

/// A frame that nearly fills a block.
fn line(data_bytes: usize) -> String {
    format!("N0CALL>CQ:{}", &"Hello, FEC".repeat(24)[..data_bytes - 28])
}

/// Plays some of the block's last data bytes backwards, which leaves the level and the clock as they were.
fn damage(audio: &mut [f32], checks: CheckBytes, tail: usize) {
    let end = audio.len() - SAMPLES_PER_BYTE * (tail + checks as usize + 14);
    audio[end - SAMPLES_PER_BYTE * (checks as usize / 4)..end].reverse();
    let mut plain = Receiver::new(Config::new(RATE).with_repair(false)).unwrap();
    plain.process(&[audio, &[0.0; 9999][..]].concat(), |frame| panic!("{frame} is not damaged"));
}

#[test]
#[ignore = "needs Dire Wolf"]
fn dire_wolf_corrects_our_blocks_with_every_tag() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (tag, (data_bytes, checks)) in (1..).zip(TAGS) {
        let (line, config) =
            (line(data_bytes), Config::new(RATE).with_framing(Framing::Fx25(checks)));
        let mut transmitter = fec::Transmitter::new(config).unwrap();
        transmitter.send(&Frame::from_tnc2(&line, &mut [0; 256]).unwrap()).unwrap();
        let mut audio = drain(|buffer| transmitter.fill(buffer));
        damage(&mut audio, checks, 6);
        let spec = hound::WavSpec {
            channels: 1,
            sample_rate: RATE,
            bits_per_sample: 16,
            sample_format: hound::SampleFormat::Int,
        };
        let mut wav = hound::WavWriter::create(&file, spec).unwrap();
        audio
            .iter()
            .chain(&[0.0; 9999])
            .for_each(|sample| wav.write_sample((3e4 * sample) as i16).unwrap());
        wav.finalize().unwrap();
        let printed = Command::new("atest").arg("-dxx").arg(file.path()).output().unwrap().stdout;
        let printed = String::from_utf8_lossy(&printed);
        let expected = [&format!("tag {tag:#04x}"), "FEC complete, fixed", &line];
        assert!(expected.iter().all(|text| printed.contains(text)), "{printed}");
    }
}

#[test]
#[ignore = "needs Dire Wolf"]
fn we_correct_dire_wolfs_blocks_with_every_tag() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (tag, (data_bytes, checks)) in (1..).zip(TAGS) {
        let mut peer = Command::new("gen_packets");
        peer.args(["-r", "48000", "-X", &(100 + tag).to_string(), "-o"]).arg(file.path()).arg("-");
        let mut peer = peer.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
        peer.stdin.take().unwrap().write_all(line(data_bytes).as_bytes()).unwrap();
        assert!(peer.wait().unwrap().success());
        let wav = hound::WavReader::open(&file).unwrap().into_samples::<i16>();
        let mut audio = Vec::from_iter(wav.map(|sample| f32::from(sample.unwrap()) / 32_768.0));
        assert!(audio.len() > SAMPLES_PER_BYTE * (TAG_LEN + data_bytes + checks as usize));
        damage(&mut audio, checks, 2);
        let mut heard = Vec::new();
        fec::Receiver::new(Config::new(RATE)).unwrap().process(
            &[audio, vec![0.0; 9999]].concat(),
            |frame| {
                heard.push((
                    frame.to_string(),
                    frame.framing(),
                    frame.reception().corrected_bits > 0,
                ))
            },
        );
        assert_eq!(heard, [(line(data_bytes), Framing::Fx25(checks), true)], "tag {tag}");
    }
}
