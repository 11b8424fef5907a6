//! SABR and LIBOR market models as validated, serialisable values.
