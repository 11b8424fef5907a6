//! Finds the tables in a sheet: each a header, the titles above it and the rows below.

mod hints;
mod words;

pub(crate) use hints::{Formula, Hints, Subject};
pub(crate) use words::{Role, Words, corner, is_one_of, split_humps, unit_named};

use crate::Unit;
use crate::notes::Notes;
use crate::sheet::{Cell, Row, Sheet, Value, quoted};
use core_types::{Error, Result};
use std::collections::BTreeSet;

const MAX_TABLES: usize = 1_000;
/// The most rows in a run that belong to no table.
const MAX_TITLES: usize = 10_000;

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub index: usize,
    pub heading: Cell,
    pub role: Role,
}

impl Column {
    pub fn words(&self) -> Words {
        Words::of(&self.heading.text)
    }

    /// The unit in the heading.
    pub fn unit(&self) -> Option<Unit> {
        self.words().0.iter().find_map(|word| unit_named(word)).or(Hints::of(&self.heading.text).unit)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Table<'a> {
    pub sheet: &'a Sheet,
    pub header: &'a Row,
    /// The rows between the table before and this header.
    pub titles: Vec<&'a Row>,
    /// What those say, over what earlier titles and the sheet's name do.
    pub hints: Hints,
    pub columns: Vec<Column>,
    pub rows: Vec<&'a Row>,
}

impl<'a> Table<'a> {
    fn new(sheet: &'a Sheet, header: &'a Row, titles: Vec<&'a Row>) -> Self {
        let column = |(index, cell): (usize, &Cell)| Column { index, heading: cell.clone(), role: Role::of(cell) };
        let columns = header.cells.iter().enumerate().map(column).collect();
        Self { sheet, header, titles, hints: Hints::default(), columns, rows: Vec::new() }
    }

    pub fn place(&self) -> String {
        self.sheet.row_place(self.header)
    }

    pub fn heading_place(&self, column: &Column) -> String {
        self.sheet.cell_place(self.header, column.index)
    }

    pub fn has(&self, role: Role) -> bool {
        self.with(role).next().is_some()
    }

    pub fn with(&self, role: Role) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(move |column| column.role == role)
    }

    /// The one column with `role`, if there is one.
    pub fn column(&self, role: Role) -> Result<Option<&Column>> {
        match self.with(role).collect::<Vec<_>>()[..] {
            [first, second, ..] => Err(Error::invalid(format!(
                "{} and {} hold the same thing; keep one, or put tables one under another",
                first.heading, second.heading
            ))
            .at(self.heading_place(second))),
            ref found => Ok(found.first().copied()),
        }
    }

