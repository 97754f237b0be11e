//! The files that go with a value: checked before the work, and written independently after it.

use std::path::{Path, PathBuf};

use covrad::{Certificate, Error, Figure, Result, check_writable};

use crate::arguments::Method;
use crate::output::{Status, warn};

pub(crate) fn check_picture(path: Option<&Path>) -> Result<()> {
    path.map_or(Ok(()), Figure::check_path)
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    let full = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    full(a) == full(b)
}

/// The value has been printed, so running out of time now loses only this file.
fn unfinished(error: Error, what: &str) -> Error {
    match error {
        Error::OutOfTime(_) | Error::Unfinished(_) => {
            Error::Unfinished(format!("out of time while making the {what}"))
        }
        other => other,
    }
}

impl Method {
    /// Fails if a result could not be written, or would replace the other one or an input.
    pub(crate) fn check_paths(&self, inputs: &[&Option<PathBuf>]) -> Result<()> {
        check_picture(self.plot.as_deref())?;
        self.certificate.as_ref().map_or(Ok(()), check_writable)?;
        let mut taken: Vec<&PathBuf> = inputs.iter().copied().flatten().collect();
        for path in self.certificate.iter().chain(&self.plot) {
            if taken.iter().any(|other| is_same_file(path, other)) {
                let cause = "this file is named twice, and one use would overwrite the other";
                return Err(Error::Input(format!("{}: {cause}", path.display())));
            }
            taken.push(path);
        }
        Ok(())
    }

    /// A covering that cannot be drawn is refused before the work, unless a certificate is wanted.
    pub(crate) fn check_drawable(&self, dimension: usize) -> Result<()> {
        if self.plot.is_none() || self.certificate.is_some() || (2..=3).contains(&dimension) {
            return Ok(());
        }
        let cause = format!("only coverings of dimension 2 and 3 can be drawn, not {dimension}");
        Err(Error::Input(cause))
    }

    /// Writes the certificate and the picture. Whichever step fails, the others are still done.
    pub(crate) fn deliver(
        &self,
        printed: Result<Status>,
        certificate: impl FnOnce() -> Result<Certificate>,
        picture: impl FnOnce() -> Result<Figure>,
    ) -> Result<Status> {
        let proved = self.certificate.as_ref().map_or(Ok(()), |path| {
            certificate().map_err(|error| unfinished(error, "certificate"))?.save(path)
        });
        let drawn = self.plot.as_ref().map_or(Ok(()), |path| {
            picture().map_err(|error| unfinished(error, "picture"))?.save(path)
        });
        if let (Err(_), Err(second)) = (&proved, &drawn) {
            warn(&format!("error: {second}"));
        }
        proved.and(drawn).and(printed)
    }
}
