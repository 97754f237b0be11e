//! A measure at work: from a block of rows to the columns of their values.

use std::ops::Range;

use covrad_budget::Budget;
use covrad_covering::Engine;
use covrad_exact::Rational;
use covrad_exact::error::{Bounds, Error, Result, bail, ensure, quoted};
use covrad_lattice::Lattice;
use covrad_loops::Ordered;
use covrad_parse::Column;
use covrad_runners::{gap_of, mu_in_words};
use itertools::Itertools;

use super::columns::{BOUNDED, Columns, EXACT, FAILED, OUT_OF_TIME, STATUS, is_speed_name};
use super::measure::{Measure, Recipe};
use super::quantity::{Quantity, Term, Value, ValueType};
use super::study::Study;
use super::subject::{AnySubject, POLYTOPE_COLUMNS};

/// A measure, fitted to one kind of subject.
pub(super) struct Evaluator {
    recipe: Recipe,
    pub(super) budget: Budget,
    of_vectors: bool,
    engine: Engine,
    lattice: Option<Lattice>,
    /// The terms in the order of work.
    order: Vec<usize>,
    /// What is written for each row, in order.
    outputs: Vec<(Output, ValueType)>,
    names: Vec<String>,
}

#[derive(Clone, Copy)]
enum Output {
    Term(usize),
    /// Of the μ in this term.
    Gap(usize),
    Status,
    Lower,
    Upper,
}

/// The values of a block, and which of its rows have passed, if there is a threshold.
pub(super) struct Measured {
    pub(super) values: Vec<Column>,
    pub(super) kept: Option<Vec<usize>>,
}

/// What was found of one row.
#[derive(Default)]
struct Findings {
    values: Vec<Option<Value>>,
    /// Absent if all is exact.
    status: Option<String>,
    bounds: Option<Box<Bounds>>,
}

impl Evaluator {
    /// Fails if the measure does not apply to such rows, or its columns would clash.
    pub(super) fn new(measure: &Measure, model: &Columns, budget: Budget) -> Result<Self> {
        let (recipe, of_vectors) = (measure.recipe.clone(), model.speeds > 0);
        let stems = measure.recipe.terms.iter().map(|term| term.quantity.name()).collect_vec();
        let mut outputs = Vec::new();
        for (index, Term { quantity, .. }) in recipe.terms.iter().enumerate() {
            let name = &*stems[index];
            ensure!(
                of_vectors || !quantity.needs_vectors(),
                Input,
                "the measure {} takes velocity vectors, and these rows are polytopes",
                quoted(name)
            );
            outputs.push((name, Output::Term(index), quantity.value_type(of_vectors)));
            if of_vectors && matches!(quantity, Quantity::Mu) {
                outputs.push(("gap", Output::Gap(index), ValueType::Fraction));
            }
        }
        if recipe.marks_rows() {
            outputs.push((STATUS, Output::Status, ValueType::Text));
        }
        if recipe.row_time_limit.is_some() && recipe.terms.iter().any(|t| t.quantity.needs_mu()) {
            outputs.push(("mu_lower", Output::Lower, ValueType::Fraction));
            outputs.push(("mu_upper", Output::Upper, ValueType::Fraction));
        }
        let names = outputs.iter().flat_map(|(name, _, value_type)| match value_type {
            ValueType::Fraction => vec![format!("{name}_num"), format!("{name}_den")],
            _ => vec![(*name).to_owned()],
        });
        let (names, stems) = (names.collect_vec(), || outputs.iter().map(|output| output.0));
        let is_reserved = |name: &&str| {
            name.is_empty() || is_speed_name(name) || !of_vectors && POLYTOPE_COLUMNS.contains(name)
        };
        let repeated = stems().duplicates().chain(names.iter().map(String::as_str).duplicates());
        if let Some(name) = stems().filter(is_reserved).chain(repeated).next() {
            bail!(Input, "the column name {} is empty, taken or that of a speed", quoted(name));
        }
        // A row that fails a threshold needs nothing else, and one that runs out of time on μ should
        // have all the rest.
        let rank = |term: &Term| (!term.has_threshold(), term.quantity.needs_mu());
        let order = (0..recipe.terms.len()).ordered_by_key(|&k| rank(&recipe.terms[k])).collect();
        let outputs = outputs.into_iter().map(|(_, output, kind)| (output, kind)).collect();
        let engine = recipe.engine.as_deref().map_or(Ok(Engine::Auto), str::parse)?;
        let needs_mu = recipe.terms.iter().any(|term| term.quantity.needs_mu());
        ensure!(
            engine == Engine::Auto || needs_mu,
            Input,
            "an engine computes μ, which this table does not have"
        );
        let lattice = recipe.lattice.as_ref().map(Lattice::from_basis).transpose()?;
        ensure!(
            lattice.is_none() || !of_vectors,
            Input,
            "runners bring their own lattice, so none can be given"
        );
        Ok(Self { recipe, budget, of_vectors, engine, lattice, order, outputs, names })
    }

