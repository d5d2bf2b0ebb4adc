//! An optimizing compiler for the While language.
