//! Panels with axes, one below the other, in a PNG file.

use std::convert::Infallible;
use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use embedded_graphics::mono_font::MonoTextStyle;
use embedded_graphics::mono_font::iso_8859_1::FONT_7X13;
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Line, PrimitiveStyle};
use embedded_graphics::text::{Alignment, Text};

use crate::files::picture;

/// The plot itself, and the margins around it, in pixels.
pub(super) const COLUMNS: usize = 1024;
pub(super) const ROWS: usize = 256;
const LEFT: i32 = 80;
const TOP: i32 = 26;
const WIDTH: u32 = COLUMNS as u32 + 110;
pub(super) const PANEL_HEIGHT: u32 = ROWS as u32 + 54;

const PAPER: Rgb888 = Rgb888::new(16, 18, 24);
const GRID: Rgb888 = Rgb888::new(48, 52, 64);
const INK: Rgb888 = Rgb888::new(220, 222, 228);
pub(super) const YELLOW: Rgb888 = Rgb888::new(250, 200, 70);
pub(super) const BLUE: Rgb888 = Rgb888::new(80, 160, 250);
/// From nothing to most. It grows steadily lighter, so it reads without colour too.
const HEAT: [[f32; 3]; 5] = [
    [16.0, 18.0, 24.0],
    [50.0, 40.0, 130.0],
    [180.0, 55.0, 110.0],
    [250.0, 150.0, 50.0],
    [255.0, 255.0, 200.0],
];

fn heat(share: f32) -> Rgb888 {
    let place = share.clamp(0.0, 0.9999) * (HEAT.len() - 1) as f32;
    let (below, above) = (HEAT[place as usize], HEAT[place as usize + 1]);
    let [r, g, b] =
        std::array::from_fn(|n| (below[n] + place.fract() * (above[n] - below[n])) as u8);
    Rgb888::new(r, g, b)
}

#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub(super) range: Range<f64>,
    pub(super) unit: &'static str,
}

impl Axis {
    fn share(&self, value: f64) -> f64 {
        ((value - self.range.start) / (self.range.end - self.range.start)).clamp(0.0, 1.0)
    }

    /// Up to `most` round values, each with its place and its label.
    fn ticks(&self, most: f64) -> Vec<(f64, String)> {
        let least = (self.range.end - self.range.start) / most;
        let decade = 10f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|n| n * decade)
            .into_iter()
            .find(|&step| step >= least)
            .unwrap_or(10.0 * decade);
        let decimals = (-step.log10() - 0.01).ceil().max(0.0) as usize;
        let values = (0..=most as u32)
            .map(|n| ((self.range.start / step).ceil() + f64::from(n)) * step + 0.0);
        let values = values.filter(|&value| value <= self.range.end + step / 1e3);
        values
            .map(|value| (self.share(value), format!("{value:.decimals$}{}", self.unit)))
            .collect()
    }
}

pub(super) struct Canvas {
    pixels: Vec<[u8; 3]>,
    /// The top of the present panel's plot, and its axes.
    top: i32,
    axes: [Axis; 2],
}

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        Size::new(WIDTH, self.pixels.len() as u32 / WIDTH)
    }
}

impl DrawTarget for Canvas {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb888>>>(
        &mut self,
        pixels: I,
    ) -> Result<(), Infallible> {
        let area = self.bounding_box();
        for Pixel(at, colour) in pixels.into_iter().filter(|pixel| area.contains(pixel.0)) {
            self.pixels[(at.y as u32 * WIDTH + at.x as u32) as usize] =
                [colour.r(), colour.g(), colour.b()];
        }
        Ok(())
    }
}

impl Canvas {
    pub(super) fn new(height: u32) -> Self {
        let axis = Axis { range: 0.0..1.0, unit: "" };
        let pixels = vec![[PAPER.r(), PAPER.g(), PAPER.b()]; (WIDTH * height) as usize];
        Self { pixels, top: TOP - PANEL_HEIGHT as i32, axes: [axis.clone(), axis] }
    }

    fn at(&self, across: f64, up: f64) -> Point {
        let (x, y) = (across * (COLUMNS - 1) as f64, (1.0 - up) * (ROWS - 1) as f64);
        Point::new(LEFT + x.round() as i32, self.top + y.round() as i32)
    }

    fn line(&mut self, from: Point, to: Point, colour: Rgb888) {
        let Ok(()) =
            Line::new(from, to).into_styled(PrimitiveStyle::with_stroke(colour, 1)).draw(self);
    }

    fn write(&mut self, text: &str, at: Point, alignment: Alignment) {
        let Ok(_) = Text::with_alignment(text, at, MonoTextStyle::new(&FONT_7X13, INK), alignment)
            .draw(self);
    }

    /// Starts the next panel.
    pub(super) fn panel(&mut self, title: &str, across: Axis, up: Axis) {
        self.top += PANEL_HEIGHT as i32;
        self.write(
            &crate::console::failure::escaped(title),
            Point::new(LEFT, self.top - 9),
            Alignment::Left,
        );
        for (share, label) in across.ticks(11.0) {
            self.line(self.at(share, 0.0) + Point::new(0, 4), self.at(share, 1.0), GRID);
            self.write(&label, self.at(share, 0.0) + Point::new(0, 17), Alignment::Center);
        }
        for (share, label) in up.ticks(8.0) {
            self.line(self.at(0.0, share) - Point::new(4, 0), self.at(1.0, share), GRID);
            self.write(&label, self.at(0.0, share) + Point::new(-6, 4), Alignment::Right);
        }
        self.axes = [across, up];
    }

    pub(super) fn curve(&mut self, points: impl Iterator<Item = (f64, f64)>, colour: Rgb888) {
        let points: Vec<Point> =
            points.map(|(x, y)| self.at(self.axes[0].share(x), self.axes[1].share(y))).collect();
        points.windows(2).for_each(|pair| self.line(pair[0], pair[1], colour));
    }

    /// An upright line at a value.
    pub(super) fn marker(&mut self, value: f64) {
        let share = self.axes[0].share(value);
        self.line(self.at(share, 0.0), self.at(share, 1.0), heat(0.5));
    }

    /// Fills the plot. `strength` is from 0 to 1 for a column, and a row from the bottom.
    pub(super) fn image(&mut self, strength: impl Fn(usize, usize) -> f32) {
        let bottom = self.at(0.0, 0.0);
        let places = (0..COLUMNS).flat_map(|column| (0..ROWS).map(move |row| (column, row)));
        let pixel = |(column, row): (usize, usize)| {
            let strength = strength(column, row);
            (strength > 0.0)
                .then(|| Pixel(bottom + Point::new(column as i32, -(row as i32)), heat(strength)))
        };
        let Ok(()) = self.draw_iter(places.filter_map(pixel));
    }

    pub(super) fn save(&self, path: &Path) -> Result<()> {
        picture::save(path, WIDTH, png::ColorType::Rgb, self.pixels.as_flattened())
    }
}
