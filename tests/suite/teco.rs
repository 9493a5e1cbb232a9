//! Tests of teco.
