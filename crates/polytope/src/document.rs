//! Our own JSON format for a polytope.

use covrad_exact::error::{Result, bail, ensure};
use covrad_exact::{Integer, Rational};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{Facet, Polytope};

type Rows = Vec<Vec<Rational>>;

const FORMAT: &str = "covrad-polytope";
const VERSION: i64 = 1;

/// One description is enough. Several must agree.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PolytopeDocument {
    format: Option<String>,
    version: Option<Version>,
    vertices: Option<Rows>,
    /// Rows (a₁, …, aₙ, b) for a·x ≤ b.
    inequalities: Option<Rows>,
    #[serde(skip_serializing)]
    generators: Option<Rows>,
}

/// In a file it has been quoted along with all the other numbers.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Version {
    Number(i64),
    Quoted(Integer),
}

/// One description of a document.
pub enum Described {
    Vertices(Rows),
    Inequalities(Rows),
    Generators(Rows),
}

impl PolytopeDocument {
    /// `convert` makes the polytope of each description.
    pub fn polytope(self, convert: impl FnMut(Described) -> Result<Polytope>) -> Result<Polytope> {
        ensure!(
            self.format.is_none_or(|format| format == FORMAT),
            Input,
            "the format is not {FORMAT}"
        );
        let version = match self.version {
            Some(Version::Number(version)) => version.into(),
            Some(Version::Quoted(version)) => version,
            None => VERSION.into(),
        };
        ensure!(
            version == VERSION,
            Input,
            "the polytope has version {version}, and this covrad reads version {VERSION}"
        );
        let described = [
            self.vertices.map(Described::Vertices),
            self.inequalities.map(Described::Inequalities),
            self.generators.map(Described::Generators),
        ];
        agreed(described.into_iter().flatten().map(convert), "vertices, inequalities or generators")
    }
}

/// The one polytope that all the descriptions give. `keys` names them.
pub fn agreed(
    descriptions: impl Iterator<Item = Result<Polytope>>,
    keys: &str,
) -> Result<Polytope> {
    match descriptions.collect::<Result<Vec<_>>>()?.into_iter().all_equal_value() {
        Ok(polytope) => Ok(polytope),
        Err(None) => bail!(Input, "the file has no {keys}"),
        Err(Some(_)) => {
            bail!(Input, "the file describes the polytope twice, and the descriptions disagree")
        }
    }
}

/// As the JSON format of `docs/formats.md`.
impl Serialize for Polytope {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let rows = self.facets().iter().map(Facet::row);
        let (format, version) = (Some(FORMAT.into()), Some(Version::Number(VERSION)));
        PolytopeDocument {
            format,
            version,
            vertices: Some(self.vertices().to_vec()),
            inequalities: Some(rows.collect()),
            generators: None,
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Polytope {
    fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let convert = |described| match described {
            Described::Vertices(rows) => Self::from_vertices(rows),
            Described::Generators(rows) => Self::from_generators(rows),
            Described::Inequalities(mut rows) => {
                let offsets =
                    rows.iter_mut().map(|row| row.pop().unwrap_or_default()).collect_vec();
                Self::from_inequalities(rows, offsets)
            }
        };
        PolytopeDocument::deserialize(input)?.polytope(convert).map_err(serde::de::Error::custom)
    }
}
