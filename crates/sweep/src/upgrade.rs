//! Jobs of versions 1 to 7 in today's form. No other file knows of those versions.
//!
//! They stored no key. It was the hash of the job's text, less what a later run could change.

use std::collections::BTreeMap;

use covrad_exact::Rational;
use covrad_files::checksum;
use covrad_runners::regions::Subproblem;
use covrad_table::{Quantity, Recipe, Term};
use itertools::Itertools;
use serde::de::Error as _;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use serde_json::{Error, Result, Value, from_str, json};

use super::job::{Job, Work};
use super::plan::Extent;
use super::range::Range;

/// From the text of the key `job` of the manifest.
pub(super) fn job(text: &str) -> Result<Job> {
    let Ok((kind, job)) = from_str::<BTreeMap<&str, &RawValue>>(text)?.into_iter().exactly_one()
    else {
        return Err(Error::custom("it names no kind of sweep"));
    };
    let (text, fields) = (job.get(), from_str::<BTreeMap<&str, &RawValue>>(job.get())?);
    let (work, identity) = match kind {
        "range" | "speeds" => {
            let name = if kind == "range" { "max_sum" } else { "max_speed" };
            let bound = fields.get(name).ok_or_else(|| Error::missing_field(name))?;
            let unbounded =
                text.replacen(&format!("\"{name}\":{bound}"), &format!("\"{name}\":0"), 1);
            (Work::Range(from_str::<OldRange>(text)?.into()), unbounded)
        }
        "list" => {
            let chunks = fields.get("chunks").ok_or_else(|| Error::missing_field("chunks"))?;
            let contents =
                from_str::<Vec<[u64; 3]>>(chunks.get())?.iter().map(|c| [c[0], c[1]]).collect_vec();
            let [measure, format, are_files] =
                ["measure", "format", "are_files"].map(|name| fields.get(name));
            (
                Work::List(from_str(text)?),
                serde_json::to_string(&(measure, format, are_files, contents))?,
            )
        }
        "tree" => (Work::Tree(from_str(&tree(from_str(text)?)?.to_string())?), text.into()),
        "classification" => (Work::Classification(from_str(text)?), text.into()),
        "sieve" => {
            let question = ("sieve", fields.get("runners"), fields.get("product_bound"));
            (Work::Sieve(from_str(text)?), serde_json::to_string(&question)?)
        }
        _ => return Err(Error::custom("it names no kind of sweep")),
    };
    Ok(Job { key: checksum(identity.as_bytes(), 0), work })
}

/// Before version 3 a box had no walls, each piece was a matrix, and a part was one piece of unknown size.
fn tree(mut job: serde_json::Map<String, Value>) -> Result<Value> {
    let pieces = job
        .get_mut("pieces")
        .and_then(Value::as_array_mut)
        .ok_or_else(|| Error::missing_field("pieces"))?;
    for piece in pieces.iter_mut().filter(|piece| piece.is_object()) {
        *piece = from_str::<Subproblem>(&piece.to_string())?.packed().into();
    }
    let alone = vec![json!({"pieces": 1, "nodes": null}); pieces.len()];
    job.entry("bundles").or_insert(alone.into());
    job.entry("walls").or_insert(json!([]));
    Ok(job.into())
}

/// μ above a bound, and the maximum loneliness below one, had a quantity and a threshold in place of a measure.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct OldRange {
    runners: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_sum: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_speed: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    quantity: Option<Quantity>,
    threshold: Option<Rational>,
    part_size: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    measure: Option<Recipe>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    searches: bool,
}

impl From<OldRange> for Range {
    fn from(old: OldRange) -> Self {
        let OldRange { runners, max_sum, max_speed, part_size, searches, .. } = old;
        let term = match old.quantity {
            Some(Quantity::Loneliness) => {
                Term { below: old.threshold, ..Term::new(Quantity::Loneliness) }
            }
            _ => Term { above: old.threshold, ..Term::new(Quantity::Mu) },
        };
        let measure = old.measure.unwrap_or(Recipe { terms: vec![term], ..Recipe::default() });
        Self { extent: Extent { runners, max_sum, max_speed }, measure, part_size, searches }
    }
}

/// The key that the parts of this range had, so that such a folder can get back a lost manifest.
/// The other kinds have the keys that they had.
pub(super) fn former_key(work: &Work) -> Option<u64> {
    let Work::Range(Range { extent, measure, part_size, searches }) = work else { return None };
    let (Extent { runners, max_sum, max_speed }, plain) =
        (extent.with_bound(0), measure.plain_term());
    let old = OldRange {
        runners,
        max_sum,
        max_speed,
        quantity: plain.map(|term| term.quantity.clone()),
        threshold: plain.and_then(|term| term.above.clone().or(term.below.clone())),
        part_size: *part_size,
        measure: plain.is_none().then(|| measure.clone()),
        searches: *searches,
    };
    Some(checksum(&serde_json::to_vec(&old).expect("plain data"), 0))
}
