//! The interpreters and the Cranelift JIT of whilec.
