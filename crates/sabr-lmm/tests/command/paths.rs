use crate::{Desk, number};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::RowAccessor;

fn csv_rows(text: &str) -> Vec<Vec<f64>> {
    text.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

#[test]
fn parquet_and_csv_hold_the_same_table() {
    let desk = Desk::new();
    assert_eq!(desk.json("simulate model.toml --out p.csv --paths 100")["paths"], 100);
    desk.text("simulate model.toml --out p.parquet --paths 100");
    let reader = SerializedFileReader::new(std::fs::File::open(desk.path("p.parquet")).unwrap()).unwrap();
    let schema = reader.metadata().file_metadata().schema_descr_ptr();
    let (csv, names) = (desk.read("p.csv"), schema.columns().iter().map(|it| it.name()).collect::<Vec<_>>());
    assert_eq!(csv.lines().next().unwrap(), names.join(","));
    assert_eq!([&names[..4], &names[26..]].concat(), ["path", "time", "numeraire", "forward_0", "vol_11"]);
    let cells = |row: parquet::record::Row| {
        let reals = (1..names.len()).map(|column| row.get_double(column).unwrap());
        [row.get_long(0).unwrap() as f64].into_iter().chain(reals).collect::<Vec<_>>()
    };
    let rows: Vec<_> = reader.into_iter().map(|row| cells(row.unwrap())).collect();
    assert_eq!((rows.len(), &rows[13][..3]), (100 * 13, &[1.0, 0.0, 1.0][..]));
    // The engine holds each forward plus the shift, so today's comes back rounded.
    assert!((rows[13][3] - 0.03).abs() < 1e-16);
    assert_eq!(rows, csv_rows(&csv));
}

#[test]
fn a_caplet_on_the_written_paths_has_its_price() {
    let desk = Desk::new();
    desk.text("simulate model.toml --out p.csv --paths 4096 --dates 30M --draws pseudo");
    let payoffs: Vec<f64> =
        csv_rows(&desk.read("p.csv")).iter().map(|row| 0.507 * (row[3 + 4] - 0.035).max(0.0) / row[2]).collect();
    let mean = payoffs.iter().sum::<f64>() / 4096.0;
    let error = payoffs.iter().map(|payoff| (payoff - mean).powi(2)).sum::<f64>().sqrt() / 4096.0;
    let caplet = &desk.json("price model.toml trades.toml --paths 16384")["trades"][1];
    assert!(
        (mean - number(&caplet["price"])).abs() < 4.0 * error.hypot(number(&caplet["std_error"])),
        "{mean}, {caplet}"
    );
}
