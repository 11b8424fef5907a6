//! Paths as CSV. It holds only numbers, each of which reads back exactly.

use super::Sink;
use std::fs::File;
use std::io::{self, BufWriter, Write};

struct Csv<'f>(BufWriter<&'f mut File>);

pub(super) fn start<'f>(file: &'f mut File, names: &[String]) -> io::Result<Box<dyn Sink + 'f>> {
    let mut out = BufWriter::with_capacity(1 << 20, file);
    writeln!(out, "path,{}", names.join(","))?;
    Ok(Box::new(Csv(out)))
}

impl Sink for Csv<'_> {
    fn row(&mut self, path: u64, values: &[f64]) -> io::Result<()> {
        write!(self.0, "{path}")?;
        values.iter().try_for_each(|value| write!(self.0, ",{value:?}"))?;
        writeln!(self.0)
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.0.flush()
    }
}
