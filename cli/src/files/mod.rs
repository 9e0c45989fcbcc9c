//! The files that hold no samples.

pub(crate) mod attachments;
pub(crate) mod lines;
pub(crate) mod maps;
pub(crate) mod pcap;
pub(crate) mod picture;
pub(crate) mod small_file;
pub(crate) mod text;
pub(crate) mod vocoder_file;
