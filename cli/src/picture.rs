//! Pictures as PNG files.

use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;

use crate::signal::NewFile;

/// `pixels` are whole rows, with a byte for each sample.
pub(crate) fn save(path: &Path, width: u32, colours: png::ColorType, pixels: &[u8]) -> Result<()> {
    let (new, file) = NewFile::create(path)?;
    let mut file = BufWriter::new(file);
    let mut encoder =
        png::Encoder::new(&mut file, width, (pixels.len() / colours.samples()) as u32 / width);
    encoder.set_color(colours);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    file.flush()?;
    new.finish()
}
