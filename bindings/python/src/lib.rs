//! The engine in plain values, for the package in `python/markspace`. Options and events cross as
//! JSON, and samples as buffers of `float32`.

mod call;

use pyo3::pymodule;

#[pymodule]
mod _markspace {
    use std::path::PathBuf;
    use std::sync::Mutex;

    use engine::file::Reader;
    use engine::internal::remarks;
    use engine::modes::packet::Frame;
    use engine::{
        Attachment, Event, Impairments, Message, Mode, Options, Pause, Picture, SendMode, Settings,
        Signal,
    };
    use pyo3::buffer::PyBuffer;
    use pyo3::prelude::*;
    use pyo3::pybacked::PyBackedBytes;
    use pyo3::types::PyByteArray;

    #[pymodule_export]
    use crate::call::{Error, IncompleteError};
    use crate::call::{detached, json, refusal, using};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Its JSON, its line of text, and a picture's width and pixels.
    type Plain = (String, String, Option<(usize, Vec<u8>)>);

    fn plain(events: Vec<Event>) -> Vec<Plain> {
        let picture = |event: &Event| match event.content.attachment()? {
            Attachment::Picture(picture) => Some((picture.width, picture.pixels.clone())),
            _ => None,
        };
        events.iter().map(|event| (event.to_json(), event.to_string(), picture(event))).collect()
    }

