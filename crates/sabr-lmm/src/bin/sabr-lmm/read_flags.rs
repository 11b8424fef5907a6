//! The flags that say how files are read.

use clap::{Arg, ArgMatches, Args, FromArgMatches, error::ErrorKind};
use sabr_lmm::{ReadOptions, Result};
use std::marker::PhantomData;

/// A flag for every key of [`ReadOptions`].
pub type MarketFlags = ReadFlags<Market>;
/// A flag for each key that bears on a table of trades or of fixings.
pub type TableFlags = ReadFlags<Tables>;
/// Those, and the others for a `--market`.
pub type TableAndMarketFlags = ReadFlags<TablesAndMarket>;
/// A flag for each key that bears on a history of curves.
pub type HistoryFlags = ReadFlags<History>;

const TABLE_KEYS: [&str; 5] = ["sheet", "date_order", "decimal_mark", "encoding", "rate_unit"];

/// What a command reads.
pub trait Inputs {
    /// The flag for a key under its heading, if the key bears on these.
    fn place(key: &str, flag: Arg) -> Option<Arg>;
}

pub struct Market;
pub struct Tables;
pub struct TablesAndMarket;
pub struct History;

impl Inputs for Market {
    fn place(_: &str, flag: Arg) -> Option<Arg> {
        Some(flag.help_heading("Reading the market"))
    }
}

impl Inputs for Tables {
    fn place(key: &str, flag: Arg) -> Option<Arg> {
        TABLE_KEYS.contains(&key).then(|| flag.help_heading("Reading a table of trades or of fixings"))
    }
}

impl Inputs for TablesAndMarket {
    fn place(key: &str, flag: Arg) -> Option<Arg> {
        Tables::place(key, flag.clone()).or_else(|| Market::place(key, flag.requires("market")))
    }
}

impl Inputs for History {
    fn place(key: &str, flag: Arg) -> Option<Arg> {
        (TABLE_KEYS.contains(&key) || key == "compounding").then(|| flag.help_heading("Reading the history"))
    }
}

pub struct ReadFlags<I>(pub ReadOptions, PhantomData<I>);

impl<I: Inputs> ReadFlags<I> {
    fn flags() -> impl Iterator<Item = (&'static str, Arg)> {
        ReadOptions::keys().filter_map(|(key, help)| {
            let checked = move |value: &str| ReadOptions::default().set(key, value).map(|_| value.to_owned());
            let flag = Arg::new(key).long(key.replace('_', "-")).value_name("VALUE").value_parser(checked);
            Some((key, I::place(key, flag.help(help.trim_end_matches('.')))?))
        })
    }
}

impl<I: Inputs> Args for ReadFlags<I> {
    fn augment_args(command: clap::Command) -> clap::Command {
        command.args(Self::flags().map(|(_, flag)| flag))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl<I: Inputs> FromArgMatches for ReadFlags<I> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = Self::flags().filter_map(|(key, _)| Some((key, matches.get_one::<String>(key)?)));
        let options = given.try_fold(ReadOptions::default(), |options, (key, value)| options.set(key, value));
        options
            .map(|options| Self(options, PhantomData))
            .map_err(|error| clap::Error::raw(ErrorKind::InvalidValue, error))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
