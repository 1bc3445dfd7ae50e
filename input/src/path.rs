//! Paths for files that name other files.

use std::path::{Path, PathBuf};

/// `target` relative to `folder`, or absolute if they share only the root. An empty path is the
/// current folder.
pub fn relative_path(target: &Path, folder: &Path) -> PathBuf {
    let real = |path: &Path| {
        let path = Path::new(".").join(path);
        path.canonicalize().or_else(|_| std::path::absolute(&path)).unwrap_or(path)
    };
    let target = real(target);
    let folder = real(folder);
    let mut shared = folder.ancestors().filter(|it| it.parent().is_some()).enumerate();
    let way = shared.find_map(|(up, shared)| {
        let down = target.strip_prefix(shared).ok()?;
        Some(std::iter::repeat_n("..", up).collect::<PathBuf>().join(down))
    });
    way.unwrap_or(target)
}
