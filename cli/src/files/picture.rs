//! Pictures as PNG files.

use std::fs::File;
use std::io::{BufReader, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use markspace::engine::Picture;
use png::{ColorType, Transformations};

use crate::signal::{NewFile, temporary_in};

/// Of a picture that is read: A3 at 400 dots an inch, in colour.
const MOST_BYTES: usize = 128 << 20;

fn write(file: impl Write, width: u32, colours: ColorType, pixels: &[u8]) -> Result<()> {
    let mut file = BufWriter::new(file);
    let mut encoder =
        png::Encoder::new(&mut file, width, (pixels.len() / colours.samples()) as u32 / width);
    encoder.set_color(colours);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(file.flush()?)
}

/// `pixels` are whole rows, with a byte for each sample.
pub(crate) fn save(path: &Path, width: u32, colours: ColorType, pixels: &[u8]) -> Result<()> {
    let (new, file) = NewFile::create(path)?;
    write(file, width, colours, pixels)?;
    new.finish()
}

/// By the weights of BT.601, and on white paper.
fn brightness(pixel: &[u8]) -> usize {
    let [red, green, blue, alpha] = match *pixel {
        [red, green, blue, ref rest @ ..] => [red, green, blue, *rest.first().unwrap_or(&255)],
        [grey, ref rest @ ..] => [grey, grey, grey, *rest.first().unwrap_or(&255)],
        [] => [255; 4],
    }
    .map(usize::from);
    255 - (255 - (299 * red + 587 * green + 114 * blue) / 1000) * alpha / 255
}

/// Scales it to this width.
pub(crate) fn load(path: &Path, width: usize, most_rows: usize) -> Result<Picture> {
    let load = || {
        let mut decoder = png::Decoder::new(BufReader::new(File::open(path)?));
        decoder.set_transformations(Transformations::normalize_to_color8());
        let mut reader = decoder.read_info().context("it is not a PNG picture")?;
        let [columns, rows] = <[u32; 2]>::from(reader.info().size()).map(|size| size as usize);
        let len = reader.output_buffer_size().filter(|&len| len <= MOST_BYTES);
        let mut bytes =
            vec![0; len.with_context(|| format!("it is larger than {} MiB", MOST_BYTES >> 20))?];
        let samples = reader.next_frame(&mut bytes)?.color_type.samples();
        let greys =
            bytes.chunks_exact(samples).take(columns * rows).map(|pixel| brightness(pixel) as u8);
        anyhow::Ok(Picture { width: columns, pixels: greys.collect() }.scaled(width, most_rows)?)
    };
    load().with_context(|| path.display().to_string())
}

/// Writes it whole, under the first number that is free.
pub(crate) fn save_in(picture: &Picture, folder: &Path) -> Result<PathBuf> {
    let mut file = temporary_in(folder)?;
    write(&mut file, picture.width as u32, ColorType::Grayscale, &picture.pixels)?;
    let mut number = 0;
    loop {
        number += 1;
        let path = folder.join(format!("chart-{number:04}.png"));
        match file.persist_noclobber(&path) {
            Ok(_) => return Ok(path),
            Err(taken) if taken.error.kind() == ErrorKind::AlreadyExists => file = taken.file,
            Err(other) => return Err(other.error.into()),
        }
    }
}
