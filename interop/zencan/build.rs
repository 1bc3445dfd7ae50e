//! Generates the dictionary from `device.toml`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-changed=device.toml");
    Ok(zencan_build::build_node_from_device_config("DEVICE", "device.toml")?)
}
