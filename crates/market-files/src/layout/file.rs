//! A layout as `market.toml` spells it.

use super::{Fact, Layout, MAX_LAYOUTS, Source};
use crate::choices::{Setting, TableKind};
use crate::sheet::{Block, Cell, Locale, Value, column_number, letters, line_number, position, quoted};
use crate::table::Formula;
use core_types::document::{FORMAT, Table};
use core_types::{Error, Result, VolType};
use std::fmt::{self, Write};

const FACTS: [(&str, Fact); 14] = [
    ("as_of", Fact::AsOf),
    ("term", Fact::Term),
    ("expiry", Fact::Expiry),
    ("tenor", Fact::Tenor),
    ("end", Fact::End),
    ("offset", Fact::Offset),
    ("strike", Fact::Strike),
    ("shift", Fact::Shift),
    ("weight", Fact::Weight),
    ("ask", Fact::Ask),
    ("instrument", Fact::Instrument),
    ("beta", Fact::Beta),
    ("rho", Fact::Rho),
    ("nu", Fact::Nu),
];

const ANY_TABLE: &str = "file sheet range kind unit as_of";
const OPTION_TIMES: &str = "expiry expiry_unit tenor tenor_unit end end_unit shift shift_unit";
const VOLATILITIES: &str = "vol_type smile_type strike strike_unit offset offset_unit weight ask";

/// The keys that a table of this kind may have.
fn keys(kind: TableKind) -> Vec<&'static str> {
    let groups: &[&str] = match kind {
        TableKind::Curve | TableKind::Projection => &["term term_unit curve_type compounding instrument ask"],
        TableKind::Caps => &["term term_unit", OPTION_TIMES, VOLATILITIES],
        TableKind::Caplets | TableKind::Swaptions => &[OPTION_TIMES, VOLATILITIES],
        TableKind::Sabr => &[OPTION_TIMES, "beta beta_unit rho rho_unit nu nu_unit"],
    };
    [ANY_TABLE].iter().chain(groups).flat_map(|group| group.split(' ')).collect()
}

/// The `[[table]]`s at the top of a `market.toml`.
pub(crate) fn read_all(top: &Table) -> Result<Vec<Layout>> {
    let tables: Vec<Table> = top.optional("table")?.unwrap_or_default();
    if tables.len() > MAX_LAYOUTS {
        return Err(Error::invalid(format!("there are {} tables; the limit is {MAX_LAYOUTS}", tables.len())));
    }
    let numbered = (1..).zip(tables);
    numbered
        .map(|(n, table)| read(&table.unplaced()).map_err(|error| error.at(format_args!("[[table]] {n}"))))
        .collect()
}

fn read(table: &Table) -> Result<Layout> {
    let lacking = || Error::invalid("missing key `kind`: curve, projection, caps, caplets, swaptions or sabr");
    let kind = setting(table, "kind")?.ok_or_else(lacking)?;
    table.allow(&keys(kind))?;
    let range = table.required::<&str>("range")?.split(',').map(str::parse).collect::<Result<Vec<Block>>>();
    let formula = |vol_type: VolType| if vol_type == VolType::Normal { Formula::Normal } else { Formula::Black };
    let mut layout = Layout {
        file: setting(table, "file")?,
        sheet: setting(table, "sheet")?,
        unit: setting(table, "unit")?,
        formula: setting(table, "vol_type")?.map(formula),
        smile_type: setting(table, "smile_type")?,
        curve_type: setting(table, "curve_type")?,
        compounding: setting(table, "compounding")?,
        ..Layout::new(kind, range.map_err(|error| error.at("range"))?)
    };
    for (key, fact) in FACTS {
        let source = text(table, key)?.map(|text| source(&text, fact).map_err(|error| error.at(key))).transpose()?;
        layout.sources.extend(source.map(|source| (fact, source)));
        let unit_key = format!("{key}_unit");
        if matches!(fact, Fact::Term | Fact::Expiry | Fact::Tenor | Fact::End) {
            layout.time_units.extend(setting(table, &unit_key)?.map(|unit| (fact, unit)));
        } else {
            layout.rate_units.extend(setting(table, &unit_key)?.map(|unit| (fact, unit)));
        }
    }
    check_facts(&layout)?;
    Ok(layout)
}

/// A key's text, which a bare number may stand for.
fn text(table: &Table, key: &str) -> Result<Option<String>> {
    match table.optional::<f64>(key) {
        Ok(number) => Ok(number.map(|number| number.to_string())),
        Err(_) => table.required::<&str>(key).map(|text| Some(text.to_owned())),
    }
}

fn setting<T: Setting>(table: &Table, key: &str) -> Result<Option<T>> {
    text(table, key)?.map(|text| T::parse(&text).map_err(|error| error.at(key))).transpose()
}

