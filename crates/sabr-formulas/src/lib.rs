//! Black, Bachelier, CEV and SABR prices and implied volatilities for one expiry.
