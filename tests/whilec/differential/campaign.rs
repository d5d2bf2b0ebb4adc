//! Checks the programs of many seeds on all cores, and saves what fails.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{process, thread};

use fastrand::Rng;

use super::case::Case;
use super::check::{self, Tally};
use super::plans::{self, Alone};
use super::shrink;
use crate::generate::{self, Generated, Loops};

/// One fault tends to show in many programs, and shrinking is slow.
const MAX_FAULTS: usize = 4;

/// No program takes this long unless a pass or native code is stuck.
const STUCK: Duration = Duration::from_secs(120);

pub struct Campaign {
    seeds: Range<u64>,
    alone: Alone,
    next_seed: AtomicU64,
    folder: PathBuf,
    /// The seed that each worker is checking, and since when.
    busy: Vec<Mutex<Option<(u64, Instant)>>>,
    faults: Mutex<Vec<String>>,
}

pub fn case_of(seed: u64, alone: Alone) -> Case {
    let Generated { source, syntax, runs } = generate::program(seed, Loops::Allowed);
    let mut case = Case { source, syntax, runs, plans: Vec::new() };
    if let Some(program) = case.parse() {
        case.plans = plans::standard(&program, alone, &mut Rng::with_seed(!seed));
    }
    case
}

impl Campaign {
    pub fn new(seeds: Range<u64>, alone: Alone) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("differential");
        fs::create_dir_all(&folder).expect("the target folder can be written");
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let busy = (0..cores).map(|_| Mutex::default()).collect();
        let next_seed = AtomicU64::new(seeds.start);
        Campaign { seeds, alone, next_seed, folder, busy, faults: Mutex::default() }
    }

    /// Panics with the shrunk programs if any fails.
    pub fn run(&self) -> Tally {
        let mut total = Tally::default();
        thread::scope(|scope| {
            let (sender, tallies) = mpsc::channel();
            for worker in 0..self.busy.len() {
                let sender = sender.clone();
                scope.spawn(move || sender.send(self.work(worker)));
            }
            drop(sender);
            loop {
                match tallies.recv_timeout(Duration::from_secs(30)) {
                    Ok(tally) => total.absorb(tally),
                    Err(RecvTimeoutError::Timeout) => self.watch(),
                    Err(RecvTimeoutError::Disconnected) => break,
                }
            }
        });
        let faults = self.faults.lock().unwrap();
        assert!(faults.is_empty(), "\n{}\n{total}", faults.join("\n"));
        total
    }

    fn work(&self, worker: usize) -> Tally {
        let mut tally = Tally::default();
        // A crash in native code takes the process with it, and this file is then the evidence.
        let evidence = self.folder.join(format!("unfinished-{}-{worker}.txt", process::id()));
        while self.faults.lock().unwrap().len() < MAX_FAULTS {
            let seed = self.next_seed.fetch_add(1, Ordering::Relaxed);
            if !self.seeds.contains(&seed) {
                break;
            }
            *self.busy[worker].lock().unwrap() = Some((seed, Instant::now()));
            let case = case_of(seed, self.alone);
            save(&evidence, &case.to_file(&format!("seed {seed}")));
            if let Err(fault) = check::case(&case, &mut tally) {
                println!("seed {seed} fails");
                let fault = shrink::shrink(fault);
                let text = fault.case.to_file(&fault.description);
                let path = self.folder.join(format!("seed-{seed}.{}", case.extension()));
                save(&path, &text);
                self.faults.lock().unwrap().push(format!("{}\n{text}", path.display()));
            }
        }
        *self.busy[worker].lock().unwrap() = None;
        fs::remove_file(evidence).ok();
        tally
    }

    /// Reports progress, and ends the process if a worker is stuck, as a thread cannot be killed.
    fn watch(&self) {
        let started = self.next_seed.load(Ordering::Relaxed).min(self.seeds.end) - self.seeds.start;
        println!("{started} of {} programs", self.seeds.end - self.seeds.start);
        for (seed, since) in self.busy.iter().filter_map(|busy| *busy.lock().unwrap()) {
            if since.elapsed() > STUCK {
                // Unlike `eprintln!`, this is not held back until the test ends.
                let message = format!("seed {seed} is stuck; see {}\n", self.folder.display());
                std::io::Write::write_all(&mut std::io::stderr(), message.as_bytes()).ok();
                process::exit(1);
            }
        }
    }
}

fn save(path: &Path, text: &str) {
    fs::write(path, text).expect("the target folder can be written");
}
