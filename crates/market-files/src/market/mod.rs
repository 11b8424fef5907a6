//! Finds a market's files, and reads each in the way that its contents call for.

mod axes;
mod curves;
mod ore;
mod sheets;
mod values;
mod vols;

use crate::notes::Notes;
use crate::sheet::{Contents, Purpose, Sheet, clean};
use crate::table::{Hints, Subject};
use crate::text::{check_size, decode, io_error, read_bytes, unix_lines};
use crate::{Conventions, MarketFile, ReadOptions};
use core_types::{Error, Result};
use sheets::standard_subject;
use std::path::{Path, PathBuf};

const SETTINGS: &str = "market.toml";
/// The settings are read before they can name a code page. Any other script there is in a comment.
const SETTINGS_CODE_PAGE: &str = "windows-1252";
const EXTENSIONS: [&str; 8] = ["csv", "tsv", "tab", "txt", "xlsx", "xlsm", "xls", "ods"];
const MAX_FILES: usize = 100;

/// What every reader of a table needs.
struct Context<'a> {
    options: &'a ReadOptions,
    conventions: Conventions,
    notes: &'a mut Notes,
}

impl Context<'_> {
    /// Adds the first warnings to an error, since what was passed over is often its cause.
    fn with_warnings(&self, error: Error) -> Error {
        let warnings = self.notes.warnings.iter().take(5).map(|warning| format!("\n  {warning}"));
        Error::new(error.kind(), format!("{error}{}", warnings.collect::<String>()))
    }
}

/// Reads a market from a folder, one workbook or an Open Source Risk Engine market file.
///
/// A `market.toml` in the folder, or beside the file, gives the settings that `options` leaves open.
pub fn read_market(path: impl AsRef<Path>, options: &ReadOptions) -> Result<MarketFile> {
    let path = path.as_ref();
    let is_folder = path.metadata().map_err(|error| io_error(path, &error))?.is_dir();
    let parent = path.parent().unwrap_or(path);
    let mut notes = Notes::default();
    if is_folder || is_settings(path) {
        let folder = if is_folder { path } else { parent };
        return read_folder(&list(folder)?, &shown(folder), options, &mut Contents::read);
    }
    let settings = parent.join(SETTINGS);
    let options = if settings.is_file() {
        notes.infer(settings.display(), "its settings apply to the file beside it");
        let text = decode(&read_bytes(&settings)?, &shown(&settings), Some(SETTINGS_CODE_PAGE), &mut notes)?;
        options.or(ReadOptions::from_toml(&text).map_err(|error| error.at(settings.display()))?)
    } else {
        options.clone()
    };
    let contents = Contents::read(path, &options, &mut notes)?;
    read_contents(vec![(path, contents)], &shown(path), &options, notes)
}

/// Reads a market from the names and texts of a folder's files, such as `("caps.csv", text)`.
pub fn read_market_texts(files: &[(&str, &str)], options: &ReadOptions) -> Result<MarketFile> {
    let paths: Vec<PathBuf> = files.iter().map(|(name, _)| PathBuf::from(name)).collect();
    if let Some(twice) = paths.iter().enumerate().find(|(i, path)| paths[..*i].contains(path)) {
        return Err(Error::invalid("this file is given twice").at(twice.1.display()));
    }
    read_folder(&paths, "the market", options, &mut |path, _, _| {
        let text = files.iter().find(|(name, _)| Path::new(name) == path).map_or("", |(_, text)| text);
        check_size(text.len() as u64, path.display())?;
        Ok(Contents::Text(unix_lines(text)))
    })
}

fn shown(path: &Path) -> String {
    if path.as_os_str().is_empty() { ".".to_owned() } else { path.display().to_string() }
}

fn is_settings(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.eq_ignore_ascii_case(SETTINGS))
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Whether `name` is the name of the file at `path`, with or without its extension.
fn is_file_named(path: impl AsRef<Path>, name: &str) -> bool {
    let (path, name) = (path.as_ref(), clean(name));
    clean(&stem(path)) == name || clean(&path.file_name().unwrap_or_default().to_string_lossy()) == name
}

