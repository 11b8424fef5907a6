//! Interest-rate trades for the market-model engine, and the trade file.