    fn floats<'py>(py: Python<'py>, values: &[f32]) -> PyResult<Bound<'py, PyByteArray>> {
        PyByteArray::new_with(py, size_of_val(values), |bytes| {
            bytes
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(values)
                .for_each(|(bytes, value)| *bytes = value.to_ne_bytes());
            Ok(())
        })
    }

    #[pyclass(frozen, module = "markspace._markspace")]
    struct Decoder(Mutex<engine::Decoder>);

    #[pymethods]
    impl Decoder {
        #[new]
        fn new(py: Python<'_>, options: &str, rate: u32) -> PyResult<Self> {
            detached(py, || {
                Ok(Self(Mutex::new(
                    Options::from_json(&json(options)?)?
                        .decoder(Signal::audio(rate).with_live(true))?,
                )))
            })
        }

        fn process(&self, py: Python<'_>, values: PyBuffer<f32>) -> PyResult<Vec<Plain>> {
            let values = values.to_vec(py)?;
            using(py, &self.0, |decoder| Ok(plain(decoder.process(&values))))
        }

        fn pause(&self, py: Python<'_>, is_long: bool) -> PyResult<Vec<Plain>> {
            using(py, &self.0, |decoder| {
                Ok(plain(decoder.pause(if is_long { Pause::Long } else { Pause::Short })))
            })
        }

        fn flush(&self, py: Python<'_>) -> PyResult<Vec<Plain>> {
            using(py, &self.0, |decoder| Ok(plain(decoder.flush())))
        }

        fn set_time_of_day(&self, py: Python<'_>, seconds: f64) -> PyResult<()> {
            using(py, &self.0, |decoder| {
                decoder.set_time_of_day(engine::internal::moment(seconds)?);
                Ok(())
            })
        }

        fn hints(&self, py: Python<'_>) -> PyResult<Vec<String>> {
            using(py, &self.0, |decoder| Ok(remarks(decoder.hints(), decoder)))
        }

        /// Whether it is IQ, and its values for each instant.
        fn layout(&self, py: Python<'_>) -> PyResult<(bool, usize)> {
            using(py, &self.0, |decoder| {
                Ok((decoder.signal().is_iq(), decoder.signal().channels()))
            })
        }
    }

    #[pyclass(frozen, module = "markspace._markspace")]
    struct File(Mutex<engine::file::Events>);

    #[pymethods]
    impl File {
        #[new]
        fn new(py: Python<'_>, path: PathBuf, options: &str) -> PyResult<Self> {
            detached(py, || {
                let options = Options::from_json(&json(options)?)?;
                Ok(Self(Mutex::new(options.events(Reader::open_as(path, options.description())?)?)))
            })
        }

        fn step(&self, py: Python<'_>) -> PyResult<Option<Vec<Plain>>> {
            using(py, &self.0, |events| events.step().map(|events| events.map(plain)).transpose())
        }

        fn hints(&self, py: Python<'_>) -> PyResult<Vec<String>> {
            using(py, &self.0, |events| Ok(remarks(&events.hints(), events.decoder())))
        }

        fn assumed(&self, py: Python<'_>) -> PyResult<String> {
            using(py, &self.0, |events| Ok(events.reader().assumed().to_string()))
        }
    }

    #[derive(FromPyObject)]
    enum Given {
        Text(String),
        Bytes(PyBackedBytes),
        Picture(usize, PyBackedBytes),
    }

    #[pyclass(frozen, module = "markspace._markspace")]
    struct Encoder(Mutex<engine::Encoder>);

    #[pymethods]
    impl Encoder {
        #[new]
        fn new(py: Python<'_>, options: &str, rate: u32) -> PyResult<Self> {
            detached(py, || {
                Ok(Self(Mutex::new(engine::Encoder::from_json(&json(options)?, rate)?)))
            })
        }

        fn send(&self, py: Python<'_>, messages: Vec<Given>) -> PyResult<()> {
            let picture = |given: &Given| match given {
                Given::Picture(width, pixels) => Picture { width: *width, pixels: pixels.to_vec() },
                _ => Picture { width: 0, pixels: Vec::new() },
            };
            let pictures: Vec<_> = messages.iter().map(picture).collect();
            let messages = messages.iter().zip(&pictures).map(|(given, picture)| match given {
                Given::Text(line) => Message::Text(line),
                Given::Bytes(bytes) => Message::Bytes(bytes),
                Given::Picture(..) => Message::Picture(picture),
            });
            let messages: Vec<_> = messages.collect();
            using(py, &self.0, |encoder| encoder.send_adapted(&messages).map(drop))
        }

        fn fill<'py>(&self, py: Python<'py>, count: usize) -> PyResult<Bound<'py, PyByteArray>> {
            let mut values = vec![0.0; count];
            let count = using(py, &self.0, |encoder| Ok(encoder.fill(&mut values)))?;
            floats(py, &values[..count])
        }
    }

    #[pyfunction]
    fn simulate<'py>(
        py: Python<'py>,
        values: PyBuffer<f32>,
        rate: u32,
        is_iq: bool,
        options: &str,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let (values, signal) =
            (values.to_vec(py)?, if is_iq { Signal::iq(rate) } else { Signal::audio(rate) });
        floats(
            py,
            &detached(py, || Impairments::from_json(&json(options)?)?.apply(signal, &values))?,
        )
    }

    #[pyfunction]
    fn catalogue(is_sending: bool) -> String {
        if is_sending { SendMode::catalogue() } else { Mode::catalogue() }.to_string()
    }

    #[pyfunction]
    fn parse_frame(frame: &[u8]) -> Vec<Plain> {
        plain(vec![Frame::new(frame.into()).into_event()])
    }

    #[pyfunction]
    fn build_frame(text: &str) -> PyResult<Vec<u8>> {
        Frame::from_tnc2(text).map(|frame| frame.bytes).map_err(refusal)
    }

    #[pyfunction]
    fn parse_pages(py: Python<'_>, bits: &[u8], options: &str) -> PyResult<Vec<Plain>> {
        let Mode::Pocsag(settings) = serde_json::from_str(options).map_err(refusal)? else {
            return Err(refusal("the mode must be pocsag"));
        };
        detached(py, || Ok(plain(settings.read_bits(bits.iter().map(|&bit| bit != 0)))))
    }

    #[pyfunction]
    fn build_pages(py: Python<'_>, pages: Vec<String>, options: &str) -> PyResult<Vec<u8>> {
        let SendMode::Pocsag(settings) = serde_json::from_str(options).map_err(refusal)? else {
            return Err(refusal("the mode must be pocsag"));
        };
        let pages: Vec<_> = pages.iter().map(|page| Message::Text(page)).collect();
        detached(py, || Ok(settings.bits(&pages)?.into_iter().map(u8::from).collect()))
    }
}
