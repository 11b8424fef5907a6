//! Calendars, day counts, coupon schedules and fixings of interest-rate indices. No model is in sight here.
//!
//! ```
//! use schedules::{Calendar, Roll};
//!
//! let calendar: Calendar = "SOFR+London".parse()?;
//! // Good Friday, and the next business day is in April.
//! assert_eq!(calendar.roll("2024-03-29".parse()?, Roll::ModifiedFollowing)?, "2024-03-28".parse()?);
//! assert_eq!(calendar.advance("2024-03-28".parse()?, 1)?, "2024-04-02".parse()?);
//! # Ok::<(), core_types::Error>(())
//! ```

mod calendar;
mod centres;
mod compounding;
mod conventions;
mod day_count;
mod fixings;
mod index;
mod periods;

pub use calendar::{Calendar, Roll};
#[doc(hidden)]
pub use compounding::{Accrued, Observation};
pub use conventions::TradeConventions;
#[doc(hidden)]
pub use conventions::{Rules, Term};
pub use day_count::DayCount;
pub use fixings::Fixings;
#[doc(hidden)]
pub use index::RateIndex;
#[doc(hidden)]
pub use periods::Period;
pub use periods::Stub;

/// Gives an enum one spelling for each variant.
macro_rules! spelled {
    ($type:ty, $what:literal, $($name:literal = $variant:ident),*) => {
        impl std::str::FromStr for $type {
            type Err = core_types::Error;

            fn from_str(text: &str) -> core_types::Result<Self> {
                core_types::document::named($what, &text.trim().replace([' ', '_'], "-"), &[$(($name, Self::$variant)),*])
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self { $(Self::$variant => $name,)* })
            }
        }
    };
}
use spelled;
