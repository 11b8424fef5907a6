//! Recomputes the papers' figures and tables, and tests what the papers say of them.
//!
//! Each figure or table is an [`Item`] under `papers`. Running it gives an [`Outcome`]: plots, which hold all its
//! numbers, and claims. `output` turns those into SVG, CSV and an index page.

mod claim;
mod item;
mod numerics;
mod output;
mod papers;
mod plot;
mod printed;
mod series;
mod strip;

use std::time::Instant;

use anyhow::{Result, ensure};

pub use item::{Item, Outcome};
pub use series::Origin;

#[derive(clap::Args)]
pub struct Args {
    /// Items, or whole papers, to run [default: all]
    names: Vec<String>,
    /// Name the items without running them
    #[arg(long)]
    list: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let items = select(&args.names)?;
    if args.list {
        items.iter().for_each(|item| println!("{:<28} {:<16} {}", item.name(), item.status, item.title));
        return Ok(());
    }
    let (start, mut results, mut failed) = (Instant::now(), Vec::new(), Vec::new());
    for item in items {
        let began = Instant::now();
        let outcome = item.run();
        println!("{} ({}, {:.1} s): {}", item.name(), item.status, began.elapsed().as_secs_f64(), item.title);
        match &outcome {
            Ok(outcome) => outcome.claims.iter().for_each(|claim| println!("  {claim}")),
            Err(error) => println!("  FAILS      {error:#}"),
        }
        if !outcome.as_ref().is_ok_and(|outcome| outcome.failures().next().is_none()) {
            failed.push(item.name());
        }
        results.push((item, outcome));
    }
    let index = output::write(&crate::root().join("target/reproduce"), &results)?;
    let claims = results.iter().flat_map(|(_, outcome)| outcome.iter().flat_map(|it| &it.claims));
    let count = |verdict| format!("{} {verdict}", claims.clone().filter(|claim| claim.verdict() == verdict).count());
    println!("\nVerdicts: {}", ["holds", "disputed", "not met", "unresolved", "FAILS"].map(count).join(", "));
    println!("Wrote {} in {:.0} s", index.display(), start.elapsed().as_secs_f64());
    ensure!(failed.is_empty(), "a claim fails in {}", failed.join(", "));
    Ok(())
}

/// The items with these names, and those of the papers with these names. No names select them all.
pub fn select(names: &[String]) -> Result<Vec<Item>> {
    let mut items = papers::items();
    let answers_to = |item: &Item, name: &str| item.name() == name || item.paper.name == name;
    for name in names {
        let known = items.iter().any(|item| answers_to(item, name));
        ensure!(known, "there is no item or paper `{name}`; `cargo xtask reproduce --list` names them");
    }
    items.retain(|item| names.is_empty() || names.iter().any(|name| answers_to(item, name)));
    Ok(items)
}

#[cfg(test)]
mod tests {
    use super::select;

    #[test]
    fn a_name_selects_an_item_or_a_paper() {
        let count = |name: &str| select(&[name.to_owned()]).map(|items| items.len()).ok();
        assert_eq!([count("rebonato-fig-1"), count("rebonato"), count("rebonato-fig")], [Some(1), Some(13), None]);
    }

    #[test]
    fn the_docs_give_every_item_its_status() {
        let page = std::fs::read_to_string(crate::root().join("docs/papers.md")).unwrap();
        for item in select(&[]).unwrap() {
            let row = format!("| `{}` | {} |", item.name(), item.status);
            assert!(page.contains(&row), "docs/papers.md lacks {row}");
        }
    }
}
