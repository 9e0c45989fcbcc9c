//! The curves as SVG.

use std::error::Error;
use std::path::Path;

use plotters::prelude::*;

use crate::Panel;

const COLUMNS: usize = 3;
const PANEL_SIZE: (u32, u32) = (350, 270);
/// Ours are blue and the peers' orange, which the colour-blind can also tell apart.
const OURS: [RGBColor; 2] = [RGBColor(0, 80, 160), RGBColor(100, 180, 235)];
const THEIRS: [RGBColor; 2] = [RGBColor(200, 80, 0), RGBColor(240, 175, 60)];

pub(crate) fn draw(panels: &[Panel], path: &Path) -> Result<(), Box<dyn Error>> {
    let rows = panels.len().div_ceil(COLUMNS);
    let page = SVGBackend::new(path, (PANEL_SIZE.0 * COLUMNS as u32, PANEL_SIZE.1 * rows as u32))
        .into_drawing_area();
    page.fill(&WHITE)?;
    for (panel, area) in panels.iter().zip(page.split_evenly((rows, COLUMNS))) {
        let points = &panel.curves[0].points;
        // The legend has the space above 100 %.
        let mut chart = ChartBuilder::on(&area)
            .caption(panel.title, ("sans-serif", 17))
            .margin(8)
            .x_label_area_size(34)
            .y_label_area_size(44)
            .build_cartesian_2d(points[0].0..points[points.len() - 1].0, 0f32..155.0)?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.08))
            .x_labels(7)
            .y_labels(4)
            .x_label_formatter(&|level| format!("{level}"))
            .y_label_formatter(&|share| format!("{share}"))
            .x_desc(panel.unit)
            .y_desc("whole messages, %")
            .draw()?;
        let (mut ours, mut theirs) = (OURS.iter().cycle(), THEIRS.iter().cycle());
        for curve in &panel.curves {
            let colour =
                if curve.decoder.starts_with("markspace") { ours.next() } else { theirs.next() };
            let style = colour.unwrap_or(&BLACK).stroke_width(2);
            chart
                .draw_series(LineSeries::new(
                    curve.points.iter().map(|&(level, share)| (level, 100.0 * share)),
                    style,
                ))?
                .label(curve.decoder)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style));
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperLeft)
            .margin(0)
            .label_font(("sans-serif", 12))
            .draw()?;
    }
    Ok(page.present()?)
}
