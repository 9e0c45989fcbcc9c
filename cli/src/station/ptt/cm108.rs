//! Keying by a pin of a CM108 sound chip, or of one that acts like it, through Linux's hidraw.

use std::fs::{self, File};
use std::io::Write;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::{Active, Line, refusal};

const SYS: &str = "/sys";
/// The USB vendors and products that have such pins: C-Media's, Solid State System's, and the AIOC.
const CHIPS: [(u16, RangeInclusive<u16>); 8] = [
    (0x0D8C, 0x0008..=0x000F),
    (0x0D8C, 0x0012..=0x0013),
    (0x0D8C, 0x0139..=0x013A),
    (0x0D8C, 0x013C..=0x013C),
    (0x0C76, 0x1605..=0x1605),
    (0x0C76, 0x1607..=0x1607),
    (0x0C76, 0x160B..=0x160B),
    (0x1209, 0x7388..=0x7388),
];

/// The folder in sysfs of the USB device that a sound card or a HID is part of.
fn usb_device(entry: &Path) -> Option<PathBuf> {
    let device = fs::canonicalize(entry.join("device")).ok()?;
    device.ancestors().find(|folder| folder.join("idVendor").exists()).map(Into::into)
}

/// Its vendor and product.
fn usb_ids(entry: &Path) -> Option<[u16; 2]> {
    let device = usb_device(entry)?;
    let [vendor, product] = ["idVendor", "idProduct"].map(|name| {
        u16::from_str_radix(fs::read_to_string(device.join(name)).ok()?.trim(), 16).ok()
    });
    Some([vendor?, product?])
}

