//! The end-to-end tests, one module a topic. They form one binary to keep link time low.

mod install;
mod support;
