//! The file that keeps acknowledged pages through a restart.
//!
//! Its first line gives the version. Every other line is a page in JSON, after `+` while it waits
//! and `-` once it has been sent or dropped. Lines are only added, and marked in place, so a crash
//! can tear only a line that was never acknowledged, and marking needs no room on the disk.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use markspace::pocsag::network::Queued;
use markspace::pocsag::{Address, Baud, Coding, Function, Page};
use serde::{Deserialize, Serialize};

use crate::console::failure::remark;
use crate::signal::temporary_in;

const TITLE: &str = "markspace pager queue, version ";
const VERSION: &str = "1";
const WAITING: &str = "+";
const DONE: &str = "-";
/// In bytes: a file that has grown to the first is written anew, and none of ours reaches the second.
const UNTIDY: u64 = 1 << 18;
const LARGEST: u64 = 1 << 24;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    /// When the page came, in seconds since 1970.
    time: u64,
    baud: u16,
    address: u32,
    function: u8,
    numeric: bool,
    text: String,
}

impl Record {
    pub(super) fn new(queued: &Queued<'_>, time: Duration) -> Self {
        Self {
            time: time.as_secs(),
            baud: queued.baud.get(),
            address: queued.page.address().get(),
            function: queued.page.function() as u8,
            numeric: queued.page.coding() != Some(Coding::Alphanumeric),
            text: queued.text.into(),
        }
    }

    pub(super) fn time(&self) -> Duration {
        Duration::from_secs(self.time)
    }

    pub(super) fn page(&self) -> Option<(Page<'_>, Baud)> {
        let make = if self.numeric { Page::numeric } else { Page::alphanumeric };
        let page = make(Address::new(self.address).ok()?, &self.text).ok()?;
        let baud = Baud::ALL.into_iter().find(|baud| baud.get() == self.baud)?;
        Some((page.with_function(*Function::ALL.get(usize::from(self.function))?), baud))
    }

    fn line(&self) -> String {
        format!("{WAITING}{}\n", serde_json::json!(self))
    }
}

fn heading() -> String {
    format!("{TITLE}{VERSION}\n")
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref())
}

/// Puts a file's name on the disk. Not every system can.
fn sync_folder(path: &Path) {
    let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
}

pub(crate) struct Store {
    pub(super) path: PathBuf,
    file: File,
    /// The bytes that are whole lines.
    len: u64,
    /// By serial number: where each waiting page's line starts, and the page.
    waiting: BTreeMap<u32, (u64, Record)>,
}

