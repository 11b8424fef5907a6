//! Paths as Parquet, a row group at a time.

use super::Sink;
use parquet::data_type::{DataType, DoubleType, Int64Type};
use parquet::errors::{ParquetError, Result};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::parser::parse_message_type;
use std::fs::File;
use std::io;

/// The numbers held before a row group is written: 32 MB.
const GROUP_VALUES: usize = 1 << 22;

struct Parquet<'f> {
    writer: SerializedFileWriter<&'f mut File>,
    paths: Vec<i64>,
    columns: Vec<Vec<f64>>,
}

pub(super) fn start<'f>(file: &'f mut File, names: &[String]) -> io::Result<Box<dyn Sink + 'f>> {
    let fields: String = names.iter().map(|name| format!("required double {name}; ")).collect();
    let schema = parse_message_type(&format!("message paths {{ required int64 path; {fields}}}"))?;
    // Random numbers gain nothing from a dictionary, and an index of pages would grow with the file.
    let properties = WriterProperties::builder()
        .set_dictionary_enabled(false)
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .set_offset_index_disabled(true);
    let writer = SerializedFileWriter::new(file, schema.into(), properties.build().into())?;
    Ok(Box::new(Parquet { writer, paths: Vec::new(), columns: vec![Vec::new(); names.len()] }))
}

impl Parquet<'_> {
    fn write_group(&mut self) -> Result<()> {
        let mut group = self.writer.next_row_group()?;
        drain::<Int64Type>(&mut group, &mut self.paths)?;
        self.columns.iter_mut().try_for_each(|column| drain::<DoubleType>(&mut group, column))?;
        group.close().map(drop)
    }
}

fn drain<T: DataType>(group: &mut SerializedRowGroupWriter<&mut File>, values: &mut Vec<T::T>) -> Result<()> {
    let mut column = group.next_column()?.ok_or_else(|| ParquetError::General("too many columns".to_owned()))?;
    column.typed::<T>().write_batch(values, None, None)?;
    values.clear();
    column.close()
}

impl Sink for Parquet<'_> {
    fn row(&mut self, path: u64, values: &[f64]) -> io::Result<()> {
        if self.paths.len() * self.columns.len() >= GROUP_VALUES {
            self.write_group()?;
        }
        self.paths.push(path as i64);
        self.columns.iter_mut().zip(values).for_each(|(column, value)| column.push(*value));
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.write_group()?;
        Ok(self.writer.close().map(drop)?)
    }
}
