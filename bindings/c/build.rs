//! Names the shared library, which Cargo does not.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        // The number changes only if a compiled program would break.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libmarkspace.so.0");
    }
}
