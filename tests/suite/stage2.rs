//! Tests of stage2.