impl Store {
    /// Opens the file for this program alone.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        fs::create_dir_all(folder_of(path))?;
        let mut options = File::options();
        // Pages are private.
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let file = options.read(true).write(true).create(true).truncate(false).open(path)?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            bail!("another pager is using it; give each its own `queue`");
        }
        sync_folder(path);
        Ok(Self { path: fs::canonicalize(path)?, file, len: 0, waiting: BTreeMap::new() })
    }

    /// Offers each page that waits in the file. `queue` gives its serial number, or drops it.
    pub(crate) fn load(&mut self, mut queue: impl FnMut(&Record) -> Option<u32>) -> Result<()> {
        let mut bytes = Vec::new();
        (&self.file).take(LARGEST + 1).read_to_end(&mut bytes)?;
        if heading().as_bytes().starts_with(&bytes) {
            return Ok(());
        }
        let mut lines = bytes.split_inclusive(|&byte| byte == b'\n');
        let first = String::from_utf8_lossy(lines.next().unwrap_or_default());
        let version = first
            .strip_prefix(TITLE)
            .context("it is not a queue of pages, and would be overwritten")?;
        ensure!(
            version.trim() == VERSION,
            "this markspace reads version {VERSION}, not {}",
            version.trim()
        );
        ensure!(bytes.len() as u64 <= LARGEST, "it is larger than {} MiB", LARGEST >> 20);
        self.len = first.len() as u64;
        for line in lines.filter(|line| line.ends_with(b"\n")) {
            let start = self.len;
            self.len += line.len() as u64;
            if line.starts_with(DONE.as_bytes()) {
                continue;
            }
            let record = line
                .strip_prefix(WAITING.as_bytes())
                .and_then(|json| serde_json::from_slice(json).ok());
            let Some(record) = record.filter(|record: &Record| record.page().is_some()) else {
                remark(format_args!(
                    "{}: this line is damaged, and is left out: {}",
                    self.path.display(),
                    String::from_utf8_lossy(line).trim()
                ));
                continue;
            };
            match queue(&record) {
                Some(serial) => _ = self.waiting.insert(serial, (start, record)),
                // If this fails, the page is dropped once more at the next start.
                None => _ = self.write_at(start, DONE),
            }
        }
        Ok(())
    }

    pub(super) fn has(&self, serial: u32) -> bool {
        self.waiting.contains_key(&serial)
    }

    fn write_at(&self, place: u64, text: &str) -> io::Result<()> {
        (&self.file).seek(SeekFrom::Start(place))?;
        (&self.file).write_all(text.as_bytes())
    }

    /// Makes the file hold these pages and no others, and returns once that is on the disk. Each
    /// comes with its serial number, and needs its record only if the file lacks it.
    pub(crate) fn update(&mut self, pages: Vec<(u32, Option<Record>)>) -> io::Result<()> {
        let is_gone = |serial: &u32| pages.iter().all(|(other, _)| other != serial);
        let gone: Vec<u32> = self.waiting.keys().copied().filter(is_gone).collect();
        for serial in &gone {
            self.write_at(self.waiting[serial].0, DONE)?;
            self.waiting.remove(serial);
        }
        if !gone.is_empty() {
            self.tidy();
            self.file.sync_data()?;
        }
        self.add(pages.into_iter().filter_map(|(serial, record)| Some((serial, record?))).collect())
    }

    fn add(&mut self, pages: Vec<(u32, Record)>) -> io::Result<()> {
        if pages.is_empty() {
            return Ok(());
        }
        let (mut text, mut places) =
            (if self.len == 0 { heading() } else { String::new() }, Vec::new());
        for (serial, record) in pages {
            let start = self.len + text.len() as u64;
            text += &record.line();
            places.push((serial, (start, record)));
        }
        // What a crash or a full disk left after the last whole line goes first.
        self.file.set_len(self.len)?;
        if let Err(error) = self.write_at(self.len, &text).and_then(|()| self.file.sync_data()) {
            return self.file.set_len(self.len).and(Err(error));
        }
        self.len += text.len() as u64;
        self.waiting.extend(places);
        Ok(())
    }

    /// Drops the lines that are done. The file stays valid if that fails.
    fn tidy(&mut self) {
        if self.waiting.is_empty() && self.file.set_len(0).is_ok() {
            self.len = 0;
        } else if self.len > UNTIDY
            && let Ok(fresh) = self.rewritten()
        {
            *self = fresh;
        }
    }

    fn rewritten(&self) -> io::Result<Self> {
        let (file, name) = temporary_in(folder_of(&self.path))?.into_parts();
        file.set_permissions(self.file.metadata()?.permissions())?;
        file.lock()?;
        let mut fresh = Self { path: self.path.clone(), file, len: 0, waiting: BTreeMap::new() };
        fresh.add(
            self.waiting.iter().map(|(&serial, (_, record))| (serial, record.clone())).collect(),
        )?;
        name.persist(&self.path)?;
        sync_folder(&self.path);
        Ok(fresh)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VERSION_1: &[u8] = include_bytes!("../../../tests/pager-queue-v1.txt");

    fn loaded(path: &Path) -> Result<(Store, Vec<String>)> {
        // A program that another test starts may hold the last lock for a moment.
        let mut store = std::iter::repeat_with(|| Store::open(path)).find_map(Result::ok).unwrap();
        let mut pages = Vec::new();
        store.load(|record| {
            let (page, baud) = record.page()?;
            pages.push(format!("{} {baud} {page}", record.time));
            Some(pages.len() as u32)
        })?;
        Ok((store, pages))
    }

    fn record(text: &str) -> Option<Record> {
        Some(Record {
            time: 1,
            baud: 1200,
            address: 8,
            function: 3,
            numeric: false,
            text: text.into(),
        })
    }

    #[test]
    fn a_file_of_version_1_is_read_whole_and_any_other_is_left_alone() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, VERSION_1).unwrap();
        let pages = [
            "1766102401 1200 1234567/3: Say \"hello\" \\ at 8<CR><LF>",
            "1766102402 512 9/0: 555-0100 U",
            "1766102403 2400 16/1 (tone only)",
        ];
        assert_eq!(loaded(file.path()).unwrap().1, pages);
        for (text, why) in
            [(format!("{TITLE}2\n"), "reads version 1, not 2"), ("mine".into(), "not a queue")]
        {
            fs::write(&file, &text).unwrap();
            assert!(loaded(file.path()).err().unwrap().to_string().contains(why));
            assert_eq!(fs::read_to_string(&file).unwrap(), text);
        }
    }

    #[test]
    fn a_crash_at_any_byte_costs_no_whole_line_and_spoils_no_later_one() {
        let file = tempfile::NamedTempFile::new().unwrap();
        for len in 0..=VERSION_1.len() {
            fs::write(&file, &VERSION_1[..len]).unwrap();
            let lines = VERSION_1[..len].split_inclusive(|&byte| byte == b'\n');
            let whole =
                lines.filter(|line| line[0] == b'+' && line.ends_with(b"\n")).count() as u32;
            let (mut store, mut pages) = loaded(file.path()).unwrap();
            assert_eq!(pages.len() as u32, whole);
            store
                .update(
                    (1..=whole).map(|serial| (serial, None)).chain([(9, record("new"))]).collect(),
                )
                .unwrap();
            drop(store);
            pages.push("1 1200 8/3: new".into());
            assert_eq!(loaded(file.path()).unwrap().1, pages);
        }
    }

    #[test]
    fn the_file_stays_small_under_a_backlog_and_is_for_one_pager() {
        let folder = tempfile::tempdir().unwrap();
        let (path, long) = (folder.path().join("queue"), "x".repeat(1000));
        let mut store = loaded(&path).unwrap().0;
        store.update(vec![(0, record("first"))]).unwrap();
        for serial in 1..600 {
            store.update(vec![(0, None), (serial, record(&long))]).unwrap();
            assert!(path.metadata().unwrap().len() < UNTIDY + 2000);
        }
        assert!(Store::open(&path).is_err_and(|error| error.to_string().contains("another pager")));
        drop(store);
        assert_eq!(
            loaded(&path).unwrap().1,
            ["1 1200 8/3: first".into(), format!("1 1200 8/3: {long}")]
        );
    }
}
