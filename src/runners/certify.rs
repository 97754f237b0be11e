//! Certificates for velocity vectors.

use super::gap::search_regions;
use super::regions::{Track, covering_tree};
use super::{Velocities, gap_of, mu_of, region_speeds};
use crate::certificate::{Certificate, Proof, RegionProof, Subject};
use crate::covering::proof::branching_certificate;
use crate::covering::{Body, Engine, Options};
use crate::error::{Error, Result};

impl Velocities {
    /// A proof of μ(Z_v) that [`Certificate::verify`] checks.
    pub fn certificate(&self) -> Result<Certificate> {
        self.certificate_with(&Options::new())
    }

    /// The same, with an engine or a time limit.
    pub fn certificate_with(&self, options: &Options) -> Result<Certificate> {
        let deadline = options.deadline()?;
        let speeds =
            region_speeds(self).filter(|_| options.engine != Engine::Branch || self.runners() == 1);
        let track = speeds.map(|speeds| Track::new(&speeds));
        let (mu, starts) = match &track {
            Some(track)
                if self.runners() > 3
                    && options.engine == Engine::Auto
                    && options.lattice.is_none() =>
            {
                let record = search_regions(track, deadline)?;
                (mu_of(&record.gap), track.starts(&record))
            }
            _ => {
                let worst = self.worst_case_with(options)?;
                (worst.mu, self.starts_to_normal(&worst.starting_points))
            }
        };
        let Some(track) = track else {
            let (zonotope, subject) =
                (self.zonotope()?, Subject::Velocities(self.speeds().to_vec()));
            let (body, relations) = (Body::new(&zonotope.polytope()?)?, &zonotope.relations);
            let hole = zonotope.hole(&mu, &starts);
            return branching_certificate(
                subject,
                &body,
                &hole,
                &relations.rows,
                &relations.right_inverse(),
                deadline,
            );
        };
        let tree = covering_tree(&track, &gap_of(&mu), deadline)?;
        let tree = tree.ok_or_else(|| Error::out_of_time(mu.clone(), mu.clone()))?;
        let (velocities, starting_points) =
            (track.in_order(self.speeds()), track.in_order(&starts));
        Ok(Certificate::new(
            mu,
            Proof::Regions(RegionProof {
                velocities,
                starting_points,
                parents: track.parents,
                tree,
            }),
        ))
    }
}