    /// A column's cells, from the top.
    pub fn cells(&self, column: &Column) -> impl Iterator<Item = &'a Cell> {
        self.rows.iter().map(|row| row.cell(column.index))
    }

    /// Reads one cell, and puts its place in front of any error.
    pub fn read<T>(&self, row: &Row, column: &Column, read: impl FnOnce(&Cell) -> Result<T>) -> Result<T> {
        read(row.cell(column.index)).map_err(|error| error.at(self.sheet.cell_place(row, column.index)))
    }

    /// Whether a column's cells differ.
    pub fn varies(&self, column: &Column) -> bool {
        self.cells(column).any(|cell| Some(cell) != self.cells(column).next())
    }

    /// The words of its own last title, or else of its sheet's name.
    pub fn own_words(&self) -> Words {
        let title = self.titles.last().filter(|title| !title.is_comment()).map(|title| title.text());
        let mut words = Words::of(&title.unwrap_or_default());
        if !words.has("swap swaps irs cash depo depos deposit deposits future futures fra fras") {
            words.0.extend(Words::of(&self.sheet.name).0);
        }
        words
    }

    /// The words in its columns such as `Type`, once each.
    pub fn label_words(&self) -> Words {
        let labels: BTreeSet<&str> =
            self.with(Role::Label).flat_map(|column| self.cells(column)).map(|it| it.text.as_str()).collect();
        Words(labels.into_iter().flat_map(|label| Words::of(label).0).collect())
    }

    /// Refuses cells beyond the header, but for remarks in a workbook.
    pub fn refuse_strays(&self, notes: &mut Notes) -> Result<()> {
        for row in &self.rows {
            match row.filled().find(|(index, _)| *index >= self.columns.len()) {
                Some((index, cell)) if cell.value == Value::Text && self.sheet.is_in_a_workbook() => {
                    notes.infer(self.sheet.cell_place(row, index), format_args!("passed over {cell}"));
                }
                Some((index, _)) => return Err(self.sheet.stray(row, index)),
                None => {}
            }
        }
        Ok(())
    }

    /// Reports each column that holds something and is not used.
    pub fn report_unused_columns(&self, is_used: impl Fn(&Column) -> bool, notes: &mut Notes) {
        let unused = self.columns.iter().filter(|column| !is_used(column));
        for column in unused.filter(|column| self.cells(column).any(|cell| !cell.is_blank())) {
            let name =
                if column.heading.is_blank() { "with no heading".to_owned() } else { column.heading.to_string() };
            // Numbers under a name that means nothing here may be a misspelt `shift` or strike.
            if column.role == Role::Unknown && self.cells(column).any(|cell| cell.value.is_numeric()) {
                notes.warn(self.heading_place(column), format_args!("passed over the unknown column {name}"));
            } else {
                notes.infer(self.heading_place(column), format_args!("passed over the column {name}"));
            }
        }
    }

    /// Whether `row` has a time or a number where this table's rows are named.
    fn is_keyed(&self, row: &Row) -> bool {
        let names_a_time = |cell: &Cell| cell.value.is_time() || matches!(cell.value, Value::Number(_));
        match self.columns.iter().find(|column| column.role.is_key()) {
            Some(key) if key.role.is_time() => names_a_time(row.cell(key.index)),
            Some(key) => row.cell(key.index).value.is_numeric(),
            None => {
                let edge = self.columns.iter().position(|column| column.role != Role::Unknown).unwrap_or(0);
                row.cells.iter().take(edge).any(names_a_time)
            }
        }
    }

    /// Names the columns that their cells give away.
    fn finish(&mut self) {
        for i in 0..self.columns.len() {
            let times = self.cells(&self.columns[i]).filter(|cell| cell.value.is_time()).count();
            if 2 * times > self.rows.len() {
                match self.columns[i].role {
                    Role::Unknown if !self.columns[..i].iter().any(|c| c.role.is_time()) => {
                        self.columns[i].role = Role::Term
                    }
                    Role::ParRate => self.columns[i].role = Role::Tenor,
                    _ => {}
                }
            }
        }
    }

    /// Takes a line such as `,%,bp` into the headings above it.
    fn absorb_units(&mut self, row: &Row) -> bool {
        let is_unit = |cell: &Cell| matches!(&Words::of(&cell.text).0[..], [word] if unit_named(word).is_some());
        let all_text = row.filled().all(|(_, cell)| cell.value == Value::Text);
        let absorbed = self.rows.is_empty() && all_text && row.filled().any(|(index, cell)| index > 0 && is_unit(cell));
        for column in self.columns.iter_mut().filter(|column| absorbed && column.heading.value == Value::Text) {
            column.heading.text = format!("{} {}", column.heading.text, row.cell(column.index).text).trim().to_owned();
        }
        absorbed && !self.columns.iter().any(|column| column.role.is_grid())
    }
}

/// Whether `row` gives one strike or shift for the table below, as `Offset,-25` does.
fn is_caption(row: &Row) -> bool {
    matches!(row.filled().collect::<Vec<_>>()[..], [(_, name), (_, value)]
        if value.value.is_numeric() && matches!(Role::of(name), Role::Strike | Role::Offset | Role::Shift))
}

/// Whether `row` names columns. `open` is the table being read, and `titled` whether a title has come since its rows.
fn is_header(row: &Row, open: Option<&Table>, titled: bool) -> bool {
    let Some((first_at, first)) = row.filled().next() else { return false };
    let count = |test: fn(Value) -> bool| row.filled().filter(|(_, cell)| test(cell.value)).count();
    let (terms, numbers) = (count(|value| matches!(value, Value::Term(_))), count(Value::is_numeric));
    let pairs = count(|value| matches!(value, Value::Pair(..)));
    if pairs > 1 && numbers == 0 {
        return !row.is_comment();
    }
    let atm = count(|value| matches!(value, Value::Offset(_)));
    let is_first = open.is_none_or(|table| table.rows.is_empty());
    // A header is labelled by terms or by strikes, while a row of data has a time and then numbers.
    if count(Value::is_time) > terms || (terms > 0 && numbers > 0) || (row.is_comment() && open.is_some()) {
        return false;
    }
    let roles: Vec<Role> = row.filled().map(|(_, cell)| Role::of(cell)).collect();
    let could_name = first.value == Value::Text
        || open.is_none_or(|table| table.header.filled().count() == 1 || !table.is_keyed(row));
    if could_name && roles.len() > 1 && roles.iter().any(|role| role.is_key()) {
        return true;
    }
    if terms + numbers == 0 {
        let names_values = roles.iter().any(|role| !matches!(role, Role::Unknown | Role::Unused | Role::Label));
        return is_first && names_values && (roles.len() > 1 || first_at > 0);
    }
    // What is left is a grid's edge with no name, which a row of data with a garbled or missing term must not pass for.
    let has_corner = if first.value == Value::Text { !first.text.contains(char::is_numeric) } else { first_at > 0 };
    let starts_anew = |table: &Table| {
        let is_whole = table.columns.iter().any(|column| column.role.is_time() || column.role.is_grid());
        let was_a_title = table.rows.is_empty() && (!is_whole || table.columns.len() < row.cells.len());
        let is_edge = terms > 1 || atm > 0 || row.cells == table.header.cells;
        !table.is_keyed(row) && (titled || was_a_title || is_edge)
    };
    has_corner && count(|value| value == Value::Text) <= 1 && open.is_none_or(starts_anew)
}

