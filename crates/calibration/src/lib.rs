//! Calibrates market models so that their simulation reprices caps and swaptions.
