//! Where the parts of the screen lie, for drawing them and for the mouse.

use ratatui::layout::{Constraint, Layout, Rect};

use super::tuning::Way;

/// Rows with their title that the received text always keeps.
const LEAST_RECEIVED: u16 = 3;
/// A narrower screen has no room for the scope.
const WIDTH_FOR_SCOPE: u16 = 60;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Panes {
    /// The rows for typing, if the operator has moved the split.
    pub(super) split: Option<u16>,
    pub(super) shows_spectrum: bool,
    pub(super) header: Rect,
    pub(super) band: Rect,
    pub(super) scale: Rect,
    pub(super) scope: Rect,
    pub(super) dials: Rect,
    pub(super) received: Rect,
    pub(super) typed: Rect,
    pub(super) stored: Rect,
    pub(super) footer: Rect,
}

impl Panes {
    pub(super) fn arrange(&mut self, area: Rect) {
        let (rows, fill) = (Constraint::Length, Constraint::Fill(1));
        let (gauges, texts);
        [self.header, gauges, texts, self.stored, self.footer] =
            Layout::vertical([rows(1), rows((area.height / 5).min(8) + 2), fill, rows(1), rows(1)])
                .areas(area);
        // A cell is twice as high as it is wide.
        let scope_width = if area.width < WIDTH_FOR_SCOPE { 0 } else { 2 * (gauges.height - 1) };
        let [upper, dials] = Layout::vertical([fill, rows(1)]).areas(gauges);
        let [band, scope] =
            Layout::horizontal([fill, rows(scope_width)]).spacing(scope_width.min(1)).areas(upper);
        (self.scope, self.dials) = (scope, dials);
        [self.band, self.scale] = Layout::vertical([fill, rows(1)]).areas(band);
        let typing = self.split.map_or((area.height / 5).max(4), |split| split.max(1) + 1);
        [self.received, self.typed] =
            Layout::vertical([fill, rows(typing.min(texts.height - LEAST_RECEIVED))]).areas(texts);
    }

    pub(super) fn typing_rows(&self) -> u16 {
        self.typed.height.saturating_sub(1)
    }

    /// Puts the title of the lower pane on this row, or as near as it can be.
    pub(super) fn split_at(&mut self, row: u16) {
        let area = self.header.union(self.footer);
        if !area.is_empty() {
            self.split = Some(self.typed.bottom().saturating_sub(row + 1));
            self.arrange(area);
        }
    }

    pub(super) fn move_split(&mut self, way: Way) {
        self.split_at(self.typed.y.saturating_add_signed(-(way as i16)));
    }
}
