//! Hides from rust-analyzer the crates that no cell can name.
//!
//! evcxr has rust-analyzer find the type of each variable. That reads every crate it is told of, and
//! polars brings 250, which would take half a minute in each new kernel. The compiler still sees
//! them all. If a variable has a type from a hidden crate, evcxr asks for it to be written out.

use std::collections::{HashMap, HashSet};
use std::fs;

use serde_json::Value;

const VISIBLE: &str = "either itertools num-bigint num-integer num-rational num-traits";
/// These take as long as all else, so they wait until a cell has named polars.
const FOR_POLARS: &str = "foldhash hashbrown indexmap polars polars-arrow polars-core \
    polars-error polars-io polars-lazy polars-ops polars-plan polars-schema polars-utils";
/// The kernel adds this to `Cargo.toml`, since any change there makes rust-analyzer ask again.
pub const WITH_POLARS: &str = " # with polars";

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn by_id(value: &Value) -> HashMap<&Value, &Value> {
    list(value).map(|entry| (&entry["id"], entry)).collect()
}

/// The visible crates, and everything that the user's own `:dep` lines bring.
fn wanted(metadata: &Value, with_polars: bool) -> HashSet<Value> {
    let (packages, nodes) = (by_id(&metadata["packages"]), by_id(&metadata["resolve"]["nodes"]));
    let name = |id: &Value| packages[id]["name"].as_str().unwrap_or_default();
    let mut kept = HashSet::new();
    let mut waiting: Vec<_> = list(&metadata["workspace_members"]).collect();
    while let Some(id) = waiting.pop() {
        if kept.insert(id.clone()) && !name(id).starts_with("covrad") {
            waiting.extend(list(&nodes[id]["dependencies"]));
        }
    }
    let visible = || VISIBLE.split(' ').chain(FOR_POLARS.split(' ').filter(|_| with_polars));
    let is_visible = |name: &str| name.starts_with("covrad") || visible().any(|v| v == name);
    kept.extend(packages.keys().filter(|id| is_visible(name(id))).map(|&id| id.clone()));
    kept
}

/// Takes what `cargo metadata` prints.
pub fn prune(metadata: &mut Value) {
    let with_polars = fs::read_to_string("Cargo.toml").is_ok_and(|t| t.contains(WITH_POLARS));
    let kept = wanted(metadata, with_polars);
    let retain = |entries: &mut Value, id: fn(&Value) -> &Value| {
        entries.as_array_mut().into_iter().for_each(|all| all.retain(|e| kept.contains(id(e))));
    };
    retain(&mut metadata["packages"], |package| &package["id"]);
    let nodes = &mut metadata["resolve"]["nodes"];
    retain(nodes, |node| &node["id"]);
    for node in nodes.as_array_mut().into_iter().flatten() {
        retain(&mut node["deps"], |dependency| &dependency["pkg"]);
        retain(&mut node["dependencies"], |id| id);
    }
}