fn entries(sys: &Path, class: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(sys.join("class").join(class)).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// The card that an ALSA name such as `plughw:CARD=Device,DEV=0` or `hw:1,0` means.
fn sound_card(sys: &Path, alsa_name: &str) -> Option<PathBuf> {
    let card = alsa_name.split_once(':')?.1.split(',').next()?.trim_start_matches("CARD=");
    entries(sys, "sound").into_iter().find(|entry| {
        entry.ends_with(format!("card{card}"))
            || fs::read_to_string(entry.join("id")).is_ok_and(|id| id.trim() == card)
    })
}

/// The HID of this sound card. If the name does not say which card that is, the only such chip's.
fn find(sys: &Path, alsa_name: Option<&str>) -> Result<PathBuf> {
    let card = alsa_name.and_then(|name| sound_card(sys, name));
    let is_wanted = |hid: &PathBuf| match &card {
        Some(card) => usb_device(hid).is_some_and(|device| Some(device) == usb_device(card)),
        None => usb_ids(hid).is_some_and(|[vendor, product]| {
            CHIPS.iter().any(|chip| chip.0 == vendor && chip.1.contains(&product))
        }),
    };
    let hids = entries(sys, "hidraw").into_iter().filter(is_wanted);
    let devices: Vec<_> =
        hids.filter_map(|hid| Some(Path::new("/dev").join(hid.file_name()?))).collect();
    match &devices[..] {
        [device] => Ok(device.clone()),
        [] if card.is_some() => {
            bail!("the sound card has no pins for keying; is it the right one?")
        }
        [] => bail!("no CM108 interface is plugged in; name any other, as in cm108:/dev/hidraw0"),
        [first, ..] => bail!(
            "{} interfaces are plugged in; name one, as in cm108:{}",
            devices.len(),
            first.display()
        ),
    }
}

fn udev_rule(sys: &Path, device: &Path) -> String {
    let device = fs::canonicalize(device).unwrap_or_else(|_| device.into());
    let ids = device.file_name().and_then(|name| usb_ids(&sys.join("class/hidraw").join(name)));
    let product = ids
        .map(|[_, product]| format!(" ATTRS{{idProduct}}==\"{product:04x}\","))
        .unwrap_or_default();
    format!(
        "put SUBSYSTEM==\"hidraw\", ATTRS{{idVendor}}==\"{:04x}\",{product} GROUP=\"audio\", MODE=\"0660\" into \
         /etc/udev/rules.d/99-cm108.rules, add your user to the group audio, and plug the interface in again",
        ids.map_or(CHIPS[0].0, |[vendor, _]| vendor)
    )
}

pub(super) struct Cm108 {
    file: File,
    device: PathBuf,
    pin: u8,
    active: Active,
}

impl Cm108 {
    pub(super) fn open(
        device: Option<&Path>,
        card: Option<&str>,
        pin: u8,
        active: Active,
    ) -> Result<Self> {
        let device = device.map_or_else(|| find(SYS.as_ref(), card), |device| Ok(device.into()))?;
        let file = File::options().append(true).open(&device);
        let file =
            file.map_err(|error| refusal(&device, &error, || udev_rule(SYS.as_ref(), &device)))?;
        Ok(Self { file, device, pin, active })
    }
}

impl Line for Cm108 {
    fn set(&mut self, is_keyed: bool) -> Result<()> {
        let outputs = 1 << (self.pin - 1);
        let levels = if self.active.is_high(is_keyed) { outputs } else { 0 };
        self.file
            .write_all(&[0, 0, levels, outputs, 0])
            .with_context(|| self.device.display().to_string())
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn plug_in(sys: &Path, [vendor, product]: [&str; 2], (card, id): (u8, &str), hid: Option<u8>) {
        let usb = sys.join(format!("devices/usb1/1-{card}"));
        let link = |entry: String, part: &str| {
            [usb.join(part), sys.join(&entry)]
                .iter()
                .for_each(|path| fs::create_dir_all(path).unwrap());
            std::os::unix::fs::symlink(usb.join(part), sys.join(entry).join("device")).unwrap();
        };
        link(format!("class/sound/card{card}"), "1.0");
        hid.into_iter().for_each(|hid| link(format!("class/hidraw/hidraw{hid}"), "1.3/0003"));
        let id_file = sys.join(format!("class/sound/card{card}/id"));
        for (path, text) in
            [(usb.join("idVendor"), vendor), (usb.join("idProduct"), product), (id_file, id)]
        {
            fs::write(path, format!("{text}\n")).unwrap();
        }
    }

    #[test]
    fn the_pins_are_found_from_the_sound_card() {
        let sys = tempfile::tempdir().unwrap();
        let found = |name| {
            find(sys.path(), name)
                .map_or_else(|error| error.to_string(), |path| path.display().to_string())
        };
        plug_in(sys.path(), ["046d", "0a44"], (0, "Headset"), Some(2));
        assert!(found(None).starts_with("no CM108"));
        plug_in(sys.path(), ["0d8c", "0012"], (1, "Device"), Some(5));
        assert_eq!([found(None), found(Some("")), found(Some("pulse"))], ["/dev/hidraw5"; 3]);
        plug_in(sys.path(), ["1209", "7388"], (2, "AllInOneCable"), Some(0));
        plug_in(sys.path(), ["08bb", "2901"], (3, "CODEC"), None);
        assert_eq!(found(Some("plughw:CARD=AllInOneCable,DEV=0")), "/dev/hidraw0");
        assert_eq!(found(Some("hw:1,0")), "/dev/hidraw5");
        assert!(
            found(None).starts_with("2 interfaces") && found(Some("hw:CODEC")).contains("no pins")
        );
        let rule = udev_rule(sys.path(), "/absent/hidraw0".as_ref());
        assert!(
            rule.contains(r#"ATTRS{idVendor}=="1209", ATTRS{idProduct}=="7388", GROUP="audio""#),
            "{rule}"
        );
    }

    #[test]
    fn the_reports_are_those_that_the_chip_takes() {
        let file = tempfile::NamedTempFile::new().unwrap();
        for (pin, active) in [(3, Active::High), (1, Active::Low)] {
            let mut line = Cm108::open(Some(file.path()), None, pin, active).unwrap();
            line.set(true).and(line.set(false)).unwrap();
        }
        assert_eq!(
            fs::read(file.path()).unwrap(),
            testkit::hex("0000040400 0000000400 0000000100 0000010100")
        );
    }
}
