//! What a literal stands for.

use covrad_exact::Rational;
use itertools::Itertools;

pub enum Value {
    Number(Rational),
    /// With its line.
    Vector(usize, Vec<Rational>),
    /// Of vectors, or of further lists.
    List(Vec<Value>),
    /// A variable, a type or a string.
    Word(String),
}

impl Value {
    pub(crate) fn all(&self, test: &dyn Fn(&Rational) -> bool) -> bool {
        match self {
            Self::Number(x) => test(x),
            Self::Vector(_, row) => row.iter().all(test),
            Self::List(list) => list.iter().all(|value| value.all(test)),
            Self::Word(_) => true,
        }
    }

    pub(crate) fn transposed(self) -> Option<Self> {
        let Self::List(mut rows) = self else {
            return matches!(self, Self::Vector(..)).then_some(self);
        };
        // As in `\left(\begin{array}`.
        if let [Self::List(_)] = rows[..] {
            return rows.remove(0).transposed();
        }
        let row = |row| if let Self::Vector(line, row) = row { Some((line, row)) } else { None };
        let rows = rows.into_iter().map(row).collect::<Option<Vec<_>>>()?;
        let width = rows.iter().map(|row| row.1.len()).all_equal_value().ok()?;
        let column = |k| {
            Self::Vector(rows[0].0, rows.iter().map(|row| Rational::clone(&row.1[k])).collect())
        };
        Some(Self::List((0..width).map(column).collect()))
    }
}
