//! Output files that cost the user nothing when something goes wrong.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use same_file::Handle;
use tempfile::TempPath;

use super::is_standard;
use crate::console::failure::usage;

/// Refuses an output that is one of the inputs, under any name.
pub(crate) fn ensure_not_an_input(output: &Path, inputs: &[PathBuf]) -> Result<()> {
    // Opening a named pipe to compare it would block.
    let handle = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
    let input_handle =
        |path: &PathBuf| if is_standard(path) { Handle::stdin().ok() } else { handle(path) };
    match handle(output) {
        Some(file) if inputs.iter().filter_map(input_handle).any(|input| input == file) => {
            Err(usage(format_args!("{} is an input, and would be overwritten", output.display())))
        }
        _ => Ok(()),
    }
}

/// Made as any new file is, so that it has the usual permissions.
pub(crate) fn temporary_in(folder: &Path) -> std::io::Result<tempfile::NamedTempFile> {
    tempfile::Builder::new().prefix(".markspace-").make_in(folder, |path| File::create_new(path))
}

/// A file that appears under its name only once it is whole.
pub(crate) struct NewFile {
    /// The file being written, and the one that it will become. A device or a named pipe has none.
    rename: Option<(TempPath, PathBuf)>,
}

impl NewFile {
    pub(crate) fn create(path: &Path) -> Result<(Self, File)> {
        if path.exists() && !path.is_file() {
            return Ok((Self { rename: None }, File::options().write(true).open(path)?));
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().unwrap_or(Path::new("."));
        ensure!(folder.as_os_str().is_empty() || folder.is_dir(), "its folder does not exist");
        let temporary = temporary_in(folder)?;
        let (file, temporary) = temporary.into_parts();
        Ok((Self { rename: Some((temporary, target)) }, file))
    }

    pub(super) fn is_regular(&self) -> bool {
        self.rename.is_some()
    }

    pub(crate) fn finish(self) -> Result<()> {
        Ok(self.rename.map_or(Ok(()), |(temporary, target)| temporary.persist(target))?)
    }
}
