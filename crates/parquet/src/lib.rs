//! Named columns in Parquet files, by the `parquet` crate. It knows nothing of what they mean.

mod cells;
mod reader;
#[doc(hidden)]
mod writer;

pub use reader::{Reader, is_decoding};
pub use writer::{Writer, is_narrow};

/// The key and the value that mark the layout of our files.
const VERSION: (&str, &str) = ("covrad.table.version", "1");
