//! Takes a WebAssembly module, and the folder to write it to with its script and its types.

use anyhow::{Result, bail};

fn main() -> Result<()> {
    let [module, folder] = &std::env::args_os().skip(1).collect::<Vec<_>>()[..] else {
        bail!("give the module and a folder");
    };
    wasm_bindgen_cli_support::Bindgen::new()
        .input_path(module)
        .out_name("native")
        .web(true)?
        .typescript(true)
        .remove_name_section(true)
        .omit_default_module_path(true)
        .generate(folder)
}
