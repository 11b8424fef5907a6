//! Which of a folder's files to open.

use crate::ReadOptions;
use crate::layout::Layout;
use crate::notes::Notes;
use crate::sheet::{Contents, clean};
use crate::table::{Hints, Subject};
use crate::text::io_error;
use core_types::{Error, Result};
use std::path::{Path, PathBuf};

pub(super) const SETTINGS: &str = "market.toml";
const EXTENSIONS: [&str; 9] = ["csv", "tsv", "tab", "txt", "xlsx", "xlsm", "xlsb", "xls", "ods"];
/// What sits beside a market and cannot be more of it, such as a model or a report.
const NOT_DATA: [&str; 11] = ["toml", "md", "html", "htm", "py", "ipynb", "sh", "rs", "png", "svg", "log"];
const MAX_FILES: usize = 100;

pub(super) type Load<'a> = dyn FnMut(&Path, &ReadOptions, &mut Notes) -> Result<Contents> + 'a;

pub(super) fn shown(path: &Path) -> String {
    if path.as_os_str().is_empty() { ".".to_owned() } else { path.display().to_string() }
}

pub(super) fn is_settings(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.eq_ignore_ascii_case(SETTINGS))
}

pub(super) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Whether `name` is the name of the file at `path`, with or without its extension.
pub(super) fn is_file_named(path: &Path, name: &str) -> bool {
    let name = clean(name);
    clean(&stem(path)) == name || clean(&path.file_name().unwrap_or_default().to_string_lossy()) == name
}

/// The subject of a file or sheet with one of the standard names, all of which must be read.
pub(super) fn standard_subject(name: &str) -> Option<Subject> {
    match clean(name).as_str() {
        "curve" => Some(Subject::Curve),
        "caps" => Some(Subject::Caps),
        "caplets" => Some(Subject::Caplets),
        "swaptions" => Some(Subject::Swaptions),
        _ => None,
    }
}

/// A folder's files in order of name, less the hidden ones and the locks that a spreadsheet leaves while it is open.
pub(super) fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let failed = |error| io_error(folder, &error);
    let entries = Path::new(&shown(folder)).read_dir().map_err(failed)?;
    let mut names = entries.map(|entry| Ok(entry.map_err(failed)?.file_name())).collect::<Result<Vec<_>>>()?;
    names.retain(|name| !name.to_string_lossy().starts_with(['.', '~']));
    names.sort();
    // A broken link stays, so that it is reported.
    Ok(names.into_iter().map(|name| folder.join(name)).filter(|path| path.is_file() || !path.exists()).collect())
}

/// The contents of the files that belong to the market. The others are named.
pub(super) fn open(
    paths: &[PathBuf],
    place: &str,
    (options, layouts): (&ReadOptions, &[Layout]),
    load: &mut Load,
    notes: &mut Notes,
) -> Result<Vec<(PathBuf, Contents)>> {
    let is_mapped = |path: &Path| layouts.iter().flat_map(|layout| &layout.file).any(|name| is_file_named(path, name));
    let is_named_whole =
        |path: &Path| layouts.iter().any(|layout| layout.file.as_deref().map(AsRef::as_ref) == path.file_name());
    let (tables, others): (Vec<&PathBuf>, Vec<&PathBuf>) = paths
        .iter()
        .filter(|path| !is_settings(path))
        .partition(|path| extension_is(path, &EXTENSIONS) || is_named_whole(path));
    if tables.len() > MAX_FILES {
        let cause = format!("the folder has {} tables; the limit is {MAX_FILES}", tables.len());
        return Err(Error::invalid(cause).at(place));
    }
    others.into_iter().for_each(|path| pass_over_other_format(path, notes));

    let is_skipped = |path: &Path| options.skipped().any(|name| is_file_named(path, name));
    let standard: Vec<Subject> =
        tables.iter().filter(|path| !is_skipped(path)).filter_map(|path| standard_subject(&stem(path))).collect();
    let is_complete = standard.contains(&Subject::Curve) && standard.len() > 1;
    let mut files = Vec::new();
    for path in tables {
        let hints = Hints::of_name(&stem(path), false);
        let curve_names = [&options.curve, &options.projection].into_iter().flatten();
        let is_asked_for = curve_names
            .flat_map(|names| names.split(',').chain([names.as_str()]))
            .any(|name| is_file_named(path, name));
        let is_one_offset = hints.strike.is_some_and(|(_, offset)| offset.value != 0.0);
        let is_standard = standard_subject(&stem(path)).is_some() || is_file_named(path, super::cms::NAME);
        let is_needed = is_standard || is_asked_for || is_mapped(path) || is_one_offset;
        match hints.subject {
            _ if is_skipped(path) => {
                notes.heed("skip");
                notes.pass_over(path.display(), ", as asked");
            }
            // `caps (old).csv` beside `caps.csv` is a copy far more often than it is more of the market.
            Some(subject) if !is_needed && standard.contains(&subject) => {
                notes.pass_over_with_warning(path.display(), ", as a file with the standard name is beside it");
            }
            None if !is_needed && is_complete => {
                notes.pass_over(path.display(), ", as its name is not a market file's")
            }
            _ => match load(path, options, notes) {
                Ok(contents) => files.push((path.clone(), contents)),
                Err(error) if is_needed || hints.subject.is_some() => return Err(error),
                Err(error) => notes.pass_over_with_warning(error, ""),
            },
        }
    }
    Ok(files)
}

fn extension_is(path: &Path, known: &[&str]) -> bool {
    path.extension().is_some_and(|extension| known.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

fn pass_over_other_format(path: &Path, notes: &mut Notes) {
    let hints = Hints::of(&stem(path));
    let why = ", as it is not a CSV file or a workbook; to read it, save it as one";
    if extension_is(path, &NOT_DATA) || path.extension().is_none() {
        notes.infer(path.display(), "passed over");
    } else if hints.subject.is_some() || hints.unreadable.is_some() || stem(path).to_lowercase().contains("cub") {
        notes.pass_over_with_warning(path.display(), why);
    } else {
        notes.pass_over(path.display(), why);
    }
}
