//! `include_dir!` does not tell Cargo that a new file calls for a new build.

fn main() {
    println!("cargo::rerun-if-changed=suite");
}
