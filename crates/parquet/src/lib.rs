//! Named columns in Parquet files, by the `parquet` crate. It knows nothing of what they mean.

mod cells;
mod reader;
#[doc(hidden)]
mod writer;

#[doc(hidden)]
pub use reader::Reader;
pub use reader::is_decoding;
#[doc(hidden)]
pub use writer::Writer;
#[doc(hidden)]
pub use writer::is_narrow;

/// The key and the value that mark the layout of our files.
const VERSION: (&str, &str) = ("covrad.table.version", "1");