fn source(text: &str, fact: Fact) -> Result<Source> {
    let found = match text.trim().to_lowercase().split_once(' ') {
        Some(("column", name)) => column_number(name).or_else(|| Some(line_number(name)? - 1)).map(Source::Column),
        Some(("row" | "line", number)) => line_number(number).map(Source::Row),
        Some(("cell", name)) => position(name).map(|(line, column)| Source::Cell(line, column)),
        _ => {
            let cell = Cell::parse(text, Locale::PLAIN);
            let is_word = ["deposit", "cash", "swap"].contains(&text) && fact == Fact::Instrument;
            (is_word || !matches!(cell.value, Value::Text | Value::Blank)).then_some(Source::Fixed(cell))
        }
    };
    found.ok_or_else(|| {
        Error::invalid(format!(
            "expected \"column B\", \"row 2\", \"cell B2\", or one value for the whole table, found {}",
            quoted(text)
        ))
    })
}

/// Refuses a table that leaves out what its kind needs, or says one thing twice.
fn check_facts(layout: &Layout) -> Result<()> {
    let has_length = layout.has(Fact::Tenor) || layout.has(Fact::End);
    let has_period = layout.has(Fact::Expiry) && has_length;
    let fault = match layout.kind {
        _ if layout.has(Fact::Tenor) && layout.has(Fact::End) => "give `tenor` or `end`, not both",
        TableKind::Curve | TableKind::Projection if !layout.has(Fact::Term) => "a curve needs `term`",
        TableKind::Caps if layout.has(Fact::Term) && (layout.has(Fact::Expiry) || has_length) => {
            "caps take `term` alone, without `expiry`, `tenor` or `end`"
        }
        TableKind::Caps if !layout.has(Fact::Term) && !has_period => "caps need `term`",
        TableKind::Caplets | TableKind::Sabr if !layout.has(Fact::Expiry) => "caplets need `expiry`",
        TableKind::Swaptions if !has_period => "swaptions need `expiry`, and `tenor` or `end`",
        TableKind::Sabr if ![Fact::Beta, Fact::Rho, Fact::Nu].iter().all(|fact| layout.has(*fact)) => {
            "SABR smiles need `beta`, `rho` and `nu`; `range` holds the alphas"
        }
        TableKind::Caps | TableKind::Caplets | TableKind::Swaptions
            if !layout.has(Fact::Strike) && !layout.has(Fact::Offset) =>
        {
            "volatilities need `strike` or `offset`; write strike = \"atm\" if all are at the money"
        }
        _ => return Ok(()),
    };
    Err(Error::invalid(fault))
}

/// The text of a `market.toml` with these settings and tables.
pub(crate) fn describe(settings: &[(&str, String)], layouts: &[Layout]) -> String {
    let mut text = format!("format = {FORMAT}\n");
    text.extend(settings.iter().map(|(key, value)| line(key, value)));
    for layout in layouts {
        text += "\n[[table]]\n";
        text.extend(entries(layout).iter().map(|(key, value)| line(key, value)));
    }
    text
}

fn entries(layout: &Layout) -> Vec<(String, String)> {
    let range: Vec<String> = layout.range.iter().map(Block::to_string).collect();
    let vol_type = |formula| if formula == Formula::Normal { "normal" } else { "black" }.to_owned();
    let whole = [
        ("file", layout.file.clone()),
        ("sheet", layout.sheet.clone()),
        ("range", Some(range.join(", "))),
        ("kind", Some(layout.kind.show())),
        ("curve_type", layout.curve_type.map(|it| it.show())),
        ("compounding", layout.compounding.map(|it| it.show())),
        ("vol_type", layout.formula.map(vol_type)),
        ("smile_type", layout.smile_type.map(|it| it.show())),
        ("unit", layout.unit.map(|it| it.show())),
    ];
    let mut entries: Vec<_> = whole.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect();
    for (key, fact) in FACTS {
        let unit = layout.time_units.get(&fact).map(Setting::show).or(layout.rate_units.get(&fact).map(Setting::show));
        entries.extend(layout.sources.get(&fact).map(|source| (key.to_owned(), source.to_string())));
        entries.extend(unit.map(|unit| (format!("{key}_unit"), unit)));
    }
    entries
}

/// A key with a TOML string.
fn line(key: &str, value: &str) -> String {
    let mut line = format!("{key} = \"");
    for letter in value.chars() {
        match letter {
            '"' | '\\' => line.extend(['\\', letter]),
            _ if letter.is_control() => _ = write!(line, "\\u{:04x}", u32::from(letter)),
            _ => line.push(letter),
        }
    }
    line + "\"\n"
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Column(column) => write!(f, "column {}", letters(*column)),
            Self::Row(line) => write!(f, "row {line}"),
            Self::Cell(line, column) => write!(f, "cell {}{line}", letters(*column)),
            Self::Fixed(cell) => f.write_str(&cell.text),
        }
    }
}
