//! The public library, beyond what its examples show.

use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};

use whilec::{Engine, Error, Options, compile, parse};

#[test]
fn each_run_starts_afresh() {
    let program = parse("array A[2]; A[1] := A[1] + n; x := x + A[1]").unwrap();
    for engine in [Engine::Jit, Engine::Ir, Engine::Ast] {
        let compiled = compile(&program, &Options::new().engine(engine)).unwrap();
        for n in [5, 7] {
            assert_eq!(compiled.run(&[("n", n)], "").unwrap().state["x"], n);
        }
    }
}

#[test]
fn an_unknown_name_is_an_error() {
    let program = parse("x := 1").unwrap();
    let is_unknown = |error| matches!(error, Error::UnknownVariable(name) if name == "y");
    assert!(is_unknown(compile(&program, &Options::new().show(&["y"])).unwrap_err()));
    assert!(is_unknown(compile(&program, &Options::new().specialize(&[("y", 1)])).unwrap_err()));
    assert!(is_unknown(
        compile(&program, &Options::new()).unwrap().run(&[("y", 1)], "").unwrap_err()
    ));
}

#[test]
fn a_panic_in_the_callers_stream_passes_through_native_code() {
    struct Panicking;
    impl Write for Panicking {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            panic!("the stream broke")
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let program = parse("print 1").unwrap();
    let compiled = compile(&program, &Options::new()).unwrap();
    let run = AssertUnwindSafe(|| compiled.run_with_streams(&[], io::empty(), Panicking));
    assert_eq!(panic::catch_unwind(run).unwrap_err().downcast_ref(), Some(&"the stream broke"));
    assert_eq!(compiled.run(&[], "").unwrap().output, "1\n");
}

/// Other tests would disturb the measurement, so it runs in a process of its own.
#[test]
#[cfg(target_os = "linux")]
fn ten_thousand_programs_do_not_grow_the_process() {
    const MARK: &str = "WHILEC_TEST_IS_ALONE";
    if std::env::var_os(MARK).is_none() {
        let mut alone = crate::support::process_of(std::env::current_exe().unwrap());
        alone.args(["--exact", "library::ten_thousand_programs_do_not_grow_the_process"]);
        let report = String::from_utf8(alone.env(MARK, "1").output().unwrap().stdout).unwrap();
        return assert!(report.contains("1 passed"), "{report}");
    }
    let pages_after = |programs: std::ops::Range<i64>| -> u64 {
        for n in programs {
            let program = parse(&format!("array A[99]; print {n} / {}", n % 2)).unwrap();
            let options = Options::new().level(whilec::Level::O0);
            let run = compile(&program, &options).unwrap().run(&[], "").unwrap();
            assert_eq!(run.error.is_some(), n % 2 == 0);
        }
        usable_pages()
    };
    let (warm, end) = (pages_after(0..500), pages_after(500..10_000));
    assert!(end < warm + 128, "from {warm} pages to {end}");
}

/// The pages that this process may read. Unlike the resident ones, they leave out the memory of an
/// emulator, which grows with all the code that it has translated.
#[cfg(target_os = "linux")]
fn usable_pages() -> u64 {
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    let pages = maps.lines().filter_map(|line| {
        let (start, end) = line.split_once(" r")?.0.split_once('-')?;
        Some((u64::from_str_radix(end, 16).ok()? - u64::from_str_radix(start, 16).ok()?) / 4096)
    });
    let total = pages.sum();
    assert!(total > 0, "{maps}");
    total
}
