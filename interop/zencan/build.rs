//! Generates the dictionary from `device.toml`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-changed=device.toml");
    // A dictionary is made of statics, so each of the benchmark's nodes needs its own.
    if cfg!(feature = "bench") {
        for number in 1..=8 {
            zencan_build::build_node_from_device_config(&format!("NODE{number}"), "device.toml")?;
        }
    }
    Ok(zencan_build::build_node_from_device_config("DEVICE", "device.toml")?)
}