/// Whether a row that starts with `cell` sums up those above it.
pub(crate) fn is_total(cell: &Cell) -> bool {
    cell.value == Value::Text && Words::of(&cell.text).has("total totals sum average mean count")
}

/// Whether `row`, which is no header, belongs to the body of `table`.
fn is_body(row: &Row, table: &Table) -> bool {
    let Some((_, first)) = row.filled().next() else { return false };
    match row.filled().count() {
        _ if row.is_comment() || is_total(first) => false,
        1 => table.is_keyed(row) && matches!(first.value, Value::Term(_)),
        // A row of numbers whose name is garbled must be refused, not passed over.
        _ => {
            table.is_keyed(row)
                || row.filled().any(|(_, cell)| matches!(cell.value, Value::Number(_) | Value::Uncomputed))
        }
    }
}

/// The tables of a sheet, from the top. `by_name` is what the sheet's name says.
pub(crate) fn tables<'a>(sheet: &'a Sheet, by_name: Hints, notes: &mut Notes) -> Result<Vec<Table<'a>>> {
    let (mut tables, mut titles) = (Vec::<Table>::new(), Vec::<&Row>::new());
    for row in &sheet.rows {
        if tables.last_mut().is_some_and(|table| table.absorb_units(row)) {
            continue;
        }
        if is_caption(row) {
            titles.push(row);
        } else if is_header(row, tables.last(), titles.last().is_some_and(|title| !title.is_comment())) {
            // What looked like a header but has no rows, such as `Source,Cap desk`, was a title.
            if let Some(empty) = tables.pop_if(|table| table.rows.is_empty()) {
                let later = std::mem::replace(&mut titles, empty.titles);
                titles.extend([empty.header].into_iter().chain(later));
            }
            // A header that is only repeated, as on each page of a report, starts nothing new.
            if !titles.is_empty() || tables.last().is_none_or(|table| table.header.cells != row.cells) {
                tables.push(Table::new(sheet, row, std::mem::take(&mut titles)));
            }
        } else if let Some(table) = tables.last_mut().filter(|table| is_body(row, table)) {
            let says_something = |title: &&Row| !title.is_comment() && Hints::of(&title.text()) != Hints::default();
            if table.rows.is_empty() && titles.iter().any(says_something) {
                table.titles.append(&mut titles);
            } else if titles.iter().any(says_something) {
                // A title in the middle of a grid starts another under the same header.
                let (header, columns) = (table.header, table.columns.clone());
                tables.push(Table { columns, ..Table::new(sheet, header, std::mem::take(&mut titles)) });
            }
            pass_over(sheet, titles.drain(..), notes);
            tables.last_mut().into_iter().for_each(|table| table.rows.push(row));
        } else {
            titles.push(row);
        }
        if titles.len().max(tables.last().map_or(0, |table| table.titles.len())) > MAX_TITLES {
            let cause =
                format!("this is past the limit of {MAX_TITLES} rows outside a table; --skip passes over a sheet");
            return Err(Error::invalid(cause).at(sheet.row_place(row)));
        }
        if tables.len() > MAX_TABLES {
            return Err(Error::invalid(format!("the sheet is past the limit of {MAX_TABLES} tables")).at(&sheet.place));
        }
    }
    if let Some(empty) = tables.pop_if(|table| table.rows.is_empty()) {
        titles.extend(empty.titles.into_iter().chain([empty.header]));
    }
    if !tables.is_empty() {
        pass_over(sheet, titles, notes);
    }
    read_titles(sheet, by_name, &mut tables, notes);
    Ok(tables)
}

fn pass_over<'a>(sheet: &Sheet, rows: impl IntoIterator<Item = &'a Row>, notes: &mut Notes) {
    for row in rows {
        notes.infer(sheet.row_place(row), format_args!("passed over {}", quoted(&row.text())));
    }
}

fn read_titles(sheet: &Sheet, by_name: Hints, tables: &mut [Table], notes: &mut Notes) {
    let mut hints = by_name;
    for table in tables {
        // A strike, unlike a unit, holds for one table only.
        hints.strike = by_name.strike;
        for title in &table.titles {
            let mut said = Hints::of(&title.text());
            // "Discounted on the OIS curve" does not make a curve of a sheet of caps.
            if said.subject == Some(Subject::Curve) && by_name.subject.is_some() {
                said.subject = None;
            }
            hints = said.over(hints);
            let verb = if said == Hints::default() { "passed over" } else { "took as a title" };
            notes.infer(sheet.row_place(title), format_args!("{verb} {}", quoted(&title.text())));
        }
        table.hints = hints;
        table.finish();
    }
}
