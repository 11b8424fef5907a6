//! Model files on disk.

use crate::output::{check_writable, extension, write_text};
use core_types::{Error, Result};
use lmm_models::Model;
use lmm_products::{trades_from_json, trades_from_toml};
use market_files::read_text;
use std::path::Path;

/// Reads a model file: TOML or JSON, in UTF-8 or UTF-16.
pub fn read_model(path: impl AsRef<Path>) -> Result<Model> {
    read_document(path.as_ref(), Model::from_toml, Model::from_json)
}

/// Writes a model as TOML or JSON, by the extension. The file appears whole or not at all, and never replaces a
/// trade file or a `market.toml`.
pub fn write_model(path: impl AsRef<Path>, model: &Model) -> Result<()> {
    let path = path.as_ref();
    check_model_path(path)?;
    write_text(path, &if extension(path) == "json" { model.to_json() } else { model.to_toml() })
}

/// Fails now if [`write_model`] would.
pub fn check_model_path(path: &Path) -> Result<()> {
    let is_settings = || path.file_name().is_some_and(|name| name.eq_ignore_ascii_case("market.toml"));
    let refusal = if !["toml", "json"].contains(&extension(path).as_str()) {
        "a model's file name must end in .toml or .json"
    } else if is_settings() {
        "that name is for a market's settings; give the model another"
    } else if path.is_file() && read_document(path, trades_from_toml, trades_from_json).is_ok() {
        "this is a trade file, which the model would replace; give the model another name"
    } else {
        return check_writable(path);
    };
    Err(Error::invalid(refusal).at(path.display()))
}

pub(crate) fn read_document<T>(path: &Path, toml: fn(&str) -> Result<T>, json: fn(&str) -> Result<T>) -> Result<T> {
    let text = read_text(path)?;
    let is_json = match extension(path).as_str() {
        "json" => true,
        "toml" => false,
        _ => text.trim_start().starts_with('{'),
    };
    if is_json { json(&text) } else { toml(&text) }.map_err(|error| error.at(path.display()))
}
