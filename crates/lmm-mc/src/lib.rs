//! A vectorised Monte Carlo engine for market models, with early exercise and adjoint Greeks.
