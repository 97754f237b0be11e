//! A sweep over a list of polytopes. A part is a stretch of the list.
//!
//! The list is read once, when the sweep starts, and its entries are copied into the folder: one gzip
//! member for each part, with an entry on each line. So a task unpacks only its own parts, whether
//! the list was packed, a folder or a pipe, and all tasks see the same list.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use covrad_budget::Budget;
use covrad_exact::error::{Error, Result, bail, ensure};
use covrad_files::checksum;
use covrad_formats::{Entry, PolytopeFormat};
use covrad_table::{Columns, Measure, Polytopes, Reading, Recipe, Stream, list_stream};
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::closures;
use super::folder::{Folder, Part};
use super::kind::{Kind, MAX_PARTS};
use super::plan::{Plan, Source, Task};
use super::status::SweepStatus;

/// The underscore makes dataset readers pass over it.
pub(super) const COPY: &str = "_list.jsonl.gz";
/// A part is held in memory.
const MAX_LIST_PART: u64 = 1_000_000;
/// A file up to this size is hashed whole whenever it is looked at, in a few milliseconds.
const HASHED: u64 = 1 << 25;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Listed {
    measure: Recipe,
    part_size: Option<u64>,
    format: Option<String>,
    are_files: bool,
    /// What the reader said of the list.
    notes: Vec<String>,
    /// The path of the list and its [`stamp`], if it is a file or a folder.
    origin: Option<(String, u64)>,
    chunks: Vec<Stretch>,
}

/// The number of a part's entries, the hash of their lines, and the size of their gzip member.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Stretch(u64, u64, u64);

/// A hash that is quick to take, and changes with the file or the folder. `None` if it is neither.
fn stamp(path: &Path) -> Option<u64> {
    let (mut bytes, metadata) = (Vec::new(), fs::metadata(path).ok()?);
    let summary = |path: &Path| {
        let metadata = fs::metadata(path).ok();
        format!(
            "{:?} {:?}",
            path.file_name(),
            metadata.map(|file| (file.len(), file.modified().ok()))
        )
    };
    if metadata.is_dir() {
        let files = fs::read_dir(path).ok()?.filter_map(|file| Some(file.ok()?.path()));
        files.sorted().for_each(|file| bytes.extend(summary(&file).as_bytes()));
    } else if !metadata.is_file() {
        return None;
    } else if metadata.len() <= HASHED {
        bytes = fs::read(path).ok()?;
    } else {
        bytes.extend(summary(path).as_bytes());
    }
    Some(checksum(&bytes, 0))
}

fn origin(list: &Polytopes) -> Option<(String, u64)> {
    let path = list.path()?.canonicalize().ok()?;
    Some((path.to_str()?.to_owned(), stamp(&path)?))
}

/// The entries of a first part: some tenths of a second of work, in the dimension of this one.
fn usual_size(line: &[u8], format: Option<PolytopeFormat>, budget: &Budget) -> u64 {
    let entry = Entry::from_lines(line).remove(0).expect("just written");
    match entry.read(format, budget).1.map(|polytope| polytope.dimension()) {
        Ok(..=3) => 256,
        Ok(4) | Err(_) => 64,
        Ok(5) => 8,
        Ok(_) => 1,
    }
}

