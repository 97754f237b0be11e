//! What values look like in a notebook.
//!
//! A cell shows its last expression. If that has the trait [`Show`], fractions are typeset, tables
//! get a grid, and polytopes and coverings are drawn. You need not call anything for this.
//!
//! To make a type of your own look like one of these, hand its display on:
//!
//! ```
//! use covrad::prelude::*;
//!
//! struct Experiment {
//!     results: Table,
//! }
//! impl Show for Experiment {
//!     fn evcxr_display(&self) {
//!         self.results.evcxr_display();
//!     }
//! }
//! Experiment { results: triples().max_sum(9).table()? }.evcxr_display();
//! # Ok::<(), Error>(())
//! ```

mod html;
mod results;

use std::cell::RefCell;

use covrad_exact::{Integer, Matrix, Rational};
use covrad_runners::Velocities;
use covrad_table::markup::{latex_matrix, latex_number};
use itertools::Itertools;

/// Rich output in evcxr, which calls this on the last expression of a cell.
///
/// Only the last rich value of a cell is shown.
pub trait Show {
    /// Prints the value in evcxr's protocol: typeset, and as plain text for other viewers.
    fn evcxr_display(&self);
}

thread_local! {
    /// What is shown goes here while [`bundle`] is at work.
    static COLLECTED: RefCell<Option<Vec<(String, String)>>> = const { RefCell::new(None) };
}

/// What a notebook would show of a value, as pairs of a MIME type and its content. It prints nothing.
///
/// ```
/// # use covrad::prelude::*;
/// assert_eq!(covrad::display::bundle(&frac(1, 2))[0], ("text/plain".into(), "1/2".into()));
/// ```
pub fn bundle(value: &(impl Show + ?Sized)) -> Vec<(String, String)> {
    let outer = COLLECTED.replace(Some(Vec::new()));
    value.evcxr_display();
    COLLECTED.replace(outer).unwrap_or_default()
}

fn emit(mime: &str, content: &str) {
    let collect = |all: &mut Vec<_>| all.push((mime.to_owned(), content.to_owned()));
    if COLLECTED.with_borrow_mut(|all| all.as_mut().map(collect)).is_some() {
        return;
    }
    // A line that began like the protocol would end the content, or the cell.
    let lines = content
        .lines()
        .map(|line| if line.starts_with("EVCXR_") { format!(" {line}") } else { line.to_owned() });
    println!("EVCXR_BEGIN_CONTENT {mime}\n{}\nEVCXR_END_CONTENT", lines.format("\n"));
}

fn emit_latex(latex: &str, plain: &str) {
    emit("text/plain", plain);
    emit("text/latex", &format!("$\\displaystyle {latex}$"));
}

fn emit_html(html: &str, plain: &str) {
    emit("text/plain", plain);
    emit("text/html", html);
}

fn latex_point(point: &[Rational]) -> String {
    format!("\\left({}\\right)", point.iter().map(latex_number).join(",\\ "))
}

impl Show for Rational {
    fn evcxr_display(&self) {
        emit_latex(&latex_number(self), &self.to_string());
    }
}

impl Show for Integer {
    fn evcxr_display(&self) {
        Rational::from(self).evcxr_display();
    }
}

impl Show for Vec<Rational> {
    fn evcxr_display(&self) {
        let plain = format!("{self:?}");
        // A formula does not wrap.
        if plain.len() > 200 {
            emit("text/plain", &plain)
        } else {
            emit_latex(&latex_point(self), &plain)
        }
    }
}

impl Show for Matrix {
    fn evcxr_display(&self) {
        emit_latex(&latex_matrix(self, "pmatrix"), &self.to_string());
    }
}

impl Show for Velocities {
    fn evcxr_display(&self) {
        let (latex, plain) = match self.is_distinct() {
            true => (String::new(), String::new()),
            false => (format!("\\quad\\text{{({OUTSIDE})}}"), format!(" ({OUTSIDE})")),
        };
        emit_latex(&format!("{self}{latex}"), &format!("{self}{plain}"));
    }
}

const OUTSIDE: &str = "equal speeds: outside the conjecture";

/// No HTML goes with a picture: a viewer would prefer that, and may strip the pictures from it.
#[cfg(feature = "plot")]
fn emit_picture(figure: &covrad_plot::Figure, plain: &str) {
    emit("text/plain", plain);
    emit("image/svg+xml", figure.svg());
    // JupyterLab shows no SVG in a notebook that it does not trust.
    if let Ok(png) = figure.preview() {
        use base64::prelude::{BASE64_STANDARD, Engine};
        emit("image/png", &BASE64_STANDARD.encode(png));
    }
}

#[cfg(feature = "plot")]
impl Show for covrad_plot::Figure {
    fn evcxr_display(&self) {
        emit_picture(self, &format!("{self:?}"));
    }
}