    /// No rows yet, and room for so many.
    pub(super) fn start(&self, rows: usize) -> Measured {
        let has_threshold = self.recipe.terms.iter().any(Term::has_threshold);
        let integers = || match self.recipe.is_wide {
            true => Column::Big(Vec::new()),
            false => Column::Small(Vec::with_capacity(if has_threshold { 0 } else { rows })),
        };
        let values = self.outputs.iter().flat_map(|(_, value_type)| match value_type {
            ValueType::Integer => vec![integers()],
            ValueType::Fraction => vec![integers(), integers()],
            ValueType::Text => vec![Column::Text(Vec::new())],
        });
        Measured { values: values.collect(), kept: has_threshold.then(Vec::new) }
    }

    pub(super) fn named(&self, values: Vec<Column>) -> Vec<(String, Column)> {
        self.names.iter().cloned().zip(values).collect()
    }

    /// The budget of a row that starts now.
    pub(super) fn row_budget(&self) -> Result<Budget> {
        let limit = self.recipe.row_time_limit;
        limit
            .into_iter()
            .fold(self.budget.clone(), |all, row| all.per_call(row.as_secs_f64()))
            .start()
    }

    /// Measures these rows of a table.
    pub(super) fn measure(&self, table: &Columns, rows: Range<usize>) -> Result<Measured> {
        if self.budget.is_spent() && !rows.is_empty() {
            bail!(Unfinished, "{} at {}", self.budget.cause(), table.place(rows.start));
        }
        let mut measured = self.start(rows.len());
        let slowly = |row: usize, measured: &mut Measured| {
            let budget = self.row_budget()?;
            self.measure_row(table.subject(row, &budget), &budget, (table, row), measured)
        };
        let (Some((numer, denom, margin)), [(_, a), (_, b), (_, c), fourth @ ..], 3 | 4) =
            (self.plain_mu_above(), &table.list[..table.speeds], table.speeds)
        else {
            rows.into_iter().try_for_each(|row| slowly(row, &mut measured))?;
            return Ok(measured);
        };
        // A triple takes 0.1 µs and a quadruple 2 µs, so they get a loop with no allocation.
        for row in rows {
            let in_words = || match ([a.small(row)?, b.small(row)?, c.small(row)?], fourth) {
                ([a, b, c], [(_, d)]) => mu_in_words(&[a, b, c, d.small(row)?]),
                (triple, _) => mu_in_words(&triple),
            };
            match in_words() {
                None => slowly(row, &mut measured)?,
                Some((p, q)) if i128::from(p) * denom - numer * i128::from(q) >= margin => {
                    // q − p and q are coprime, so only a 2 can cancel from the gap.
                    let odd = (q - p) & 1;
                    let cells = [p, q, (q - p) >> (1 - odd), q << odd];
                    let columns = measured.values.iter_mut();
                    columns.zip(cells).for_each(|(column, cell)| column.push_small(cell));
                    measured.kept.iter_mut().for_each(|kept| kept.push(row));
                }
                Some(_) => {}
            }
        }
        Ok(measured)
    }

    /// If nothing is asked but μ and the gap, from a bound in machine words on: that bound, and 1 if it
    /// is strict.
    fn plain_mu_above(&self) -> Option<(i128, i128, i128)> {
        let ([Term { quantity: Quantity::Mu, above, below: None, at_least, at_most: None }], 2) =
            (&self.recipe.terms[..], self.outputs.len())
        else {
            return None;
        };
        let margin = i128::from(above >= at_least);
        let small =
            |x: &Rational| Some((x.numer().to_i64()?.into(), x.denom().to_i64()?.into(), margin));
        above
            .max(at_least)
            .as_ref()
            .map_or(Some((0, 1, 1)), small)
            .filter(|_| self.of_vectors && self.engine == Engine::Auto)
    }

