//! The executable embeds `mznlib`, so a file added there needs a rebuild.

fn main() {
    println!("cargo::rerun-if-changed=mznlib");
}
