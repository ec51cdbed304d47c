//! Lists the lessons in assets/lessons, so that adding one takes no Rust, and tells the tests whether
//! the shared data is at hand.

use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rustc-check-cfg=cfg(shared_data)");
    // Watching an absent path would rebuild every time, so a test notices when the data arrives.
    if Path::new("../shared/data").is_dir() {
        println!("cargo::rustc-cfg=shared_data");
        println!("cargo::rerun-if-changed=../shared/data");
    }

    println!("cargo::rerun-if-changed=assets/lessons");
    let files = fs::read_dir("assets/lessons")?.flatten().map(|entry| entry.file_name());
    let mut stems: Vec<String> =
        files.filter_map(|name| Some(name.to_str()?.strip_suffix(".md")?.into())).collect();
    stems.retain(|stem| !stem.starts_with('.'));
    stems.sort();
    let entry = |stem: &String| {
        let include = |extension| {
            let path = format!("/assets/lessons/{stem}.{extension}");
            format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))")
        };
        format!("({stem:?}, {}, {}),", include("md"), include("toml"))
    };
    let list = format!("&[{}]", stems.iter().map(entry).collect::<String>());
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("lessons.rs"), list)?)
}