impl Listed {
    /// Reads the whole list, and writes its copy.
    pub(super) fn new(
        list: &Polytopes,
        measure: &Measure,
        part_size: Option<u64>,
        (copy, place): (&mut dyn Write, &Path),
        budget: &Budget,
    ) -> Result<Self> {
        ensure!(
            part_size.is_none_or(|size| (1..=MAX_LIST_PART).contains(&size)),
            Input,
            "the part size must be 1 to {MAX_LIST_PART}"
        );
        let (origin, opened) = (origin(list), list.open()?);
        let mut this = Self {
            measure: measure.recipe.clone(),
            part_size,
            format: list.format.map(|format| format.to_string()),
            are_files: opened.are_files,
            notes: opened.notes,
            origin,
            chunks: Vec::new(),
        };
        this.model()?;
        let (mut entries, mut usual, progress) =
            (opened.entries.peekable(), None, budget.progress("entries read", None));
        while entries.peek().is_some() {
            ensure!(
                this.chunks.len() < MAX_PARTS,
                Limit,
                "the sweep passes the limit of {MAX_PARTS} parts; choose a larger part size"
            );
            let (mut lines, mut count) = (Vec::new(), 0);
            for entry in entries.by_ref() {
                budget.check()?;
                let entry = entry.map_err(|error| list.located(error))?;
                entry.write_line(&mut lines);
                count += 1;
                let first = *usual.get_or_insert_with(|| usual_size(&lines, list.format, budget));
                // The length of the list is not known yet, so the parts double every 1024 parts. A short
                // list still has many, and a very long one not too many.
                if count == part_size.unwrap_or(first << (this.chunks.len() / 1024).min(7)) {
                    break;
                }
            }
            let mut packer = GzEncoder::new(Vec::new(), Compression::new(2));
            let packed =
                packer.write_all(&lines).and_then(|()| packer.finish()).expect("in memory");
            copy.write_all(&packed).map_err(Error::io(place))?;
            this.chunks.push(Stretch(count, checksum(&lines, 0), packed.len() as u64));
            progress.advance(count);
        }
        Ok(this)
    }

    /// Takes the closures of a plan that fits, once its list is seen to be ours. True if its stamp is new.
    pub(super) fn adopt(
        &mut self,
        source: &Source,
        measure: &Measure,
        budget: &Budget,
    ) -> Result<bool> {
        let given = if let Source::Given(list) = source { Some(list) } else { None };
        let is_changed = self.check_unchanged(given, budget)?;
        self.measure = measure.recipe.clone();
        Ok(is_changed)
    }

    pub(super) fn measure(&self) -> Measure {
        Measure::new(self.measure.clone())
    }

    fn count(&self) -> u64 {
        self.chunks.iter().fold(0, |sum, chunk| sum.saturating_add(chunk.0))
    }

    /// Fails if this list, or with `None` the file that the sweep began with, differs from the copy.
    ///
    /// Only if its stamp differs is it read. Returns whether a new stamp was taken.
    fn check_unchanged(&mut self, list: Option<&Polytopes>, budget: &Budget) -> Result<bool> {
        let list = match (list, &self.origin) {
            (Some(list), _) => list.clone(),
            // A node of a cluster need not see the list.
            (None, Some((path, _))) if Path::new(path).exists() => {
                self.format()?.into_iter().fold(Polytopes::file(path), Polytopes::format)
            }
            (None, _) => return Ok(false),
        };
        let stamp = |origin: &Option<(String, u64)>| origin.as_ref().map(|(_, stamp)| *stamp);
        if self.origin.is_some()
            && stamp(&origin(&list)) == stamp(&self.origin)
            && list.format == self.format()?
        {
            return Ok(false);
        }
        let measure = self.measure();
        let now = match Self::new(
            &list,
            &measure,
            self.part_size,
            (&mut io::sink(), Path::new(COPY)),
            budget,
        ) {
            Ok(now) if now.identity() == self.identity() => now,
            Err(error) if error.is_interruption() || matches!(error, Error::Io { .. }) => {
                return Err(error);
            }
            _ => {
                let advice = "put the old one back, or use another folder";
                let cause = format!(
                    "the list has changed since this sweep began with {} polytopes, or is another one; {advice}",
                    self.count()
                );
                return Err(list.located(Error::Input(cause)));
            }
        };
        self.origin = now.origin.clone().or(self.origin.take());
        Ok(now.origin.is_some())
    }

    fn format(&self) -> Result<Option<PolytopeFormat>> {
        self.format.as_deref().map(str::parse).transpose()
    }

