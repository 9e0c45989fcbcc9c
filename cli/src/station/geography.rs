//! Callsigns, locators, and the countries of a `cty.dat`.

use std::collections::HashMap;
use std::fmt;
use std::path::Path;
use std::str::FromStr;

use anyhow::{Context, Result, ensure};

const DEBIAN_CTY: &str = "/usr/share/hamradio-files/cty.dat";
/// The largest edition has a third of a MiB.
const MOST_MIB: u64 = 16;
const EARTH_RADIUS_KM: f64 = 6371.0;

pub(crate) fn callsign(text: &str) -> Result<String> {
    let call = text.trim().to_ascii_uppercase();
    let is_valid = (3..=20).contains(&call.len())
        && call.chars().all(|c| c.is_ascii_alphanumeric() || c == '/');
    ensure!(is_valid, "a callsign is 3 to 20 letters, digits or /");
    Ok(call)
}

/// In degrees north and east.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Place(f64, f64);

impl Place {
    /// The bearing in degrees and the distance in km, by the short path.
    fn path_to(self, other: Self) -> (f64, f64) {
        let [(sin_a, cos_a), (sin_b, cos_b), (sin_east, cos_east)] =
            [self.0, other.0, other.1 - self.1].map(|angle| angle.to_radians().sin_cos());
        let (east, north) = (cos_b * sin_east, cos_a * sin_b - sin_a * cos_b * cos_east);
        let arc = east.hypot(north).atan2(sin_a * sin_b + cos_a * cos_b * cos_east);
        (east.atan2(north).to_degrees().rem_euclid(360.0), arc * EARTH_RADIUS_KM)
    }
}

/// A Maidenhead locator of 4, 6 or 8 characters.
#[derive(Clone, Debug, serde::Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Locator {
    text: String,
    middle: Place,
}

impl FromStr for Locator {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        const FORM: &str = "a locator is written as FN31 or FN31pr";
        let text = text.trim().to_ascii_uppercase();
        ensure!([4, 6, 8].contains(&text.len()), FORM);
        let (mut corner, mut size) = ([0.0; 2], 1.0);
        for (pair, (first, count)) in
            text.as_bytes().chunks(2).zip([(b'A', 18), (b'0', 10), (b'A', 24), (b'0', 10)])
        {
            size /= f64::from(count);
            for (sum, character) in corner.iter_mut().zip(pair) {
                *sum += size
                    * f64::from(character.checked_sub(first).filter(|&n| n < count).context(FORM)?);
            }
        }
        let [east, north] = corner.map(|share| share + size / 2.0 - 0.5);
        Ok(Self { text, middle: Place(180.0 * north, 360.0 * east) })
    }
}

impl TryFrom<String> for Locator {
    type Error = anyhow::Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl fmt::Display for Locator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Countries {
    names: Vec<String>,
    /// Prefixes, and whole callsigns after a `=`, each with the index of its name.
    entries: HashMap<String, (usize, Place)>,
}

/// The file counts longitude to the west.
fn place(north: &str, west: &str) -> Option<Place> {
    let [north, west] = [north, west]
        .map(|degrees| degrees.trim().parse::<f64>().ok().filter(|degrees| degrees.abs() <= 360.0));
    Some(Place(north?, -west?))
}

impl Countries {
    /// Without a path, Debian's file is used if it is there.
    pub(crate) fn load(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.or(Some(Path::new(DEBIAN_CTY)).filter(|path| path.exists())) else {
            return Ok(Self::default());
        };
        crate::files::small_file::read_text(path, MOST_MIB)
            .and_then(|text| Self::parse(&text))
            .with_context(|| path.display().to_string())
    }

    pub(crate) fn parse(text: &str) -> Result<Self> {
        let (mut countries, mut line) = (Self::default(), 1);
        for record in text.split(';').filter(|record| !record.trim().is_empty()) {
            let first_line =
                line + record[..record.len() - record.trim_start().len()].matches('\n').count();
            countries.add(record).with_context(|| {
                format!("line {first_line}: this is not a country as cty.dat has them")
            })?;
            line += record.matches('\n').count();
        }
        ensure!(!countries.names.is_empty(), "it is empty");
        Ok(countries)
    }

