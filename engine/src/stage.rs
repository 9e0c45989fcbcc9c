//! The one interface behind which receivers, tuners and searches are joined.

use dyn_clone::DynClone;
use fsk_dsp::{ConfigError, Receive};

use crate::finding::Finding;

/// What the input does next.
#[derive(Debug)]
pub(crate) enum Feed<'a, Sample = f32> {
    Samples(&'a [Sample]),
    End,
}

impl<Sample> Clone for Feed<'_, Sample> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Sample> Copy for Feed<'_, Sample> {}

impl<Sample> Feed<'_, Sample> {
    pub(crate) fn to<R: Receive<Sample = Sample>>(
        self,
        receiver: &mut R,
        sink: impl FnMut(R::Received<'_>),
    ) {
        match self {
            Self::Samples(samples) => receiver.process(samples, sink),
            Self::End => receiver.flush(sink),
        }
    }

    pub(crate) fn len(self) -> u64 {
        if let Self::Samples(samples) = self { samples.len() as u64 } else { 0 }
    }
}

/// Takes audio or IQ, and adds what it finds to a list.
pub(crate) trait Stage<Sample = f32>: DynClone + Send {
    fn feed(&mut self, feed: Feed<'_, Sample>, findings: &mut Vec<Finding>);

    /// Whether its mode is on the channel, if it can tell.
    fn has_carrier(&self) -> bool {
        false
    }

    /// The width and the pixels of a picture that is under way.
    fn sketch(&self) -> Option<(usize, &[u8])> {
        None
    }
}

dyn_clone::clone_trait_object!(<Sample> Stage<Sample>);

pub(crate) type Made<Sample = f32> = Result<Box<dyn Stage<Sample>>, ConfigError>;

/// A receiver, with a function from what it receives to findings, and one that says if it has a carrier.
#[derive(Clone)]
struct Adapter<R, F>(R, F, fn(&R) -> bool);

impl<R, F> Stage<R::Sample> for Adapter<R, F>
where
    R: Receive + Clone + Send,
    F: FnMut(R::Received<'_>) -> Option<Finding> + Clone + Send,
{
    fn feed(&mut self, feed: Feed<'_, R::Sample>, findings: &mut Vec<Finding>) {
        feed.to(&mut self.0, |received| findings.extend((self.1)(received)));
    }

    fn has_carrier(&self) -> bool {
        (self.2)(&self.0)
    }
}

pub(crate) fn adapt<R: Receive + Clone + Send + 'static>(
    receiver: Result<R, ConfigError>,
    convert: impl FnMut(R::Received<'_>) -> Option<Finding> + Clone + Send + 'static,
) -> Made<R::Sample> {
    adapt_with_carrier(receiver, convert, |_| false)
}

pub(crate) fn adapt_with_carrier<R: Receive + Clone + Send + 'static>(
    receiver: Result<R, ConfigError>,
    convert: impl FnMut(R::Received<'_>) -> Option<Finding> + Clone + Send + 'static,
    has_carrier: fn(&R) -> bool,
) -> Made<R::Sample> {
    Ok(Box::new(Adapter(receiver?, convert, has_carrier)))
}

/// Stages side by side.
impl<Sample> Stage<Sample> for Vec<Box<dyn Stage<Sample>>> {
    fn feed(&mut self, feed: Feed<'_, Sample>, findings: &mut Vec<Finding>) {
        self.iter_mut().for_each(|stage| stage.feed(feed, findings));
    }
}
