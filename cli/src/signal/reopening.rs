//! A source that outlasts its device, as when a sound card is unplugged and comes back.

use std::time::Duration;

use anyhow::{Result, ensure};

use super::{Faults, Layout, Source};
use crate::console::interrupt;

pub(super) struct Reopening<Open, Tell> {
    source: Option<Box<dyn Source>>,
    layout: Layout,
    pause: Duration,
    open: Open,
    tell: Tell,
}

impl<Open: FnMut() -> Result<Box<dyn Source>>, Tell> Reopening<Open, Tell> {
    pub(super) fn new(source: Box<dyn Source>, pause: Duration, open: Open, tell: Tell) -> Self {
        Self { layout: source.layout(), source: Some(source), pause, open, tell }
    }

    fn try_read(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        let mut source = self.source.take().map_or_else(&mut self.open, Ok)?;
        ensure!(source.layout() == self.layout, "it has come back with other channels");
        source.read(samples)?;
        self.source = Some(source);
        Ok(())
    }
}

impl<Open, Tell> Source for Reopening<Open, Tell>
where
    Open: FnMut() -> Result<Box<dyn Source>> + Send,
    Tell: FnMut(Result<()>) + Send,
{
    fn layout(&self) -> Layout {
        self.layout
    }

    fn read(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        while !interrupt::is_requested() {
            let outcome = self.try_read(samples);
            let has_failed = outcome.is_err();
            (self.tell)(outcome);
            if !has_failed {
                return Ok(());
            }
            interrupt::sleep(self.pause);
        }
        samples.clear();
        Ok(())
    }

    fn faults(&self) -> Faults {
        self.source.as_ref().map(|source| source.faults()).unwrap_or_default()
    }
}

#[test]
fn reading_goes_on_when_the_device_is_back() {
    /// Gives its sample once, and is then unplugged.
    struct Card(Option<f32>);
    impl Source for Card {
        fn layout(&self) -> Layout {
            Layout { sample_rate: 8000, channels: 1 }
        }
        fn read(&mut self, samples: &mut Vec<f32>) -> Result<()> {
            *samples = vec![self.0.take().ok_or(anyhow::anyhow!("unplugged"))?];
            Ok(())
        }
    }
    let (mut tries, mut told, mut samples) = (0, Vec::new(), Vec::new());
    let open = || -> Result<Box<dyn Source>> {
        tries += 1;
        ensure!(tries > 2, "absent");
        Ok(Box::new(Card(Some(2.0))))
    };
    let tell = |outcome: Result<()>| {
        told.push(outcome.map_or_else(|error| error.to_string(), |()| "ok".into()))
    };
    let mut source = Reopening::new(Box::new(Card(Some(1.0))), Duration::ZERO, open, tell);
    for expected in [1.0, 2.0] {
        source.read(&mut samples).unwrap();
        assert_eq!(samples, [expected]);
    }
    assert_eq!(told, ["ok", "unplugged", "absent", "absent", "ok"]);
}