    fn add(&mut self, record: &str) -> Option<()> {
        let [name, _, _, _, north, west, _, _, aliases] =
            record.splitn(9, ':').collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let middle = place(north, west)?;
        for alias in aliases.split(',').map(str::trim) {
            let own =
                alias.split_once('<').and_then(|(_, rest)| rest.split_once('>')?.0.split_once('/'));
            let key = alias.split(['(', '[', '<', '{', '~']).next()?;
            self.entries.insert(
                key.into(),
                (self.names.len(), own.map_or(Some(middle), |(north, west)| place(north, west))?),
            );
        }
        self.names.push(name.trim().into());
        Some(())
    }

    fn find(&self, call: &str) -> Option<&(usize, Place)> {
        let exact = |call: &str| self.entries.get(&format!("={call}"));
        exact(call).or_else(|| {
            let (first, rest) = call.split_once('/').unwrap_or((call, ""));
            // At sea or in the air, a station is in no country.
            let added = Some(rest.split('/'))
                .filter(|parts| !parts.clone().any(|part| part == "MM" || part == "AM"))?;
            let is_place = |part: &&str| {
                part.len() > 1 && !["QRP", "LH"].contains(part)
                    || ["F", "G", "I", "K", "W"].contains(part)
            };
            let part = added.filter(is_place).chain([first]).min_by_key(|part| part.len())?;
            exact(part).or_else(|| {
                (1..=part.len()).rev().find_map(|len| self.entries.get(part.get(..len)?))
            })
        })
    }

    /// The path is to the middle of the country.
    pub(crate) fn describe(&self, call: &str, from: Option<&Locator>) -> String {
        let Some(&(name, place)) = self.find(call) else { return call.into() };
        let path = from.map(|from| from.middle.path_to(place));
        let path = path.map(|(bearing, km)| {
            format!(", {}°, {} km", bearing.round() % 360.0, (km / 10.0).round() * 10.0)
        });
        format!("{call}, {}{}", self.names[name], path.unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn locators_and_paths_have_their_known_values() {
        let Place(north, east) = "fn31PR".parse::<Locator>().unwrap().middle;
        assert!((north - 41.729).abs() < 1e-3 && (east + 72.708).abs() < 1e-3);
        assert!(
            ["", "FN3", "SN31", "FN31yy", "FNé"]
                .iter()
                .all(|text| text.parse::<Locator>().is_err())
        );
        // A quarter of the way round the equator, and over the pole.
        let round = |(bearing, km): (f64, f64)| (bearing.round() % 360.0, km.round());
        assert_eq!(round(Place(0.0, 10.0).path_to(Place(0.0, -80.0))), (270.0, 10_008.0));
        assert_eq!(round(Place(45.0, 0.0).path_to(Place(45.0, 180.0))), (0.0, 10_008.0));
    }

    #[test]
    fn the_longest_prefix_of_the_right_part_counts() {
        let text = "Big: 1: 1: NA: 0: 90: 0: N:\r\n N,=NH0CALL(3)<0/-90>;\r\nIsle: 1: 1: OC: 0: 0: 0: NH:\r\n NH0[4];\r\n";
        let (countries, home) = (Countries::parse(text).unwrap(), "JJ00aa".parse().ok());
        for (call, rest) in [
            ("N0CALL/P", "Big, 270°"),
            ("NH0CALL", "Big, 90°"),
            ("NH0/N0CALL", "Isle"),
            ("N0CALL/NH0/QRP", "Isle"),
        ] {
            assert!(
                countries.describe(call, home.as_ref()).starts_with(&format!("{call}, {rest}")),
                "{call}"
            );
        }
        assert!(countries.find("N0CALL/MM").is_none() && countries.find("Q0CALL").is_none());
        assert!(
            Countries::parse(&format!("{text}\nnonsense;"))
                .unwrap_err()
                .to_string()
                .starts_with("line 6")
        );
    }

    #[test]
    #[ignore = "needs hamradio-files"]
    fn debians_file_is_read() {
        let countries = Countries::load(Some(DEBIAN_CTY.as_ref())).unwrap();
        assert_eq!(countries.describe("KH6/N0CALL", None), "KH6/N0CALL, Hawaii");
    }
}
