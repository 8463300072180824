//! The run-time library, which `build.rs` joins into one file.

pub const DEFAULT_NAME: &str = "adfor_rt.f90";
pub const LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.f90"));
