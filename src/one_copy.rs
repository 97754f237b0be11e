//! Refuses to build where each cell of a notebook would get its own copy of polars.
//!
//! Each copy hashes with its own seed, so a dataframe from one cell would answer wrongly in the next.

// evcxr sets this variable for every crate that it builds.
const _: () = assert!(
    cfg!(feature = "shared") || option_env!("EVCXR_CORE_EXTERN").is_none(),
    "in evcxr, a dataframe that is kept between cells would answer wrongly. Load covrad with \
     `:dep covrad = {{ package = \"covrad-evcxr\", path = \"CHECKOUT/evcxr\" }}`, or leave out the feature `frame`"
);
