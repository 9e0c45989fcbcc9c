//! APRS positions as GeoJSON and GPX.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result};
use chrono::{DateTime, Utc};
use clap::Args;
use markspace::aprs::Feet;
use markspace::engine::Aprs;
use markspace::engine::internal::{json_line, rounded};
use serde_json::{Map, Value, json};

use crate::console::failure::usage;
use crate::signal::{ensure_not_an_input, is_standard};

#[derive(Debug, Args)]
#[group(skip)]
#[command(next_help_heading = "APRS")]
pub(crate) struct Options {
    /// Write the APRS positions to this file as GeoJSON
    #[arg(long, value_name = "FILE")]
    geojson: Option<PathBuf>,
    /// Write them as GPX waypoints
    #[arg(long, value_name = "FILE")]
    gpx: Option<PathBuf>,
}

struct Point {
    /// The station or the object.
    name: String,
    latitude: f64,
    longitude: f64,
    metres: Option<f64>,
    utc: Option<String>,
    source: String,
    aprs: Map<String, Value>,
}

struct Format {
    head: &'static str,
    point: fn(&Point) -> String,
    between: &'static str,
    tail: &'static str,
}

const GEOJSON: Format = Format {
    head: "{\"type\":\"FeatureCollection\",\"features\":[\n",
    point: feature,
    between: ",\n",
    tail: "\n]}\n",
};
const GPX: Format = Format {
    head: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
           <gpx version=\"1.1\" creator=\"markspace\" xmlns=\"http://www.topografix.com/GPX/1/1\">\n",
    point: waypoint,
    between: "\n",
    tail: "\n</gpx>\n",
};

fn feature(point: &Point) -> String {
    let mut properties = Map::from_iter([
        ("name".into(), point.name.as_str().into()),
        ("source".into(), point.source.as_str().into()),
    ]);
    properties.extend(point.utc.as_deref().map(|utc| ("utc".into(), utc.into())));
    properties.extend(point.aprs.clone());
    let coordinates =
        Vec::from_iter([point.longitude, point.latitude].into_iter().chain(point.metres));
    let geometry = json!({ "type": "Point", "coordinates": coordinates });
    let parts =
        [("type", "Feature".into()), ("geometry", geometry), ("properties", properties.into())];
    json_line(parts.into_iter().map(|(name, value)| (name.into(), value)).collect())
}

fn waypoint(point: &Point) -> String {
    let element = |(name, text): (&str, Option<String>)| {
        // XML has no way to write the last two.
        let text = text?
            .replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace('>', "&gt;")
            .replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
        Some(format!("<{name}>{text}</{name}>"))
    };
    let elements = [
        ("ele", point.metres.map(|metres| metres.to_string())),
        ("time", point.utc.clone()),
        ("name", Some(point.name.clone())),
        ("desc", point.aprs["summary"].as_str().map(String::from)),
    ];
    // GPX has the date line only in the west.
    let longitude = if point.longitude == 180.0 { -180.0 } else { point.longitude };
    format!(
        "<wpt lat=\"{}\" lon=\"{longitude}\">{}</wpt>",
        point.latitude,
        String::from_iter(elements.into_iter().filter_map(element))
    )
}

/// A regular file is whole after every point, so a map can show it while it grows.
struct MapFile {
    path: PathBuf,
    file: File,
    format: &'static Format,
    is_regular: bool,
    is_empty: bool,
}

impl MapFile {
    fn create(path: &Path, format: &'static Format) -> io::Result<Self> {
        let file = File::create(path)?;
        let mut map = Self {
            path: path.into(),
            is_regular: file.metadata()?.is_file(),
            file,
            format,
            is_empty: true,
        };
        map.write(format.head).map(|()| map)
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        if !self.is_regular {
            return self.file.write_all(text.as_bytes());
        }
        self.file.write_all([text, self.format.tail].concat().as_bytes())?;
        self.file.seek_relative(-(self.format.tail.len() as i64))
    }

    fn add(&mut self, point: &Point) -> Result<()> {
        let between = if std::mem::take(&mut self.is_empty) { "" } else { self.format.between };
        self.write(&[between, &(self.format.point)(point)].concat())
            .with_context(|| self.path.display().to_string())
    }
}

impl Drop for MapFile {
    fn drop(&mut self) {
        // A regular file has it already, and the reader of a pipe may have gone.
        let _ = self.file.write_all(self.format.tail.as_bytes());
    }
}

#[derive(Default)]
pub(crate) struct Maps(Vec<MapFile>);

impl Options {
    pub(crate) fn check(&self, inputs: &[PathBuf]) -> Result<()> {
        let mut paths = self.geojson.iter().chain(&self.gpx);
        if self.gpx.is_some() && self.gpx == self.geojson
            || paths.clone().any(|path| is_standard(path))
        {
            return Err(usage("--geojson and --gpx each need a file of their own"));
        }
        paths.try_for_each(|path| ensure_not_an_input(path, inputs))
    }
}

impl Maps {
    /// Does nothing if they are open already.
    pub(crate) fn open(&mut self, options: &Options) -> Result<()> {
        let wanted = [(&options.geojson, &GEOJSON), (&options.gpx, &GPX)];
        for (path, format) in wanted
            .into_iter()
            .filter_map(|(path, format)| Some((path.as_ref()?, format)))
            .skip(self.0.len())
        {
            self.0.push(MapFile::create(path, format).with_context(|| path.display().to_string())?);
        }
        Ok(())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Passes over a packet that has no position, or that kills its object. Trackers with no fix send 0, 0.
    pub(crate) fn add(
        &mut self,
        source: &str,
        aprs: &Aprs,
        time: Option<SystemTime>,
    ) -> Result<()> {
        if self.is_empty() {
            return Ok(());
        }
        let field = |name: &str| aprs.fields().get(name).unwrap_or(&Value::Null);
        let (Some(latitude), Some(longitude)) =
            (field("latitude").as_f64(), field("longitude").as_f64())
        else {
            return Ok(());
        };
        if field("alive") == false || [latitude, longitude] == [0.0; 2] {
            return Ok(());
        }
        let point = Point {
            name: field("name")
                .as_str()
                .or(field("inner_source").as_str())
                .unwrap_or(source)
                .into(),
            latitude,
            longitude,
            metres: field("altitude_feet")
                .as_f64()
                .map(|feet| rounded(Feet(feet as f32).metres(), 1)),
            utc: time.map(|time| DateTime::<Utc>::from(time).format("%FT%TZ").to_string()),
            source: source.into(),
            aprs: aprs.fields().clone(),
        };
        self.0.iter_mut().try_for_each(|map| map.add(&point))
    }
}
