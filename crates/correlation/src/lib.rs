//! Correlation forms, repair, rank reduction and estimation for market models.
