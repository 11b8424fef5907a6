//! Writes files that appear whole or not at all.

use core_types::{Error, ErrorKind, Result};
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A file's extension in lower case; empty if it has none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(crate) fn cannot_write(path: &Path, cause: impl Display) -> Error {
    Error::new(ErrorKind::Io, format!("cannot write it: {cause}")).at(path.display())
}

/// Fails now if writing to `path` would fail later, and leaves nothing behind.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    draft(path).map(drop)
}

/// Writes a whole text.
pub fn write_text(path: &Path, text: &str) -> Result<()> {
    write_with(path, |file| file.write_all(text.as_bytes()).map_err(|error| cannot_write(path, error)))
}

/// Lets `fill` write a draft beside `path`, which takes its place only if all goes well.
pub(crate) fn write_with<T>(path: &Path, fill: impl FnOnce(&mut File) -> Result<T>) -> Result<T> {
    let (mut draft, target) = draft(path)?;
    let result = fill(draft.as_file_mut())?;
    draft.as_file().sync_all().map_err(|error| cannot_write(path, error))?;
    draft.persist(target).map_err(|failure| cannot_write(path, failure.error))?;
    Ok(result)
}

fn draft(path: &Path) -> Result<(NamedTempFile, PathBuf)> {
    // A link is written through, not replaced.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let existing = target.metadata().ok();
    match &existing {
        Some(it) if !it.is_file() => return Err(cannot_write(path, "it is a folder or a device; name a file")),
        Some(it) if it.permissions().readonly() => return Err(cannot_write(path, "it is read-only")),
        _ => {}
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(cannot_write(path, format_args!("there is no folder {}; make it first", folder.display())));
    }
    // Opened here so that it gets a new file's usual permissions, where a temporary one would be private.
    let create = |draft: &Path| {
        let file = File::create_new(draft)?;
        existing.iter().try_for_each(|existing| file.set_permissions(existing.permissions()))?;
        Ok::<_, io::Error>(file)
    };
    let draft = tempfile::Builder::new().prefix(".sabr-lmm-").suffix(".part").make_in(folder, create);
    Ok((draft.map_err(|error| cannot_write(path, error))?, target))
}