/// A folder's files in order of name, less the hidden ones and the locks that a spreadsheet leaves while it is open.
fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let failed = |error| io_error(folder, &error);
    let entries = Path::new(&shown(folder)).read_dir().map_err(failed)?;
    let mut names = entries.map(|entry| Ok(entry.map_err(failed)?.file_name())).collect::<Result<Vec<_>>>()?;
    names.retain(|name| !name.to_string_lossy().starts_with(['.', '~']));
    names.sort();
    // A broken link stays, so that it is reported.
    Ok(names.into_iter().map(|name| folder.join(name)).filter(|path| path.is_file() || !path.exists()).collect())
}

type Load<'a> = dyn FnMut(&Path, &ReadOptions, &mut Notes) -> Result<Contents> + 'a;

fn read_folder(paths: &[PathBuf], place: &str, options: &ReadOptions, load: &mut Load) -> Result<MarketFile> {
    let mut notes = Notes::default();
    let mut options = options.clone();
    if let Some(path) = paths.iter().find(|path| is_settings(path))
        && let Contents::Text(text) =
            load(path, &options.or(ReadOptions::default().encoding(SETTINGS_CODE_PAGE)), &mut notes)?
    {
        options = options.or(ReadOptions::from_toml(&text).map_err(|error| error.at(path.display()))?);
    }
    let is_table = |path: &&PathBuf| {
        path.extension().is_some_and(|end| EXTENSIONS.iter().any(|known| end.eq_ignore_ascii_case(known)))
    };
    let tables: Vec<&PathBuf> = paths.iter().filter(is_table).collect();
    if tables.len() > MAX_FILES {
        return Err(
            Error::invalid(format!("the folder has {} tables; the limit is {MAX_FILES}", tables.len())).at(place)
        );
    }
    let is_skipped = |path: &Path| options.skipped().any(|name| is_file_named(path, name));
    let standard: Vec<_> =
        tables.iter().filter(|path| !is_skipped(path)).filter_map(|path| standard_subject(&stem(path))).collect();
    let is_complete = standard.contains(&Subject::Curve) && standard.len() > 1;

    let mut files = Vec::new();
    for path in tables {
        let (is_standard, subject) = (standard_subject(&stem(path)).is_some(), Hints::of(&stem(path)).subject);
        let is_asked_for =
            [&options.curve, &options.projection].into_iter().flatten().any(|name| is_file_named(path, name));
        let is_needed = is_standard || is_asked_for;
        match subject {
            _ if is_skipped(path) => notes.infer(path.display(), "passed over, as asked"),
            // `caps (old).csv` beside `caps.csv` is a copy far more often than it is more of the market.
            Some(subject) if !is_needed && standard.contains(&subject) => {
                notes.warn(path.display(), "passed over, as a file with the standard name is beside it");
            }
            None if !is_needed && is_complete => {
                notes.infer(path.display(), "passed over, as its name is not a market file's")
            }
            _ => match load(path, &options, &mut notes) {
                Ok(contents) => files.push((path.as_path(), contents)),
                Err(error) if is_needed || subject.is_some() => return Err(error),
                Err(error) => notes.warn(error, "passed over"),
            },
        }
    }
    read_contents(files, place, &options, notes)
}

fn read_contents(
    files: Vec<(&Path, Contents)>,
    place: &str,
    options: &ReadOptions,
    mut notes: Notes,
) -> Result<MarketFile> {
    let mut sheets: Vec<Sheet> = Vec::new();
    let count = files.len();
    for (path, contents) in files {
        match contents {
            Contents::Text(text) if ore::is_market_file(&text) => {
                if count == 1 {
                    return ore::read(&text, &shown(path), options, notes);
                }
                notes.warn(path.display(), "passed over an Open Source Risk Engine file; give it alone to read it");
            }
            contents => sheets.extend(contents.into_sheets(path)?),
        }
    }
    if sheets.is_empty() && notes.warnings.is_empty() {
        let cause = "found no market files; expected curve.csv, and caps.csv, caplets.csv or swaptions.csv";
        return Err(Error::invalid(cause).at(place));
    }
    let conventions = Conventions::new(options).map_err(|error| error.at(place))?;
    sheets.retain_mut(|sheet| {
        let is_skipped = options.skipped().any(|name| sheet.is_named(name));
        if is_skipped {
            notes.infer(&sheet.place, "passed over, as asked");
        } else {
            sheet.interpret(options, Purpose::Market(conventions.date), &mut notes);
        }
        !is_skipped
    });
    let (curves, quotes) = sheets::read(&sheets, place, &mut Context { options, conventions, notes: &mut notes })?;
    MarketFile::assemble(options, curves, quotes, notes)
}