    /// Measures the subject of one row, which was built within the same budget.
    pub(super) fn measure_row(
        &self,
        subject: Result<AnySubject>,
        budget: &Budget,
        (table, row): (&Columns, usize),
        measured: &mut Measured,
    ) -> Result<()> {
        let stopped = || format!("{} at {}", self.budget.cause(), table.place(row));
        let findings = self.budget.check().and_then(|()| self.find(subject, budget));
        let findings = findings.map_err(|error| match error {
            Error::Unfinished(_) => Error::Unfinished(stopped()),
            Error::OutOfTime(bounds) => Error::Unfinished(format!("{}, where {bounds}", stopped())),
            other => other.at(table.place(row)),
        })?;
        if let Some(findings) = findings {
            self.write(&findings, &mut measured.values);
            measured.kept.iter_mut().for_each(|kept| kept.push(row));
        }
        Ok(())
    }

    /// `None` if the row is known to fail a threshold.
    fn find(&self, subject: Result<AnySubject>, budget: &Budget) -> Result<Option<Findings>> {
        let values = self.order.iter().map(|_| None).collect();
        let mut findings = Findings { values, ..Findings::default() };
        let subject = match (subject, &self.lattice) {
            (Ok(AnySubject::Polytope(p)), Some(lattice)) => {
                p.in_basis(lattice).map(AnySubject::Polytope)
            }
            (subject, _) => subject,
        };
        let mut study = match subject {
            Ok(subject) => Study::new(subject, self.engine, budget),
            Err(error) => return self.excuse(error, &mut findings).map(|()| Some(findings)),
        };
        for &index in &self.order {
            let term = &self.recipe.terms[index];
            if findings.bounds.is_none() || !term.quantity.needs_mu() {
                let passing = study.passing(term);
                let is_open = study
                    .open
                    .take()
                    .map(|bounds| findings.status.get_or_insert(format!("{BOUNDED}{bounds}")))
                    .is_some();
                match passing {
                    Ok(None) => return Ok(None),
                    Ok(value) => findings.values[index] = value,
                    Err(_) if is_open => {}
                    Err(error) => self.excuse(error, &mut findings)?,
                }
            }
            if let (Quantity::Mu, Some(bounds)) = (&term.quantity, &findings.bounds)
                && !term.admits(&bounds.lower, &bounds.upper)
            {
                return Ok(None);
            }
        }
        Ok(Some(findings))
    }

    /// Notes an error in the row if the measure allows that, and else hands it on.
    fn excuse(&self, error: Error, findings: &mut Findings) -> Result<()> {
        let may_be_late = self.recipe.row_time_limit.is_some() && !self.budget.is_spent();
        match error {
            Error::OutOfTime(_) | Error::Unfinished(_) if may_be_late => {
                findings.status.get_or_insert_with(|| OUT_OF_TIME.into());
                if let Error::OutOfTime(bounds) = error {
                    findings.bounds = Some(bounds);
                }
            }
            Error::Input(_) | Error::Limit(_) if self.recipe.keeps_going => {
                findings.status = Some(format!("{FAILED}{error}"));
            }
            other => return Err(other),
        }
        Ok(())
    }

    fn write(&self, findings: &Findings, columns: &mut [Column]) {
        let mut columns = columns.iter_mut();
        let mut next = || columns.next().expect("a column for each cell");
        for &(output, value_type) in &self.outputs {
            let is_fraction = value_type == ValueType::Fraction;
            match findings.get(output) {
                Some(Value::Text(text)) => next().push_text(&text),
                Some(Value::Number(x)) => {
                    next().push(x.numer().clone());
                    if is_fraction {
                        next().push(x.denom().clone());
                    }
                }
                None => (0..=usize::from(is_fraction)).for_each(|_| next().push_empty()),
            }
        }
    }

    /// The rows that have passed, with their values after the key columns.
    pub(super) fn assemble(&self, table: Columns, measured: Measured) -> Columns {
        let mut table = measured.kept.map(|kept| table.select(&kept)).unwrap_or(table);
        let keys = table.keys();
        table.list.splice(keys..keys, self.named(measured.values));
        table
    }
}

impl Findings {
    fn get(&self, output: Output) -> Option<Value> {
        Some(match output {
            Output::Status => Value::Text(self.status.as_deref().unwrap_or(EXACT).into()),
            Output::Lower => Value::Number(self.bounds.as_ref()?.lower.clone()),
            Output::Upper => Value::Number(self.bounds.as_ref()?.upper.clone()),
            Output::Term(index) => self.values[index].clone()?,
            Output::Gap(index) => match self.values[index].as_ref()? {
                Value::Number(mu) => Value::Number(gap_of(mu)),
                Value::Text(_) => return None,
            },
        })
    }
}
