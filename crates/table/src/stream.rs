//! A table as a stream of blocks, and the places where it can go: memory, or a file.

use std::borrow::Cow;
use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use covrad_exact::error::{Error, Result, ensure};
use covrad_files::atomic;

use super::columns::Columns;
use super::format::TableFormat;
use super::pipeline::{paced, pipeline};
use super::{markup, plain};

/// The most rows of a table in memory: about 2 GB of triples.
pub(super) const MAX_ROWS_IN_MEMORY: u64 = 30_000_000;

/// The work that makes one block of rows.
pub(crate) type Pending<'a> = Box<dyn FnOnce() -> Result<Columns> + Send + 'a>;

/// Blocks are made on all cores and come out in order. Only a few exist at a time.
#[doc(hidden)]
pub struct Stream<'a> {
    /// The names and types of the columns. It may have rows, which are not written.
    pub model: Cow<'a, Columns>,
    pub blocks: Box<dyn Iterator<Item = Pending<'a>> + Send + 'a>,
    /// Whether the next block may have to wait for a pipe.
    pub(super) is_dry: Arc<AtomicBool>,
}

type Encoder<'a> = dyn Fn(&Columns) -> Vec<u8> + Sync + 'a;

impl<'a> Stream<'a> {
    /// `make` turns each item into a block.
    pub fn new<I: Send + 'a>(
        model: Cow<'a, Columns>,
        items: impl Iterator<Item = I> + Send + 'a,
        make: impl Fn(I) -> Result<Columns> + Send + Sync + 'a,
    ) -> Self {
        let make = Arc::new(make);
        let pending = move |item| -> Pending<'a> {
            let make = make.clone();
            Box::new(move || make(item))
        };
        Self { model, blocks: Box::new(items.map(pending)), is_dry: Arc::default() }
    }

    pub fn collect(self) -> Result<Columns> {
        let mut table = self.model.slice(0..0);
        pipeline(
            self.blocks,
            |block| block(),
            |block| {
                table.append(block);
                ensure!(
                    table.len() as u64 <= MAX_ROWS_IN_MEMORY,
                    Limit,
                    "there are more than the limit of {MAX_ROWS_IN_MEMORY} rows; save them to a file"
                );
                Ok(())
            },
        )?;
        Ok(table)
    }

    pub fn save(self, path: &Path) -> Result<()> {
        let format = TableFormat::of_path(path)?;
        atomic::write(path, |file| self.save_in(format, file, path))
    }

    /// Writes to an empty file that can be read too. `place` names it in messages.
    pub fn save_in(self, format: TableFormat, mut file: &File, place: &Path) -> Result<()> {
        self.write_to(format, Some(file), &mut file, place)
    }

    pub fn write(self, format: TableFormat, writer: &mut (dyn Write + Send)) -> Result<()> {
        self.write_to(format, None, writer, Path::new("the output"))
    }

    /// `again` is the file behind the writer, which only Parquet may have to write twice.
    fn write_to(
        self,
        format: TableFormat,
        again: Option<&File>,
        writer: &mut (dyn Write + Send),
        place: &Path,
    ) -> Result<()> {
        let Self { model, blocks, is_dry } = self;
        let shown = LazyLock::new(|| markup::Presentation::new(&model));
        let (head, body, foot): (String, &Encoder, _) = match format {
            TableFormat::Parquet => {
                let mut file = super::parquet::Writer::new(&model, writer, again, place);
                pipeline(blocks, |block| block(), |block| file.push(block))?;
                return file.finish();
            }
            TableFormat::Csv => (plain::csv_header(&model), &plain::csv_rows, ""),
            TableFormat::JsonLines => (String::new(), &plain::json_rows, ""),
            TableFormat::Latex => {
                (shown.latex_head(), &|rows| shown.latex_rows(rows).into(), markup::LATEX_FOOT)
            }
            TableFormat::Markdown => {
                (shown.markdown_head(), &|rows| shown.markdown_rows(rows).into(), "")
            }
        };
        let mut write = |bytes: &[u8]| {
            writer.write_all(bytes).map_err(Error::io(place))?;
            if is_dry.load(Ordering::Relaxed) {
                writer.flush().map_err(Error::io(place))
            } else {
                Ok(())
            }
        };
        write(head.as_bytes())?;
        paced(blocks, &is_dry, |block| Ok(body(&block()?)), |bytes| write(&bytes))?;
        write(foot.as_bytes())?;
        writer.flush().map_err(Error::io(place))
    }
}
