// SPDX-License-Identifier: MIT
//! The files through which iceoryx2's ports find each other.

use std::sync::atomic::{AtomicU32, Ordering};
use std::{fs, io, process};

use iceoryx2::prelude::*;

use crate::Result;

const SHARED_MEMORY: &str = "/dev/shm";

/// The files of one service, which no other program sees. Connected ports need only their
/// mappings, so these are removed before the run starts, and one that is killed leaves none.
pub struct Files {
    prefix: String,
}

impl Files {
    pub fn new() -> Self {
        static MADE: AtomicU32 = AtomicU32::new(0);
        let number = MADE.fetch_add(1, Ordering::Relaxed);

        Self {
            prefix: format!("lfxbuf-bench-{}-{number}-", process::id()),
        }
    }

    pub fn config(&self) -> Result<Config> {
        let root = format!("{SHARED_MEMORY}/{}root", self.prefix);
        let mut config = Config::default();

        config.global.prefix = FileName::new(self.prefix.as_bytes())?;
        config.global.set_root_path(&Path::new(root.as_bytes())?);
        Ok(config)
    }

    fn remove(&self) -> io::Result<()> {
        for entry in fs::read_dir(SHARED_MEMORY)? {
            let entry = entry?;

            if !entry
                .file_name()
                .to_string_lossy()
                .starts_with(&self.prefix)
            {
                continue;
            }
            if entry.file_type()?.is_dir() {
                fs::remove_dir_all(entry.path())?;
            } else {
                fs::remove_file(entry.path())?;
            }
        }
        Ok(())
    }
}

impl Drop for Files {
    fn drop(&mut self) {
        self.remove().expect("cannot remove iceoryx2's files");
    }
}
