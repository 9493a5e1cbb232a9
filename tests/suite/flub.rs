//! Tests of flub.
