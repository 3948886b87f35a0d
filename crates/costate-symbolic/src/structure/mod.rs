//! Controllability, observability and input-output linearisation.
