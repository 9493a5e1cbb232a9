//! Tests of hiteco.
