//! Prints what any recording holds, in any mode: `cargo run --example decode --features files FILE`.

use markspace::engine::{Error, Mode, file};

fn main() -> Result<(), Error> {
    let path = std::env::args_os().nth(1).unwrap_or("samples/aprs.wav".into());
    for event in file::decode(path, Mode::Auto)? {
        print!("{}", event?);
    }
    Ok(())
}
