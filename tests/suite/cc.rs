//! Tests of cc.
