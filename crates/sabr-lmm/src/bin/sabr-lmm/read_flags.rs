//! The flags that say how files are read.

use clap::{Arg, ArgMatches, Args, FromArgMatches, error::ErrorKind};
use sabr_lmm::{ReadOptions, Result};

/// A flag for every key of [`ReadOptions`].
pub type MarketFlags = ReadFlags<true, false>;
/// A flag for each key that bears on a table of trades or of fixings.
pub type TableFlags = ReadFlags<false, true>;
/// Those, and the others for a `--market`.
pub type TableAndMarketFlags = ReadFlags<true, true>;

pub struct ReadFlags<const MARKET: bool, const TABLES: bool>(pub ReadOptions);

impl<const MARKET: bool, const TABLES: bool> ReadFlags<MARKET, TABLES> {
    fn keys() -> impl Iterator<Item = (&'static str, &'static str)> {
        ReadOptions::keys().filter(|(key, _)| MARKET || Self::is_for_tables(key))
    }

    fn is_for_tables(key: &str) -> bool {
        TABLES && ["sheet", "date_order", "decimal_mark", "encoding", "rate_unit"].contains(&key)
    }
}

impl<const MARKET: bool, const TABLES: bool> Args for ReadFlags<MARKET, TABLES> {
    fn augment_args(command: clap::Command) -> clap::Command {
        let flag = |(key, help): (&'static str, &'static str)| {
            let checked = move |value: &str| ReadOptions::default().set(key, value).map(|_| value.to_owned());
            let flag = Arg::new(key).long(key.replace('_', "-")).value_name("VALUE").value_parser(checked);
            let flag = flag.help(help.trim_end_matches('.')).help_heading("Reading the market");
            match (Self::is_for_tables(key), TABLES) {
                (true, _) => flag.help_heading("Reading a table of trades or of fixings"),
                (false, true) => flag.requires("market"),
                (false, false) => flag,
            }
        };
        command.args(Self::keys().map(flag))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl<const MARKET: bool, const TABLES: bool> FromArgMatches for ReadFlags<MARKET, TABLES> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = Self::keys().filter_map(|(key, _)| Some((key, matches.get_one::<String>(key)?)));
        let options = given.try_fold(ReadOptions::default(), |options, (key, value)| options.set(key, value));
        options.map(Self).map_err(|error| clap::Error::raw(ErrorKind::InvalidValue, error))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
