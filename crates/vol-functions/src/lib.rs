//! The abcd volatility function, piecewise functions and Ornstein-Uhlenbeck coefficients.
