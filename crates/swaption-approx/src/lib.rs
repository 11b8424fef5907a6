//! Caplet, swaption and CMS prices of a market model without simulating its rates.
