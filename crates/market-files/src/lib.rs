//! Reads interest-rate curves and volatility quotes from the files that people save.
