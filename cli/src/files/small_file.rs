//! Files that are read whole.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, ensure};

pub(crate) fn read_all(reader: impl Read, most_mib: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take((most_mib << 20) + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= most_mib << 20, "it is larger than {most_mib} MiB");
    Ok(bytes)
}

/// In any encoding that people save text in.
pub(crate) fn read_text(path: &Path, most_mib: u64) -> Result<String> {
    crate::files::text::decode(&read_all(File::open(path)?, most_mib)?)
}
