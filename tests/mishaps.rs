//! What the system does to a command: a full disk, a closed pipe, Ctrl-C, no executable memory.

use std::fs;
use std::io::Read;
use std::process::Stdio;

use crate::support::{Run, Scratch, command, costate, root};

const ZIKA: &str = "specs/zika.toml";

#[test]
fn a_write_that_fails_leaves_the_old_file_and_nothing_else() {
    let scratch = Scratch::new();
    let old = scratch.file("out.txt", "the old result");
    // A limit on the size of files stands for a full disk.
    let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" derive specs/zika.toml -o \"$1\"";
    let mut shell = std::process::Command::new("sh");
    Run::of(shell.current_dir(root()).args(["-c", script, env!("CARGO_BIN_EXE_costate"), &old]))
        .fails(2, &["cannot write"]);
    assert_eq!(scratch.read("out.txt"), "the old result");
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 1);
    costate(&["derive", ZIKA, "-o", &scratch.path("missing/out.txt")])
        .fails(2, &["folder does not exist"]);
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let arguments = ["derive", "tests/data/models/groups_50.toml", "--format", "json"];
    let mut child =
        command().args(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn the_interpreter_gives_the_digits_of_machine_code() {
    let solve = ["solve", "specs/coupled_controls.toml", "--format", "csv"];
    let scan = ["scan", ZIKA, "--vary", "beta1=0.4:0.5:48", "--format", "csv"];
    for arguments in [&solve[..], &scan] {
        let interpreted = Run::of(command().args(arguments).env("COSTATE_BACKEND", "interpreter"));
        assert_eq!(interpreted.output(), costate(arguments).output());
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;
    use std::time::Duration;

    use super::*;

    /// Stands in for a policy such as SELinux's, and says when it refuses.
    const NO_EXECUTABLE_MEMORY: &str = r#"
        #include <errno.h>
        #include <sys/mman.h>
        #include <sys/syscall.h>
        #include <unistd.h>
        int mprotect(void *start, size_t length, int access) {
            if (!(access & PROT_EXEC)) return syscall(SYS_mprotect, start, length, access);
            write(2, "refused\n", 8);
            errno = EACCES;
            return -1;
        }
    "#;

    #[test]
    fn a_system_that_forbids_executable_memory_gets_the_interpreter() {
        let scratch = Scratch::new();
        let (source, library) = (scratch.file("no.c", NO_EXECUTABLE_MEMORY), scratch.path("no.so"));
        Run::of(Command::new("cc").args(["-shared", "-fPIC", &source, "-o", &library])).output();
        let arguments = ["solve", ZIKA, "--format", "csv"];
        let run = Run::of(command().args(arguments).env("LD_PRELOAD", &library));
        assert!(run.stderr.contains("refused"));
        assert_eq!(run.output(), costate(&arguments).output());
    }

    #[test]
    fn a_full_disk_under_standard_output_is_an_error() {
        for line in ["derive", "scan --vary beta1=0.1:1:9 --measure r0 --format csv"] {
            let full = fs::File::create("/dev/full").unwrap();
            Run::of(command().args(line.split(' ')).arg(ZIKA).stdout(full))
                .fails(2, &["the disk is full"]);
        }
    }

    #[test]
    fn ctrl_c_leaves_the_old_file_and_no_message() {
        let scratch = Scratch::new();
        let (old, draft) = (scratch.file("rows.csv", "old"), scratch.path("rows.csv.partial"));
        // Tests that run in the background have inherited an order to ignore the signal.
        let mut child = Command::new("env")
            .args(["--default-signal=INT", env!("CARGO_BIN_EXE_costate"), "scan", ZIKA])
            .args(["--vary", "beta1=0.2:0.6:100000", "--measure", "objective", "-o", &old])
            .current_dir(root())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        while fs::metadata(&draft).map_or(0, |draft| draft.len()) < 200 {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(2));
        }
        Run::of(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())])).output();
        let ended = child.wait_with_output().unwrap();
        assert_eq!((ended.status.signal(), &ended.stderr[..]), (Some(2), &b""[..]));
        assert_eq!(scratch.read("rows.csv"), "old");
        assert!(scratch.read("rows.csv.partial").starts_with("beta1,objective,reason\n0.2,"));
    }
}
