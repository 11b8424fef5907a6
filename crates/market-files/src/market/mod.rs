//! Finds a market's files, and reads each in the way that its contents call for.

mod cms;
mod differences;
mod folder;
mod guess;
mod ore;
mod read;
mod settings;
mod surface;
mod tables;

use crate::layout::Layout;
use crate::notes::Notes;
use crate::sheet::{Contents, Purpose, Sheet};
use crate::text::{check_size, decode, io_error, read_bytes, unix_lines};
use crate::{Conventions, MarketFile, ReadOptions};
use core_types::{Error, Result};
use folder::{Load, SETTINGS, is_file_named, is_settings, shown};
use std::path::{Path, PathBuf};

/// The settings are read before they can name a code page. Any other script there is in a comment.
const SETTINGS_CODE_PAGE: &str = "windows-1252";
/// The most tables and files that an error lists.
const MAX_LISTED: usize = 30;

/// What every reader of a table needs.
struct Context<'a> {
    options: &'a ReadOptions,
    conventions: Conventions,
    notes: &'a mut Notes,
}

impl Context<'_> {
    /// A quote's own shift, else the one in the settings.
    fn shift_or_default(&mut self, own: Option<f64>) -> Option<f64> {
        self.notes.stated_or_given("quote_shift", own, self.options.default_shift())
    }
}

/// Reads a market from a folder, one workbook or an Open Source Risk Engine market file.
///
/// A `market.toml` in the folder, or beside the file, gives the settings that `options` leaves open, and may say in
/// `[[table]]`s where the numbers are.
pub fn read_market(path: impl AsRef<Path>, options: &ReadOptions) -> Result<MarketFile> {
    let path = path.as_ref();
    let is_folder = path.metadata().map_err(|error| io_error(path, &error))?.is_dir();
    let parent = path.parent().unwrap_or(path);
    if is_folder || is_settings(path) {
        let folder = if is_folder { path } else { parent };
        return read_folder(&folder::list(folder)?, &shown(folder), options, &mut Contents::read);
    }
    let (settings, mut notes) = (parent.join(SETTINGS), Notes::default());
    let (options, mut layouts) = if settings.is_file() {
        notes.infer(settings.display(), "its settings apply to the file beside it");
        let text = decode(&read_bytes(&settings)?, &shown(&settings), Some(SETTINGS_CODE_PAGE), &mut notes)?;
        with_settings(options, &text, &settings)?
    } else {
        (options.clone(), Vec::new())
    };
    let is_for_another = |layout: &mut Layout| layout.file.as_ref().is_some_and(|name| !is_file_named(path, name));
    for file in layouts.extract_if(.., is_for_another).filter_map(|layout| layout.file) {
        notes.pass_over_with_warning(
            settings.display(),
            format_args!(" a [[table]] for {file}; give the folder to read it"),
        );
    }
    let contents = Contents::read(path, &options, &mut notes)?;
    read_contents(vec![(path.to_owned(), contents)], &shown(path), (&options, &layouts), notes)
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

/// `options` over those in the text of a `market.toml`, and its tables.
fn with_settings(options: &ReadOptions, text: &str, path: &Path) -> Result<(ReadOptions, Vec<Layout>)> {
    let (fallback, layouts) = ReadOptions::from_toml(text).map_err(|error| error.at(path.display()))?;
    Ok((options.or(fallback), layouts))
}

fn read_folder(paths: &[PathBuf], place: &str, options: &ReadOptions, load: &mut Load) -> Result<MarketFile> {
    let mut notes = Notes::default();
    let for_settings = options.or(ReadOptions::default().encoding(SETTINGS_CODE_PAGE));
    let (options, layouts) = match paths.iter().find(|path| is_settings(path)) {
        Some(path) if let Contents::Text(text) = load(path, &for_settings, &mut notes)? => {
            with_settings(options, &text, path)?
        }
        _ => (options.clone(), Vec::new()),
    };
    let files = folder::open(paths, place, (&options, &layouts), load, &mut notes)?;
    read_contents(files, place, (&options, &layouts), notes)
}

fn read_contents(
    files: Vec<(PathBuf, Contents)>,
    place: &str,
    (options, layouts): (&ReadOptions, &[Layout]),
    mut notes: Notes,
) -> Result<MarketFile> {
    let mut sheets: Vec<Sheet> = Vec::new();
    let is_alone = files.len() == 1 && layouts.is_empty();
    for (path, contents) in files {
        match contents {
            Contents::Text(text) if ore::is_market_file(&text) && is_alone => {
                return ore::read(&text, &shown(&path), options, &mut notes)
                    .map_err(|error| explained(error, &[], &notes));
            }
            Contents::Text(text) if ore::is_market_file(&text) => {
                notes.pass_over_with_warning(
                    path.display(),
                    " an Open Source Risk Engine file; give it alone to read it",
                );
            }
            contents => sheets.extend(contents.into_sheets(&path)?),
        }
    }
    if sheets.is_empty() {
        let cause = "found no market files; expected curve.csv, and caps.csv, caplets.csv or swaptions.csv";
        return Err(explained(Error::invalid(cause).at(place), &[], &notes));
    }
    let conventions = Conventions::new(options).map_err(|error| error.at(place))?;
    for skipped in sheets.extract_if(.., |sheet| options.skipped().any(|name| sheet.is_named(name))) {
        notes.heed("skip");
        notes.pass_over(&skipped.place, ", as asked");
    }
    sheets.iter_mut().for_each(|sheet| sheet.interpret(options, Purpose::Market(conventions.date), &mut notes));

    let is_mapped = |sheet: &Sheet| {
        let names_it = |layout: &Layout| {
            layout.sheet.iter().any(|name| sheet.is_named(name))
                || layout.file.iter().any(|name| is_file_named(&sheet.file, name) && !sheet.is_in_a_workbook())
        };
        layouts.iter().any(names_it)
    };
    let cms_sheets: Vec<Sheet> =
        sheets.extract_if(.., |sheet| sheet.is_named(cms::NAME) && !is_mapped(sheet)).collect();
    let cms_quotes = cms::read(&cms_sheets, &mut notes)?;

    let mut seen = Vec::new();
    let mut context = Context { options, conventions, notes: &mut notes };
    let market = tables::read(&sheets, layouts, place, &mut seen, &mut context)
        .and_then(|(curves, quotes, layouts)| settings::finish(curves, quotes, &layouts, place, &mut context))
        .and_then(|market| market.with_cms_quotes(cms_quotes));
    market.map_err(|error| {
        let remedy = "A [[table]] in market.toml reads any layout: it names the range, and the column or row of each \
                      expiry, strike and so on (docs/markets.md).";
        Error::new(error.kind(), format!("{}\n{remedy}", explained(error, &seen, &notes)))
    })
}

/// Adds to an error the tables that were `seen` and all that was passed over, one of which is often its cause.
fn explained(error: Error, seen: &[String], notes: &Notes) -> Error {
    let mut message = error.to_string();
    for (heading, lines) in [("Tables found", seen), ("Not used", &notes.unused)] {
        if !lines.is_empty() {
            message += &format!("\n{heading}:");
            message.extend(lines.iter().take(MAX_LISTED).map(|line| format!("\n  {line}")));
            message.extend((lines.len() > MAX_LISTED).then(|| format!("\n  and {} more", lines.len() - MAX_LISTED)));
        }
    }
    Error::new(error.kind(), message)
}