    /// Those of a part, from the copy, with their positions.
    fn entries(&self, folder: &Folder, part: &Part) -> Result<Vec<(u64, Result<Entry>)>> {
        let (before, path) = (&self.chunks[..part.group as usize], folder.path.join(COPY));
        let (Stretch(_, hash, size), mut lines) = (self.chunks[before.len()], Vec::new());
        let read = File::open(&path).and_then(|mut file| {
            file.seek(SeekFrom::Start(before.iter().map(|chunk| chunk.2).sum()))?;
            GzDecoder::new(BufReader::new(file.take(size))).read_to_end(&mut lines)
        });
        if read.is_err() || checksum(&lines, 0) != hash {
            let cause =
                read.err().map_or("it fails its checksum".into(), |error| error.to_string());
            bail!(
                Check,
                "{}: the copy of the list cannot be read at {}: {cause}. `covrad sweep recover`, with the options that started the sweep, writes it again",
                path.display(),
                part.name
            );
        }
        let entries = Entry::from_lines(&lines);
        let entries = entries.into_iter().map(|entry| entry.map_err(Error::io(&path)));
        Ok(part.ranks.clone().zip(entries).collect())
    }

    fn stream<'a>(
        &self,
        entries: impl Iterator<Item = (u64, Result<Entry>)> + Send + 'a,
        measure: &Measure,
        budget: &Budget,
    ) -> Result<Stream<'a>> {
        let reading = Reading { format: self.format()?, are_files: self.are_files };
        list_stream(Box::new(entries), reading, measure, budget.clone(), Box::new(|_, _| ()))
    }

    /// The columns of a part, with no rows.
    fn model(&self) -> Result<Columns> {
        Ok(self.stream(std::iter::empty(), &self.measure(), &Budget::UNLIMITED)?.model.into_owned())
    }

    /// The rows of all the parts, in the order of the list.
    pub(super) fn merged(&self, folder: Folder) -> Result<Stream<'static>> {
        let (model, parts) = (self.model()?, self.parts()?);
        let rows = model.clone();
        Ok(Stream::new(Cow::Owned(model), parts.into_iter(), move |part| folder.rows(&part, &rows)))
    }
}

impl Kind for Listed {
    /// All that the rows depend on, and nothing of where the list lies or how it is packed.
    fn identity(&self) -> String {
        let contents = self.chunks.iter().map(|chunk| (chunk.0, chunk.1)).collect_vec();
        serde_json::to_string(&(&self.measure, &self.format, self.are_files, contents))
            .expect("plain data")
    }

    fn plan(&self) -> Plan {
        let plan = Plan::of(Task::List(Source::Copied(self.count()), self.measure()));
        self.part_size.into_iter().fold(plan, Plan::part_size)
    }

    fn parts(&self) -> Result<Vec<Part>> {
        let is_sound = self.chunks.len() <= MAX_PARTS
            && self.chunks.iter().all(|chunk| chunk.0 <= MAX_LIST_PART && chunk.2 < 1 << 40);
        ensure!(is_sound, Input, "the manifest is damaged: its parts are too many or too large");
        self.model()?;
        let mut next = 1;
        let part = |(index, Stretch(count, ..)): (i64, &Stretch)| {
            next += count;
            Part {
                name: format!("list{index:06}"),
                work: *count,
                group: index,
                ranks: next - count..next,
            }
        };
        Ok((0..).zip(&self.chunks).map(part).collect())
    }

    fn run(&self, folder: &Folder, all: &[Part], parts: &[&Part], budget: &Budget) -> Result<()> {
        closures::check(self.measure(), &self.model()?, folder, all)?;
        folder.fill(parts, |part| {
            self.stream(self.entries(folder, part)?.into_iter(), &self.measure(), budget)
        })
    }

    fn columns(&self) -> Result<Option<Columns>> {
        self.model().map(Some)
    }

    fn retry(&self, folder: &Folder, parts: &[&Part], measure: &Measure) -> Result<()> {
        folder.refill(parts, &self.model()?, |part, rows| {
            let open: HashSet<_> =
                (0..rows.len()).filter_map(|row| rows.list[0].1.small(row)).collect();
            let entries = self
                .entries(folder, part)?
                .into_iter()
                .filter(|(position, _)| open.contains(&(*position as i64)));
            self.stream(entries, measure, &folder.budget)?.collect()
        })
    }

    fn report(&self, folder: &Folder, parts: &[Part], status: &mut SweepStatus) -> Result<()> {
        status.notes.clone_from(&self.notes);
        folder.count_unfinished(parts, &self.model()?, status)
    }
}
